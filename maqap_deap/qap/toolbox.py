"""The DEAP toolbox for an instance."""

from typing import Any

from deap import base, tools

from .._support.checks import look_up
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
    """A toolbox with individual, population, clone, evaluate, our crossovers, mate, mutate,
    local_search and select. They keep the instance's rules, and then `repair` makes others'.

    Args:
        instance: What `evaluate` scores.
        selection: "compiled" for `sel_nsga3`, or "deap" for DEAP's own `selNSGA3`.
    """
    if not isinstance(instance, Instance):
        raise ValueError(f"expected an Instance, such as load() returns, not {instance!r:.60}")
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

    def __call__(self, first: Any, second: Any) -> tuple[Any, Any]:
        self.crossover(first, second)
        return self.rules.repair(first)[0], self.rules.repair(second)[0]


def _feasible_individual(rules: Rules, n: int, m: int, packed: bool = False) -> Any:
    return rules.repair(random_individual(n, m, packed))[0]


def stock_entries(toolbox: base.Toolbox) -> dict[str, Any]:
    """What `make_toolbox` registered. Any other entry is the user's choice, and so is a bandit
    whose operators they have changed."""
    stock = dict(getattr(toolbox, "_stock", {}))
    if stock and stock["mate"].operators != {entry: stock[entry] for entry in PAPERS_CROSSOVERS}:
        del stock["mate"]
    return stock


def _population(toolbox: base.Toolbox, n: int) -> list[Any]:
    return [toolbox.individual() for _ in range(n)]  # looked up now: users may register their own


# Their names in toolboxes that release 0.2 pickled.
Lawful, _lawful_individual = RepairedCrossover, _feasible_individual
