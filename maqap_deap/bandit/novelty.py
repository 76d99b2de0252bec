"""The measures behind the reward `novel`, by which a child earns by being good and new at once.

"Better than its parents" favours whichever operator changes least. So a child is ranked among the
recent parents as a whole, and earns more the further it lies from its own.
"""

import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Sequence

from .distances import ATTRIBUTES_ONLY, Remembered
from .rewards import has_nan

_PARENTS = 100  # how many recent ones a child is ranked among
_SORT_EVERY = 40  # parents; sorting after each would cost more than all the rest
_FLOOR = 0.25  # the share of those parents that a child must beat to earn anything
_STEP_RATE = 0.05  # how fast the usual step follows the children that earn
_FULL_STEP = 3  # usual steps from the nearer parent, at which a child earns all that it can
# At first a random individual is about as good as any, and its long step would win it the most.
_YOUNG = 500  # matings, during which we look out for children that are unrelated to their parents
_COUPLES = 40  # the first ones, whose distance is taken for that of unrelated individuals
_UNRELATED = 0.8  # of that distance: a child this far from its nearer parent counts as unrelated
_UNRELATED_FLOOR = 0.9  # takes the place of _FLOOR for such a child


class NoveltyScale:
    """The recent parents' fitness, and the usual step of a good child. Only ranks and ratios are
    used, so neither the objectives' units matter nor the genes'."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, ...]] = deque(maxlen=_PARENTS)
        self._columns: list[list[float]] = []
        self._unsorted = 0
        self._usual_step = self._running_step = 0.0
        self._matings, self._unrelated_step = 0, math.inf
        self._couples: list[float] = []

    def add_couple(self, apart: Callable[[Remembered], float], parents: Remembered) -> None:
        """Note a mating. Only the first few need `apart(parents)` worked out."""
        self._matings += 1
        if self._matings > _YOUNG:
            self._unrelated_step = math.inf
        elif self._matings <= _COUPLES and (gap := apart(parents)):
            self._couples.append(gap)
            self._unrelated_step = _UNRELATED * sum(self._couples) / len(self._couples)

    def add_parents(self, parents: Sequence[tuple[float, ...]]) -> None:
        for wvalues in parents:
            if wvalues and not has_nan(wvalues):  # which cannot be sorted
                self._recent.append(wvalues)
        self._unsorted += len(parents)

    def refresh(self) -> None:
        """Take in what was added. Until the next call, a child earns the same at any time."""
        self._usual_step = self._running_step
        if self._unsorted >= _SORT_EVERY or len(self._recent) < _SORT_EVERY:
            self._columns, self._unsorted = list(map(sorted, zip(*self._recent, strict=False))), 0

    def add_step(self, step: float) -> None:
        """A running geometric mean, since real-valued steps shrink by orders of magnitude."""
        if step != ATTRIBUTES_ONLY:
            usual = self._running_step or step
            self._running_step = usual * (step / usual) ** _STEP_RATE

    def share_beaten(self, wvalues: tuple[float, ...]) -> float:
        """Of the recent parents, on average over the objectives. Ties count half."""
        columns = self._columns
        if not columns:
            return 1.0
        beaten = sum(map(bisect_left, columns, wvalues)) + sum(map(bisect_right, columns, wvalues))
        return beaten / (2 * len(columns[0]) * len(columns))

    def quality(self, share: float, step: float | None) -> float:
        """From 0 to 1, for a child that beats this `share` of the others. One that has nothing of
        its parents must beat more."""
        floor = _UNRELATED_FLOOR if step and step >= self._unrelated_step else _FLOOR
        return (share - floor) / (1 - floor) if share > floor else 0.0

    def novelty(self, step: float) -> float:
        """From 0 for a copy to 1 for a long step. A change to attributes counts as a usual step."""
        if step == ATTRIBUTES_ONLY:
            return 1 / _FULL_STEP
        return min(1.0, step / (_FULL_STEP * (self._usual_step or step)))
