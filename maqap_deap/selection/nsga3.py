"""NSGA-III survival (Deb and Jain, 2014), with its slow parts compiled."""

import random
from collections.abc import Sequence

import numpy as np
from deap.tools.emo import find_intercepts
from numpy.typing import ArrayLike

from .._support.checks import look_up
from .._support.compiled import Array, kernel, shuffled, stream, uniform
from .directions import associate, unit_columns
from .no_selection_warning import warn_if_all_survive
from .ranking import Individual, costs_of, how_many, sort_by_level

_EPSILON = float(np.finfo(float).eps)
_NEGLIGIBLE = 1e-10  # on a scale of 1, anything smaller is a rounding error


def sel_nsga3(
    individuals: Sequence[Individual],
    k: int,
    ref_points: ArrayLike,
    *,
    intercepts: str = "positive",
) -> list[Individual]:
    """Choose the survivors by NSGA-III (Deb and Jain, 2014).

    Whole non-domination levels survive as long as they fit. Each individual is assigned to its
    nearest reference direction. The remaining places go to the individuals of the next level whose
    directions have the fewest survivors.

    Args:
        individuals: Evaluated individuals, with any signs of weights. A penalty may be infinite.
        k: How many to choose. If there are no more than k, all survive.
        ref_points: One row for each direction, such as `reference_points(m)` returns.
        intercepts: The objectives are scaled by the intercepts of the hyperplane through the
            extreme points, or else by the worst costs. "positive" uses the intercepts whenever all
            lie above the ideal point, as Yuan's NSGA-III for jMetal does. "deap" also demands
            that none lies beyond the worst cost.

    Returns:
        The survivors. They are not copies.

    Raises:
        ValueError: If an argument is invalid, or if a fitness is missing or NaN.
    """
    find_scale = look_up("intercepts", intercepts, _SCALES)
    k = how_many(individuals, k)
    if k == 0:
        return []
    warn_if_all_survive("NSGA-III", individuals, k)
    costs = costs_of(individuals)
    points = np.ascontiguousarray(ref_points, float)
    if points.shape[1:] != costs.shape[1:] or not len(points):
        raise ValueError(
            f"ref_points must be rows of {costs.shape[1]}, not of shape {points.shape}"
        )

    order, levels = sort_by_level(costs)
    # DEAP's normalisation is right only when the ideal point is the origin, so move it there.
    shifted, safe = _shifted_contenders(costs, order, levels, k)
    shifted /= find_scale(_extreme_points(shifted), _worst(shifted)) + _EPSILON
    niches, _, distances = associate(shifted, unit_columns(points))
    turns = _turns(niches, distances, safe, random.getrandbits(62))
    return [individuals[i] for i in order[turns.argsort()[:k]].tolist()]


@kernel
def _shifted_contenders(costs: Array, order: Array, levels: Array, k: int) -> tuple[Array, int]:
    """The costs on the levels that are needed to reach k, minus their ideal point. Also returns
    how many of these rows come before the last level, and so are sure to survive."""
    safe = count = 0
    for level in levels:
        safe += level < levels[k - 1]
        count += level <= levels[k - 1]
    shifted = np.empty((count, costs.shape[1]))
    for objective in range(costs.shape[1]):
        ideal = np.inf
        for i in range(count):
            ideal = min(ideal, costs[order[i], objective])
        for i in range(count):
            shifted[i, objective] = costs[order[i], objective] - ideal
    return shifted, safe


@kernel
def _extreme_points(shifted: Array) -> Array:
    """For each axis, the row that minimises max(its cost on that axis, 1e6 * any other cost)."""
    n, m = shifted.shape
    extremes, least = np.empty((m, m)), np.empty(m)
    for i in range(n):
        largest = second = 0.0
        for k in range(m):
            largest, second = max(largest, shifted[i, k]), max(second, min(largest, shifted[i, k]))
        for axis in range(m):
            others = second if shifted[i, axis] == largest else largest
            achievement = max(shifted[i, axis], others * 1e6)
            if i == 0 or achievement < least[axis]:
                least[axis] = achievement
                for k in range(m):
                    extremes[axis, k] = shifted[i, k]
    return extremes


@kernel
def _worst(shifted: Array) -> Array:
    worst = np.zeros(shifted.shape[1])
    for i in range(len(shifted)):
        for k in range(len(worst)):
            worst[k] = max(worst[k], shifted[i, k])
    return worst


@kernel
def _positive_intercepts(extremes: Array, worst: Array) -> Array:
    """Where the hyperplane through the extreme points cuts the axes. Returns the worst costs
    instead if the points span no hyperplane, or if an intercept is not positive.

    This solves `extremes @ x = 1` by Gauss-Jordan elimination. The intercepts are then 1 / x.
    Calling LAPACK for such a small system would take 5% of a run's time.
    """
    m = len(worst)
    system = np.ones((m, m + 1))
    for i in range(m):
        for k in range(m):  # in units of the worst costs, so that one tolerance suits any problem
            system[i, k] = extremes[i, k] / (worst[k] + _EPSILON)
    for k in range(m):
        pivot = k
        for i in range(k, m):
            pivot = i if abs(system[i, k]) > abs(system[pivot, k]) else pivot
        if abs(system[pivot, k]) < _NEGLIGIBLE:
            return worst
        for j in range(m + 1):
            system[k, j], system[pivot, j] = system[pivot, j], system[k, j]
        for i in range(m):
            factor = system[i, k] / system[k, k] if i != k else 0.0
            for j in range(m + 1):
                system[i, j] -= factor * system[k, j]
    intercepts = np.empty(m)
    for k in range(m):
        inverse = system[k, m] / system[k, k]
        if inverse < _NEGLIGIBLE:
            return worst
        intercepts[k] = worst[k] / inverse
    return intercepts


def _deaps_intercepts(extremes: Array, worst: Array) -> Array:
    with np.errstate(all="ignore"):
        return find_intercepts(extremes, np.zeros(len(worst)), worst, worst)


_SCALES = {"positive": _positive_intercepts, "deap": _deaps_intercepts}


@kernel
def _turns(niches: Array, distances: Array, safe: int, seed: int) -> Array:
    """NSGA-III's niching, as a sort key for each row. The rows with the lowest keys survive.

    The first `safe` rows get negative keys. Any other row's key is the number of rows that enter
    its niche before it, plus a random fraction to break ties. Rows enter a niche in random order,
    except that an empty niche takes its nearest row first.
    """
    state, n, size = stream(seed), len(niches), 0
    for niche in niches:
        size = max(size, niche + 1)
    turns, crowd, nearest = np.zeros(n), np.zeros(size, np.int64), np.zeros(size, np.int64)
    for niche in range(size):
        nearest[niche] = -1
    for i in range(n):
        niche = niches[i]
        if i < safe:
            turns[i] = i - safe
            crowd[niche] += 1
        elif crowd[niche] == 0 and (nearest[niche] < 0 or distances[i] < distances[nearest[niche]]):
            nearest[niche] = i
    for place in shuffled(state, n - safe):
        i = safe + place
        niche, turns[i] = niches[i], uniform(state)
        if i != nearest[niche]:
            turns[i] += crowd[niche] + (nearest[niche] >= 0)
            crowd[niche] += 1
    return turns
