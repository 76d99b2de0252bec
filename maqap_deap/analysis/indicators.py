"""How good is a front? IGD+, hypervolume and additive epsilon, through moocore."""

import moocore
import numpy as np

from ..compiled import Array

# Whether a larger value is better.
INDICATORS = {"igd_plus": False, "hypervolume": True, "epsilon": False}
_APPROXIMATE_FROM = 7  # objectives; the exact hypervolume takes minutes there
_SAMPLES = 2**16


def score_fronts(fronts: list[Array], known: Array | None = None) -> list[dict[str, float]]:
    """Each front's indicators against the known front, or else the best of all the fronts.

    Objectives are scaled by that reference front's range. The hypervolume is the dominated share
    of one box for all the fronts, from their best costs to a tenth beyond their worst.
    """
    everything = np.concatenate(fronts if known is None else [*fronts, known]).astype(float)
    candidates = everything if known is None else known.astype(float)
    reference = candidates[moocore.is_nondominated(candidates)]
    ideal, extent = everything.min(axis=0), np.ptp(everything, axis=0)
    extent[extent == 0] = 1
    span = np.ptp(reference, axis=0)
    span = np.where(span > 0, span, extent)  # a reference front of one point has no range
    reference = (reference - ideal) / span
    return [
        {
            "igd_plus": moocore.igd_plus((front - ideal) / span, ref=reference),
            "hypervolume": _hypervolume((front - ideal) / (1.1 * extent)),
            "epsilon": moocore.epsilon_additive((front - ideal) / span, ref=reference),
        }
        for front in fronts
    ]


def _hypervolume(points: Array) -> float:
    corner = np.ones(points.shape[1])
    if len(corner) < _APPROXIMATE_FROM:
        return moocore.hypervolume(points, ref=corner)
    return moocore.hv_approx(points, ref=corner, nsamples=_SAMPLES, seed=0)
