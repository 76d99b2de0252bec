"""Counting the evaluations that a script makes inside the tasks of a pool."""

import copy
import os
import pickle
import threading
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from .._support.pickling import dumps
from .budget import BudgetSpent
from .evaluation import Evaluator, Map

Log: TypeAlias = list[tuple[object, object]]  # individuals, each with what `evaluate` returned


class _Task(threading.local):
    """Set while a thread works on a pool's task. The meter counts its `log` later."""

    log: Log | None = None
    limit = 0  # the evaluations that are left


current_task = _Task()
_latest_meter = [""]  # its name. A thread or a forked process sees it too; a spawned one does not


def announce_meter() -> str:
    """Returns a name for a new meter, by which a task can tell whether its process has that one."""
    _latest_meter[0] = uuid.uuid4().hex
    return _latest_meter[0]


@dataclass(frozen=True)
class Report:
    returned: object
    log: Log
    had_the_meter: bool  # if not, the task's global toolbox is not the one that counts

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickle_report, (
            self.returned,
            dumps(self.log, to_parent=True),
            self.had_the_meter,
        )


def _unpickle_report(returned: object, log: bytes, had_the_meter: bool) -> Report:
    return Report(returned, pickle.loads(log), had_the_meter)


class Reporting:
    """A function whose result is a `Report`. It makes at most `limit` evaluations.

    With `only_elsewhere`, it is just the function as long as it runs in this process.
    """

    def __init__(
        self, function: Callable[..., object], limit: int, meter: str, only_elsewhere: bool
    ) -> None:
        self._function, self._limit, self._meter = function, limit, meter
        self._plain_in = os.getpid() if only_elsewhere else None

    def __call__(self, *arguments: object) -> object:
        if os.getpid() == self._plain_in:
            return self._function(*arguments)
        log: Log = []
        current_task.log, current_task.limit = log, self._limit
        try:
            returned = self._function(*arguments)
        except BudgetSpent as stop:
            returned = stop
        finally:
            current_task.log = None
        return Report(returned, log, _latest_meter[0] == self._meter)


class MeterElsewhere:
    """What a meter becomes when it is sent to another process."""

    def __init__(
        self, evaluate: Callable[..., object], weights: Sequence[float], tolerant: bool
    ) -> None:
        self._evaluator = Evaluator(evaluate, weights, tolerant)

    def evaluate(self, individual: object, *arguments: object, **keywords: object) -> object:
        return evaluate_for_a_pool(self._evaluator, individual, *arguments, **keywords)

    def map(self, users_map: Map, *arguments: object, **options: object) -> object:
        return users_map(*arguments, **options)


def evaluate_for_a_pool(
    evaluator: Evaluator, individual: object, *arguments: object, **keywords: object
) -> object:
    if current_task.log is None:
        raise ValueError(
            "the script evaluates in another process, where we cannot count. Register the pool "
            'with toolbox.register("map", pool.map), and evaluate through toolbox.map'
        )
    if len(current_task.log) >= current_task.limit:
        raise BudgetSpent
    returned = evaluator.attempt(individual, *arguments, **keywords)
    current_task.log.append((copy.deepcopy(individual), returned))
    values = copy.copy(evaluator).checked(returned)  # a copy, since the meter counts the failures
    return values if values is evaluator.worst else returned
