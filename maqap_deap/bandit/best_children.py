"""What a child is ranked among if its parents have no fitness, as after a crossover.

Recent children must then stand in for the population. But most children are far worse than the
survivors, and beside those even a destructive operator would look good. So only the best stand in.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from .rewards import has_nan

_CHILDREN = 200  # how many recent ones are kept
_BEST = 0.1  # the share of those that stand in
_CHOOSE_EVERY = 40  # children
_NEEDED_FOR = 50  # uses, after one whose parents had no fitness


class StandIns:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, ...]] = deque(maxlen=_CHILDREN)
        self._unseen = 0
        self.needed = 0  # for how many more uses
        self._best = np.empty((0, 0))  # a row for each objective

    def add(self, wvalues: tuple[float, ...]) -> None:
        if not has_nan(wvalues):
            self._recent.append(wvalues)
            self._unseen += 1

    def note_use(self, parents_have_fitness: bool) -> None:
        """While some lack it, all children meet the stand-ins, so that their rewards compare."""
        if not parents_have_fitness:
            self.needed = _NEEDED_FOR
        elif self.needed:
            self.needed -= 1
        if self._unseen and self._unseen >= min(_CHOOSE_EVERY, len(self._recent) / 2):
            self._choose()

    def _choose(self) -> None:
        """Those that the fewest others dominate."""
        columns = _as_columns(self._recent)
        matched = np.logical_and.reduce([column[:, None] <= column for column in columns])
        dominated = (matched & ~matched.T).sum(axis=1)
        best = dominated.argsort(kind="stable")[: math.ceil(_BEST * len(dominated))]
        self._best, self._unseen = columns[:, best], 0

    def share_beaten(self, wvalues: tuple[float, ...]) -> float:
        """Of those that it can be compared with: that it dominates, equals or is dominated by.
        A child that extends the front has none, and counts as beating all."""
        if not self._best.size:
            return 1.0
        child = _as_columns([wvalues])
        won = np.count_nonzero((child >= self._best).all(axis=0))
        lost = np.count_nonzero((child <= self._best).all(axis=0))
        return float(won / (won + lost)) if lost else 1.0


def _as_columns(children: Sequence[tuple[float, ...]]) -> np.ndarray:
    """A row for each objective."""
    try:
        return np.array(children, float).reshape(len(children), -1).T
    except ValueError:  # one-element arrays beside numbers
        return np.array(list(map(np.hstack, children)), float).T
