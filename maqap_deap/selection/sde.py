"""Survival and mating by shift-based density estimation (SDE).

Li, Yang and Liu, "Shift-based density estimation for Pareto-based algorithms in many-objective
optimization", IEEE Transactions on Evolutionary Computation 18(3), 2014.

The kernels take `points`: scaled costs, with one column for each individual. They compute one row
of distances at a time, so memory grows only in proportion to the number of individuals.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from .._support.checks import whole_number
from .._support.compiled import Array, below, kernel, stream, uniform
from .crowding import scaled_points, with_crowding_distances
from .no_selection_warning import warn_if_all_survive
from .ranking import (
    HasFitness,
    Individual,
    how_many,
    sort_by_level,
    unbounded_costs_of,
)

_TOURNAMENT_SIZE = 3
_NEIGHBOURS = 10
_NEIGHBOUR_PROBABILITY = 0.5
_BEST_BONUS = 1000.0  # more than any squared distance between scaled points


def sel_sde(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Choose the survivors by shift-based density (Li, Yang and Liu, 2014).

    Whole non-domination levels survive as long as they fit. The next level is cut down. Its costs
    are scaled from 0 to 1, and the shifted distance from a to b is

        sqrt(sum over the objectives j of max(b[j] - a[j], 0) ** 2)

    It is small if b is nearly as good as a in every objective, so that a adds little. The
    individual with the smallest shifted distance to another is removed, until k are left. The best
    individual in each objective is removed last.

    Of several individuals with equal fitness, only the last in the list takes part. The others
    survive only if there would be fewer than k without them.

    Each survivor gets NSGA-II's `fitness.crowding_dist`, which DEAP's `selTournamentDCD` reads.

    Args:
        individuals: Evaluated parents and children, with any signs of weights. A penalty may be
            infinite.
        k: How many to choose. If there are no more than k, all survive.

    Returns:
        The survivors, with the lower levels first. They are not copies.

    Raises:
        ValueError: If `k` is invalid, or if a fitness is missing or NaN.

    Example:
        >>> import maqap_deap as mq
        >>> toolbox = mq.make_toolbox(mq.load("mqap20-5fl-p00uni"))
        >>> population = toolbox.population(n=50)
        >>> for individual in population:
        ...     individual.fitness.values = toolbox.evaluate(individual)
        >>> len(mq.sel_sde(population, 10))
        10
    """
    k = how_many(individuals, k)
    if k == 0:
        return []
    warn_if_all_survive("sel_sde", individuals, k)
    return with_crowding_distances(sde_survivors(individuals, k))


