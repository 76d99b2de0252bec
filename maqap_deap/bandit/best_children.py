"""The best recent children, among which a child is ranked if its parents have no fitness.

That happens when a mutation follows a crossover. Recent children must then stand in for the
population. Most children are far worse than the survivors, so even a destructive operator would
look good beside them. Therefore only the best tenth of the last 200 children are used.
"""

import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence

import numpy as np

from .rewards import has_nan

_CHILDREN = 200  # how many recent children are kept
_BEST = 0.1  # the share of those children that are used
_CHOOSE_EVERY = 40  # children
_NEEDED_FOR = 50  # the stand-ins serve for this many uses after parents without a fitness


class StandIns:
    # With one objective: their values in order, since a search is far quicker than NumPy.
    _ranked: Sequence[float] = ()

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
        """Note a use of an operator, and choose the stand-ins anew from time to time.

        While some parents lack a fitness, all children are ranked among the stand-ins. Otherwise
        their rewards could not be compared.
        """
        if not parents_have_fitness:
            self.needed = _NEEDED_FOR
        elif self.needed:
            self.needed -= 1
        if self._unseen and self._unseen >= min(_CHOOSE_EVERY, len(self._recent) / 2):
            self._choose()

    def _choose(self) -> None:
        """Choose the recent children that the fewest other children dominate."""
        self._unseen, count = 0, math.ceil(_BEST * len(self._recent))
        if len(self._recent[0]) == 1:
            self._ranked = sorted([value for (value,) in self._recent])[-count:]
            return
        columns = _as_columns(self._recent)
        matched = np.logical_and.reduce([column[:, None] <= column for column in columns])
        dominated = (matched & ~matched.T).sum(axis=1)
        self._best = columns[:, dominated.argsort(kind="stable")[:count]]

    def share_beaten(self, wvalues: tuple[float, ...]) -> float:
        """The share won / (won + lost) of a child against the stand-ins.

        `won` counts the stand-ins that the child dominates, and `lost` those that dominate the
        child. An equal one counts as both. A child that never loses gets 1.
        """
        if ranked := self._ranked:
            won, lost = (
                bisect_right(ranked, wvalues[0]),
                len(ranked) - bisect_left(ranked, wvalues[0]),
            )
        elif self._best.size:
            child = _as_columns([wvalues])
            won = int(np.count_nonzero((child >= self._best).all(axis=0)))
            lost = int(np.count_nonzero((child <= self._best).all(axis=0)))
        else:
            return 1.0
        return won / (won + lost) if lost else 1.0


def _as_columns(children: Sequence[tuple[float, ...]]) -> np.ndarray:
    """The children's wvalues, with a row for each objective and a column for each child."""
    try:
        return np.array(children, float).reshape(len(children), -1).T
    except ValueError:  # some values are arrays of one element, and others are plain numbers
        return np.array(list(map(np.hstack, children)), float).T
