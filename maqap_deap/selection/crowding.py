"""Thinning a front that has grown too large."""

import numpy as np

from .._support.compiled import Array


def least_crowded(costs: Array, k: int) -> Array:
    """The places of k to keep. Of each closest pair, drop the one with the larger sum.
    The best on each cost stay."""
    from scipy.spatial import KDTree

    span = np.ptp(costs, axis=0)
    points, kept = (costs - costs.min(axis=0)) / np.where(span > 0, span, 1), np.arange(len(costs))
    while len(kept) > k:
        own = points[kept]
        gaps, nearest = (column[:, 1] for column in KDTree(own).query(own, 2))
        sums = own.sum(axis=1)
        # Strictly ordered, so that never both of a pair go in one round.
        worse = (sums > sums[nearest]) | ((sums == sums[nearest]) & (np.arange(len(own)) > nearest))
        gaps = np.where(worse, gaps, np.inf)
        gaps[own.argmin(axis=0)] = np.inf
        surplus = min(len(kept) - k, max(1, np.isfinite(gaps).sum() // 2))
        kept = np.delete(kept, gaps.argsort(kind="stable")[:surplus])
    return kept
