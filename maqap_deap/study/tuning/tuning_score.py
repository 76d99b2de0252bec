"""Scoring the trials of a tuning. The scale is fixed early, so that a score never changes."""

import math
import statistics
from typing import NamedTuple

import moocore
import numpy as np

from ..._support.compiled import Array

_APPROXIMATE_FROM = 5  # objectives; an exact hypervolume may then take longer than the run
_SAMPLES = 2**12


class Loss(NamedTuple):
    """Less is better. Both numbers are in units of the first trials' spread."""

    scaled: float  # asinh((cost - median) / spread)
    # cost / spread. It decides between equal `scaled` values: for costs such as 1e-20 and 1e-30,
    # subtracting the median rounds the difference away.
    exact: float


FAILED = Loss(math.inf, math.inf)


def mean_loss(losses: list[Loss]) -> Loss:
    return Loss(*map(statistics.mean, zip(*losses, strict=True)))


class TuningScore:
    """For one instance. The `fronts` of costs from the first batch of trials fix the scale."""

    def __init__(self, fronts: list[Array], signs: list[int]) -> None:
        self._signs = signs
        finite = np.ma.masked_invalid(np.concatenate(fronts))
        self._ideal = finite.min(axis=0).filled(0)
        self._extent = np.where(finite.ptp(axis=0).filled(0) > 0, finite.ptp(axis=0).filled(0), 1)
        costs = [cost for front in fronts if math.isfinite(cost := self._cost(front))] or [0.0]
        self._centre = float(np.median(costs))
        deviations = np.abs(np.subtract(costs, self._centre))
        self._spread = float(np.median(deviations) or deviations.max() or abs(self._centre) or 1)

    def score(self, front: Array) -> float:
        """The best value in the problem's own units; with several objectives, the hypervolume."""
        return self._cost(front) * (self._signs[0] if len(self._signs) == 1 else -1)

    def loss(self, score: float) -> Loss:
        """The score on a scale that all instances share. The asinh grows like a logarithm far from
        the median, so that no single run outweighs all the others."""
        cost = score * (self._signs[0] if len(self._signs) == 1 else -1)
        deviation, exact = (
            min(max(x / self._spread, -1e100), 1e100) for x in (cost - self._centre, cost)
        )
        return Loss(math.asinh(deviation), exact)

    def _cost(self, front: Array) -> float:
        if len(self._signs) == 1:
            return float(front.min())
        # The box ends a tenth beyond the first trials' worst costs, and has no lower end.
        points, corner = (front - self._ideal) / (1.1 * self._extent), np.ones(len(self._signs))
        points = points[(points < corner).all(axis=1)]
        if not len(points):
            return 0.0
        if len(corner) < _APPROXIMATE_FROM:
            return -moocore.hypervolume(points, ref=corner)
        return -moocore.hv_approx(points, ref=corner, nsamples=_SAMPLES, seed=0)
