"""A user's `Problem`, as the solver sees it."""

import copy
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from deap import base

from .._compat.names import NAME_THAT_RUNS_ON_ANY_PROBLEM
from .._support.children import move_into
from .._support.compiled import Array
from .._support.deap_types import DeapIndividual
from .._support.functions import unwrap, without_wrappers
from .._support.permutations import Labels
from ..algorithms.names import parse
from ..bandit.base import bandit_in
from ..bandit.genes import snapshot
from ..bandit.mate import Crossover
from ..engine import guards
from ..engine.budget import BudgetTracker
from ..engine.cloning import clone_any
from ..engine.evaluation import Evaluator, Values
from ..engine.operators import Operators, Population
from ..engine.pools import users_map
from ..engine.problem import Problem
from ..operators.crossover import PAPERS_CROSSOVERS
from ..selection.nsga3 import sel_nsga3
from ..standard.problems import Cost
from .adapter import Adapter
from .algorithm import Algorithm
from .operator_checks import warn_of_lost_decorators
from .registration import crossovers, mating, register
from .result import Result


class NothingFeasible(ValueError):
    """A run has ended without any individual that the problem's `feasible` accepts."""

    result = None  # as on any other error of a run

    # What a study stores of such a run.
    worst: Values
    evaluations: int
    seconds: float


