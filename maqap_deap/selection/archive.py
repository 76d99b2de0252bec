"""A bounded archive of non-dominated individuals."""

from collections.abc import Callable
from typing import Any

import moocore
import numpy as np

from ..compiled import Array, kernel
from .ranking import costs_of


class Archive:
    """One individual for each non-dominated cost vector; `select` thins them to `capacity`."""

    def __init__(self, capacity: int, select: Callable[[list[Any], int], list[Any]]) -> None:
        self.members: list[Any] = []
        self._costs = np.empty((0, 0))
        self._capacity, self._select = capacity, select

    def add(self, individuals: list[Any]) -> None:
        if not individuals:
            return
        everyone = self.members + individuals
        costs = costs_of(everyone)
        kept = np.flatnonzero(moocore.is_nondominated(costs))  # of equals, the first
        self.members, self._costs = [everyone[i] for i in kept.tolist()], costs[kept]
        if len(self.members) > self._capacity:
            self.members = list(self._select(self.members, self._capacity))
            self._costs = costs_of(self.members)

    def would_admit(self, costs: Array) -> Array:
        """Which of these rows no member equals or dominates."""
        return _unmatched(self._costs, costs)


@kernel
def _unmatched(members: Array, candidates: Array) -> Array:
    unmatched = np.ones(len(candidates), np.bool_)
    for c in range(len(candidates)):
        for i in range(len(members)):
            k = 0
            while k < members.shape[1] and members[i, k] <= candidates[c, k]:
                k += 1
            if k == members.shape[1]:
                unmatched[c] = False
                break
    return unmatched
