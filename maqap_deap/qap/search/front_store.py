"""A large archive of non-dominated permutations, in arrays that are sorted by the first cost."""

from collections.abc import Callable

import numpy as np

from ..._support.compiled import Array, kernel, search_kernel
from ...selection.crowding import least_crowded

_SLACK = 1.25  # the store may grow to this times its capacity, so that thinning is rare


class FrontStore:
    """Keeps one permutation for each non-dominated vector of costs.

    When there are too many, `choose(rows, costs, k)` returns the indices of the k to keep. By
    default the most crowded ones are removed.
    """

    def __init__(
        self,
        capacity: int,
        n: int,
        m: int,
        choose: Callable[[Array, Array, int], Array] | None = None,
    ) -> None:
        self.capacity, self._choose, self._size = capacity, choose, 0
        room = min(int(_SLACK * capacity) + 1, 1024)
        self._costs = np.empty((room, m))
        # each point's row in the arrays below, followed by the free rows
        self._slots = np.arange(room)
        self._rows, self._explored = np.empty((room, n), np.uint16), np.zeros(room, bool)

    def __len__(self) -> int:
        return self._size

    @property
    def costs(self) -> Array:
        return self._costs[: self._size]

    def rows(self, places: Array | np.integer | slice = slice(None)) -> Array:
        return self._rows[self._slots[: self._size][places]].astype(np.int64)

    def add(self, rows: Array, costs: Array) -> None:
        done = 0
        while done < len(rows):
            if self._size == len(self._slots):
                self._make_room()
            arrays = self._costs, self._slots, self._rows, self._explored
            self._size, taken = _insert(*arrays, self._size, rows[done:], costs[done:])
            done += taken

    def take_unexplored(self, count: int, shuffle: Callable[[int], list[int]]) -> Array:
        """The indices of up to `count` points that this method has not returned before."""
        waiting = np.flatnonzero(~self._explored[self._slots[: self._size]])
        places = waiting[shuffle(len(waiting))[:count]] if len(waiting) > count else waiting
        self._explored[self._slots[places]] = True
        return places

    def thin(self) -> None:
        if self._size > self.capacity:
            if self._choose:
                kept = np.unique(self._choose(self.rows(), self.costs, self.capacity))
            else:
                kept = least_crowded(self.costs, self.capacity)
            self._costs[: len(kept)], self._size = self._costs[kept], len(kept)
            self._slots = np.r_[self._slots[kept], np.delete(self._slots, kept)]

    def _make_room(self) -> None:
        room = len(self._slots)
        if room > _SLACK * self.capacity:
            self.thin()
        if self._size == room:
            more = max(1, min(room, int(_SLACK * self.capacity) + 1 - room))
            self._slots = np.r_[self._slots, room : room + more]
            self._costs = np.concatenate([self._costs, self._costs[:more]])
            self._rows = np.concatenate([self._rows, self._rows[:more]])
            self._explored = np.concatenate([self._explored, self._explored[:more]])


@kernel
def _after(front: Array, first_cost: float) -> int:
    """How many rows have at most this first cost."""
    low, high = 0, len(front)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if front[middle, 0] <= first_cost else (low, middle)
    return low


@kernel
def is_matched(front: Array, point: Array) -> bool:
    """Whether a row equals or dominates the point. With two costs, one row is enough to check."""
    m, stop = len(point), _after(front, point[0])
    for i in range(stop - 1, max(stop - 2, -1) if m <= 2 else -1, -1):
        k = 1
        while k < m and front[i, k] <= point[k]:
            k += 1
        if k == m:
            return True
    return False


@search_kernel
def _insert(
    costs: Array,
    slots: Array,
    rows: Array,
    explored: Array,
    size: int,
    new_rows: Array,
    new_costs: Array,
) -> tuple[int, int]:
    """Add new rows until the arrays are full. Returns the new size, and how many were handled."""
    m = costs.shape[1]
    for new, point in enumerate(new_costs):
        if size == len(slots):
            return size, new
        if is_matched(costs[:size], point):
            continue
        start = _after(costs[:size], point[0])
        while start and costs[start - 1, 0] == point[0]:
            start -= 1
        kept = start
        for i in range(start, size):  # remove the rows that the new point dominates
            k = 1
            while k < m and point[k] <= costs[i, k]:
                k += 1
            if k < m:
                for k in range(m if kept < i else 0):
                    costs[kept, k] = costs[i, k]
                slots[kept], slots[i] = slots[i], slots[kept]
                kept += 1
        slot, size = slots[kept], kept + 1
        for i in range(kept, start, -1):
            slots[i] = slots[i - 1]
            for k in range(m):
                costs[i, k] = costs[i - 1, k]
        slots[start], explored[slot] = slot, False
        for k in range(m):
            costs[start, k] = point[k]
        for i in range(rows.shape[1]):
            rows[slot, i] = new_rows[new, i]
    return size, len(new_costs)
