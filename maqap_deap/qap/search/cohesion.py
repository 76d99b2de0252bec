"""Crossovers that keep whole regions of a layout together."""

from collections.abc import Callable
from functools import cached_property
from random import getrandbits

import numpy as np

from ..._support.compiled import Array, below, kernel, shuffled, stream, uniform, vector_kernel
from ..._support.deap_types import DeapIndividual
from ...bandit.mate import Crossover
from ...operators.containers import overwrite
from ..instance import Instance

_NETWORK = 0.15  # a matrix is sparse if less than this share of its entries is not 0
_FEW_LINKS = 30  # `regrow` is offered only if no row of a sparse matrix has more entries than this


class Cohesion:
    """The three crossovers that work on regions.

    A region starts with a random member. It then grows by the member that has the strongest ties to
    the region so far.

    If the distances or the flows are sparse, the members are that matrix's locations or facilities,
    and the ties are its entries. Otherwise the members are locations, and two locations are
    strongly tied if their rows in the distance matrix are similar. That also finds groups of
    locations that are not close together.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def crossovers(self) -> dict[str, Crossover]:
        """The crossovers by name. `regrow` needs a sparse matrix, or it would take n^3 steps."""
        instance, named = self._instance, {"cohesive": self.cross, "exchange": self.exchange}
        sides = instance.distances, np.asarray(instance.flows.any(axis=0))
        few = any(_is_network(x) and np.count_nonzero(x, axis=1).max() <= _FEW_LINKS for x in sides)
        return named | ({"regrow": self.regrow} if few else {})

    def cross(
        self, first: DeapIndividual, second: DeapIndividual
    ) -> tuple[DeapIndividual, DeapIndividual]:
        """Drezner's cohesive crossover (2003).

        A child copies one parent inside a region, and the other parent outside it. Where that would
        repeat a facility, one of the missing facilities takes the place.
        """
        return self._apply(_cohesive, first, second)

    def exchange(
        self, first: DeapIndividual, second: DeapIndividual
    ) -> tuple[DeapIndividual, DeapIndividual]:
        """Each child is one parent, with two regions of equal size exchanged."""
        return self._apply(_exchange, first, second)

    def regrow(
        self, first: DeapIndividual, second: DeapIndividual
    ) -> tuple[DeapIndividual, DeapIndividual]:
        """Each child keeps one region of a parent, and the rest is built around that greedily."""
        return self._apply(_regrow, first, second, *self._sides[:2])

    @cached_property
    def _sides(self) -> tuple[Array, Array, bool]:
        """The matrix that regions come from, the other one, and whether the first is the flows."""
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
        first: DeapIndividual,
        second: DeapIndividual,
        *matrices: Array,
    ) -> tuple[DeapIndividual, DeapIndividual]:
        turned, pair = self._sides[2], np.array([first, second], np.int64)
        pair = pair.argsort(axis=1) if turned else pair
        change(pair, self._ties, getrandbits(62), *matrices)
        for child, genes in zip(
            (first, second), pair.argsort(axis=1) if turned else pair, strict=True
        ):
            overwrite(child, genes.tolist())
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
    """Keep one region, and place the other members one by one.

    The next member is the one with the largest gap between its best and its second-best place.
    """
    n, state = len(ties), stream(seed)
    for child in pair:
        placed, touched = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
        kept = _grow(ties, placed.copy(), max(1, int(2 * (n / 3) ** uniform(state)) % n), state)
        # `cost` is that of each member in each place, given those placed so far.
        cost, barred = np.zeros((n, n)), np.zeros(n)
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
