"""Swap search on a weighted sum of the flows, which is one ordinary QAP.

`placed[f, i]` is what facility f would cost at location i if all others stayed where they are,
an O(n) sum. Four of those give a swap's change in cost, and a move updates both tables in O(n^2).
"""

import random
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import whole_number
from ..compiled import Array, stream, uniform, vector_kernel
from ..operators.mutation import overwrite
from .instance import Instance


class SwapSearch:
    """Robust tabu search (Taillard, 1991), called like a DEAP mutation."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def improve(
        self, individual: Any, weights: ArrayLike | None = None, steps: int | None = None
    ) -> tuple[Any]:
        """Make the individual, in place, the best layout that `steps` swaps pass (default 10 n).

        `weights` (by default equal) apply to the objectives after scaling each by its flows'
        standard deviation. The fitness is invalidated.
        """
        n, m = self._instance.n_locations, self._instance.n_objectives
        steps = 10 * n if steps is None else whole_number("steps", steps, 0)
        weights = np.ones(m) if weights is None else np.asarray(weights, float)
        if weights.shape != (m,) or not 0 <= weights.min() <= weights.max() < np.inf:
            raise ValueError(f"weights must be {m} numbers, none negative, not {weights}")
        self._instance.evaluate(individual)  # refuses what is no permutation
        best = self._search(individual, weights, steps, np.empty((0, n), np.int64))
        overwrite(individual, best.tolist())
        if hasattr(individual, "fitness"):
            del individual.fitness.values
        return (individual,)

    def trail(self, individual: Any, weights: Array, steps: int) -> Array:
        """Every layout that such a search passes, one a row."""
        trail = np.empty((steps, len(individual)), np.int64)
        self._search(individual, weights, steps, trail)
        return trail

    def swap_changes(self, individual: Any) -> Array:
        """[k, r, s] is what swapping locations r and s < r would add to objective k."""
        distances, flows = self._terms
        layout = np.array(individual, np.int64)
        return np.array([_tables(distances, flow, layout)[1] for flow in flows])

    def _search(self, individual: Any, weights: Array, steps: int, trail: Array) -> Array:
        distances, flows = self._terms
        layout, combined = np.array(individual, np.int64), _combine(flows, weights / self.scales)
        return _tabu_search(distances, combined, layout, steps, random.getrandbits(62), trail)

    @cached_property
    def scales(self) -> Array:
        spread = np.array([flow.std() for flow in self._instance.flows])
        return np.where(spread > 0, spread, 1)

    @cached_property
    def _terms(self) -> tuple[Array, Array]:
        """Pairs of matrices whose products add up to `placed`: one pair if either side is
        symmetric, else one for each direction of travel. The last pair corrects for the two
        swapped facilities' flows with each other and with themselves."""
        a, b = self._instance.distances.astype(float), self._instance.flows.astype(float)
        if np.array_equal(a, a.T):
            distances, flows = [a], [b + b.mT]
        elif np.array_equal(b, b.mT):
            distances, flows = [a + a.T], [b]
        else:
            distances, flows = [a.T, a], [b, b.mT]
        return (
            np.ascontiguousarray([*distances, _mutual(a)]),
            np.ascontiguousarray(np.stack([*flows, _mutual(b)], axis=1)),
        )


def _mutual(matrix: Array) -> Array:
    diagonal = matrix.diagonal(axis1=-2, axis2=-1)
    return diagonal[..., None] + diagonal[..., None, :] - matrix - matrix.mT


@vector_kernel
def _combine(flows: Array, weights: Array) -> Array:
    total = np.zeros(flows.shape[1:])
    cells = total.reshape(-1)
    for k in range(len(weights)):
        flow, weight = flows[k].reshape(-1), weights[k]
        for cell in range(len(cells)):
            cells[cell] += weight * flow[cell]
    return total


@vector_kernel
def _tables(distances: Array, flows: Array, layout: Array) -> tuple[Array, Array]:
    """`placed`, and below the diagonal of the second table each swap's change in cost."""
    n = len(layout)
    placed, delta = np.zeros((n, n)), np.zeros((n, n))
    for term in range(len(distances) - 1):
        for facility in range(n):
            for other in range(n):
                flow = flows[term, facility, layout[other]]
                if flow != 0:
                    for i in range(n):
                        placed[facility, i] += flow * distances[term, other, i]
    for r in range(n):
        _refresh(distances, flows, layout, placed, delta, r, r)
    return placed, delta


@vector_kernel
def _refresh(
    distances: Array, flows: Array, layout: Array, placed: Array, delta: Array, r: int, stop: int
) -> None:
    """Work out afresh the swaps of location r with those before `stop`."""
    f, last = layout[r], len(flows) - 1
    for s in range(stop):
        g = np.uint64(layout[s])
        moved = placed[f, s] + placed[g, r] - placed[f, r] - placed[g, s]
        delta[max(r, s), min(r, s)] = moved + distances[last, r, s] * flows[last, f, g]


@vector_kernel
def _swap(
    distances: Array, flows: Array, layout: Array, placed: Array, delta: Array, u: int, v: int
) -> None:
    n, f, g = len(layout), layout[u], layout[v]
    layout[u], layout[v] = g, f
    scratch = np.empty((2, n))
    a, b = scratch[0], scratch[1]
    for term in range(len(distances) - 1):
        for i in range(n):
            a[i] = distances[term, v, i] - distances[term, u, i]
            b[i] = flows[term, layout[i], f] - flows[term, layout[i], g]
        for r in range(n):
            a_r, b_r, facility = a[r], b[r], np.uint64(layout[r])
            if b_r != 0:
                for i in range(n):
                    placed[facility, i] += b_r * a[i]
            for s in range(r):
                delta[r, s] -= (a_r - a[s]) * (b_r - b[s])
    _refresh(distances, flows, layout, placed, delta, u, n)
    _refresh(distances, flows, layout, placed, delta, v, n)


@vector_kernel
def _tabu_search(
    distances: Array, flows: Array, layout: Array, steps: int, seed: int, trail: Array
) -> Array:
    """The best layout passed. `trail` gets each step's layout, as far as it has rows."""
    n, state = len(layout), stream(seed)
    placed, delta = _tables(distances, flows, layout)
    barred_until = np.zeros((n, n), np.int32)  # [location, facility]
    best, excess = layout.copy(), 0.0  # how much more than `best` the layout costs
    for step in range(steps):
        for i in range(n if step < len(trail) else 0):
            trail[step, i] = layout[i]
        u, v, least = 0, 0, np.inf
        for r in range(n):
            for s in range(r):
                change = delta[r, s]
                # A swap is tabu if it puts both facilities back, unless it sets a record. One
                # that changes nothing, such as of two empty locations, would be taken for ever.
                if change < least and abs(change) > 1e-11 * abs(placed[layout[r], r]):
                    free = min(barred_until[r, layout[s]], barred_until[s, layout[r]]) <= step
                    if free or excess + change < 1e-9 * change:
                        u, v, least = r, s, change
        if u == v:
            continue
        for location in (u, v):  # mostly short tenures, and a few long ones to break cycles
            barred_until[location, layout[location]] = step + 2 + int(uniform(state) ** 3 * 4 * n)
        _swap(distances, flows, layout, placed, delta, u, v)
        excess += least
        if excess < 0:
            best, excess = layout.copy(), 0.0
    return best
