"""From scores to a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._support.checks import look_up
from .._support.compiled import Array
from .friedman import against_the_first, friedman
from .rank_sums import PairwiseWins, effect_size, holm, p_value
from .verdict_text import verdict

ALPHA = 0.05
LABELS = {
    "igd_plus": "IGD+",
    "hypervolume": "hypervolume",
    "epsilon": "additive epsilon",
    "best": "best value",
}
Standing: TypeAlias = tuple[str, float | None, str]  # a name, its p-value and its decision
_METHODS = {"rank-sum": "rank-sum tests", "paper": "Friedman's test"}


@dataclass(frozen=True, eq=False, repr=False)
class Judgement:
    """`ranking` has a row for each algorithm, best first, and `tests` one for each instance and
    algorithm but the best. `sentence` is the verdict in words."""

    ranking: pd.DataFrame
    tests: pd.DataFrame
    sentence: str
    friedman_p: float | None  # under the paper's method only

    def __repr__(self) -> str:
        return self.sentence


def judge(
    scores: pd.DataFrame, column: str, maximise: bool | None = None, *, method: str = "rank-sum"
) -> Judgement:
    """Say which algorithm is best, which are worse beyond chance, and by how much.

    Args:
        scores: A row for each run, with `instance`, `algorithm`, `run` and `column`.
        column: The score to judge by.
        maximise: Whether larger is better. By default no, except for a study's `hypervolume`,
            and for its `best` where its column `maximise` says so.
        method: "rank-sum", or "paper" for Friedman's test and Holm's procedure.
    """
    return judge_at(scores, column, maximise, method)


def judge_at(
    scores: pd.DataFrame,
    column: str,
    maximise: bool | None = None,
    method: str = "rank-sum",
    *,
    level: float = ALPHA,
    standing: Sequence[Standing] = (),
) -> Judgement:
    """As `judge`, for a race. A look at a lower `level` scales its p-values up, so that 0.05 is
    still their mark. A `standing` gives the order and the decisions, which are then only sized."""
    described = look_up("method", method, _METHODS)
    runs = _runs(scores, column, maximise)
    by_cell, instances = (
        runs.groupby(["instance", "algorithm"], sort=False),
        runs["instance"].unique(),
    )
    ranks, order = _ranks(runs)
    order = [name for name, _, _ in standing] or order
    ranking = pd.DataFrame({"rank": ranks.mean()[order]})
    with np.errstate(invalid="ignore"):  # infinities of both signs have no mean
        ranking["mean"] = by_cell["score"].mean().groupby("algorithm").mean()

    losses, rows = runs["loss"].to_numpy(), by_cell.indices
    wins = [PairwiseWins([losses[rows[each, name]] for name in order]) for each in instances]
    effect, p_holm = _over_all_instances(wins)
    tests = _instance_by_instance(wins, instances, order)
    if len(wins) == 1 and method != "paper":  # then they are the same tests
        tests["p_holm"] = p_holm
    p_holm, tests["p_holm"] = (
        np.minimum(p * (ALPHA / level), 1) for p in (p_holm, tests["p_holm"])
    )
    friedman_p = None
    if method == "paper":
        friedman_p = friedman(ranks.to_numpy())
        p_holm = against_the_first(ranks[order].to_numpy())
        decisions = np.where((p_holm < ALPHA) & (friedman_p < ALPHA), "worse", "undecided").tolist()
    elif standing:
        p_holm, decisions = (
            np.array([row[1] for row in standing[1:]]),
            [row[2] for row in standing[1:]],
        )
    else:
        decisions = _decisions(effect, p_holm, tests)
    ranking["p_holm"], ranking["decision"] = [np.nan, *p_holm], ["best", *decisions]
    ranking["effect"] = [np.nan, *effect]

    medians = by_cell[["score", "loss"]].median()
    ranking["gap"] = _gaps(medians["loss"].unstack()[order])
    label = LABELS.get(column, column)
    sentence = verdict(ranking, medians["score"].unstack(), label, described, max(wins[0].sizes))
    return Judgement(ranking, tests, sentence, friedman_p)


def _ranks(runs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Each algorithm's rank on each instance, by its mean; and the algorithms, best first."""
    means = runs.groupby(["instance", "algorithm"], sort=False)["bounded"].mean().unstack()
    means = means.loc[runs["instance"].unique(), runs["algorithm"].unique()]
    for i, j in np.argwhere(means.isna().to_numpy())[:1]:
        raise ValueError(f"{means.columns[j]!r} has no score on the instance {means.index[i]!r}")
    # Equal scores summed in another order must still tie.
    ranks = means.map(lambda mean: float(f"{mean:.12g}")).rank(axis=1)
    place = runs.groupby("instance")["loss"].rank(pct=True).groupby(runs["algorithm"]).mean()
    keys = pd.DataFrame({"rank": ranks.mean(), "loss": means.mean()}).assign(place=place)
    return ranks, list(keys.sort_values(["rank", "loss", "place"], kind="stable").index)


