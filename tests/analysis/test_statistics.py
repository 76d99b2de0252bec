from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import scikit_posthocs as posthocs
from scipy import stats
from statsmodels.stats.multitest import multipletests

from maqap_deap.analysis.indicators import score_fronts
from maqap_deap.analysis.rank_sums import Duels, p_value
from maqap_deap.analysis.statistics import judge


def scores(values):
    """From an array by instance, algorithm and run."""
    rows = [
        (f"i{i}", "abcdefghijklmnopqrst"[a], values[i, a, r])
        for i, a, r in np.ndindex(values.shape)
    ]
    table = pd.DataFrame(rows, columns=["instance", "algorithm", "igd_plus"])
    return table.assign(hypervolume=table.igd_plus)


@pytest.mark.parametrize("k", [2, 4])
def test_friedman_and_holm_match_the_references_with_ties(k):
    values = np.random.default_rng(k).integers(0, 4, (14, k)) + np.arange(k)
    judgement = judge(scores(values[..., None]), "igd_plus", method="paper")
    raw = posthocs.posthoc_siegel_friedman(pd.DataFrame(values, columns=list("abcd"[:k])))
    best, *others = judgement.ranking.index
    expected = multipletests(raw[best][others], method="holm")[1]
    assert judgement.ranking.p_holm[others].tolist() == pytest.approx(expected)
    if k > 2:
        assert judgement.friedman_p == pytest.approx(stats.friedmanchisquare(*values.T).pvalue)
    else:  # Friedman's statistic is then that of the sign test
        signs = np.sign(values[:, 0] - values[:, 1])
        assert judgement.friedman_p == pytest.approx(
            stats.chi2.sf(signs.sum() ** 2 / abs(signs).sum(), 1)
        )


def test_few_instances_get_rank_sum_tests():
    values = np.random.default_rng(0).random((1, 3, 10)) + np.array([[0], [0.02], [5]])
    judgement = judge(scores(values), "igd_plus")
    best, second, _ = judgement.ranking.index
    runs = dict(zip("abc", values[0], strict=True))
    raw = {
        pair: stats.mannwhitneyu(*map(runs.get, pair), method="exact").pvalue
        for pair in combinations(judgement.ranking.index, 2)
    }
    assert judgement.tests.p["i0"].tolist() == pytest.approx(list(raw.values())[:2])
    adjusted = multipletests(list(raw.values()), method="holm")[1]
    assert judgement.ranking.p_holm[1:].tolist() == pytest.approx(adjusted[:2])
    assert judgement.tests.effect["i0", "c"] == 0
    assert judgement.sentence.startswith(
        f"{best} beats c, but the data cannot tell it apart from {second}"
    )
    assert judge(scores(values), "hypervolume").ranking.index[0] == "c"


def test_opposite_results_on_two_instances_are_mixed():
    values = np.random.default_rng(0).random((2, 2, 10)) + np.array([[[0], [9]], [[5], [0]]])
    assert judge(scores(values), "igd_plus").ranking.decision.tolist() == ["best", "mixed"]


@pytest.mark.parametrize("shape", [(8, 2, 3), (2, 3, 5), (1, 2, 1)])
def test_equal_scores_decide_nothing(shape):
    judgement = judge(scores(np.zeros(shape)), "igd_plus")
    assert "cannot tell" in judgement.sentence and set(judgement.ranking.p_holm[1:]) == {1}


@pytest.mark.parametrize("levels", [3, 10**6])
def test_the_p_value_over_instances_is_that_of_dealing_the_runs_out_in_every_way(levels):
    values = np.random.default_rng(0).integers(0, levels, (2, 7))

    def wins(row, own):
        others = np.delete(row, own)
        return sum((x < others).sum() + (x == others).sum() / 2 for x in row[list(own)])

    deals = [[wins(row, own) for own in combinations(range(7), 3)] for row in values]
    totals = np.sum(list(product(*deals)), axis=1)
    duels = [Duels([row[:3], row[3:]]) for row in values]
    assert sum(duel.wins[0, 1] for duel in duels) == totals[0]
    for total in set(totals):
        expected = min(1, 2 * (totals <= total).mean(), 2 * (totals >= total).mean())
        assert p_value(total, [duel.stratum(0, 1) for duel in duels]) == pytest.approx(expected)


def test_many_runs_get_the_normal_approximation():
    a, b = np.random.default_rng(0).integers(0, 30, (2, 200))
    duel = Duels([a, b])
    assert p_value(duel.wins[0, 1], [duel.stratum(0, 1)]) == pytest.approx(
        stats.mannwhitneyu(a, b).pvalue
    )


def test_equal_contenders_are_rarely_called_worse():
    rng = np.random.default_rng(0)
    table = scores(np.zeros((1, 10, 30)))
    verdicts = [judge(table.assign(x=rng.random(300)), "x").ranking.decision for _ in range(150)]
    assert np.mean([verdict.isin(["worse", "mixed"]).any() for verdict in verdicts]) <= 0.05


@pytest.mark.parametrize(("k", "runs"), [(2, 1), (3, 3), (10, 10)])
def test_an_agreeing_instance_never_weakens_a_verdict(k, runs):
    clear = np.arange(k)[:, None] + np.arange(runs) / 100
    rankings = [
        judge(scores(np.array([clear] * n)), "igd_plus").ranking for n in (1, 2, 5, 6, 7, 30)
    ]
    p = [ranking.p_holm["b"] for ranking in rankings]
    assert p == sorted(p, reverse=True) and rankings[-1].decision["b"] == "worse"


def test_the_verdict_gives_the_size_in_the_scores_own_units():
    table = scores(np.array([[np.arange(11) + 75, np.arange(11) + 95]])).rename(
        columns={"igd_plus": "profit"}
    )
    judgement = judge(table, "profit", maximise=True)
    assert judgement.sentence.endswith(
        "b wins 100% of the pairs of runs, and its median profit is 100 against 80, or 20% better."
    )
    assert judgement.ranking.gap["a"] == 20 and judge(table, "profit").ranking.index[0] == "a"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.drop(columns="algorithm"), "unknown column 'algorithm'"),
        (lambda t: t.assign(igd_plus=t.igd_plus.where(t.index != 2)), "row 3 .* igd_plus"),
        (lambda t: t[:6], "'b' has no score on the instance 'i1'"),
        (lambda t: t[:2], "at least two"),
        (lambda t: t.assign(run=1), "row 2 .* repeats run 1"),
        (lambda t: [], "DataFrame"),
    ],
)
def test_bad_scores(spoil, message):
    with pytest.raises(ValueError, match=message):
        judge(spoil(scores(np.ones((2, 2, 2)))), "igd_plus")


def test_indicators_by_hand():
    good, poor = np.array([[0, 1000], [10, 0]]), np.array([[10, 1000]])
    first, second = score_fronts([good, poor])
    assert (first["igd_plus"], second["igd_plus"], second["epsilon"]) == (0, 1, 1)
    assert second["hypervolume"] == pytest.approx(1 / 121)
    assert score_fronts([poor], known=good)[0]["igd_plus"] == 1


def test_the_approximate_hypervolume_is_close():
    best, _ = score_fronts([np.array([[0] * 7 + [1]]), np.array([[1] * 7 + [0]])])
    assert best["hypervolume"] == pytest.approx(1 / 11, rel=0.05)
