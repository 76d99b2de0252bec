"""MOEA/D (Zhang and Li, 2007), and its variant with dynamic resource allocation (2009)."""

import random
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from .._support.compiled import Array, below, kernel, stream
from ..engine.operators import Population
from ..engine.run import Run
from ..operators.random_draws import distinct_pair, random_order
from ..selection.directions import neighbourhoods
from ..selection.subproblems import Subproblems

NEIGHBOURS = 20
STAY_LOCAL = 0.9  # the probability that the parents come from the neighbourhood
_STALLED = 0.001  # a subproblem's utility falls unless its relative gain is larger than this


def moead(run: Run, population: Population) -> Iterator[Population]:
    run.warn_if_selection_given("moead")
    subproblems = Subproblems(population, run.weights)
    neighbours = neighbourhoods(run.weights, NEIGHBOURS)
    while run.active():
        order = random_order(run.size)
        _work_on(order, run, subproblems, neighbours, replacements=2)
        yield subproblems.members


def moead_dra(run: Run, population: Population) -> Iterator[Population]:
    run.warn_if_selection_given("moead-dra")
    subproblems = Subproblems(population, run.weights)
    neighbours = neighbourhoods(run.weights, max(2, run.size // 10))
    axes = np.array(list(dict.fromkeys(run.weights.argmax(axis=0))))
    workload = max(2, run.size // 5)
    utility, earlier = np.ones(run.size), subproblems.costs.copy()
    for generation in count(1):
        if not run.active():
            return
        chosen = most_useful(utility, axes, workload, random.getrandbits(62)).tolist()
        _work_on(chosen, run, subproblems, neighbours, replacements=max(1, run.size // 100))
        if generation % 30 == 0:
            before, now = subproblems.values(earlier), subproblems.values(subproblems.costs)
            utility, earlier = next_utility(utility, before, now), subproblems.costs.copy()
        yield subproblems.members


def _work_on(
    chosen: Iterable[int], run: Run, subproblems: Subproblems, neighbours: Array, replacements: int
) -> None:
    everyone, members = np.arange(run.size), subproblems.members
    for subproblem in chosen:
        if not run.active():
            return
        pool = neighbours[subproblem] if random.random() < STAY_LOCAL else everyone
        i, j = distinct_pair(len(pool))
        (child,) = run.breed(members[pool.item(i)], members[pool.item(j)], 1)
        subproblems.offer(child, pool, replacements)


@kernel
def most_useful(utility: Array, axes: Array, size: int, seed: int) -> Array:
    """Choose `size` different subproblems: first the `axes`, which each favour one objective, and
    then the winners of tournaments of 10 on utility."""
    state = stream(seed)
    chosen, taken = np.empty(size, np.int64), np.zeros(len(utility), np.bool_)
    for place in range(size):
        winner, entrants = (axes[place], 0) if place < len(axes) else (-1, 10)
        while entrants:
            entrant = below(state, len(utility))
            if not taken[entrant]:
                entrants -= 1
                if winner < 0 or utility[entrant] > utility[winner]:
                    winner = entrant
        chosen[place], taken[winner] = winner, True
    return chosen


def next_utility(utility: Array, before: Array, now: Array) -> Array:
    """With gain = (before - now) / before, a utility becomes 1 if gain > 0.001. Otherwise it is
    multiplied by 0.95 + 0.05 * gain / 0.001."""
    # A negative gain counts as 0. When the ideal point moves, an old solution can look better.
    gain = np.divide(before - now, before, out=np.zeros(len(now)), where=before > now)
    return np.where(gain > _STALLED, 1.0, utility * (0.95 + 0.05 * gain / _STALLED))
