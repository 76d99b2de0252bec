"""Van Elteren's test: rank sums within each instance, weighted by 1 / (runs + 1) and added up.

The source is van Elteren (1960). "Runs" counts those of both contenders on that instance.

We compute the exact distribution of that sum if it takes up to about a tenth of a second, and
otherwise use the normal one. Many ties make the exact distribution cheap to compute.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from .._support.compiled import Array

_MOST_WORK = 10**8  # table cells that an exact distribution may take: about a tenth of a second
_MOST_VALUES = 40_000  # that the statistic may take; we round it to so many steps
_PIECE = 4096


class Stratum(NamedTuple):
    """The runs of two contenders on one instance."""

    own: int
    other: int
    ties: tuple[int, ...]  # how many runs share each score, from the worst score to the best

    @property
    def weight(self) -> float:
        return 1 / (self.own + self.other + 1)


class PairwiseWins:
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
        own, other = self.sizes[i], self.sizes[j]
        if not self._tied:
            return Stratum(own, other, (1,) * (own + other))
        both = self._counts[i] + self._counts[j]
        return Stratum(own, other, tuple(both[both > 0][::-1].tolist()))


def p_value(instances: Sequence[PairwiseWins], i: int, j: int) -> float:
    """The two-sided chance that contender i wins so often against j, or so rarely, if both are
    equally good."""
    pairs = sorted((instance.stratum(i, j), instance.wins[i, j]) for instance in instances)
    strata, wins = zip(*pairs, strict=True)
    if sum(map(_work, set(strata))) > _MOST_WORK:
        return _normal_p_value(strata, wins)
    at_most, at_least, scales = _tails(strata)
    place = sum(round(scale * won) for scale, won in zip(scales, wins, strict=True))
    return min(1.0, 2 * at_most[place], 2 * at_least[place])


def effect_size(instances: Sequence[PairwiseWins], i: int, j: int) -> float:
    """Vargha and Delaney's A, with the test's weights: how often a run of i beats one of j."""
    weights = [1 / (instance.sizes[i] + instance.sizes[j] + 1) for instance in instances]
    won, lost = np.dot(weights, [(x.wins[i, j], x.wins[j, i]) for x in instances])
    return round(won / (won + lost), 12)  # so that an even match is exactly a half


@lru_cache(256)
def _tails(strata: tuple[Stratum, ...]) -> tuple[Array, Array, list[float]]:
    """For each value of the statistic: the chance of at most that value, and of at least that
    value. The third result has a scale for each stratum.

    The statistic is sum(round(scale * wins)) over the strata. The scales are in proportion to the
    weights, and the rounding makes the statistic a whole number that can index an array.
    """
    weights = np.array([stratum.weight for stratum in strata])
    largest = weights @ [stratum.own * stratum.other for stratum in strata]
    scales = weights * _MOST_VALUES / largest
    if np.ptp(weights) == 0:  # equal weights need no rounding: count wins, or with ties half wins
        needed = 2 if any(max(stratum.ties) > 1 for stratum in strata) else 1
        scales = np.minimum(scales, needed)
    parts = []
    for stratum, scale in zip(strata, scales, strict=True):
        wins, chances = _distribution(stratum)
        parts.append(np.bincount(np.rint(scale * wins).astype(int), chances))
    total = reduce(_convolve, parts)
    return total.cumsum(), total[::-1].cumsum()[::-1], scales.tolist()


def _convolve(one: Array, other: Array) -> Array:
    """`np.convolve`, in short pieces.

    BLAS would share a long product among several threads. While a study keeps the cores busy, those
    threads wait for each other, and a tenth of a second becomes minutes.
    """
    total = np.zeros(len(one) + len(other) - 1)
    for start in range(0, len(other), _PIECE):
        piece = np.convolve(one, other[start : start + _PIECE])
        total[start : start + len(piece)] += piece
    return total


def _doubled_ranks(ties: tuple[int, ...]) -> Array:
    """Twice the mean rank of the runs that share each score, which is a whole number."""
    return 2 * np.cumsum(ties) - ties + 1


def _uncommon_runs(stratum: Stratum) -> tuple[Array, int, int]:
    """Write each run's doubled rank as common + unit * offset. Returns (offsets, common, unit).

    `common` is the doubled rank of the most frequent score. The runs with that score have the
    offset 0 and are left out. `unit` is as large as it can be, which keeps the table small.
    """
    ranks = np.repeat(_doubled_ranks(stratum.ties), stratum.ties)
    common = int(np.bincount(ranks).argmax())
    offsets = ranks[ranks != common] - common
    unit = int(np.gcd.reduce(offsets)) or 1
    return offsets // unit, common, unit


def _reach(offsets: Array, chosen: int) -> tuple[int, int]:
    """The least and the greatest sum of up to `chosen` of these ascending numbers."""
    return int(offsets[:chosen].clip(max=0).sum()), int(offsets[::-1][:chosen].clip(min=0).sum())


@lru_cache(4096)
def _work(stratum: Stratum) -> int:
    offsets = _uncommon_runs(stratum)[0]
    chosen = min(stratum.own, stratum.other, len(offsets))
    least, greatest = _reach(offsets, chosen)
    return len(offsets) * (chosen + 1) * (greatest - least + 1)


@lru_cache(1024)
def _distribution(stratum: Stratum) -> tuple[Array, Array]:
    """Each possible number of wins and its chance, over all ways to deal the scores to the two."""
    own, other, ties = stratum
    if own > other:  # the table has a row for each run, so take the contender with fewer
        losses, chances = _distribution(Stratum(other, own, ties))
        return own * other - losses, chances
    offsets, common, unit = _uncommon_runs(stratum)
    rows = min(own, len(offsets)) + 1
    least, greatest = _reach(offsets, rows - 1)
    # Each run goes to the contender with the chance `share`, and we keep the deals that give it
    # `own`. table[r, s] is the chance that it gets r uncommon runs, whose offsets sum to least + s.
    share, width = own / (own + other), greatest - least + 1
    table = np.zeros((rows, width))
    table[0, -least] = 1
    for offset in offsets.tolist():
        up, down = max(offset, 0), max(-offset, 0)
        taken = share * table[:-1, down : width - up]
        table *= 1 - share
        table[1:, up : width - down] += taken
    table *= _binomial(max(ties), share, own - np.arange(rows))[:, None]  # the rest are common
    chances = table.sum(axis=0)
    rank_sums = (own * common + unit * np.arange(least, greatest + 1)) / 2
    wins = rank_sums - own * (own + 1) / 2
    possible = (wins >= 0) & (wins <= own * other)
    return wins[possible], chances[possible] / chances.sum()


def _binomial(trials: int, chance: float, successes: Array) -> Array:
    """The chance of each number of successes. Importing SciPy's would take half a second."""
    failures = trials - successes
    possible = failures >= 0
    log_factorial = np.r_[0, np.log(np.arange(1, trials + 1)).cumsum()]
    k, rest = successes[possible], failures[possible]
    ways = log_factorial[trials] - log_factorial[k] - log_factorial[rest]
    chances = np.zeros(len(successes))
    chances[possible] = np.exp(ways + k * math.log(chance) + rest * math.log1p(-chance))
    return chances


def _normal_p_value(strata: Sequence[Stratum], wins: Sequence[float]) -> float:
    """The normal approximation, with a correction for continuity.

    With ties, the statistic moves in steps larger than one win. The correction is half the largest
    step. With only two distinct scores, this is Yates's correction.
    """
    surplus = variance = jump = 0.0
    for stratum, won in zip(strata, wins, strict=True):
        own, other, ties = stratum
        n = own + other
        tied = sum(size**3 - size for size in ties) / (n * (n - 1))
        surplus += stratum.weight * (won - own * other / 2)
        variance += stratum.weight**2 * own * other / 12 * (n + 1 - tied)
        jump = max(jump, stratum.weight * np.diff(_doubled_ranks(ties)).max(initial=0) / 2)
    return math.erfc(max(abs(surplus) - jump / 2, 0) / math.sqrt(2 * variance))


def holm(p: Array, family: int | None = None) -> Array:
    """Holm's adjustment. The `family` may have more tests, which are then taken to have p = 1."""
    order, size = np.argsort(p, kind="stable"), family or len(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * (size - np.arange(len(p))))
    return np.minimum(adjusted, 1)
