"""An `Instance`, as the solver sees it."""

import copy
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np
from deap import base

from .._support.compiled import Array
from .._support.deap_types import DeapIndividual
from .._support.functions import without_wrappers
from ..algorithms.names import parse
from ..bandit.base import bandit_in
from ..bandit.mate import BanditMate, Crossover
from ..engine import guards
from ..engine.budget import BudgetTracker
from ..engine.evaluation import Evaluator, Values
from ..engine.operators import Operators, Population
from ..engine.pools import users_map
from ..operators.containers import overwrite
from ..operators.crossover import CROSSOVERS, PAPERS_CROSSOVERS
from ..operators.mutation import MUTATIONS
from ..qap.evaluation import CostEvaluator
from ..qap.individual import evaluated_individual
from ..qap.instance import Instance
from ..qap.layout import exact
from ..qap.search.cohesion import Cohesion
from ..qap.toolbox import make_toolbox, stock_entries
from ..selection.nsga3 import sel_nsga3
from .adapter import Adapter
from .algorithm import Algorithm
from .operator_checks import warn_of_lost_decorators
from .registration import Registered, crossovers, mating, register


class InstanceAdapter(Adapter):
    problem: Instance
    default_algorithm = "nsga3-ts"

    def __init__(self, instance: Instance) -> None:
        self.problem, self.weights = instance, (-1.0,) * instance.n_objectives

    def check(self, algorithm: Algorithm, given: base.Toolbox | None) -> None:
        warn_of_lost_decorators(algorithm, given, None)

    def with_max_moves(self, max_moves: int) -> Adapter:
        return InstanceAdapter(self.problem.with_max_moves(max_moves))

    def operators(
        self, algorithm: Algorithm, given: base.Toolbox | None, points: Array, may_change: bool
    ) -> tuple[Operators, base.Toolbox]:
        toolbox = copy.copy(given or make_toolbox(self.problem))
        usual = stock_entries(toolbox)
        registered = register(self.problem, algorithm, toolbox, usual, self._mating)
        is_users = given or "mate" in registered.replaced
        if may_change and is_users and bandit_in(toolbox.mate):
            # The user may add any operator to it, so it counts as code of the user's.
            toolbox.mate = guards.guard_crossover(toolbox.mate, None)
            registered.replaced.add("mate")
        return _operators(self.problem, registered, points), toolbox

    def _mating(self, toolbox: base.Toolbox, algorithm: Algorithm) -> Crossover | None:
        parts = parse(algorithm.name)
        operators = crossovers(toolbox, *PAPERS_CROSSOVERS, *parts.entry.crossovers)
        operators |= parts.entry.crossovers_for(self.problem)
        if parts.full_mating == ("ts", "avg", "v1") and toolbox.mate.operators == operators:
            return None  # the toolbox's own bandit runs, so that its summary shows the run
        return mating(toolbox, algorithm.name, operators)

    def script_toolboxes(self, given: base.Toolbox | None) -> list[base.Toolbox]:
        return [given or make_toolbox(self.problem)]

    def evaluator(self, toolbox: base.Toolbox) -> Evaluator:
        costs = self.problem.cost_function
        is_ours = without_wrappers(toolbox.evaluate) == costs.evaluate and not users_map(toolbox)
        return CostEvaluator(
            without_wrappers(toolbox.evaluate), len(self.weights), costs.check, is_ours
        )

    def copy_for_archive(self, genes: DeapIndividual, values: Values) -> object:
        if self.problem.rules and self.problem.broken_rules(genes):
            return None
        return list(genes), values  # most are dropped again, so an individual would be wasted

    def individuals_from(self, copies: Population) -> Population:
        return [evaluated_individual(list(map(int, genes)), values) for genes, values in copies]

    def nothing_admitted(self, name: str, spent: BudgetTracker) -> ValueError:
        return ValueError(
            f"every layout that {name} evaluated breaks a rule; "
            "toolbox.repair(layout) makes one keep them"
        )

    def always_in_result(self, first_population: Population) -> Population:
        rules = self.problem.rules
        return first_population[:1] if rules and rules.has_present else []  # see _layouts

    def identity(self, individual: DeapIndividual) -> Hashable:
        return self.problem.layout_key(individual)

    def result_fields(self, front: Population) -> dict[str, Any]:
        objectives = np.array([individual.fitness.values for individual in front])
        return {
            "permutations": np.array(front, np.int64),
            "objectives": exact(objectives) if self.problem.whole else objectives,
        }


