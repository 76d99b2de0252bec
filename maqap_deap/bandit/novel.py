"""The reward `novel`: a child earns by being good and new at once.

"Better than its parents" favours whichever operator changes least. So a child is measured
against the recent parents as a whole, and earns more the further it lies from its own.
"""

import copy
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from .genes import distance, snapshot

Distance: TypeAlias = Callable[[Any, Any], float]

_PARENTS = 100  # how many recent ones a child is ranked among
_SORT_EVERY = 25  # parents; sorting after each would cost more than all the rest
_STEP_RATE = 0.02  # how fast the usual step follows the children's distances
_FULL_STEP = 2  # usual steps from the nearer parent, at which a child earns all that it can


class Novelty:
    """Measures how new a child is, on a scale that does not depend on the genes' units."""

    def __init__(self, own_distance: Distance | None = None) -> None:
        self.own_distance = own_distance
        self._usual_step = 0.0

    def remember(self, parents: Sequence[Any]) -> list[Any]:
        """What `measure` needs of the parents, before an operator overwrites them."""
        return list(map(copy.deepcopy if self.own_distance else snapshot, parents))

    def measure(self, child: Any, remembered: list[Any]) -> tuple[float | None, int]:
        """From 0 for a copy to 1, or None if we cannot tell; and which parent is the nearer."""
        if self.own_distance:
            steps = [self._checked(self.own_distance(child, parent)) for parent in remembered]
        elif (genes := snapshot(child)) is None or None in remembered:
            return None, 0
        else:
            steps = [distance(genes, parent) for parent in remembered]
        step = min(steps)
        if step:
            self._usual_step += (step - self._usual_step) * (_STEP_RATE if self._usual_step else 1)
        return step and min(1.0, step / (_FULL_STEP * self._usual_step)), steps.index(step)

    @staticmethod
    def _checked(step: Any) -> float:
        if not (hasattr(step, "__float__") and 0 <= step < float("inf")):
            raise ValueError(f"distance must return a finite number of 0 or more, not {step!r}")
        return float(step)


class Yardstick:
    """The recent parents' fitness. Only ranks are used, so the objectives' units do not matter."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, ...]] = deque(maxlen=_PARENTS)
        self._columns: list[list[float]] = []
        self._unsorted = 0

    def add(self, wvalues: tuple[float, ...]) -> None:
        self._recent.append(wvalues)
        self._unsorted += 1
        if self._unsorted >= _SORT_EVERY or len(self._recent) < _SORT_EVERY:
            self._columns, self._unsorted = list(map(sorted, zip(*self._recent, strict=False))), 0

    def is_beaten_by(self, wvalues: tuple[float, ...]) -> bool:
        """Whether this ranks above the middle, on average over the objectives. Ties count half."""
        lead = 0
        for column, value in zip(self._columns, wvalues, strict=False):
            lead += bisect_left(column, value) + bisect_right(column, value) - len(column)
        return lead > 0 or not self._columns
