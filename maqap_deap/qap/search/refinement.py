"""Searching for a better layout near a picked one, by the rule that picked it.

That rule minimises the largest weighted regret, but tabu search needs a weighted sum. So after each
search, the objectives with the largest regret get more weight in the next search.
"""

import math
import random

import numpy as np

from ..._support.compiled import Array
from ...engine.budget import Budget, BudgetTracker
from ...engine.process import timing_compilation
from ..instance import Instance
from ..regret import Regret
from .settings import SETTINGS
from .swap_search import SwapSearch


def refine(instance: Instance, layout: Array, regret: Regret, seconds: float) -> Array:
    """The best layout that the searches find in `seconds`. It may be the given layout."""
    clock, draws = BudgetTracker(Budget(math.inf, seconds)), random.Random(0)
    n, search = instance.n_locations, SwapSearch(instance)
    shares = np.where(regret.weights > 0, 1.0, 0)
    best, best_costs = layout, instance.cost_function.of_rows(layout[None])
    with timing_compilation(clock.exclude_time):
        while True:
            affordable = 1e9 * clock.seconds_left() / (SETTINGS.nanoseconds_per_cell * n**2) - n
            if affordable < 1:  # building a search's table takes as long as n steps
                return best
            # Mostly short searches, which let the weights settle, and a few long ones.
            steps = int(min(n * SETTINGS.longest_refinement ** draws.random() ** 3, affordable))
            weights = shares * regret.weights / regret.span * search.scales
            layout = search.search(layout, weights / weights.max(), steps, draws.getrandbits(62))
            costs = instance.cost_function.of_rows(layout[None])
            if regret.order(np.vstack([best_costs, costs]))[0] == 1:
                best, best_costs = layout, costs
            (weighted,) = regret.weighted(costs)
            lag = (weighted - weighted[shares > 0].max()) / regret.weights.max()
            shares *= np.exp(np.clip(SETTINGS.adaptation * lag, -1, 0))
            shares = np.maximum(shares / shares.max(), SETTINGS.least_weight) * (regret.weights > 0)