class ProblemAdapter(Adapter):
    problem: Problem
    default_algorithm = "nsga3"

    def __init__(self, problem: Problem) -> None:
        self.problem, self.weights = problem, problem.weights
        self.refuses_broken_permutations = isinstance(unwrap(problem.toolbox.evaluate), Cost)

    def check(self, algorithm: Algorithm, given: base.Toolbox | None) -> None:
        name = parse(algorithm.name)
        if name.entry.has_searches:
            raise ValueError(
                f"{name.loop} cannot run on {self.problem.name!r}: its swap search needs the "
                "distances and flows of an Instance. Every other loop can"
            )
        warn_of_lost_decorators(algorithm, given, self.problem.toolbox)

    @contextmanager
    def in_effect(self) -> Iterator[None]:
        """Meanwhile the user's own toolbox has this problem's entries again.

        An `evaluate` may use other entries of that toolbox, as GP does with `compile`. The user may
        since have replaced those for another problem.
        """
        entries = vars(self.problem.original) if self.problem.original else {}
        own = vars(self.problem.toolbox)
        later = {name: x for name, x in entries.items() if own.get(name, x) is not x}
        entries.update({name: own[name] for name in later})
        try:
            yield
        finally:
            entries.update(later)

    def with_max_moves(self, max_moves: int) -> Adapter:
        raise ValueError(f"max_moves is for layouts, and {self.problem.name!r} is a Problem")

    def operators(
        self, algorithm: Algorithm, given: base.Toolbox | None, points: Array, may_change: bool
    ) -> tuple[Operators, base.Toolbox]:
        problem, toolbox = self.problem, copy.copy(given or self.problem.toolbox)
        registered = register(problem, algorithm, toolbox, vars(problem.toolbox), self._mating)
        replaced, evaluator = registered.replaced, problem.evaluator(toolbox)
        evaluator.feasible = problem.feasible
        one_by_one = "individual" in replaced and "population" not in replaced
        users_select = "select" in replaced or parse(algorithm.name).entry.selects_parents
        cost = unwrap(toolbox.evaluate)
        check = cost.check if isinstance(cost, Cost) else None  # so that a fault names its operator
        operators = Operators(
            population=partial(
                registered.population, one_by_one or not hasattr(toolbox, "population")
            ),
            clone=clone_any if unwrap(toolbox.clone) is copy.deepcopy else toolbox.clone,
            mate=guards.guard_crossover(without_wrappers(toolbox.mate), check),
            mutate=guards.guard_in_place(toolbox.mutate, "mutation", check),
            score=evaluator.score,
            select=getattr(toolbox, "select", None) if users_select else None,
            nsga3=partial(sel_nsga3, ref_points=points),
            crossover_name=registered.crossover_name,
            mate_bandit=bandit_in(toolbox.mate),
            mutate_bandit=bandit_in(toolbox.mutate),
        )
        operators.evaluate_with(evaluator, users_map(toolbox))
        return operators, toolbox

    def _mating(self, toolbox: base.Toolbox, algorithm: Algorithm) -> Crossover | None:
        name = algorithm.name
        if not algorithm.names_a_mating:
            return None
        bandit = bandit_in(getattr(toolbox, "mate", None))
        if bandit and not parse(name).crossover:
            return mating(toolbox, name, dict(bandit.operators))
        distinct = _has_distinct_labels(self.problem.sample())
        if name == NAME_THAT_RUNS_ON_ANY_PROBLEM and not distinct:
            return None
        if distinct or Labels(map(self.problem.sample, range(20))).are_permutations:
            return mating(toolbox, name, crossovers(toolbox, *PAPERS_CROSSOVERS))
        raise ValueError(
            f"{name!r} crosses permutations, which the individuals of {self.problem.name!r} are "
            f"not; name the loop alone, {parse(name).loop!r}, to use the problem's own `mate`"
        )

    def script_toolboxes(self, given: base.Toolbox | None) -> list[base.Toolbox]:
        self.pattern = self.problem.sample()  # now, since making one may evaluate, and be counted
        own = [self.problem.original, self.problem.toolbox]
        return [given] if given else [toolbox for toolbox in own if toolbox is not None]

    def evaluator(self, toolbox: base.Toolbox) -> Evaluator:
        return self.problem.evaluator(toolbox)

    def copy_for_archive(self, genes: DeapIndividual, values: Values) -> object:
        individual = clone_any(genes)
        if not isinstance(getattr(genes, "fitness", None), base.Fitness):  # a plain list or array
            (individual,) = move_into([clone_any(self.pattern)], [individual], "evaluate")
        individual.fitness.values = values
        return individual if self.feasible([individual]) else None

    def feasible(self, individuals: Population) -> Population:
        test = self.problem.feasible
        return list(filter(test, individuals)) if test else individuals

    def nothing_admitted(self, name: str, spent: BudgetTracker) -> ValueError:
        error = NothingFeasible(
            f"{name} found no individual that the `feasible` of {self.problem.name!r} accepts. "
            "Start from feasible individuals, or let `evaluate` add a penalty that leads to them"
        )
        error.worst = tuple(-np.inf * weight for weight in self.weights)
        error.evaluations, error.seconds = spent.evaluations, spent.seconds()
        return error

    def identity(self, individual: DeapIndividual) -> Hashable:
        return snapshot(individual), individual.fitness.wvalues

    def result_fields(self, front: Population) -> dict[str, Any]:
        objectives = np.array([individual.fitness.values for individual in front])
        return {"permutations": None, "objectives": objectives, "own_individuals": front}

    def finished(self, result: Result, toolbox: base.Toolbox) -> Result:
        """With `repeats`, evaluate the result afresh. Under noise, the values that made an
        individual the best are its luckiest ones."""
        repeats = self.problem.repeats
        if not repeats:
            return result
        individuals, failures = list(map(clone_any, result.individuals)), result.failures
        for individual in individuals:
            values, failed = self.problem.evaluate_again(toolbox, individual, repeats)
            individual.fitness.values, failures = values, failures + failed
        settings = result.settings | {"repeats": repeats}
        return replace(result, **self.front_of(individuals), failures=failures, settings=settings)


def _has_distinct_labels(individual: DeapIndividual) -> bool:
    try:
        labels = set(individual)
    except TypeError:
        return False
    discrete = all(isinstance(label, str) or hasattr(label, "__index__") for label in labels)
    return discrete and hasattr(individual, "__getitem__") and len(labels) == len(individual)
