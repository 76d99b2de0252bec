"""An `evaluate` that counts, so that any optimiser can run on a budget."""

import copy
import os
import threading
from collections.abc import Callable, Iterable
from typing import Any, Self

from .._support.user_files import without_wrappers
from .budget import Budget, BudgetTracker
from .evaluation import Evaluator, Map, Values
from .pools import Portable, is_pool


class BudgetSpent(BaseException):
    """Ends a script. It is no `Exception`, so that it passes through an `except Exception`."""


class BudgetSpentInThread(Exception):
    """The same in a script's further threads, whose pools would hang on anything else."""


class _Task(threading.local):
    """While a thread works for a pool's `map`: its evaluations, for the meter to count later."""

    log: list[tuple[Any, Any]] | None = None
    limit = 0


_task = _Task()


class Meter(BudgetTracker):
    """`record(individual, values)` hears of each evaluation."""

    def __init__(
        self, evaluator: Evaluator, budget: Budget, record: Callable[[Any, Values], None]
    ) -> None:
        super().__init__(budget)
        self._evaluator, self._record = evaluator, record
        self._process, self._thread = os.getpid(), threading.get_ident()
        self._lock = threading.Lock()
        self.failure: tuple[Exception, Any] | None = None  # the latest error, and its individual

    def evaluate(self, individual: Any, *arguments: Any, **keywords: Any) -> Any:
        if _task.log is not None or os.getpid() != self._process:
            return _evaluate_for_a_pool(self._evaluator, individual, *arguments, **keywords)
        with self._lock:
            self._stop_if_spent()
            self.left -= 1
        try:
            returned = self._evaluator.evaluate(individual, *arguments, **keywords)
        except Exception as error:
            if not self._evaluator.tolerant:
                self.failure = error, individual
                raise  # as it is, since the script may want to catch it
            returned = self._evaluator.failed
        return self._count(individual, returned)

    def map(
        self, users_map: Map, function: Callable[..., Any], *iterables: Any, **options: Any
    ) -> Any:
        """The toolbox's `map`, where that is not Python's own."""
        if _task.log is not None:
            return users_map(function, *iterables, **options)
        if without_wrappers(function) == self.evaluate and len(iterables) == 1 and not options:
            return self._evaluate_all(users_map, list(iterables[0]))
        if not is_pool(users_map):
            return users_map(function, *iterables, **options)
        # Such as a decorated `evaluate`, or a function that calls it.
        self._stop_if_spent()
        results = []
        for returned, log in users_map(
            Portable(_Logged(function, self.left)), *iterables, **options
        ):
            self._count_all(log)
            if isinstance(returned, BudgetSpent):
                raise returned
            results.append(returned)
        return results

    def _evaluate_all(self, users_map: Map, individuals: list[Any]) -> list[Any]:
        if individuals:
            self._stop_if_spent()
        affordable = individuals[: self.left]
        results = self._evaluator.results_through(users_map, affordable)
        try:
            evaluated = list(zip(affordable, results, strict=False))
        except Exception as error:
            self.failure = error, None
            raise
        counted = self._count_all(evaluated)
        if len(affordable) < len(individuals):
            raise BudgetSpent
        return counted

    def _count_all(self, evaluated: Iterable[tuple[Any, Any]]) -> list[Any]:
        counted = []
        for individual, returned in evaluated:
            if not self.reserve(1):
                raise BudgetSpent
            counted.append(self._count(individual, returned))
        return counted

    def _count(self, individual: Any, returned: Any) -> Any:
        """Returns what the script gets: just what `evaluate` gave, unless that failed."""
        with self._lock:
            values = self._evaluator.checked(returned)
            self._record(individual, values)
        return values if values is self._evaluator.worst else returned

    def _stop_if_spent(self) -> None:
        if not self.active() and self.evaluations:  # one is made, however short the time
            raise BudgetSpent if threading.get_ident() == self._thread else BudgetSpentInThread

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        evaluator = self._evaluator
        return _MeterElsewhere, (
            Portable(evaluator.evaluate),
            evaluator.weights,
            evaluator.tolerant,
        )


class _MeterElsewhere:
    """What a meter is in another process."""

    def __init__(self, *arguments: Any) -> None:
        self._evaluator = Evaluator(*arguments)

    def evaluate(self, individual: Any, *arguments: Any, **keywords: Any) -> Any:
        return _evaluate_for_a_pool(self._evaluator, individual, *arguments, **keywords)

    def map(self, users_map: Map, *arguments: Any, **options: Any) -> Any:
        return users_map(*arguments, **options)


def _evaluate_for_a_pool(
    evaluator: Evaluator, individual: Any, *arguments: Any, **keywords: Any
) -> Any:
    if _task.log is None:
        raise ValueError(
            "the script evaluates in another process, where we cannot count. Register the pool "
            'with toolbox.register("map", pool.map), and evaluate through toolbox.map'
        )
    if len(_task.log) >= _task.limit:
        raise BudgetSpent
    try:
        returned = evaluator.evaluate(individual, *arguments, **keywords)
    except Exception:
        if not evaluator.tolerant:
            raise
        returned = evaluator.failed
    _task.log.append((copy.deepcopy(individual), returned))
    values = copy.copy(evaluator).checked(returned)  # a copy, as the meter counts the failures
    return values if values is evaluator.worst else returned


class _Logged:
    """A function that also returns the evaluations that it has made, up to a `limit`."""

    def __init__(self, function: Callable[..., Any], limit: int) -> None:
        self._function, self._limit = function, limit

    def __call__(self, *arguments: Any) -> tuple[Any, list[tuple[Any, Any]]]:
        log: list[tuple[Any, Any]] = []
        _task.log, _task.limit = log, self._limit
        try:
            return self._function(*arguments), log
        except BudgetSpent as stop:
            return stop, log
        finally:
            _task.log = None
