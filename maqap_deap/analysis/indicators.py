"""How good is a front? IGD+, hypervolume and additive epsilon, through moocore."""

import moocore
import numpy as np

from .._support.compiled import Array

_APPROXIMATE_FROM = 7  # objectives; the exact hypervolume takes minutes there
_SAMPLES = 2**16
_SKETCH = 200  # reference points, or an eighth of them if that is more, to score a snapshot by


class Scorer:
    """Scores fronts of costs against the known front, or else the best of all the fronts.

    Objectives are scaled by that reference front's range. The hypervolume is the dominated share
    of one box for all the fronts, from their best costs to a tenth beyond their worst.
    """

    def __init__(self, fronts: list[Array], known: Array | None = None) -> None:
        everything = np.concatenate(fronts if known is None else [*fronts, known]).astype(float)
        # A run that found nothing but infinite penalties scores as one far behind all others.
        finite = np.ma.masked_invalid(everything)
        self._penalty = (finite.max(axis=0) + finite.ptp(axis=0) + 1).filled(0)
        everything = self._bounded(everything)
        candidates = everything if known is None else known.astype(float)
        reference = candidates[moocore.is_nondominated(candidates)]
        self._ideal, self._extent = everything.min(axis=0), np.ptp(everything, axis=0)
        self._extent[self._extent == 0] = 1
        span = np.ptp(reference, axis=0)
        self._span = np.where(span > 0, span, self._extent)  # one point has no range
        self._reference = self._scaled(reference)
        in_order = self._reference[np.lexsort(self._reference.T)]
        self._sketch = in_order[:: min(8, max(1, len(in_order) // _SKETCH))].copy()

    def scores(self, front: Array) -> dict[str, float]:
        scaled = self._scaled(front)
        return {
            "igd_plus": moocore.igd_plus(scaled, ref=self._reference),
            "hypervolume": _hypervolume(
                (self._bounded(front) - self._ideal) / (1.1 * self._extent)
            ),
            "epsilon": moocore.epsilon_additive(scaled, ref=self._reference),
        }

    def curve(self, fronts: list[Array], final: float) -> list[float]:
        """The IGD+ of a run's successive fronts, the last of which scores `final`. For speed they
        meet only a sample of the reference, and the last one's error is taken off them all."""
        rough = [moocore.igd_plus(self._scaled(front), ref=self._sketch) for front in fronts]
        return [*(max(score + final - rough[-1], 0.0) for score in rough[:-1]), final]

    def _bounded(self, costs: Array) -> Array:
        return np.where(np.isinf(costs), self._penalty, costs)

    def _scaled(self, costs: Array) -> Array:
        return (self._bounded(costs) - self._ideal) / self._span


def score_fronts(fronts: list[Array], known: Array | None = None) -> list[dict[str, float]]:
    return list(map(Scorer(fronts, known).scores, fronts))


def _hypervolume(points: Array) -> float:
    corner = np.ones(points.shape[1])
    if len(corner) < _APPROXIMATE_FROM:
        return moocore.hypervolume(points, ref=corner)
    return moocore.hv_approx(points, ref=corner, nsamples=_SAMPLES, seed=0)
