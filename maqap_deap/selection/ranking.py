"""Reading the costs of individuals, and non-dominated sorting.

The kernels in this folder spell out their loops. Numba takes seconds to compile an argsort or an
assignment between slices, and every new user would have to wait for that.
"""

import struct
import warnings
from collections.abc import Sequence
from itertools import starmap
from typing import Any, Protocol, TypeVar

import numpy as np
from deap import base

from .._support.checks import whole_number
from .._support.compiled import Array, kernel

PENALTY = 1e100  # stands in for an infinite cost, and can still be squared
_LANES = 128  # bytes that the compiler compares in one pass of a vector loop


class HasFitness(Protocol):
    fitness: base.Fitness


Individual = TypeVar("Individual", bound=HasFitness)


def sort_nondominated(
    individuals: Sequence[Individual], k: int, first_front_only: bool = False
) -> list[list[Individual]]:
    """Sort individuals into Pareto fronts. This can replace DEAP's `tools.sortNondominated`.

    Args:
        individuals: Evaluated individuals, with any signs of weights.
        k: Stop after the front that brings the number of sorted individuals to k or more.
        first_front_only: Stop after the first front.

    Returns:
        A list of fronts, with the non-dominated one first. Each front is a list of individuals,
        in the order in which they were given.

    Raises:
        ValueError: If `k` is invalid, or if a fitness is missing or NaN.
    """
    if how_many(individuals, k) == 0:
        return [[]] if k else []  # as DEAP does
    order, levels = sort_by_level(unbounded_costs_of(individuals))
    last = 0 if first_front_only else levels[how_many(individuals, k) - 1]
    fronts = np.split(order, np.flatnonzero(np.diff(levels)) + 1)[: last + 1]
    return [[individuals[i] for i in sorted(front.tolist())] for front in fronts]


def how_many(individuals: Sequence[HasFitness], k: int) -> int:
    """The number of survivors: k, or all the individuals if there are fewer."""
    return min(whole_number("k", k, 0), len(individuals))


def costs_of(individuals: Sequence[HasFitness]) -> Array:
    """One row of finite costs for each individual. Lower is better, whatever the weights' signs."""
    costs = unbounded_costs_of(individuals)
    return costs if costs.max() < np.inf else _with_finite_penalties(costs)


def unbounded_costs_of(individuals: Sequence[HasFitness]) -> Array:
    """As `costs_of`, but an infinite penalty stays infinite."""
    try:
        rows = [individual.fitness.wvalues for individual in individuals]
    except AttributeError:
        raise ValueError("selection needs individuals that have a DEAP `fitness`") from None
    packed = _pack(rows)
    if not packed:
        rows = [_wvalues_or_penalty(individual.fitness) for individual in individuals]
        packed = _pack(rows)
    if not packed:
        raise ValueError("selection needs every individual evaluated, on the same objectives")
    _warn_of_own_dominates(individuals[0].fitness)
    costs = np.empty((len(rows), len(rows[0])))
    if _negate(packed, costs):
        return costs
    faulty = np.flatnonzero(~(costs > -np.inf).all(axis=1))
    if len(faulty):
        raise ValueError(
            f"individual {faulty[0]} has a NaN or infinitely good fitness: {rows[faulty[0]]}"
        )
    return costs


def _warn_of_own_dominates(fitness: base.Fitness) -> None:
    dominates = getattr(fitness, "dominates", base.Fitness.dominates)
    if getattr(dominates, "__module__", None) != base.__name__:
        warnings.warn(
            f"The fitness {type(fitness).__name__} has its own `dominates`, which our selections "
            "do not call. They compare the values, so they may keep individuals that it would "
            "drop. Let `evaluate` add a penalty, or select with DEAP's tools.selNSGA2.",
            stacklevel=1,
        )


def _pack(rows: list[tuple[float, ...]]) -> bytes:
    """The rows as doubles, or nothing if their lengths differ. np.array takes thrice as long."""
    try:
        return b"".join(starmap(struct.Struct(f"{len(rows[0])}d").pack, rows))
    except struct.error:
        return b""


def _wvalues_or_penalty(fitness: base.Fitness) -> tuple[float, ...]:
    """A `ConstrainedFitness` that reports a violation has no values. It ranks last, as in DEAP."""
    violations = getattr(fitness, "constraint_violation", None)
    if not fitness.wvalues and violations is not None and sum(violations) > 0:
        return (-np.inf,) * len(fitness.weights)
    return fitness.wvalues


def signed_costs(individuals: Sequence[Any]) -> Array:
    """The objectives in their own units, negated where they are maximised."""
    rows = [individual.fitness.wvalues for individual in individuals]
    return np.divide(rows, -np.abs(individuals[0].fitness.weights))


def bounded_costs_of(individuals: Sequence[Any]) -> Array:
    """As `costs_of`, for a population that children join one by one. An infinite cost becomes
    `PENALTY`, so that it is also worse than the costs of later children."""
    costs = unbounded_costs_of(individuals)
    return np.where(np.isinf(costs), PENALTY, costs)


def _with_finite_penalties(costs: Array) -> Array:
    """Replace each infinite cost by one well above the worst finite cost. Dominance is kept."""
    finite = np.ma.masked_invalid(costs)
    best, worst = finite.min(axis=0).filled(0), finite.max(axis=0).filled(0)
    with np.errstate(over="ignore"):
        penalty = worst + np.maximum(worst - best, np.abs(worst)) + 1
    return np.where(finite.mask, np.minimum(penalty, np.finfo(float).max), costs)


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
    """The row numbers, sorted by non-domination level and then by cost; and their levels."""
    order = costs[:, 0].argsort(kind="stable")
    levels = _levels(costs, order)
    by_level = levels.argsort(kind="stable")
    return order[by_level], levels[by_level]


def dominance_pairs(costs: Array) -> Array:
    """All pairs (i, j) of row numbers such that row i dominates row j."""
    return _pairs(costs, costs[:, 0].argsort(kind="stable"))


def dominators_strengths(costs: Array) -> Array:
    """SPEA2's raw fitness: for each row, the summed strengths of the rows that dominate it.
    The strength of a row is the number of rows that it dominates."""
    return _strengths(costs, costs[:, 0].argsort(kind="stable"))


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
def _strengths(costs: Array, order: Array) -> Array:
    rough, rivals, flags = _prepare(costs, order)
    strength, summed = np.zeros(len(order)), np.zeros(len(order))
    for counting in (True, False):  # two passes, since a list of all pairs may not fit in memory
        for j in range(len(order)):
            for place in range(_find_rivals(rough, j, rivals, flags)):
                winner = order[rivals[place]]
                if _dominates(costs, winner, order[j]):
                    if counting:
                        strength[winner] += 1
                    else:
                        summed[order[j]] += strength[winner]
    return summed


@kernel
def _prepare(costs: Array, order: Array) -> tuple[Array, Array, Array]:
    """Sort `order` lexicographically, so that a row can only be dominated by earlier rows.

    `order` must be sorted by the first objective already. Returns the costs rounded to one byte
    each, and two work arrays for `_find_rivals`.
    """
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

    The processor compares 32 rounded costs at a time. That rules out nearly all other rows.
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
