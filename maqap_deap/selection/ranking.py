"""Non-dominated sorting.

Kernels here and beside it spell out their loops: Numba takes seconds to compile an argsort or
an assignment between slices, and every new user would wait for that.
"""

import struct
from collections.abc import Sequence
from itertools import starmap
from typing import Any

import numpy as np

from .._support.compiled import Array, kernel

PENALTY = 1e100  # stands in for an infinite cost, and can still be squared
_LANES = 128  # bytes that the compiler compares in one pass of a vector loop


def costs_of(individuals: Sequence[Any]) -> Array:
    """One row an individual, to be minimised whatever the signs of the fitness weights."""
    rows = [individual.fitness.wvalues for individual in individuals]
    m = len(rows[0])
    try:  # three times as fast as np.array
        packed = b"".join(starmap(struct.Struct(f"{m}d").pack, rows))
    except struct.error:
        packed = b""
    if not packed:
        raise ValueError("selection needs every individual evaluated, on the same objectives")
    costs = np.empty((len(rows), m))
    if not _negate(packed, costs):
        for faulty in np.flatnonzero(~(costs > -np.inf).all(axis=1))[:1]:
            raise ValueError(
                f"individual {faulty} has a NaN or infinitely good fitness: {rows[faulty]}"
            )
        return _with_finite_penalties(costs)
    return costs


def signed_costs(individuals: Sequence[Any]) -> Array:
    """The objectives in their own units, negated where they are maximised."""
    rows = [individual.fitness.wvalues for individual in individuals]
    return np.divide(rows, -np.abs(individuals[0].fitness.weights))


def bounded_costs_of(individuals: Sequence[Any]) -> Array:
    """For populations that children join one by one: an infinite cost is worse than any to come."""
    infinite = np.isinf([individual.fitness.wvalues for individual in individuals])
    return np.where(infinite, PENALTY, costs_of(individuals))


def _with_finite_penalties(costs: Array) -> Array:
    """An infinite cost becomes one well beyond the worst other, which keeps every dominance."""
    finite = np.ma.masked_invalid(costs)
    best, worst = finite.min(axis=0).filled(0), finite.max(axis=0).filled(0)
    return np.where(finite.mask, worst + np.maximum(worst - best, np.abs(worst)) + 1, costs)


@kernel
def _negate(packed: bytes, costs: Array) -> bool:
    """Fill in the costs, and return whether all are finite."""
    wvalues, (n, m) = np.frombuffer(packed, np.float64), costs.shape
    finite = True
    for i in range(n):
        for k in range(m):
            costs[i, k] = -wvalues[i * m + k]
            finite &= abs(costs[i, k]) < np.inf
    return finite


def sort_by_level(costs: Array) -> tuple[Array, Array]:
    """The rows ordered by non-domination level, then lexicographically; and their levels."""
    order = costs[:, 0].argsort(kind="stable")
    levels = _levels(costs, order)
    by_level = levels.argsort(kind="stable")
    return order[by_level], levels[by_level]


def dominance_pairs(costs: Array) -> Array:
    """Rows (i, j), one for each i that dominates a j."""
    return _pairs(costs, costs[:, 0].argsort(kind="stable"))


@kernel
def _levels(costs: Array, order: Array) -> Array:
    rough, rivals, flags = _prepare(costs, order)
    levels = np.zeros(len(order), np.int64)
    for j in range(len(order)):
        for place in range(_find_rivals(rough, j, rivals, flags)):
            i = rivals[place]
            if levels[i] >= levels[j] and _dominates(costs, order[i], order[j]):
                levels[j] = levels[i] + 1
    return levels


@kernel
def _pairs(costs: Array, order: Array) -> Array:
    rough, rivals, flags = _prepare(costs, order)
    pairs, count = np.empty((len(order) ** 2 // 2, 2), np.uint32), 0
    for j in range(len(order)):
        for place in range(_find_rivals(rough, j, rivals, flags)):
            if _dominates(costs, order[rivals[place]], order[j]):
                pairs[count, 0], pairs[count, 1] = order[rivals[place]], order[j]
                count += 1
    return pairs[:count]


@kernel
def _prepare(costs: Array, order: Array) -> tuple[Array, Array, Array]:
    """Refine `order`, by the first objective, to the lexicographic one, in which only earlier
    rows can dominate. Returns each objective on a scale of one byte, and scratch space."""
    n, m = costs.shape
    for i in range(1, n):
        while i and _precedes(costs, order[i], order[i - 1]):
            order[i], order[i - 1] = order[i - 1], order[i]
            i -= 1
    rough = np.zeros((m, n + _LANES), np.uint8)
    for k in range(1, m):
        low, high = costs[0, k], costs[0, k]
        for i in range(n):
            low, high = min(low, costs[i, k]), max(high, costs[i, k])
        scale = 254 / (high - low)
        for i in range(n if 0 < scale < np.inf else 0):
            rough[k, i] = (costs[order[i], k] - low) * scale
    return rough, np.empty(n + 8, np.uint32), np.empty((n // _LANES + 1) * _LANES, np.uint8)


@kernel
def _find_rivals(rough: Array, j: int, rivals: Array, flags: Array) -> int:
    """List the earlier rows that may dominate row j, latest first, and return their number.

    Bytes compare 32 at a time, and rule out nearly every row that does not.
    """
    width = (j + _LANES - 1) // _LANES * _LANES
    for i in range(width):
        flags[i] = 1
    for k in range(1, len(rough)):
        column, own = rough[k], rough[k, j]
        for i in range(width):
            flags[i] &= column[i] <= own
    count, eights = 0, flags.view(np.uint64)
    for block in range((j - 1) // 8, -1, -1):
        if eights[block]:
            for i in range(min(8 * block + 7, j - 1), 8 * block - 1, -1):
                rivals[count] = i
                count += flags[i]
    return count


@kernel
def _dominates(costs: Array, i: int, j: int) -> bool:
    better = worse = False
    for k in range(costs.shape[1]):
        better |= costs[i, k] < costs[j, k]
        worse |= costs[i, k] > costs[j, k]
    return better and not worse


@kernel
def _precedes(costs: Array, i: int, j: int) -> bool:
    for k in range(costs.shape[1]):
        if costs[i, k] != costs[j, k]:
            return costs[i, k] < costs[j, k]
    return False
