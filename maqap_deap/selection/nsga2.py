"""NSGA-II survival (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

from collections.abc import Sequence

import numpy as np

from .._support.checks import look_up
from .._support.compiled import Array, kernel
from .no_selection_warning import warn_if_all_survive
from .ranking import Individual, costs_of, how_many, sort_by_level


def sel_nsga2(individuals: Sequence[Individual], k: int, nd: str = "standard") -> list[Individual]:
    """Choose the survivors by NSGA-II. This can replace DEAP's `tools.selNSGA2`.

    A lower non-domination level wins. Within a level, the larger crowding distance wins:

        crowding distance = mean over the objectives of (next cost - previous cost) / range

    It is infinite for the first and the last individual in each objective. Every individual gets
    it as `fitness.crowding_dist`, which DEAP's `selTournamentDCD` reads.

    Args:
        individuals: Evaluated individuals, with any signs of weights.
        k: How many to choose. If there are no more than k, all survive.
        nd: "standard" or "log", as in DEAP. Both run the same compiled sort.

    Returns:
        The survivors, best first. They are not copies.

    Raises:
        ValueError: If `k` or `nd` is invalid, or if a fitness is missing or NaN.
    """
    look_up("nd", nd, {"standard": None, "log": None})
    k = how_many(individuals, k)
    if k == 0:
        return []
    warn_if_all_survive("sel_nsga2", individuals, k)
    costs = costs_of(individuals)
    order, levels = sort_by_level(costs)
    sums = _summed_gaps(costs[order], levels)
    for i, distance in zip(order.tolist(), (sums / costs.shape[1]).tolist(), strict=True):
        individuals[i].fitness.crowding_dist = distance
    best_first = order[np.lexsort((-sums, levels))]
    return [individuals[i] for i in best_first[:k].tolist()]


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
