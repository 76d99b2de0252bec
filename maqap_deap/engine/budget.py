"""When a run ends."""

import math
import sys
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from .._support.checks import positive_number, whole_number

DEFAULT_EVALUATIONS = 300_000


class BudgetSpent(BaseException):
    """Ends a script. It is no `Exception`, so that it passes through an `except Exception`."""


@dataclass(frozen=True)
class Budget:
    """A run ends at whichever limit comes first. An absent limit is infinite."""

    evaluations: float
    seconds: float

    @classmethod
    def of(cls, evaluations: int | None, seconds: float | None) -> "Budget":
        if evaluations is None and seconds is None:
            evaluations = DEFAULT_EVALUATIONS
        return cls(
            math.inf if evaluations is None else whole_number("evaluations", evaluations, 1),
            math.inf if seconds is None else positive_number("seconds", seconds),
        )

    def check_covers(self, population: int, instance: str) -> None:
        if self.evaluations < population:
            raise ValueError(
                f"{self.evaluations:,} evaluations are less than one population: "
                f"{instance} needs at least {population}"
            )

    def limits(self) -> dict[str, Any]:
        """The budget as the arguments of `solve`, with None for an absent limit."""
        return {name: None if limit == math.inf else limit for name, limit in vars(self).items()}


class BudgetTracker:
    """How much of a budget is spent. The clock starts when this is made."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._allowance = int(min(budget.evaluations, sys.maxsize))
        self.left = self._allowance  # evaluations
        self._start = perf_counter()
        self._deadline = self._start + budget.seconds

    @property
    def evaluations(self) -> int:
        return self._allowance - self.left

    def reserve(self, evaluations: int) -> int:
        """Charge work before it is done, as far as the budget goes. Returns what was granted."""
        granted = min(evaluations, self.left)
        self.left -= granted
        return granted

    def settle(self, reserved: int, used: int) -> None:
        """Give back the evaluations that were `reserved`, and charge those that were `used`."""
        self.left = max(self.left + reserved - used, 0)

    def seconds(self) -> float:
        return perf_counter() - self._start

    def seconds_left(self) -> float:
        return self._deadline - perf_counter()

    def progress(self) -> float:
        """The share of the budget that is spent."""
        return max(self.evaluations / self.budget.evaluations, self.seconds() / self.budget.seconds)

    def moment_of(self, progress: float) -> tuple[float, float]:
        """When this share of the budget will be spent: at so many evaluations `left`, or at this
        time on `perf_counter`. Comparing with these is quicker than calling `progress`."""
        budget = self.budget
        return (
            self._allowance - progress * budget.evaluations,
            self._start + progress * budget.seconds,
        )

    def active(self) -> bool:
        return self.left > 0 and perf_counter() < self._deadline

    def stop(self) -> None:
        self._deadline = -math.inf

    def exclude_time(self, seconds: float) -> None:
        """Do not count this time, which went to something other than the search."""
        self._start += seconds
        self._deadline += seconds
