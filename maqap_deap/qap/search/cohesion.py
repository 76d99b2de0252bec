"""Crossovers that keep whole regions of a layout together."""

from collections.abc import Callable
from functools import cached_property
from random import getrandbits

import numpy as np

from ..._support.compiled import Array, below, kernel, shuffled, stream, uniform, vector_kernel
from ...bandit.deap_types import AnyIndividual
from ...bandit.mate import Crossover
from ...operators.mutation import overwrite
from ..instance import Instance

_NETWORK = 0.15  # the share of entries other than 0, below which a matrix is sparse
_FEW_LINKS = 30  # of any one member


class Cohesion:
    """A region grows from a random member, by the one that is most closely tied to it so far.

    Where either matrix is sparse it is a network, and regions follow its links. Otherwise they are
    of locations that lie alike to all others, which finds clusters that are not compact too.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def crossovers(self) -> dict[str, Crossover]:
        """Regrowing takes n^3 steps unless it has a network's few links to follow."""
        instance, named = self._instance, {"cohesive": self.cross, "exchange": self.exchange}
        sides = instance.distances, np.asarray(instance.flows.any(axis=0))
        few = any(_is_network(x) and np.count_nonzero(x, axis=1).max() <= _FEW_LINKS for x in sides)
        return named | ({"regrow": self.regrow} if few else {})

    def cross(
        self, first: AnyIndividual, second: AnyIndividual
    ) -> tuple[AnyIndividual, AnyIndividual]:
        """Drezner's cohesive crossover (2003). A child is like one parent within a region and like
        the other outside it, and what is left over fills the gaps."""
        return self._apply(_cohesive, first, second)

    def exchange(
        self, first: AnyIndividual, second: AnyIndividual
    ) -> tuple[AnyIndividual, AnyIndividual]:
        """Each child is one parent, with two regions of equal size exchanged."""
        return self._apply(_exchange, first, second)

    def regrow(
        self, first: AnyIndividual, second: AnyIndividual
    ) -> tuple[AnyIndividual, AnyIndividual]:
        """Each child keeps one region of a parent, and the rest is built around that greedily."""
        return self._apply(_regrow, first, second, *self._sides[:2])

    @cached_property
    def _sides(self) -> tuple[Array, Array, bool]:
        """The matrix whose members form regions, the other, and whether the first is the flows."""
        flows = np.sum([flow / (flow.std() or 1) for flow in self._instance.flows], axis=0)
        a, b = (np.asarray(x + x.T, float) for x in (self._instance.distances, flows))
        turned = _is_network(b) and not _is_network(a)
        return (b, a, True) if turned else (a, b, False)

    @cached_property
    def _ties(self) -> Array:
        own = self._sides[0]
        if _is_network(own):
            return own
        norms = (own * own).sum(axis=1)
        return -np.sqrt(np.maximum(norms[:, None] + norms - 2 * own @ own, 0))

    def _apply(
        self,
        change: Callable[..., None],
        first: AnyIndividual,
        second: AnyIndividual,
        *matrices: Array,
    ) -> tuple[AnyIndividual, AnyIndividual]:
        turned, pair = self._sides[2], np.array([first, second], np.int64)
        pair = pair.argsort(axis=1) if turned else pair
        change(pair, self._ties, getrandbits(62), *matrices)
        for child, genes in zip(
            (first, second), pair.argsort(axis=1) if turned else pair, strict=True
        ):
            overwrite(child, genes)
        return first, second


def _is_network(matrix: Array) -> bool:
    return bool(np.count_nonzero(matrix) < _NETWORK * matrix.size)


@kernel
def _grow(ties: Array, taken: Array, size: int, state: Array) -> Array:
    """A region of members that are not `taken` yet, in the order in which they joined."""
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
def _cohesive(pair: Array, ties: Array, seed: int) -> None:
    n, state = len(ties), stream(seed)
    inside, parents = np.zeros(n, np.bool_), pair.copy()
    _grow(ties, inside, 1 + int(n * (0.1 + 0.4 * uniform(state))), state)
    order = shuffled(state, n)
    for side, child in enumerate(pair):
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
def _exchange(pair: Array, ties: Array, seed: int) -> None:
    n, state = len(ties), stream(seed)
    for child in pair:
        taken, size = np.zeros(n, np.bool_), min(n // 2, int(2 * (n / 5) ** uniform(state)))
        one, two = _grow(ties, taken, size, state), _grow(ties, taken, size, state)
        for place in range(size):
            i, j = one[place], two[place]
            child[i], child[j] = child[j], child[i]


@vector_kernel
def _regrow(pair: Array, ties: Array, seed: int, own: Array, other: Array) -> None:
    """The next to be placed is the member that would lose most by missing its best place."""
    n, state = len(ties), stream(seed)
    for child in pair:
        placed, touched = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
        kept = _grow(ties, placed.copy(), max(1, int(2 * (n / 3) ** uniform(state)) % n), state)
        cost, barred = np.zeros((n, n)), np.zeros(n)  # of each member in each place, so far
        for place in range(n):
            barred[place] = 1e-9 * uniform(state)  # decides ties
        for turn in range(n):
            member, chosen, regret = 0, 0, -1.0
            if turn < len(kept):
                member, chosen = kept[turn], child[kept[turn]]
            for i in range(n if turn >= len(kept) else 0):
                if not placed[i] and (touched[i] or regret < 0):
                    best, least, second = 0, 1e300, 1e300
                    for place in range(n):
                        total = cost[i, place] + barred[place]
                        if total < second:
                            best, second = (place, least) if total < least else (best, total)
                            least = min(least, total)
                    if second - least > regret:
                        member, chosen, regret = i, best, second - least
            child[member], placed[member], barred[chosen] = chosen, True, 1e200
            for i in range(n):
                if not placed[i] and own[member, i] != 0:
                    touched[i] = True
                    for place in range(n):
                        cost[i, place] += own[member, i] * other[chosen, place]
