"""SPEA2 survival (Zitzler, Laumanns and Thiele, 2001), with density from the nearest neighbour."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.compiled import Array, kernel, vector_kernel
from .ranking import costs_of, dominance_pairs


def sel_spea2(individuals: Sequence[Any], k: int) -> list[Any]:
    """The next archive of k, fittest first."""
    costs = costs_of(individuals)
    winners, losers = dominance_pairs(costs).T
    strength = np.bincount(winners, minlength=len(costs))
    raw = np.bincount(losers, strength[winners], minlength=len(costs))
    # Density only orders equal raw fitnesses, so those who cannot survive need none.
    hopeful = np.flatnonzero(raw <= np.sort(raw)[:k][-1])
    squared, nearest = _squared_distances(costs, hopeful)
    fittest = np.argsort(raw[hopeful] + 1 / (np.sqrt(nearest) + 2), kind="stable")
    if np.count_nonzero(raw == 0) > k:
        fittest = fittest[_truncate(squared, k)[fittest]]
    return [individuals[i] for i in hopeful[fittest[:k]].tolist()]


@vector_kernel
def _squared_distances(costs: Array, members: Array) -> tuple[Array, Array]:
    """Between the members (infinite to oneself), and from each to its nearest in all of `costs`."""
    (n, m), count = costs.shape, len(members)
    columns = np.zeros(((m + 4) // 5 * 5, n))
    for i in range(n):
        for k in range(m):
            columns[k, i] = costs[i, k]
    squared, nearest, row = np.empty((count, count)), np.empty(count), np.empty(n)
    for place, j in enumerate(members):
        row[:] = 0
        for k in range(0, len(columns), 5):  # five a pass: memory is the limit, not arithmetic
            x = columns[k : k + 5]
            a, b, c, d, e = x[0, j], x[1, j], x[2, j], x[3, j], x[4, j]
            for i in range(n):
                row[i] += (
                    (x[0, i] - a) ** 2
                    + (x[1, i] - b) ** 2
                    + (x[2, i] - c) ** 2
                    + (x[3, i] - d) ** 2
                    + (x[4, i] - e) ** 2
                )
        row[j] = least = np.inf
        for i in range(n):
            least = min(least, row[i])
        nearest[place] = least
        for i in range(count):
            squared[place, i] = row[np.uint64(members[i])]
    return squared, nearest


@kernel
def _truncate(squared: Array, k: int) -> Array:
    """Until k members are left, drop the one whose sorted distances to the others come first.

    Sorting them all would take most of the run. The number of copies and the nearest other
    distance decide nearly always, so only members tied on both are compared further.
    """
    n = len(squared)
    alive, copies, nearest = np.ones(n, np.bool_), np.empty(n, np.int64), np.empty(n)
    for i in range(n):
        copies[i] = _count_at(squared[i], alive, 0.0)
        nearest[i] = _next_distance(squared[i], alive, 0.0)
    for _ in range(n - k):
        most, least = -1, np.inf
        for i in range(n):
            if copies[i] > most or (copies[i] == most and nearest[i] < least):
                most, least = copies[i], nearest[i]
        loser = -1
        for i in range(n):
            tied = nearest[i] == least and copies[i] == most
            if tied and (loser < 0 or _more_crowded(squared, alive, i, loser, least)):
                loser = i
        alive[loser], copies[loser] = False, -1
        for i in range(n):
            if squared[loser, i] == 0:
                copies[i] -= 1
            elif most == 0 and squared[loser, i] == nearest[i] and alive[i]:
                nearest[i] = _next_distance(squared[i], alive, 0.0)
    return alive


@kernel
def _more_crowded(squared: Array, alive: Array, i: int, j: int, distance: float) -> bool:
    """Whether i's sorted distances come before j's, given that they agree below `distance`."""
    while squared[i, j] > 0 and distance < np.inf:
        surplus = _count_at(squared[i], alive, distance) - _count_at(squared[j], alive, distance)
        if surplus:
            return surplus > 0
        own = _next_distance(squared[i], alive, distance)
        distance = _next_distance(squared[j], alive, distance)
        if own != distance:
            return own < distance
    return False


@kernel
def _count_at(row: Array, alive: Array, distance: float) -> int:
    count = 0
    for i in range(len(row)):
        count += (row[i] == distance) & alive[i]
    return count


@vector_kernel
def _next_distance(row: Array, alive: Array, beyond: float) -> float:
    least = np.inf
    for i in range(len(row)):
        distance = row[i] if (row[i] > beyond) & alive[i] else np.inf
        least = distance if distance < least else least
    return least
