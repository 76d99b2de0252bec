"""The DEAP toolbox for an instance."""

import sys
from typing import Any

from deap import base, tools

from .._compat.instances import keep_former_names
from .._support.checks import look_up
from .._support.deap_types import DeapIndividual
from ..bandit.learner import Operator
from ..bandit.mate import BanditMate, Crossover
from ..operators.crossover import CROSSOVERS, PAPERS_CROSSOVERS
from ..operators.mutation import mut_swap
from ..selection.directions import reference_points
from ..selection.nsga3 import sel_nsga3
from .individual import clone, random_individual
from .instance import Instance
from .rules import Rules
from .search.swap_search import SwapSearch

_SELECTIONS = {"compiled": sel_nsga3, "deap": tools.selNSGA3}


def make_toolbox(instance: Instance, *, selection: str = "compiled") -> base.Toolbox:
    """Make a DEAP toolbox for an instance, for `solve` or for a loop of your own.

    The toolbox has these entries:

    - `individual()`, `population(n)`, `clone` and `evaluate`.
    - Each of our crossovers under its own name, such as `pmx`.
    - `mate`: a `BanditMate` of the paper's three crossovers, with the reward "avg".
    - `mutate`: a swap of two facilities.
    - `local_search(individual, weights, steps)`: a tabu search on a weighted sum.
    - `select`: NSGA-III.

    If the instance's rules forbid some layouts, all these entries keep the rules. The toolbox then
    also has `repair(individual)`. Call it after an operator of your own.

    Args:
        instance: The instance whose costs `evaluate` computes.
        selection: "compiled" for `sel_nsga3`, or "deap" for DEAP's own `selNSGA3`.

    Returns:
        A new toolbox. You may replace any of its entries.

    Raises:
        ValueError: If `instance` is not an `Instance`, or `selection` is unknown.

    Example:
        >>> import maqap_deap as mq
        >>> from deap import algorithms
        >>> toolbox = mq.make_toolbox(mq.load("mqap12-2fl-p00uni"))
        >>> population, logbook = algorithms.eaMuPlusLambda(
        ...     toolbox.population(n=20), toolbox, 20, 20, 0.8, 0.2, ngen=5, verbose=False
        ... )
        >>> len(population[0].fitness.values)
        2
    """
    if not isinstance(instance, Instance):
        advice = "; a Problem has its `toolbox` already" if hasattr(instance, "toolbox") else ""
        raise ValueError(
            f"expected an Instance, such as load() returns, not {instance!r:.60}{advice}"
        )
    select = look_up("selection", selection, _SELECTIONS)
    m = instance.n_objectives
    # DEAP's default sorting crashes on a single objective.
    options = {"nd": "standard"} if selection == "deap" and m == 1 else {}

    toolbox = base.Toolbox()
    rules = instance.rules if instance.rules and instance.rules.bind else None
    if rules:
        toolbox.register("individual", _feasible_individual, rules, instance.n_locations, m)
        toolbox.register("repair", rules.repair)
    else:
        toolbox.register("individual", random_individual, instance.n_locations, m)
    toolbox.register("population", _population, toolbox)
    toolbox.register("clone", clone)
    toolbox.register("evaluate", instance.cost_function.evaluate)
    for entry, crossover in CROSSOVERS.items():
        toolbox.register(entry, RepairedCrossover(crossover, rules) if rules else crossover)
    papers = {entry: getattr(toolbox, entry) for entry in PAPERS_CROSSOVERS}
    toolbox.mate = BanditMate(papers, reward="avg")
    toolbox.register("mutate", rules.swap if rules else mut_swap)
    toolbox.register("local_search", SwapSearch(instance).improve)
    toolbox.register("select", select, ref_points=reference_points(m), **options)
    toolbox._stock = dict(vars(toolbox))
    return toolbox


class RepairedCrossover:
    """A crossover whose children are repaired to keep the rules."""

    __slots__ = ("crossover", "rules")

    def __init__(self, crossover: Crossover, rules: Rules) -> None:
        self.crossover, self.rules = crossover, rules

    def __call__(
        self, first: DeapIndividual, second: DeapIndividual
    ) -> tuple[DeapIndividual, DeapIndividual]:
        self.crossover(first, second)
        return self.rules.repair(first)[0], self.rules.repair(second)[0]


def _feasible_individual(rules: Rules, n: int, m: int, packed: bool = False) -> DeapIndividual:
    return rules.repair(random_individual(n, m, packed))[0]


def stock_entries(toolbox: base.Toolbox) -> dict[str, Operator]:
    """The entries that `make_toolbox` registered, by name.

    An entry that differs from these was chosen by the user. `mate` is left out if the user has
    added or removed one of its operators.
    """
    stock = dict(getattr(toolbox, "_stock", {}))
    if stock and stock["mate"].operators != {entry: stock[entry] for entry in PAPERS_CROSSOVERS}:
        del stock["mate"]
    return stock


def entries_for_key(toolbox: base.Toolbox) -> dict[str, Any]:
    """The entries that identify any toolbox in the keys of a study's runs.

    The crossovers that `make_toolbox` offers are left out, so that a new one changes no key.
    """
    entries = dict(vars(toolbox))
    stock = entries.pop("_stock", {})
    offered = {name for name in CROSSOVERS.keys() & stock if entries.get(name) is stock[name]}
    return {name: entry for name, entry in entries.items() if name not in offered}


def _population(toolbox: base.Toolbox, n: int) -> list[DeapIndividual]:
    # `individual` is looked up at each call, because the user may register their own.
    return [toolbox.individual() for _ in range(n)]


keep_former_names(sys.modules[__name__])  # for old pickles
