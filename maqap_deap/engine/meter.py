"""An `evaluate` that counts, so that any optimiser can run on a budget."""

import os
import threading
import warnings
from collections.abc import Callable
from functools import update_wrapper
from time import perf_counter
from typing import Any, NoReturn, Self

from .._support.deap_types import DeapIndividual
from .._support.functions import name_of, without_wrappers
from .budget import Budget, BudgetSpent, BudgetTracker
from .evaluation import Evaluator, Map, Values
from .pool_tasks import (
    Log,
    MeterElsewhere,
    Report,
    Reporting,
    announce_meter,
    current_task,
    evaluate_for_a_pool,
)
from .pools import Portable, is_pool


class BudgetSpentInThread(Exception):
    """Replaces `BudgetSpent` in further threads, since a thread pool hangs on a `BaseException`."""


class Meter(BudgetTracker):
    """Counts a script's evaluations, and ends the script by raising `BudgetSpent`.

    `record(individual, values)` is called for each evaluation.
    """

    def __init__(
        self, evaluator: Evaluator, budget: Budget, record: Callable[[DeapIndividual, Values], None]
    ) -> None:
        super().__init__(budget)
        self._evaluator, self._record = evaluator, record
        self._process, self._thread = os.getpid(), threading.get_ident()
        self._lock = threading.RLock()
        self._is_recording = False
        self._name = announce_meter()
        self._times_sent = 0  # to other processes
        self._has_warned = False
        self.entry: object = None  # the toolbox's `evaluate`, as the script gets it
        self.registered: object = None  # the same, with the script's decorators
        self.failure: tuple[Exception, object] | None = None  # the latest error, and its individual
        self.under_way = 0  # calls of `evaluate` and `map` that have not returned yet
        self.refusals = 0  # how often we have raised `BudgetSpent`

    def evaluate(self, individual: object, *arguments: object, **keywords: object) -> object:
        if current_task.log is not None or os.getpid() != self._process:
            return evaluate_for_a_pool(self._evaluator, individual, *arguments, **keywords)
        with self._lock:
            if self._is_recording:  # the call comes from `feasible` or a callback, not the search
                return self._evaluator.evaluate(individual, *arguments, **keywords)
            if self.left <= 0 or perf_counter() >= self._deadline:
                self._stop_if_spent()
            self.left -= 1
            self.under_way += 1
        try:
            returned = self._evaluator.attempt(individual, *arguments, **keywords)
        except Exception as error:
            self.failure = error, individual
            raise  # as it is, since the script may want to catch it
        finally:
            self.under_way -= 1
        return self._count(individual, returned)

    def map(
        self, users_map: Map, function: Callable[..., object], *iterables: Any, **options: object
    ) -> object:
        """The toolbox's `map`, where that is not Python's own."""
        if current_task.log is not None:
            return users_map(function, *iterables, **options)
        self.under_way += 1
        try:
            is_evaluate = without_wrappers(function) is without_wrappers(self.entry)
            if is_evaluate and len(iterables) == 1 and not options:
                return self._evaluate_all(users_map, list(iterables[0]))
            if is_pool(users_map) or function is self.registered:
                return self._map_with_reports(users_map, function, *iterables, **options)
            return self._map_and_watch(users_map, function, *iterables, **options)
        finally:
            self.under_way -= 1

    def _evaluate_all(self, users_map: Map, individuals: list[object]) -> list[object]:
        """The `map` gets the user's own `evaluate`, and we count its results here."""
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
            self._refuse()
        return counted

    def _map_with_reports(
        self, users_map: Map, function: Callable[..., object], *iterables: object, **options: object
    ) -> list[object]:
        """For a function that may call `evaluate`, such as a decorated one or a local search. Each
        task reports the evaluations that it made."""
        self._stop_if_spent()
        sent_before, results = self._times_sent, []
        task = Reporting(function, self.left, self._name, only_elsewhere=not is_pool(users_map))
        for result in users_map(Portable(task), *iterables, **options):
            if isinstance(result, Report):
                if not result.had_the_meter and self._times_sent == sent_before:
                    self._warn_of_uncounted(function)
                self._count_all(result.log)
                if isinstance(result := result.returned, BudgetSpent):
                    self._refuse()
            results.append(result)
        return results

    def _map_and_watch(
        self, users_map: Map, function: Callable[..., object], *iterables: object, **options: object
    ) -> object:
        """A `map` that the user wrote may do anything with the results, so we cannot wrap them in
        a `Report`. We can only notice that it sends the function to another process."""
        portable, sent_before = Portable(function), self._times_sent
        results = users_map(update_wrapper(portable, function, updated=()), *iterables, **options)
        if portable.was_pickled and self._times_sent == sent_before:
            self._warn_of_uncounted(function)
        return results

    def _warn_of_uncounted(self, function: object) -> None:
        if not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"toolbox.map sends {name_of(function)!r} to other processes, where we cannot "
                "count evaluations. If it evaluates there, those evaluations are free, and never "
                "enter the result. To have them counted, give it toolbox.evaluate as an argument "
                "with functools.partial, and register a pool's own map.",
                stacklevel=4,
            )

    def _count_all(self, evaluated: Log) -> list[object]:
        counted = []
        for individual, returned in evaluated:
            if not self.reserve(1):
                self._refuse()
            counted.append(self._count(individual, returned))
        return counted

    def _count(self, individual: object, returned: object) -> object:
        """Returns what the script gets: just what `evaluate` gave, unless that failed."""
        with self._lock:
            values = self._evaluator.checked(returned)
            self._is_recording = True
            try:
                self._record(individual, values)
            finally:
                self._is_recording = False
        return values if values is self._evaluator.worst else returned

    def _stop_if_spent(self) -> None:
        if not self.active() and self.evaluations:  # one is made, however short the time
            self._refuse()

    def _refuse(self) -> NoReturn:
        self.refusals += 1
        raise BudgetSpent if threading.get_ident() == self._thread else BudgetSpentInThread

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    def __reduce__(self) -> tuple[object, ...]:
        self._times_sent += 1
        evaluator = self._evaluator
        return MeterElsewhere, (Portable(evaluator.evaluate), evaluator.weights, evaluator.tolerant)
