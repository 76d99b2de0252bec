"""One run of a study, as a worker process does it."""

import multiprocessing
import sys
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, ClassVar, TypeAlias

import numpy as np
from deap import base

from ...engine.budget import Budget
from ...engine.problem import Problem
from ...engine.process import seeded
from ...qap.instance import Instance
from ...solver.driver import Callback, Request
from ...solver.problem_adapter import NothingFeasible
from ...solver.program import run_program
from ...solver.result import Result
from ...solver.solve import adapter_for, run
from ..contenders import Contender
from ..identity.deap_state import restoring_deap
from ..identity.loaded_files import Files, watching
from ..identity.repeatability import Start, package_source
from ..plan import RunName
from ..run_file import StoredRun, encode_run, infeasible_arrays, program_arrays, result_arrays
from .shipping import Payload
from .watchdog import watching_for_a_stall

_SCRIPTS_POPULATION = 100  # a guess, which only the warm-up uses
_source_of_this_worker = cache(package_source)  # it does not import the package again


@dataclass(frozen=True)
class Order:
    """Which run to make."""

    name: RunName
    budget: Budget
    signatures: str
    only_the_start: bool = False  # enough to compare it with a stored run


@dataclass(frozen=True)
class Job(ABC):
    """One contender on one instance, for any seed."""

    payload: Payload
    has_users_code: bool

    def run(self, order: Order) -> bytes:
        """Returns the content of the run's file."""
        source = _source_of_this_worker()
        with isolated(self.payload) as files:
            arrays = self._arrays(order)
        arrays["source"] = np.array(source)
        if self.has_users_code:
            arrays["signatures"] = np.array(order.signatures)
            arrays["files"] = np.array(list(files.inputs.items()), str)
        if files.read or files.written:
            arrays["read"], arrays["written"] = np.array(files.read), np.array(files.written)
        return encode_run(arrays, order.name)

    @abstractmethod
    def _arrays(self, order: Order) -> StoredRun: ...


@contextmanager
def isolated(payload: Payload) -> Iterator[Files]:
    """For using the payload's code. Nothing that it sets reaches the worker's next task."""
    with restoring_deap(), watching(payload.sources, payload.modules, payload.not_sent) as files:
        yield files


def _fresh_copy(payload: Payload, seed: int) -> tuple[Any, base.Toolbox | None]:
    """The payload's value and toolbox. From now on, an import finds the payload's modules."""
    value, contents = payload.unpack(seed)
    # With the user's `__main__`, a script can send its own functions to a pool. But a spawned
    # pool would run that whole file again, and many such files have no guard against that.
    usual = multiprocessing.get_all_start_methods()[0]
    if (multiprocessing.get_start_method(allow_none=True) or usual) != "fork":
        contents.modules.pop("__main__", None)
    sys.modules.update(contents.modules)
    return value, contents.toolbox


def fresh_problem(payload: Payload, seed: int) -> tuple[Problem, Any]:
    """For a payload of a problem, its `map` and a third thing: the problem, and that thing."""
    (problem, own_map, third), original = _fresh_copy(payload, seed)
    problem.toolbox.map, problem.original = own_map or partial(map), original
    if original:
        vars(original).update(vars(problem.toolbox))  # also for the check on noise
    return problem, third


Jobs: TypeAlias = dict[tuple[str, str], Job]  # by instance and contender


class ProgramJob(Job):
    instance_name: ClassVar[str] = "score"  # a study of programs has no instance to take one from

    def _arrays(self, order: Order) -> StoredRun:
        contender, _ = _fresh_copy(self.payload, order.name.seed)
        return program_arrays(run_program(contender.runs, order.name.seed))


class _SolvingJob(Job):
    def _arrays(self, order: Order) -> StoredRun:
        seed, budget = order.name.seed, order.budget
        if budget.limits()["seconds"]:
            self._warm_up(order)
        start = Start(budget.evaluations, order.only_the_start)
        try:
            result = self._solve(order, seed, budget, start.follow)
        except NothingFeasible as end:  # the run then ranks last, and the study goes on
            arrays = infeasible_arrays(end)
        else:
            arrays = result_arrays(result)
            if not order.only_the_start and self._is_noisy(result, seed):
                arrays["noisy"] = np.array(True)
        arrays["random_state"] = np.array(start.random_state)
        if order.only_the_start:
            arrays["only_the_start"] = np.array(True)
        return arrays

    @abstractmethod
    def _unpack(self, seed: int) -> tuple[Instance | Problem, Contender]:
        """Fresh copies for each run, so that no state carries over from another."""

    def _is_noisy(self, result: Result, seed: int) -> bool:
        return False

    def _solve(
        self, order: Order, seed: int, budget: Budget, monitor: Callback | None = None
    ) -> Result:
        problem, contender = self._unpack(seed)
        watchdog = partial(watching_for_a_stall, order.name, order.budget.limits()["seconds"])
        request = Request(adapter_for(problem), None, budget, monitor=monitor, watchdog=watchdog)
        return run(contender.runs, request, seed)

    def _warm_up(self, order: Order) -> None:
        """Let imports, compilers and caches do their first work before the clock starts.

        The first short run makes a few matings, however long they take. The second lasts a moment
        longer, so that every operator gets a turn.
        """
        problem, contender = self._unpack(0)
        size = contender.population(problem.n_objectives) or _SCRIPTS_POPULATION
        with suppress(ValueError):  # such as nothing feasible yet; a real fault will come again
            if self.has_users_code:
                self._solve(order, 0, Budget.of(size + 20, None))
            self._solve(order, 0, Budget.of(5 * size, order.budget.seconds / 10))


@dataclass(frozen=True)
class InstanceJob(_SolvingJob):
    instance: Instance

    def _unpack(self, seed: int) -> tuple[Instance, Contender]:
        return self.instance, _fresh_copy(self.payload, seed)[0]


class ProblemJob(_SolvingJob):
    def _unpack(self, seed: int) -> tuple[Problem, Contender]:
        problem, contender = fresh_problem(self.payload, seed)
        if (original := problem.original) and not contender.is_script:
            original.evaluate, problem.original = partial(_uncounted, original.evaluate), None
        return problem, contender

    def _is_noisy(self, result: Result, seed: int) -> bool:
        """Whether one more evaluation of the first solution gives other values."""
        problem = result.instance
        assert isinstance(problem, Problem)
        if problem.repeats:
            return False
        with seeded(seed + 1), suppress(ValueError):  # a script may call it with more arguments
            values, failed = problem.evaluate_again(problem.toolbox, result.individuals[0], 1)
            return not failed and not np.allclose(values, result.objectives[0], rtol=1e-9, atol=0)
        return False


def _uncounted(evaluate: Callable[..., object], *arguments: object, **keywords: object) -> object:
    warnings.warn(
        "Your code calls toolbox.evaluate during one of our loops. A loop counts only its own "
        "evaluations, so an operator that evaluates gets those for free, and the verdict may be "
        "wrong. A Script counts them all. With equal `seconds` it does not matter.",
        stacklevel=2,
    )
    return evaluate(*arguments, **keywords)
