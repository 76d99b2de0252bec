"""From scores to a verdict."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._support.checks import look_up
from .._support.compiled import Array
from .._support.digits import without_noise
from .by_instance import decisions_by_instance, defeats
from .friedman import against_the_first, friedman
from .pooling import describe_groups, grouping_columns
from .rank_sums import PairwiseWins, effect_size, holm, p_value
from .speed import SPEED, by_speed, speed_medians, tied_instances
from .verdict_text import Evidence, broken_results, listed, verdict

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
    """What `judge` returns.

    Attributes:
        ranking: A row for each algorithm, best first, with the columns of `Study.ranking`.
        tests: A row for each instance and each algorithm but the best, as in `Study.tests`.
        sentence: The verdict in words.
        friedman_p: The p-value of Friedman's test under `method="paper"`, and otherwise None.
        medians: The median scores, with a row for each instance and a column for each algorithm.
        decisions: For each of those medians: "best" on that instance, shown to be "worse" than
            another there, or "undecided". At most 5% of such tables hold any false "worse".
        direction: Whether less or more is better, in words.
        targets: Under "speed", by instance: the best median value, if several algorithms share it.
            That row of `medians` then holds the evaluations to reach it. None under other scores.
    """

    ranking: pd.DataFrame
    tests: pd.DataFrame
    sentence: str
    friedman_p: float | None
    # A judgement that an earlier release pickled lacks these.
    medians: pd.DataFrame = None
    decisions: pd.DataFrame = None
    direction: str = ""
    targets: dict[str, float] | None = None

    def __repr__(self) -> str:
        return self.sentence


def judge(
    scores: pd.DataFrame, column: str, maximise: bool | None = None, *, method: str = "rank-sum"
) -> Judgement:
    """Say which algorithm is best, which are worse beyond chance, and by how much.

    Args:
        scores: A row for each run, with the columns `instance`, `algorithm`, `run` and `column`.
            The runs must be independent, so each instance needs seeds of its own. A further
            column that splits the rows into groups, such as problems, gives a warning.
        column: The score to judge by. If no column is called "speed", that name ranks the runs
            by the column `best`, and on a tie by the column `best_at`, as a study does.
        maximise: Whether a larger score is better. By default it is not, with two exceptions for
            the scores of a study: `hypervolume`, and `best` where the column `maximise` is true.
        method: "rank-sum", or "paper" for Friedman's test and Holm's procedure.

    Returns:
        The ranking, the tests on each instance, and the verdict in words.

    Raises:
        ValueError: If a column or a score is missing, a run stands twice, or there are fewer than
            two algorithms.

    Example:
        >>> import pandas as pd
        >>> scores = pd.DataFrame({"algorithm": ["old"] * 5 + ["new"] * 5})
        >>> scores["cost"] = [12, 14, 13, 15, 12, 9, 10, 8, 11, 9]
        >>> mq.judge(scores, "cost").ranking["decision"].to_dict()
        {'new': 'best', 'old': 'worse'}
    """
    if isinstance(scores, pd.DataFrame) and "algorithm" in scores:
        for name in grouping_columns(scores, column):
            warnings.warn(
                f"In the scores, {describe_groups(name, scores[name])}, but all count as runs of "
                "one score. If these are problems, call the column 'instance'. Otherwise pass the "
                "rows of one group, or drop the column if it does not matter.",
                stacklevel=2,
            )
    return judge_at(scores, column, maximise, method)


def judge_at(
    scores: pd.DataFrame,
    column: str,
    maximise: bool | None = None,
    method: str = "rank-sum",
    *,
    level: float = ALPHA,
    standing: Sequence[Standing] = (),
    looks: int = 1,
) -> Judgement:
    """As `judge`, with further arguments for a race.

    A look tests at a `level` below 0.05. Its p-values are multiplied by 0.05 / level, so that a
    reader can still compare them with 0.05. A `standing` holds decisions that are already made:
    we then keep its order and its p-values, and compute only the sizes of the differences. The
    runs may have ended at any of its `looks`, so those share the 5% of the table by instance.
    """
    described = look_up("method", method, _METHODS)
    if not isinstance(scores, pd.DataFrame):
        raise ValueError(f"scores must be a DataFrame, not {scores!r:.60}")
    is_speed = column == SPEED and SPEED not in scores and "best" in scores
    runs = _runs(scores, "best" if is_speed else column, maximise)
    if is_speed:
        runs = by_speed(runs, _runs(scores, "best_at", False)["score"])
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

    medians, median_losses, targets = speed_medians(runs) if is_speed else _medians(runs)
    medians, median_losses = medians.loc[instances, order], median_losses.loc[instances, order]
    ranking["gap"] = _gaps(median_losses)
    defeated = defeats(wins, tests["p_holm"].to_numpy(), ALPHA / looks)
    lost_on = {name: list(instances[defeated[:, 0, j]]) for j, name in enumerate(order)}
    behind = _behind(median_losses, tests, decisions) & ~defeated[:, 0].any(axis=1)
    evidence = Evidence(
        label=LABELS.get(column, column),
        direction=_direction(runs) + " for values, and sooner for times" * is_speed,
        method=described,
        medians=medians,
        lost_on={name: on for name, on in lost_on.items() if on},
        won_on={name: list(instances[defeated[:, j, 0]]) for j, name in enumerate(order)},
        behind_on=list(instances[behind]),
        runs=max(wins[0].sizes),
        identical=_identical(runs, order),
        unused_seed=_unused_seed(scores, runs),
        targets=targets,
        tied=tied_instances(runs.assign(best=runs["value"])) if is_speed else [],
    )
    by_instance = decisions_by_instance(median_losses, defeated)
    sentence = f"{broken_results(scores)} {verdict(ranking, evidence)}".lstrip()
    return Judgement(
        ranking, tests, sentence, friedman_p, medians, by_instance, evidence.direction, targets
    )


def _medians(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, None]:
    """As `speed_medians`, for a score that has no targets."""
    by_cell = runs.groupby(["instance", "algorithm"])
    return by_cell["score"].median().unstack(), by_cell["loss"].median().unstack(), None


def _behind(median_losses: pd.DataFrame, tests: pd.DataFrame, decisions: list[str]) -> Array:
    """By instance: whether a rival has a better median than the first contender, or a rival with
    mixed results wins most pairs of runs."""
    medians = median_losses.map(without_noise).to_numpy()
    wins_most = tests["effect"].to_numpy().reshape(len(medians), -1) > 0.5
    is_mixed = np.array(decisions) == "mixed"
    return ((medians[:, 1:] < medians[:, :1]) | (wins_most & is_mixed)).any(axis=1)


def _direction(runs: pd.DataFrame) -> str:
    if runs["maximised"].nunique() == 1:
        return f"{'more' if runs['maximised'].all() else 'less'} is better"
    maximised = list(runs["instance"][runs["maximised"]].unique())
    return f"more is better on {listed(maximised)}, and less elsewhere"


def _identical(runs: pd.DataFrame, order: list[str]) -> list[list[str]]:
    """The groups of algorithms whose scores are equal run by run, on every instance."""
    by_results: dict[frozenset[tuple[object, ...]], list[str]] = {}
    for name in order:
        own = runs.loc[runs["algorithm"] == name, ["instance", "run", "loss"]]
        by_results.setdefault(frozenset(own.itertuples(index=False, name=None)), []).append(name)
    return [names for names in by_results.values() if len(names) > 1]


def _unused_seed(scores: pd.DataFrame, runs: pd.DataFrame) -> int | None:
    """The `seed` with which a further study shares no run with this one. The first instance has
    that argument's own seeds, and the others have larger ones."""
    if "seed" not in scores or scores["seed"].dtype.kind not in "iu":
        return None
    return int(scores["seed"].groupby(runs["instance"].to_numpy()).max().min()) + 1


