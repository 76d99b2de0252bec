"""How crowded the points of a front are, and thinning a front that has grown too large."""

from collections.abc import Sequence

import numpy as np

from .._support.compiled import Array, kernel
from .ranking import HasFitness, Individual, costs_of, sort_by_level

_SCALED_PENALTY = 2.0  # stands for an infinite cost, where the finite ones run from 0 to 1


def with_crowding_distances(individuals: list[Individual]) -> list[Individual]:
    costs = costs_of(individuals)
    set_crowding_distances(individuals, costs, *sort_by_level(costs))
    return individuals


def set_crowding_distances(
    individuals: Sequence[HasFitness], costs: Array, order: Array, levels: Array
) -> Array:
    """Give the individuals at the places `order` the `crowding_dist` that DEAP's
    `selTournamentDCD` reads. `order` is sorted by their `levels`, and all `costs` are finite.

    Returns their distances, times the number of objectives.
    """
    own = costs[order]
    sums = _summed_gaps(own, own.argsort(axis=0, kind="stable"), levels)
    for i, distance in zip(order.tolist(), (sums / costs.shape[1]).tolist(), strict=True):
        individuals[i].fitness.crowding_dist = distance
    return sums


@kernel
def _summed_gaps(costs: Array, by_cost: Array, levels: Array) -> Array:
    """For each row, the gap between its two neighbours on its level, summed over the objectives.
    The rows must be sorted by level. Column k of `by_cost` sorts them by objective k."""
    n, m = costs.shape
    sums, rows, ends = np.zeros(n), np.empty(n, np.int64), np.empty(levels[-1] + 1, np.int64)
    for k in range(m):
        for i in range(n - 1, -1, -1):
            ends[levels[i]] = i
        for row in by_cost[:, k]:  # this sorts the `rows` by level, and then by cost
            rows[ends[levels[row]]] = row
            ends[levels[row]] += 1
        start = 0
        while start < n:
            last = ends[levels[start]] - 1
            span = costs[rows[last], k] - costs[rows[start], k]
            sums[rows[start]] = sums[rows[last]] = np.inf
            for i in range(start + 1, last if span else 0):
                sums[rows[i]] += (costs[rows[i + 1], k] - costs[rows[i - 1], k]) / span
            start = last + 1
    return sums


@kernel
def scaled_points(costs: Array) -> Array:
    """Scale each objective so that its finite costs run from 0 to 1. A constant one becomes 0.
    The result has a column for each row of `costs`."""
    n, m = costs.shape
    points = np.zeros((m, n))
    for k in range(m):
        low, high = np.inf, -np.inf
        for i in range(n):
            if costs[i, k] < np.inf:  # halves, so that the range cannot overflow
                low, high = min(low, costs[i, k] / 2), max(high, costs[i, k] / 2)
        for i in range(n):
            if costs[i, k] == np.inf:
                points[k, i] = _SCALED_PENALTY
            elif high > low:
                points[k, i] = (costs[i, k] / 2 - low) / (high - low)
    return points


def least_crowded(costs: Array, k: int) -> Array:
    """The numbers of the k rows to keep. A cost may be infinite.

    Each round finds the closest pairs of rows. Of each pair, it removes the row with the larger
    sum of scaled costs. The best row in each objective is removed last.
    """
    from scipy.spatial import KDTree

    points, kept = np.ascontiguousarray(scaled_points(costs).T), np.arange(len(costs))
    while len(kept) > k:
        own, places = points[kept], np.arange(len(kept))
        gaps, nearest = (column[:, 1] for column in KDTree(own).query(own, 2))
        sums, is_best = own.sum(axis=1), np.isin(places, own.argmin(axis=0))
        # The row number breaks a tie, so that a round never removes both rows of a pair.
        is_worse = (sums > sums[nearest]) | ((sums == sums[nearest]) & (places > nearest))
        surplus = min(len(kept) - k, max(1, np.count_nonzero(is_worse & ~is_best) // 2))
        kept = np.delete(kept, np.lexsort((gaps, ~is_worse, is_best))[:surplus])
    return kept