def sde_survivors(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """`sel_sde` without the crowding distances, which would slow our loop by a twentieth."""
    costs = unbounded_costs_of(individuals)
    order, levels = sort_by_level(costs)
    in_order = costs[order]
    distinct = np.append((in_order[:-1] != in_order[1:]).any(axis=1), True)
    survives = distinct.copy()
    if (missing := k - np.count_nonzero(distinct)) >= 0:
        survives[np.flatnonzero(~distinct)[:missing]] = True
    else:
        last_level = levels[distinct][k - 1]
        contested = distinct & (levels == last_level)
        survives &= levels < last_level
        places = k - int(survives.sum())
        survives[contested] = _cut_down(scaled_points(in_order[contested]), places)
    return [individuals[i] for i in order[survives].tolist()]


def sel_neighbours(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Choose parents in couples, of which about half are neighbours in the objectives.

    The first parent of a couple wins a tournament of 3. The winner is the one that adds most to
    the population: it has the largest shifted distance to its nearest other (see `sel_sde`).
    With probability 1/2, the second parent is one of the first one's 10 nearest neighbours, by
    Euclidean distance between the scaled costs. Otherwise it is any other individual.

    Args:
        individuals: The evaluated population, with any signs of weights.
        k: How many parents to choose. It may be larger than the population.

    Returns:
        k parents. Places 0 and 1 are a couple, then 2 and 3, and so on, as DEAP's `varAnd` pairs
        them. An individual can appear several times, so clone the parents, as `varAnd` does.

    Raises:
        ValueError: If `k` is invalid, if there are no individuals, or if a fitness is missing or
            NaN.
    """
    k = whole_number("k", k, 0)
    if k and not len(individuals):
        raise ValueError(f"cannot choose {k} parents, since there are no individuals")
    return [individuals[i] for i in islice(chain.from_iterable(couples(individuals)), k)]


def couples(population: Sequence[HasFitness]) -> Iterator[tuple[int, int]]:
    """The places of the couples of `sel_neighbours`, as many as the caller takes."""
    points = scaled_points(unbounded_costs_of(population))
    merits = _nearest_shifted(points)[1]
    while True:
        firsts, seconds = _draw_couples(points, merits, random.getrandbits(62)).tolist()
        yield from zip(firsts, seconds, strict=True)


@kernel
def _cut_down(points: Array, places: int) -> Array:
    """Remove the point that adds least until `places` are left, and return a mask of those."""
    bonus, removed = _bonus_for_the_best(points), np.zeros(points.shape[1])
    nearest, merits = _nearest_shifted(points)
    for i in range(len(merits)):
        merits[i] += bonus[i]
    surplus = len(merits) - places
    while surplus:
        i = _argmin(merits)
        # A removal can only raise the others' merits. So only the lowest one must be up to date.
        if removed[nearest[i]]:
            row = _shifted_distances(points, i, removed)
            nearest[i] = _argmin(row)
            merits[i] = row[nearest[i]] + bonus[i]
        else:
            removed[i] = merits[i] = np.inf
            surplus -= 1
    return removed == 0


@kernel
def _bonus_for_the_best(points: Array) -> Array:
    """A bonus for the best point in each objective. The lower sum of costs breaks a tie."""
    m, n = points.shape
    bonus, sums = np.zeros(n), np.zeros(n)
    for k in range(m):
        for i in range(n):
            sums[i] += points[k, i]
    for k in range(m):
        best, varies = 0, False
        for i in range(n):
            varies |= points[k, i] != points[k, 0]
            if (points[k, i], sums[i]) < (points[k, best], sums[best]):
                best = i
        if varies:
            bonus[best] = _BEST_BONUS
    return bonus


@kernel
def _nearest_shifted(points: Array) -> tuple[Array, Array]:
    """For each point, the nearest other by shifted distance, and the square of that distance."""
    n = points.shape[1]
    nearest, squared, none_removed = np.empty(n, np.int64), np.empty(n), np.zeros(n)
    for i in range(n):
        row = _shifted_distances(points, i, none_removed)
        nearest[i] = _argmin(row)
        squared[i] = row[nearest[i]]
    return nearest, squared


@kernel
def _shifted_distances(points: Array, origin: int, removed: Array) -> Array:
    """The squared shifted distance from `origin` to each point. `removed` is infinite for the
    points that are gone, and 0 for the others."""
    row = removed.copy()
    for k in range(len(points)):
        costs, own = points[k], points[k, origin]
        for i in range(len(row)):
            row[i] += max(costs[i] - own, 0.0) ** 2
    row[origin] = np.inf
    return row


@kernel
def _draw_couples(points: Array, merits: Array, seed: int) -> Array:
    """Enough couples for one generation: a row of first parents, and a row of second parents."""
    state, n = stream(seed), len(merits)
    parents = np.empty((2, (n + 1) // 2), np.int64)
    for couple in range(parents.shape[1]):
        first = below(state, n)
        for _ in range(_TOURNAMENT_SIZE - 1):
            rival = below(state, n)
            first = rival if merits[rival] > merits[first] else first
        if uniform(state) < _NEIGHBOUR_PROBABILITY:
            second = _neighbour(points, first, below(state, min(_NEIGHBOURS, n - 1)))
        else:
            second = (first + 1 + below(state, n - 1)) % n
        parents[0, couple], parents[1, couple] = first, second
    return parents


@kernel
def _neighbour(points: Array, origin: int, rank: int) -> int:
    """The point that is nearest to `origin` for rank 0, second nearest for rank 1, and so on."""
    row = np.zeros(points.shape[1])
    for k in range(len(points)):
        costs, own = points[k], points[k, origin]
        for i in range(len(row)):
            row[i] += (costs[i] - own) ** 2
    row[origin] = np.inf
    for _ in range(rank):
        row[_argmin(row)] = np.inf
    return _argmin(row)


@kernel
def _argmin(values: Array) -> int:
    """The first place of the lowest value. No value may be negative.

    Such floats have the same order as their bits, and loops over integers are vectorised.
    """
    bits = values.view(np.int64)
    lowest, place = bits[0], len(bits)
    for i in range(len(bits)):
        lowest = min(lowest, bits[i])
    for i in range(len(bits)):
        place = min(place, i if bits[i] == lowest else len(bits))
    return place
