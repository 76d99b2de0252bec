"""MOEA/D's survival: each weight vector keeps the best solution for its Tchebycheff problem."""

import random
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.compiled import Array, below, kernel, stream
from .ranking import bounded_costs_of


class Subproblems:
    """A population in which member i is the best solution so far for weight vector i."""

    def __init__(self, population: Sequence[Any], weights: Array) -> None:
        self.members = list(population)
        self.costs = bounded_costs_of(population)
        self._weights = np.where(weights == 0, 1e-4, weights)
        self._ideal = self.costs.min(axis=0)
        self._pack = struct.Struct(f"{len(self._ideal)}d").pack

    def offer(self, child: Any, pool: Array, limit: int) -> None:
        """Let the child replace up to `limit` of the pool's members, tried in random order."""
        wvalues, seed = self._pack(*child.fitness.wvalues), random.getrandbits(62)
        for i in _replace(self.costs, self._weights, self._ideal, wvalues, pool, limit, seed):
            self.members[i] = child

    def values(self, costs: Array) -> Array:
        """For each row i: the maximum over k of weights[i, k] * (costs[i, k] - ideal[k])."""
        return (self._weights * (costs - self._ideal)).max(axis=1)


@kernel
def _replace(
    costs: Array, weights: Array, ideal: Array, packed: bytes, pool: Array, limit: int, seed: int
) -> list[int]:
    wvalues, m = np.frombuffer(packed, np.float64), len(ideal)
    for k in range(m):
        ideal[k] = min(ideal[k], -wvalues[k])
    beaten = []
    for i in pool:
        new = old = 0.0
        for k in range(m):
            new = max(new, weights[i, k] * (-wvalues[k] - ideal[k]))
            old = max(old, weights[i, k] * (costs[i, k] - ideal[k]))
        if new < old:
            beaten.append(i)
    # Keeping `limit` of them at random is the same as trying the pool in random order.
    state = stream(seed)
    while len(beaten) > limit:
        beaten[below(state, len(beaten))] = beaten[-1]
        beaten.pop()
    for i in beaten:
        for k in range(m):
            costs[i, k] = -wvalues[k]
    return beaten
