"""The second step from a toolbox to a run: its entries as `Operators`, guarded where the user's
code runs, so that a fault names its operator."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

from deap import base

from .._support.compiled import Array
from .._support.user_files import unwrap, without_wrappers
from ..bandit.mate import BanditMate
from ..bandit.wrapping import bandit_in
from ..engine import guards
from ..engine.cloning import clone_any
from ..engine.evaluation import CostEvaluator
from ..engine.operators import Operators, Population
from ..engine.pools import users_map
from ..engine.problem import Problem
from ..operators.crossover import CROSSOVERS
from ..operators.mutation import mut_swap, overwrite
from ..qap.instance import Instance
from ..qap.search.cohesion import Cohesion
from ..selection.nsga3 import sel_nsga3
from .registration import Registered


def for_problem(problem: Problem, registered: Registered, loop: str, points: Array) -> Operators:
    toolbox, replaced = registered.toolbox, registered.replaced
    evaluator = problem.evaluator(toolbox)
    one_by_one = "individual" in replaced and "population" not in replaced
    # A script's own `select` picks parents, as ga's does. The other loops choose survivors.
    users_select = "select" in replaced or loop == "ga"
    operators = Operators(
        population=partial(_population, toolbox, one_by_one or not hasattr(toolbox, "population")),
        clone=clone_any if unwrap(toolbox.clone) is copy.deepcopy else toolbox.clone,
        mate=guards.guard_crossover(without_wrappers(toolbox.mate), None),
        mutate=guards.guard_in_place(toolbox.mutate, "mutation", None),
        score=evaluator.score,
        select=getattr(toolbox, "select", None) if users_select else None,
        nsga3=partial(sel_nsga3, ref_points=points),
        crossover_name=registered.crossover_name,
        mate_bandit=bandit_in(toolbox.mate),
        mutate_bandit=bandit_in(toolbox.mutate),
    )
    operators.evaluate_with(evaluator, users_map(toolbox))
    return operators


def for_instance(instance: Instance, registered: Registered, points: Array) -> Operators:
    toolbox, replaced, costs = registered.toolbox, registered.replaced, instance.cost_function
    if not hasattr(toolbox, "population"):
        raise ValueError("the toolbox has no 'population'; start from make_toolbox(instance)")
    if all(_is_ours(getattr(toolbox, entry)) for entry in replaced):
        toolbox.register("individual", toolbox.individual, packed=True)

    # Without rules, children are checked only as they are evaluated, and ours need no guard.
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
        population=partial(_layouts, instance, toolbox, "population" not in replaced, check),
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
    """Whether it runs no code of the user's on individuals, and so can take packed arrays."""
    entry = without_wrappers(entry)
    if type(entry) is BanditMate:
        return entry.distance is None and all(map(_is_ours, entry.operators.values()))
    if isinstance(getattr(entry, "__self__", None), Cohesion):
        return True
    return any(entry is operator for operator in (mut_swap, *CROSSOVERS.values()))


def _check_and_repair(instance: Instance, individual: Any) -> None:
    assert instance.rules
    instance.cost_function.check(individual)
    instance.rules.repair(individual)


def _population(toolbox: base.Toolbox, one_by_one: bool, n: int) -> Population:
    return [toolbox.individual() for _ in range(n)] if one_by_one else list(toolbox.population(n=n))


def _layouts(
    instance: Instance, toolbox: base.Toolbox, one_by_one: bool, check: guards.Check, n: int
) -> Population:
    """A checked population. Its first member is the present layout, if there is one."""
    population = _population(toolbox, one_by_one, n)
    try:
        for individual in population:
            check(individual)
    except guards.Malformed as error:
        raise error.blame("toolbox entry", "population") from None
    if instance.rules and instance.rules.has_present and population:
        overwrite(population[0], instance.rules.anchor)
    return population
