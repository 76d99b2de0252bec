"""SPEA2 survival (Zitzler, Laumanns and Thiele, 2001).

The kernels take `columns`: the costs, with one column for each individual.
The distances between the candidates are kept in the matrix `known`, as long as that is small. For
10,000 individuals it would take 800 MB. It is then empty, and each row is computed when needed.
"""

from collections.abc import Sequence

import numpy as np

from .._support.compiled import Array, kernel, vector_kernel
from .crowding import with_crowding_distances
from .no_selection_warning import warn_if_all_survive
from .ranking import Individual, costs_of, dominators_strengths, how_many

_MOST_KNOWN = 2000  # candidates


def sel_spea2(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Choose the survivors by SPEA2. This can replace DEAP's `tools.selSPEA2`.

    An individual's strength is the number of others that it dominates. A lower score wins:

        score = sum of its dominators' strengths + 1 / (distance to its nearest neighbour + 2)

    If more than k individuals are non-dominated, the one that is closest to another is removed,
    until k are left. Distances are between the `wvalues`, and are not scaled.

    Each survivor gets NSGA-II's `fitness.crowding_dist`, which DEAP's `selTournamentDCD` reads.

    Args:
        individuals: Evaluated individuals, with any signs of weights.
        k: How many to choose. If there are no more than k, all survive.

    Returns:
        The survivors, best first. They are not copies.

    Raises:
        ValueError: If `k` is invalid, or if a fitness is missing or NaN.
    """
    k = how_many(individuals, k)
    if k == 0:
        return []
    warn_if_all_survive("sel_spea2", individuals, k)
    costs = costs_of(individuals)
    raw = dominators_strengths(costs)
    # The distance only breaks ties, so it is not needed for those who cannot survive.
    candidates = np.flatnonzero(raw <= np.sort(raw)[k - 1])
    known = np.empty((len(candidates) if len(candidates) <= _MOST_KNOWN else 0, len(candidates)))
    nearest = np.sqrt(_nearest(costs.T.copy(), candidates, known))
    best_first = np.argsort(raw[candidates] + 1 / (nearest + 2), kind="stable")
    if np.count_nonzero(raw == 0) > k:
        best_first = best_first[_truncate(costs[candidates].T.copy(), known, k)[best_first]]
    return with_crowding_distances([individuals[i] for i in candidates[best_first[:k]].tolist()])


@vector_kernel
def _distances(columns: Array, j: int) -> Array:
    """The squared distance from column j to each column. To itself it is infinite."""
    row = np.zeros(columns.shape[1])
    for k in range(len(columns)):
        costs, own = columns[k], columns[k, j]
        for i in range(len(row)):
            row[i] += (costs[i] - own) ** 2
    row[j] = np.inf
    return row


@kernel
def _nearest(columns: Array, members: Array, known: Array) -> Array:
    """The squared distance from each member to the nearest other column. Fills in `known`."""
    nearest, everyone = np.empty(len(members)), np.ones(columns.shape[1], np.bool_)
    for place, j in enumerate(members):
        row = _distances(columns, j)
        nearest[place] = _next_distance(row, everyone, -1.0)
        for i in range(len(known)):
            known[place, i] = row[np.uint64(members[i])]
    return nearest


@kernel
def _row(columns: Array, known: Array, j: int) -> Array:
    return known[j] if len(known) else _distances(columns, j)


@kernel
def _truncate(columns: Array, known: Array, k: int) -> Array:
    """Remove the most crowded member until k are left, and return a mask of those.

    The most crowded one has the lexicographically smallest list of sorted distances. Sorting
    all lists would be slow. The number of copies and the smallest positive distance nearly always
    decide, so only members that tie on both are compared further.
    """
    n = columns.shape[1]
    alive, copies, nearest = np.ones(n, np.bool_), np.empty(n, np.int64), np.empty(n)
    for i in range(n):
        row = _row(columns, known, i)
        copies[i], nearest[i] = _count_at(row, alive, 0.0), _next_distance(row, alive, 0.0)
    for _ in range(n - k):
        most, least, loser = -1, np.inf, 0
        for i in range(n):
            if copies[i] > most or (copies[i] == most and nearest[i] < least):
                most, least, loser = copies[i], nearest[i], i
        row = _row(columns, known, loser)
        for i in range(loser + 1, n):
            if nearest[i] == least and copies[i] == most and row[i] > 0:
                other = _row(columns, known, i)
                if _more_crowded(other, row, alive, least):
                    loser, row = i, other
        alive[loser], copies[loser] = False, -1
        for i in range(n):
            if row[i] == 0:
                copies[i] -= 1
            elif most == 0 and row[i] == nearest[i] and alive[i]:
                nearest[i] = _next_distance(_row(columns, known, i), alive, 0.0)
    return alive


@kernel
def _more_crowded(row: Array, other: Array, alive: Array, distance: float) -> bool:
    """Whether `row`, if sorted, comes before `other`. Below `distance` they are known to agree."""
    while distance < np.inf:
        surplus = _count_at(row, alive, distance) - _count_at(other, alive, distance)
        if surplus:
            return surplus > 0
        own = _next_distance(row, alive, distance)
        distance = _next_distance(other, alive, distance)
        if own != distance:
            return own < distance
    return False


@kernel
def _count_at(row: Array, alive: Array, distance: float) -> int:
    count = 0
    for i in range(len(row)):
        count += (row[i] == distance) & alive[i]
    return count


@vector_kernel
def _next_distance(row: Array, alive: Array, beyond: float) -> float:
    """The smallest distance to a remaining member that is larger than `beyond`."""
    least = np.inf
    for i in range(len(row)):
        distance = row[i] if (row[i] > beyond) & alive[i] else np.inf
        least = distance if distance < least else least
    return least
