"""A score for tuning, whose reference stays as it is while trials come in."""

import math

import moocore
import numpy as np

from ..._support.compiled import Array

_APPROXIMATE_FROM = 5  # objectives; an exact hypervolume may then take longer than the run
_SAMPLES = 2**12


class TuningScore:
    """For one instance. The `fronts` of costs from the first batch of trials fix the reference."""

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

    def loss(self, score: float) -> float:
        """On a scale that all instances share: how many typical deviations the score lies behind
        the first trials' median. Far from that it grows ever more slowly, so that no single run
        outweighs all others."""
        cost = score * (self._signs[0] if len(self._signs) == 1 else -1)
        return math.asinh(float(np.clip((cost - self._centre) / self._spread, -1e100, 1e100)))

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
