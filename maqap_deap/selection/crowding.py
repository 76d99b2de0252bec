"""Thinning a front that has grown too large."""

import numpy as np

from .._support.compiled import Array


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
