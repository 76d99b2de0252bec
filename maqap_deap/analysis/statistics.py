"""From scores to a verdict: Friedman's test across instances, or rank-sum tests across runs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from ..checks import look_up
from ..compiled import Array
from .indicators import INDICATORS

ALPHA = 0.05
# With fewer, not even a win on every instance is rarer than ALPHA: 2 / 2^5 is 0.06.
FRIEDMAN_FROM = 6
LABELS = {"igd_plus": "IGD+", "hypervolume": "hypervolume", "epsilon": "additive epsilon"}


@dataclass(frozen=True)
class Judgement:
    ranking: pd.DataFrame  # by algorithm, best first: rank, mean, p_holm, decision
    tests: pd.DataFrame  # by instance and algorithm, against the best: effect, p, p_holm
    friedman_p: float | None  # None when there are too few instances
    sentence: str


def judge(scores: pd.DataFrame, indicator: str) -> Judgement:
    sign = -1 if look_up("indicator", indicator, INDICATORS) else 1
    losses = scores.assign(loss=sign * scores[indicator])
    means = losses.pivot_table("loss", "instance", "algorithm", sort=False)
    # Equal scores summed in another order must still tie.
    ranks = means.map(lambda mean: float(f"{mean:.12g}")).rank(axis=1)
    ranking = pd.DataFrame({"rank": ranks.mean(), "mean": means.mean()})
    ranking = ranking.sort_values(["rank", "mean"], kind="stable")
    ranking["mean"] *= sign
    best, others = ranking.index[0], ranking.index[1:]
    tests = rank_sum_tests(losses, best)

    friedman_p, mixed = None, pd.Series(False, others)
    if len(ranks) >= FRIEDMAN_FROM:
        friedman_p = friedman(ranks.to_numpy())
        z = (ranking["rank"][others] - ranking["rank"][best]) / rank_error(*ranks.shape)
        p_holm = pd.Series(holm(2 * stats.norm.sf(z)), others)
        worse = (p_holm < ALPHA) & (friedman_p < ALPHA)
    else:
        p_holm = tests["p_holm"].groupby("algorithm").min()
        wins = (tests["p_holm"] < ALPHA) & (tests["effect"] > 0.5)
        mixed, worse = wins.groupby("algorithm").any(), p_holm < ALPHA
    ranking["p_holm"] = p_holm
    ranking["decision"] = ["best"] + [
        "mixed" if mixed[name] else "worse" if worse[name] else "undecided" for name in others
    ]
    return Judgement(ranking, tests, friedman_p, _sentence(ranking, scores, indicator, friedman_p))


def friedman(ranks: Array) -> float:
    """The p-value of Friedman's test, corrected for ties, for two or more columns."""
    k = ranks.shape[1]
    centred = ranks - (k + 1) / 2
    spread = (centred**2).sum()
    statistic = (k - 1) * (centred.sum(axis=0) ** 2).sum() / spread if spread else 0.0
    return float(stats.chi2.sf(statistic, k - 1))


def rank_error(instances: int, contenders: int) -> float:
    """The standard error of a difference between two mean ranks (Demsar, 2006)."""
    return float(np.sqrt(contenders * (contenders + 1) / (6 * instances)))


def critical_difference(instances: int, contenders: int) -> float:
    """The smallest difference between mean ranks that Nemenyi's test finds significant."""
    quantile = stats.studentized_range.ppf(1 - ALPHA, contenders, np.inf) / np.sqrt(2)
    return float(quantile) * rank_error(instances, contenders)


def holm(p: Array) -> Array:
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def rank_sum_tests(losses: pd.DataFrame, best: str) -> pd.DataFrame:
    """Every other contender against `best` on every instance, as one family under Holm.

    The effect is Vargha and Delaney's A: the chance that a run of it beats a run of the best.
    """
    samples = dict(iter(losses.groupby(["instance", "algorithm"], sort=False)["loss"]))
    rows = []
    for (instance, algorithm), own in samples.items():
        if algorithm != best:
            other = samples[instance, best]
            u, p = stats.mannwhitneyu(other, own)
            rows.append((instance, algorithm, u / (len(own) * len(other)), np.nan_to_num(p, nan=1)))
    tests = pd.DataFrame(rows, columns=["instance", "algorithm", "effect", "p"])
    return tests.assign(p_holm=holm(tests["p"].to_numpy())).set_index(["instance", "algorithm"])


def _sentence(
    ranking: pd.DataFrame, scores: pd.DataFrame, indicator: str, friedman_p: float | None
) -> str:
    best, instances = ranking.index[0], scores["instance"].nunique()
    worse, mixed, undecided = (
        _listed(list(ranking.index[ranking["decision"] == decision]))
        for decision in ("worse", "mixed", "undecided")
    )
    method = "rank-sum tests" if friedman_p is None else "Friedman's test"
    basis = f"({LABELS[indicator]}; {method} on {instances} instance{'s' * (instances > 1)})"
    if not worse and not mixed:
        more = "runs" if friedman_p is None else "instances"
        return (
            f"The data cannot tell {_listed(list(ranking.index))} apart; more {more} might {basis}."
        )
    where = " on at least one instance" if friedman_p is None and instances > 1 else ""
    claim = f"{best} beats {worse}{where}" if worse else f"{best} ranks first"
    caveats = [f"it loses to {mixed} on some instance"] if mixed else []
    caveats += [f"the data cannot tell it apart from {undecided}"] if undecided else []
    return f"{claim}{', but ' if caveats else ''}{', and '.join(caveats)} {basis}."


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