def _ranks(runs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Each algorithm's rank on each instance, by its mean; and the algorithms, best first."""
    means = runs.groupby(["instance", "algorithm"], sort=False)["bounded"].mean().unstack()
    means = means.loc[runs["instance"].unique(), runs["algorithm"].unique()]
    if len(gaps := np.argwhere(means.isna().to_numpy())):
        i, j = gaps[0]
        raise ValueError(f"{means.columns[j]!r} has no score on the instance {means.index[i]!r}")
    ranks = means.map(without_noise).rank(axis=1)
    place = runs.groupby("instance")["loss"].rank(pct=True).groupby(runs["algorithm"]).mean()
    # Equal ranks go by the runs' places first, since the instances may have different units.
    keys = pd.DataFrame({"rank": ranks.mean(), "loss": means.mean()}).assign(place=place)
    return ranks, list(keys.sort_values(["rank", "place", "loss"], kind="stable").index)


def _runs(scores: pd.DataFrame, column: str, maximise: bool | None) -> pd.DataFrame:
    """The scores, checked. `loss` is the score with the sign that makes less better, and `bounded`
    is that loss without infinities."""
    for name in ("algorithm", column):
        look_up("column", name, dict.fromkeys(scores))
    scores = scores.reset_index(drop=True)
    runs = pd.DataFrame(
        {"instance": scores.get("instance", "all"), "algorithm": scores["algorithm"]}
    )
    runs = runs.astype(object).assign(score=pd.to_numeric(scores[column], errors="coerce"))
    if len(gaps := np.argwhere(runs.isna().to_numpy())):
        row, place = gaps[0]
        name = ("instance", "algorithm", column)[place]
        raise ValueError(f"row {row + 1} of the scores has {scores[name][row]!r} as its {name}")
    runs["run"] = scores.get("run", runs.groupby(["instance", "algorithm"], sort=False).cumcount())
    if len(repeated := np.flatnonzero(runs.duplicated(["instance", "algorithm", "run"]))):
        row = repeated[0]
        raise ValueError(
            f"row {row + 1} of the scores repeats run {runs['run'][row]} of "
            f"{runs['algorithm'][row]!r} on {runs['instance'][row]!r}; each may count once"
        )
    if runs["algorithm"].nunique() < 2:
        raise ValueError("a verdict needs the scores of at least two algorithms")
    larger = maximise
    if maximise is None:
        larger = scores.get("maximise", False) if column == "best" else column == "hypervolume"
    runs["score"] = runs["score"].astype(float)
    runs["maximised"] = np.asarray(larger, bool)
    runs["loss"] = np.where(runs["maximised"], -runs["score"], runs["score"])
    return runs.assign(bounded=runs.groupby("instance")["loss"].transform(_bounded))


def _bounded(losses: pd.Series) -> pd.Series:
    """One infinite loss would make a mean infinite, whatever the other runs gave. So we replace it
    by the worst finite loss plus the range: among losses from 3 to 5, infinity counts as 7."""
    finite = losses[np.isfinite(losses)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    margin = high - low or abs(high) or 1
    return losses.clip(low - margin, high + margin)


def _over_all_instances(wins: list[PairwiseWins]) -> tuple[Array, Array]:
    """The effect and the p-value of each further contender against the first.

    The data decided which contender is first. So Holm's correction must cover all pairs of
    contenders, and not only the pairs that hold the first.
    """
    k = len(wins[0].sizes)
    p = [p_value(wins, i, j) for i, j in combinations(range(k), 2)]  # (0, j) come first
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
    """A contender is `mixed` when significant results point both ways.

    One significant test on one instance is not enough for any decision. Otherwise the tests by
    instance would add their own 5% of false verdicts to that of the overall test.
    """
    sure, ahead = (
        c.to_numpy().reshape(-1, len(effect))
        for c in (tests["p_holm"] < ALPHA, tests["effect"] > 0.5)
    )
    wins_somewhere, loses_somewhere = (sure & ahead).any(axis=0), (sure & ~ahead).any(axis=0)
    decided = p_holm < ALPHA
    mixed = (decided & (effect > 0.5)) | (wins_somewhere & (decided | loses_somewhere))
    return np.select([mixed, decided], ["mixed", "worse"], "undecided").tolist()


def _gaps(medians: pd.DataFrame) -> Array:
    """For each column: the median over the instances of 100 (a - b) / max(|a|, |b|), where a is
    that column's loss and b is the first column's."""
    losses = medians.to_numpy()
    first, size = losses[:, :1], np.maximum(abs(losses), abs(losses[:, :1]))
    with np.errstate(all="ignore"):
        gaps = np.where(np.isinf(size), np.sign(losses - first), (losses - first) / size)
    return np.r_[np.nan, 100 * np.median(np.where(losses == first, 0, gaps), axis=0)[1:]]