def _runs(scores: Any, column: str, maximise: bool | None) -> pd.DataFrame:
    """The instance, algorithm, score and loss of each run, checked; and the loss made finite."""
    if not isinstance(scores, pd.DataFrame):
        raise ValueError(f"scores must be a DataFrame, not {scores!r:.60}")
    for name in ("algorithm", column):
        look_up("column", name, dict.fromkeys(scores))
    scores = scores.reset_index(drop=True)
    runs = pd.DataFrame(
        {"instance": scores.get("instance", "all"), "algorithm": scores["algorithm"]}
    )
    runs = runs.astype(object).assign(score=pd.to_numeric(scores[column], errors="coerce"))
    for row, place in np.argwhere(runs.isna().to_numpy())[:1]:
        name = ("instance", "algorithm", column)[place]
        raise ValueError(f"row {row + 1} of the scores has {scores[name][row]!r} as its {name}")
    if "run" in scores:
        for row in np.flatnonzero(
            runs[["instance", "algorithm"]].assign(run=scores["run"]).duplicated()
        )[:1]:
            raise ValueError(
                f"row {row + 1} of the scores repeats run {scores['run'][row]} of "
                f"{runs['algorithm'][row]!r} on {runs['instance'][row]!r}; each may count once"
            )
    if runs["algorithm"].nunique() < 2:
        raise ValueError("a verdict needs the scores of at least two algorithms")
    larger: Any = maximise
    if maximise is None:
        larger = scores.get("maximise", False) if column == "best" else column == "hypervolume"
    runs["score"] = runs["score"].astype(float)
    runs["loss"] = np.where(larger, -runs["score"], runs["score"])
    return runs.assign(bounded=runs.groupby("instance")["loss"].transform(_bounded))


def _bounded(losses: pd.Series) -> pd.Series:
    """One infinite run would hide all others from a mean. So it counts as lying as far beyond the
    instance's finite runs as those lie apart."""
    finite = losses[np.isfinite(losses)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    margin = high - low or abs(high) or 1
    return losses.clip(low - margin, high + margin)


def _over_all_instances(wins: list[PairwiseWins]) -> tuple[Array, Array]:
    """Each other contender's effect and p-value against the first. That one was picked from the
    data, so the correction is for all pairs, and not only for those that it is in."""
    k = len(wins[0].sizes)
    p = [p_value(wins, i, j) for i, j in combinations(range(k), 2)]  # the first's pairs lead
    return np.array([effect_size(wins, j, 0) for j in range(1, k)]), holm(np.array(p))[: k - 1]


def _instance_by_instance(
    wins: list[PairwiseWins], instances: Sequence[str], order: list[str]
) -> pd.DataFrame:
    rows = [
        (effect_size([instance], j, 0), p_value([instance], 0, j))
        for instance in wins
        for j in range(1, len(order))
    ]
    index = pd.MultiIndex.from_product([instances, order[1:]], names=["instance", "algorithm"])
    tests = pd.DataFrame(rows, index, ["effect", "p"])
    return tests.assign(p_holm=holm(tests["p"].to_numpy(), len(rows) * len(order) // 2))


def _decisions(effect: Array, p_holm: Array, tests: pd.DataFrame) -> list[str]:
    """A contender is `mixed` when significant results point both ways. One test on a single
    instance decides nothing alone, so chance has one 5% to spend, not two."""
    sure, ahead = (
        c.to_numpy().reshape(-1, len(effect))
        for c in (tests["p_holm"] < ALPHA, tests["effect"] > 0.5)
    )
    wins_somewhere, loses_somewhere = (sure & ahead).any(axis=0), (sure & ~ahead).any(axis=0)
    decided = p_holm < ALPHA
    mixed = (decided & (effect > 0.5)) | (wins_somewhere & (decided | loses_somewhere))
    return np.select([mixed, decided], ["mixed", "worse"], "undecided").tolist()


def _gaps(medians: pd.DataFrame) -> Array:
    """How far each column's loss lies above the first's, in percent of the larger in size, as the
    median over the instances."""
    losses = medians.to_numpy()
    first, size = losses[:, :1], np.maximum(abs(losses), abs(losses[:, :1]))
    with np.errstate(all="ignore"):
        gaps = np.where(np.isinf(size), np.sign(losses - first), (losses - first) / size)
    return np.r_[np.nan, 100 * np.median(np.where(losses == first, 0, gaps), axis=0)[1:]]
