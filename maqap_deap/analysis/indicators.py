"""How good is a front? IGD+, hypervolume and additive epsilon, through moocore."""

import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import moocore
import numpy as np
import pandas as pd

from .._support.compiled import Array
from .given_fronts import as_costs

_APPROXIMATE_FROM = 7  # objectives; the exact hypervolume takes minutes there
_SAMPLES = 2**16
SOUND_ESTIMATE_UP_TO = 10  # objectives; the estimate is then within about 2% of the exact value
_FEW_POINTS = 16  # the hypervolume of so many is quick to compute, for any number of objectives
ROUGH_HYPERVOLUME = (
    f"With more than {SOUND_ESTIMATE_UP_TO} objectives, the hypervolume of a front of more than "
    f"{_FEW_POINTS} points is only estimated. From about 15 objectives, the estimate can be far "
    "off and reverse an order. Judge by IGD+ or epsilon instead."
)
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
        """The IGD+ of a run's successive fronts, the last of which scores `final`.

        For speed, we score the fronts against a sample of the reference front. We then shift all
        the scores, so that the last one equals `final`.
        """
        rough = [moocore.igd_plus(self._scaled(front), ref=self._sketch) for front in fronts]
        return [*(max(score + final - rough[-1], 0.0) for score in rough[:-1]), final]

    def _bounded(self, costs: Array) -> Array:
        return np.where(np.isinf(costs), self._penalty, costs)

    def _scaled(self, costs: Array) -> Array:
        return (self._bounded(costs) - self._ideal) / self._span


def score_fronts(
    fronts: Iterable[Any] | Mapping[Hashable, Any],
    known: Any = None,
    *,
    maximise: bool | Sequence[bool] | None = None,
) -> pd.DataFrame:
    """Score fronts by IGD+, hypervolume and additive epsilon, as `compare` does.

    IGD+ and epsilon are distances from a reference front, so lower is better. Each objective is
    first divided by its range on the reference front. The hypervolume is the share of a box that
    a front dominates, so higher is better. The box reaches from the best costs of all the fronts
    to a tenth of their range beyond the worst. From 7 objectives, the hypervolume is estimated.
    From 11, it is exact for a front of up to 16 points, and a larger front gives a warning.

    Only the scores of one call can be compared, since the scales depend on all its fronts.

    Args:
        fronts: A list of fronts, or a dictionary of them by name. A front is a `Result`, any
            iterable of evaluated DEAP individuals, or a table with a row for each point. The
            columns of data frames are matched by name.
        known: The reference front, in any of those forms. By default it is the non-dominated part
            of all the fronts together.
        maximise: For tables: whether more is better, as one value or one for each objective. By
            default a table has the directions of any `Result` among the fronts. If there is none,
            it holds costs. Results and individuals know their own directions.

    Returns:
        A row for each front, with the columns `igd_plus`, `hypervolume` and `epsilon`.

    Raises:
        ValueError: If a front is empty or holds a NaN, or if the fronts disagree on the number,
            the names or the directions of the objectives.

    Example:
        >>> score_fronts({"good": [[0, 4], [4, 0]], "poor": [[4, 4]]})["igd_plus"].to_dict()
        {'good': 0.0, 'poor': 1.0}
    """
    if not isinstance(fronts, Iterable):
        raise ValueError(f"fronts must be a list or a dictionary of fronts, not {fronts!r:.60}")
    named = dict(fronts.items() if isinstance(fronts, Mapping) else enumerate(fronts))
    if not named:
        raise ValueError("fronts is empty; give at least one front")
    given = {f"fronts[{name!r}]": front for name, front in named.items()}
    tables = as_costs(given if known is None else given | {"known": known}, maximise)
    reference = None if known is None else tables.pop()
    if reference is not None and np.isinf(reference).any():
        raise ValueError("known must not hold an infinite cost")
    if any(map(has_rough_hypervolume, tables)):
        warnings.warn(ROUGH_HYPERVOLUME, stacklevel=2)
    return pd.DataFrame(map(Scorer(tables, reference).scores, tables), index=list(named))


def has_rough_hypervolume(costs: Array) -> bool:
    return costs.shape[1] > SOUND_ESTIMATE_UP_TO and len(_non_dominated(costs)) > _FEW_POINTS


def _non_dominated(costs: Array) -> Array:
    return costs[moocore.is_nondominated(costs)]


def _hypervolume(points: Array) -> float:
    corner = np.ones(points.shape[1])
    if len(corner) < _APPROXIMATE_FROM:
        return moocore.hypervolume(points, ref=corner)
    if len(corner) <= SOUND_ESTIMATE_UP_TO or has_rough_hypervolume(points):
        return moocore.hv_approx(points, ref=corner, nsamples=_SAMPLES, seed=0)
    return _union_of_boxes(1 - _non_dominated(points))


def _union_of_boxes(boxes: Array) -> float:
    """The volume of boxes with a common corner, by inclusion and exclusion. Each row has a box's
    sides. With 16 boxes and 20 objectives, moocore's exact method would take seconds."""
    overlaps, signs = np.empty((0, boxes.shape[1])), np.empty(0)
    for box in boxes:
        overlaps = np.vstack([overlaps, box, np.minimum(overlaps, box)])
        signs = np.r_[signs, 1, -signs]
    return float((signs * overlaps.prod(axis=1)).sum())
