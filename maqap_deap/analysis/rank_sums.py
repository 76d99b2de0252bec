"""Rank-sum tests between two contenders, within each instance and summed over the instances.

This is van Elteren's test with equal weights. Its distribution is exact where that is affordable,
and then an instance on which one contender wins every run can only lower the p-value.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from ..compiled import Array

# The most pairs of runs for which the distribution is exact. With ties each test needs its own.
_EXACT, _EXACT_WITH_TIES = 40_000, 2000
_LONGEST = 100  # runs of both contenders on one instance


class Stratum(NamedTuple):
    """The runs of two contenders on one instance."""

    own: int
    other: int
    ties: tuple[int, ...]  # how many runs share each score, in order; empty if all differ


class Duels:
    """On one instance: how often a run of each contender beats a run of each other."""

    def __init__(self, samples: Sequence[Array]) -> None:
        self.sizes = list(map(len, samples))
        distinct, level = np.unique(np.concatenate(samples), return_inverse=True)
        self._counts = np.zeros((len(samples), len(distinct)), np.int64)
        np.add.at(self._counts, (np.repeat(np.arange(len(samples)), self.sizes), level), 1)
        below = self._counts.cumsum(axis=1) - self._counts / 2  # a tie counts half
        self.wins = below @ self._counts.T
        self._tied = len(distinct) < len(level)

    def stratum(self, i: int, j: int) -> Stratum:
        ties: tuple[int, ...] = ()
        if self._tied and (both := self._counts[i] + self._counts[j]).max() > 1:
            ties = tuple(both[both > 0].tolist())
        return Stratum(self.sizes[i], self.sizes[j], ties)


def p_value(wins: float, strata: Sequence[Stratum]) -> float:
    """The two-sided chance of so many `wins`, or so few, between equal contenders."""
    pairs = sum(own * other for own, other, _ in strata)
    tied = any(stratum.ties for stratum in strata)
    short = max(own + other for own, other, _ in strata) <= _LONGEST
    if short and pairs <= (_EXACT_WITH_TIES if tied else _EXACT):
        at_most, at_least = _tails(tuple(sorted(strata)), tied)
        place = round(2 * wins if tied else wins)
        return min(1.0, 2 * at_most[place], 2 * at_least[place])
    variance = sum(map(_variance, strata))
    surplus = max(abs(wins - pairs / 2) - 0.5, 0)
    return math.erfc(surplus / math.sqrt(2 * variance)) if variance else 1.0


@lru_cache(256)
def _tails(strata: tuple[Stratum, ...], in_halves: bool) -> tuple[Array, Array]:
    chances = reduce(np.convolve, (_chances(s)[:: 1 if in_halves else 2] for s in strata))
    return chances.cumsum(), chances[::-1].cumsum()[::-1]


@lru_cache(1024)
def _chances(stratum: Stratum) -> Array:
    """The chance of each number of half wins, over all ways to deal the scores to the two."""
    own, other, ties = stratum
    # ways[r, s]: how many choices of r runs have doubled ranks, from the worst, that add up to s.
    ways = np.zeros((own + 1, 2 * own * other + own * (own + 1) + 1))
    ways[0, 0], passed = 1, 0
    for size in reversed(ties or (1,) * (own + other)):
        rank = 2 * passed + size + 1
        for _ in range(size):
            ways[1:, rank:] += ways[:-1, :-rank].copy()
        passed += size
    counts = ways[own, own * (own + 1) :]
    return counts / counts.sum()


def _variance(stratum: Stratum) -> float:
    own, other, ties = stratum
    n = own + other
    return own * other / 12 * (n + 1 - sum(t**3 - t for t in ties) / (n * (n - 1)))


def holm(p: Array, family: int | None = None) -> Array:
    """Holm's adjustment. The `family` may have more tests, which are then taken to have p = 1."""
    order, size = np.argsort(p, kind="stable"), family or len(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * (size - np.arange(len(p))))
    return np.minimum(adjusted, 1)
