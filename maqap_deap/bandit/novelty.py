"""The two measures of the reward `novel`, under which a child must be both good and new.

A reward for beating the own parents favours the operator that changes least. So `novel` ranks a
child among the last 100 parents, and gives more for a larger step from its own parents::

    quality = max(0, (share of those parents that the child beats - 0.25) / 0.75)
    novelty = min(1, step / (3 * usual step))
"""

import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Sequence

from .distances import ATTRIBUTES_ONLY, Remembered
from .rewards import has_nan

_PARENTS = 100  # a child is ranked among this many recent parents
_SORT_EVERY = 40  # parents; sorting after each one would take more time than all the rest
_FLOOR = 0.25  # the share of those parents that a child must beat to earn anything
_STEP_RATE = 0.05  # the weight of each rewarded child's step in the usual step
_FULL_STEP = 3  # a step of this many usual steps has a novelty of 1
# Early in a run, a random individual is about as good as any other, and its long step would earn
# the most. So a child that is far from both parents, an "unrelated" child, must beat more parents.
_YOUNG = 500  # the rule for unrelated children holds for this many matings
_COUPLES = 40  # the mean distance within this many first couples is that of random individuals
_UNRELATED = 0.8  # a child is unrelated if its step is at least this share of that mean distance
_UNRELATED_FLOOR = 0.9  # takes the place of _FLOOR for such a child


class NoveltyScale:
    """Keeps the recent parents' fitness, and the usual step of a rewarded child.

    Only ranks and ratios are used, so the units of the objectives and of the genes do not matter.
    """

    def __init__(self) -> None:
        self._recent: deque[tuple[float, ...]] = deque(maxlen=_PARENTS)
        self._columns: list[list[float]] = []
        self._unsorted = 0
        self._usual_step = self._running_step = 0.0
        self._matings, self._unrelated_step = 0, math.inf
        self._couples: list[float] = []

    def add_couple(self, apart: Callable[[Remembered], float], parents: Remembered) -> None:
        """Count a mating. The distance `apart(parents)` is measured only for the first couples."""
        self._matings += 1
        if self._matings > _YOUNG:
            self._unrelated_step = math.inf
        elif self._matings <= _COUPLES and (gap := apart(parents)):
            self._couples.append(gap)
            self._unrelated_step = _UNRELATED * sum(self._couples) / len(self._couples)

    def add_parents(self, parents: Sequence[tuple[float, ...]]) -> None:
        for wvalues in parents:
            if wvalues and not has_nan(wvalues):  # NaN cannot be sorted
                self._recent.append(wvalues)
        self._unsorted += len(parents)

    def refresh(self) -> None:
        """Start to use the parents and steps that were added.

        Between two calls the scale is fixed.
        """
        self._usual_step = self._running_step
        if self._unsorted >= _SORT_EVERY or len(self._recent) < _SORT_EVERY:
            self._columns, self._unsorted = list(map(sorted, zip(*self._recent, strict=False))), 0

    def add_step(self, step: float) -> None:
        """Update the usual step.

        It is a geometric mean, as steps shrink by powers of ten in a run.
        """
        if step != ATTRIBUTES_ONLY:
            usual = self._running_step or step
            self._running_step = usual * (step / usual) ** _STEP_RATE

    def share_beaten(self, wvalues: tuple[float, ...]) -> float:
        """The share of recent parents that a child beats, averaged over objectives.

        Ties count half.
        """
        columns = self._columns
        if not columns:
            return 1.0
        if len(columns) == 1:  # the same, but quicker
            column, value = columns[0], wvalues[0]
            return (bisect_left(column, value) + bisect_right(column, value)) / (2 * len(column))
        beaten = sum(map(bisect_left, columns, wvalues)) + sum(map(bisect_right, columns, wvalues))
        return beaten / (2 * len(columns[0]) * len(columns))

    def quality(self, share: float, step: float | None) -> float:
        """From 0 to 1, for a child that beats this `share`. An unrelated child must beat more."""
        floor = _UNRELATED_FLOOR if step and step >= self._unrelated_step else _FLOOR
        return (share - floor) / (1 - floor) if share > floor else 0.0

    def novelty(self, step: float) -> float:
        """From 0 for a copy to 1 for a long step. A change of attributes alone is a usual step."""
        if step == ATTRIBUTES_ONLY:
            return 1 / _FULL_STEP
        share = step / (_FULL_STEP * (self._usual_step or step))
        return share if share < 1 else 1.0
