"""Crossovers that keep whole regions of a layout together."""

from functools import cached_property
from random import getrandbits
from typing import Any

import numpy as np

from ..compiled import Array, Buffer, below, kernel, pack, shuffled, stream, uniform
from ..operators.mutation import overwrite
from .instance import Instance

_NETWORK = 0.15  # the share of entries other than 0, below which a matrix is sparse


class Cohesion:
    """A region grows from a random location, by the one that is most closely tied to it so far.

    Two locations are close if they lie alike to all others, which finds clusters that are not
    compact too. A sparse matrix is a network, and then they are close if they are linked.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    @cached_property
    def _ties(self) -> Array:
        a = self._instance.distances.astype(float)
        a = a + a.T
        if np.count_nonzero(a) < _NETWORK * a.size:
            return a
        norms = (a * a).sum(axis=1)
        return -np.sqrt(np.maximum(norms[:, None] + norms - 2 * a @ a, 0))

    def cross(self, first: Any, second: Any) -> tuple[Any, Any]:
        """Drezner's cohesive crossover (2003). A child has one parent's facilities in a region and
        the other's outside it, and those that are left over fill the gaps."""
        return self._apply(_cohesive, first, second)

    def exchange(self, first: Any, second: Any) -> tuple[Any, Any]:
        """Each child is one parent, with the facilities of two regions of equal size exchanged."""
        return self._apply(_exchange, first, second)

    def _apply(self, change: Any, first: Any, second: Any) -> tuple[Any, Any]:
        one, two = pack(first), pack(second)
        change(one, two, self._ties, getrandbits(62))
        for child, genes in ((first, one), (second, two)):
            if child is not genes:
                overwrite(child, genes)
        return first, second


@kernel
def _grow(ties: Array, taken: Array, size: int, state: Array) -> Array:
    """A region of locations that are not `taken` yet, in the order in which they joined."""
    n = len(ties)
    region, pull, i = np.empty(size, np.int64), np.zeros(n), below(state, n)
    while taken[i]:
        i = below(state, n)
    for place in range(size):
        region[place], taken[i], joined, strongest = i, True, i, -np.inf
        for j in range(n):
            pull[j] += ties[joined, j]
            if not taken[j] and pull[j] > strongest:
                i, strongest = j, pull[j]
    return region


@kernel
def _cohesive(first: Buffer, second: Buffer, ties: Array, seed: int) -> None:
    n, state = len(ties), stream(seed)
    inside, parents = np.zeros(n, np.bool_), np.empty((2, n), np.int64)
    _grow(ties, inside, 1 + int(n * (0.1 + 0.4 * uniform(state))), state)
    for i in range(n):
        parents[0, i], parents[1, i] = first[i], second[i]
    order = shuffled(state, n)
    for side, child in enumerate((first, second)):
        used, gap = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
        for i in range(n):
            if inside[i]:
                child[i], used[parents[1 - side, i]] = parents[1 - side, i], True
        for i in range(n):
            if not inside[i]:
                gap[i], used[child[i]] = used[child[i]], True
        spare = 0
        for i in range(n):
            if gap[i]:
                while used[order[spare]]:
                    spare += 1
                child[i], used[order[spare]] = order[spare], True


@kernel
def _exchange(first: Buffer, second: Buffer, ties: Array, seed: int) -> None:
    n, state = len(ties), stream(seed)
    for child in (first, second):
        taken, size = np.zeros(n, np.bool_), min(n // 2, int(2 * (n / 5) ** uniform(state)))
        one, two = _grow(ties, taken, size, state), _grow(ties, taken, size, state)
        for place in range(size):
            i, j = one[place], two[place]
            child[i], child[j] = child[j], child[i]
