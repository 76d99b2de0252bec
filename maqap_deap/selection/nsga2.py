"""NSGA-II survival (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

from collections.abc import Sequence

import numpy as np

from .._support.checks import look_up
from .crowding import set_crowding_distances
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
    sums = set_crowding_distances(individuals, costs, order, levels)
    best_first = order[np.lexsort((-sums, levels))]
    return [individuals[i] for i in best_first[:k].tolist()]
