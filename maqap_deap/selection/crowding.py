"""How crowded the points of a front are, and thinning a front that has grown too large."""

from collections.abc import Sequence

import numpy as np

from .._support.compiled import Array, kernel
from .ranking import HasFitness


def set_crowding_distances(
    individuals: Sequence[HasFitness], costs: Array, order: Array, levels: Array
) -> Array:
    """Give the individuals at the places `order` the `crowding_dist` that DEAP's
    `selTournamentDCD` reads. `order` is sorted by their `levels`, and all `costs` are finite.

    Returns their distances, times the number of objectives.
    """
    sums = _summed_gaps(costs[order], levels)
    for i, distance in zip(order.tolist(), (sums / costs.shape[1]).tolist(), strict=True):
        individuals[i].fitness.crowding_dist = distance
    return sums


@kernel
def _summed_gaps(costs: Array, levels: Array) -> Array:
    """For each row, the gap between its two neighbours on its level, summed over the objectives.
    The rows must be sorted by level."""
    sums = np.zeros(len(costs))
    start = 0
    while start < len(costs):
        stop = np.searchsorted(levels, levels[start] + 1)
        for k in range(costs.shape[1]):
            rows = start + np.argsort(costs[start:stop, k], kind="mergesort")
            span = costs[rows[-1], k] - costs[rows[0], k]
            sums[rows[0]] = sums[rows[-1]] = np.inf
            for i in range(1, len(rows) - 1 if span else 0):
                sums[rows[i]] += (costs[rows[i + 1], k] - costs[rows[i - 1], k]) / span
        start = stop
    return sums


def least_crowded(costs: Array, k: int) -> Array:
    """The numbers of the k rows to keep.

    Each round finds the closest pairs of rows. Of each pair, it removes the row with the larger
    sum of scaled costs. The best row in each objective is removed last.
    """
    from scipy.spatial import KDTree

    span = np.ptp(costs, axis=0)
    points, kept = (costs - costs.min(axis=0)) / np.where(span > 0, span, 1), np.arange(len(costs))
    while len(kept) > k:
        own = points[kept]
        gaps, nearest = (column[:, 1] for column in KDTree(own).query(own, 2))
        sums = own.sum(axis=1)
        # The row number breaks a tie, so that a round never removes both rows of a pair.
        worse = (sums > sums[nearest]) | ((sums == sums[nearest]) & (np.arange(len(own)) > nearest))
        gaps = np.where(worse, gaps, np.inf)
        gaps[own.argmin(axis=0)] = np.inf
        surplus = min(len(kept) - k, max(1, np.isfinite(gaps).sum() // 2))
        kept = np.delete(kept, gaps.argsort(kind="stable")[:surplus])
    return kept
