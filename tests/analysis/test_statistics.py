import numpy as np
import pandas as pd
import pytest
import scikit_posthocs as posthocs
from scipy import stats
from statsmodels.stats.multitest import multipletests

from maqap_deap.analysis.indicators import score_fronts
from maqap_deap.analysis.statistics import critical_difference, judge


def scores(values):
    """From an array by instance, algorithm and run."""
    rows = [(f"i{i}", "abcd"[a], values[i, a, r]) for i, a, r in np.ndindex(values.shape)]
    table = pd.DataFrame(rows, columns=["instance", "algorithm", "igd_plus"])
    return table.assign(hypervolume=table.igd_plus)


@pytest.mark.parametrize("k", [2, 4])
def test_friedman_and_holm_match_the_references_with_ties(k):
    values = np.random.default_rng(k).integers(0, 4, (14, k)) + np.arange(k)
    judgement = judge(scores(values[..., None]), "igd_plus")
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
    raw = posthocs.posthoc_mannwhitney(scores(values), "igd_plus", "algorithm")
    assert judgement.tests.p["i0"].to_dict() == pytest.approx(raw[best].drop(best).to_dict())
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


def test_critical_difference_is_where_nemenyi_turns_significant():
    values = np.random.default_rng(1).random((12, 4)) + np.arange(4) / 4
    ranks = stats.rankdata(values, axis=1).mean(axis=0)
    apart = abs(ranks - ranks[:, None]) > critical_difference(12, 4)
    assert apart.any() and np.array_equal(apart, posthocs.posthoc_nemenyi_friedman(values) < 0.05)


def test_indicators_by_hand():
    good, poor = np.array([[0, 1000], [10, 0]]), np.array([[10, 1000]])
    first, second = score_fronts([good, poor])
    assert (first["igd_plus"], second["igd_plus"], second["epsilon"]) == (0, 1, 1)
    assert second["hypervolume"] == pytest.approx(1 / 121)
    assert score_fronts([poor], known=good)[0]["igd_plus"] == 1


def test_the_approximate_hypervolume_is_close():
    best, _ = score_fronts([np.array([[0] * 7 + [1]]), np.array([[1] * 7 + [0]])])
    assert best["hypervolume"] == pytest.approx(1 / 11, rel=0.05)