def _operators(instance: Instance, registered: Registered, points: Array) -> Operators:
    """The toolbox's entries, with checks around the user's, so that a fault names its operator."""
    toolbox, replaced, costs = registered.toolbox, registered.replaced, instance.cost_function
    if not hasattr(toolbox, "population"):
        raise ValueError("the toolbox has no 'population'; start from make_toolbox(instance)")
    if all(_is_ours(getattr(toolbox, entry)) for entry in replaced):
        toolbox.register("individual", toolbox.individual, packed=True)

    # Without rules, the cost kernel checks each child, and our own operators need no further check.
    repair = partial(_check_and_repair, instance) if instance.has_binding_rules else None
    check = repair or costs.check
    mate, mutate = without_wrappers(toolbox.mate), without_wrappers(toolbox.mutate)
    if repair or not _is_ours(mate):
        mate = guards.guard_crossover(mate, repair)
    if repair or not _is_ours(mutate):
        mutate = guards.guard_in_place(mutate, "mutation", check)

    our_costs = without_wrappers(toolbox.evaluate) == costs.evaluate
    users_select = getattr(toolbox, "select", None) if "select" in replaced else None
    usual_select = sel_nsga3 if users_select else getattr(toolbox, "select", sel_nsga3)
    operators = Operators(
        population=partial(_layouts, instance, registered, "population" not in replaced, check),
        clone=without_wrappers(toolbox.clone),
        mate=mate.__call__ if isinstance(mate, BanditMate) else mate,  # a method is quicker
        mutate=mutate,
        score=costs.scorer(),
        costs_of_rows=costs.of_rows if our_costs else None,
        select=users_select,
        nsga3=partial(usual_select, ref_points=points),
        crossover_name=registered.crossover_name,
        mate_bandit=bandit_in(toolbox.mate),
        mutate_bandit=bandit_in(toolbox.mutate),
    )
    if our_costs and not replaced & {"individual", "population"} and not users_map(toolbox):
        operators.batch = costs.batch
    else:
        first = (lambda _: None) if our_costs else costs.check  # our costs check for themselves
        evaluator = CostEvaluator(toolbox.evaluate, instance.n_objectives, first)
        operators.evaluate_with(evaluator, users_map(toolbox))
    if "local_search" in replaced:
        operators.local_search = guards.guard_in_place(toolbox.local_search, "local search", check)
    return operators


def _is_ours(entry: Callable[..., Any]) -> bool:
    """Whether the entry runs only our code on individuals. It can then take packed arrays."""
    entry = without_wrappers(entry)
    if type(entry) is BanditMate:
        plain = entry.distance is None and entry.mutate_copies is None
        return plain and all(map(_is_ours, entry.operators.values()))
    if isinstance(getattr(entry, "__self__", None), Cohesion):
        return True
    return any(entry is operator for operator in (CROSSOVERS | MUTATIONS).values())


def _check_and_repair(instance: Instance, individual: DeapIndividual) -> None:
    assert instance.rules
    instance.cost_function.check(individual)
    instance.rules.repair(individual)


def _layouts(
    instance: Instance, registered: Registered, one_by_one: bool, check: guards.Check, n: int
) -> Population:
    """A checked population. Its first member is the present layout, if there is one."""
    population = registered.population(one_by_one, n)
    try:
        for individual in population:
            check(individual)
    except guards.Malformed as error:
        raise error.blame("toolbox entry", "population") from None
    if instance.rules and instance.rules.has_present and population:
        overwrite(population[0], instance.rules.anchor.tolist())
    return population
