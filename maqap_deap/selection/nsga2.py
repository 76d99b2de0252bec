"""NSGA-II survival (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.compiled import Array, kernel
from .ranking import costs_of, sort_by_level


def sel_nsga2(individuals: Sequence[Any], k: int) -> list[Any]:
    """The k best by level and then by crowding distance, best first."""
    costs = costs_of(individuals)
    order, levels = sort_by_level(costs)
    best_first = order[np.lexsort((-_crowding_distances(costs[order], levels), levels))]
    return [individuals[i] for i in best_first[:k].tolist()]


@kernel
def _crowding_distances(costs: Array, levels: Array) -> Array:
    """Within each level, the summed gaps between a row's neighbours. `levels` ascends."""
    distances = np.zeros(len(costs))
    start = 0
    while start < len(costs):
        stop = np.searchsorted(levels, levels[start] + 1)
        for k in range(costs.shape[1]):
            rows = start + np.argsort(costs[start:stop, k], kind="mergesort")
            span = costs[rows[-1], k] - costs[rows[0], k]
            distances[rows[0]] = distances[rows[-1]] = np.inf
            for i in range(1, len(rows) - 1 if span else 0):
                distances[rows[i]] += (costs[rows[i + 1], k] - costs[rows[i - 1], k]) / span
        start = stop
    return distances
