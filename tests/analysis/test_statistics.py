from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import scikit_posthocs as posthocs
from scipy import stats
from statsmodels.stats.multitest import multipletests

from maqap_deap.analysis import rank_sums
from maqap_deap.analysis.indicators import Scorer
from maqap_deap.analysis.race import Race
from maqap_deap.analysis.rank_sums import PairwiseWins, p_value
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
    assert "cannot tell" in judgement.sentence
    assert set(judgement.ranking.p_holm[1:]) == {1}


@pytest.mark.parametrize("levels", [2, 3, 10**6])
@pytest.mark.parametrize("sizes", [[(3, 4), (3, 4)], [(2, 2), (5, 3)]])
def test_the_p_value_over_instances_is_that_of_dealing_the_runs_out_in_every_way(levels, sizes):
    rng = np.random.default_rng(levels)
    rows = [rng.integers(0, levels, own + other) for own, other in sizes]
    deals = [
        [
            PairwiseWins([row[list(own)], np.delete(row, own)])
            for own in combinations(range(len(row)), n)
        ]
        for row, (n, _) in zip(rows, sizes, strict=True)
    ]
    studies = list(product(*deals))
    totals = np.array([sum(x.wins[0, 1] / (sum(x.sizes) + 1) for x in study) for study in studies])
    totals, firsts = totals.round(9), np.unique(totals.round(9), return_index=True)[1]
    for place in firsts:
        expected = 2 * min((totals <= totals[place]).mean(), (totals >= totals[place]).mean())
        assert p_value(studies[place], 0, 1) == pytest.approx(min(1, expected))


def test_many_runs_without_ties_get_the_normal_approximation():
    a, b = np.random.default_rng(0).random((2, 200))
    assert p_value([PairwiseWins([a, b])], 0, 1) == pytest.approx(stats.mannwhitneyu(a, b).pvalue)


@pytest.mark.parametrize(
    ("own", "other", "lucky", "others_lucky"),
    [
        (50, 50, 4, 0),
        (10, 100, 1, 0),
        (3000, 3000, 5, 0),
        (300, 200, 160, 85),
        (2000, 2000, 1050, 980),
    ],
)
def test_two_distinct_scores_get_fishers_exact_p_or_more(own, other, lucky, others_lucky):
    samples = [np.arange(own) >= lucky, np.arange(other) >= others_lucky]
    table = [[lucky, own - lucky], [others_lucky, other - others_lucky]]
    exact = 2 * stats.fisher_exact(table, "greater").pvalue
    assert 0.999 * exact <= p_value([PairwiseWins(samples)], 0, 1) <= 1.01 * exact


def test_an_instance_with_many_runs_does_not_drown_the_others():
    small = scores(np.tile([np.arange(3), np.arange(3) + 10], (8, 1, 1)))
    large = scores(np.tile(np.arange(50), (1, 2, 1))).assign(instance="large")
    ranking = judge(pd.concat([small, large]), "igd_plus").ranking
    assert ranking.decision["b"] == "worse"
    assert ranking.effect["b"] < 0.4


@pytest.mark.parametrize("extremes", [[np.inf], [np.inf, -np.inf]])
@pytest.mark.parametrize("better", [0, 1])
def test_infinite_runs_do_not_hide_the_others(better, extremes):
    values = np.array([[[*range(shift, shift + 19), *extremes] for shift in (0, 100)]])
    ranking = judge(scores(values[:, [better, 1 - better]]), "igd_plus").ranking
    assert ranking.index[0] == "ab"[better]
    assert ranking.decision.iloc[1] == "worse"


def test_of_equal_means_the_one_that_wins_more_runs_ranks_first():
    assert (
        judge(scores(np.array([[[1, 1, 1, 1], [0, 0, 0, 4]]])), "igd_plus").ranking.index[0] == "b"
    )


def test_within_an_instance_holm_corrects_for_all_pairs_on_all_instances():
    tests = judge(scores(np.tile(np.arange(18).reshape(3, 6), (2, 1, 1))), "igd_plus").tests
    assert tests.p.tolist() == pytest.approx([2 / 924] * 4)
    assert tests.p_holm.tolist() == pytest.approx([2 * 3 * 2 / 924] * 4)


def test_the_gap_is_the_median_over_instances_of_the_gap_between_medians():
    values = np.array([[[90, 90, 0], [100, 100, 900]], [[80] * 3, [100] * 3], [[1] * 3, [100] * 3]])
    assert judge(scores(values), "igd_plus").ranking.gap["b"] == pytest.approx(20)


@pytest.mark.parametrize(
    ("shifts", "decision"),
    [
        ([99] * 5 + [-99], "mixed"),  # worse over all, but better on one instance
        ([1] * 30 + [-99], "mixed"),  # the same, though no single instance shows it to be worse
        ([1, 1, 1, 1, -99], "undecided"),  # one instance decides nothing alone
        ([99, 0, 0], "undecided"),
        ([1] * 30, "worse"),
    ],
)
def test_mixed_takes_significant_results_both_ways(shifts, decision):
    values = np.array([[np.arange(10), np.arange(10) + shift] for shift in shifts])
    if decision == "undecided":  # many even instances keep the sum of all from deciding
        values = np.concatenate([values, np.tile(np.arange(10), (9, 2, 1))])
    assert judge(scores(values), "igd_plus").ranking.decision["b"] == decision


def test_a_best_mean_that_loses_most_runs_is_mixed():
    values = np.array([[[*[5] * 19, -1000], [1] * 20]])
    assert judge(scores(values), "igd_plus").ranking.decision.to_dict() == {
        "a": "best",
        "b": "mixed",
    }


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
    assert p == sorted(p, reverse=True)
    assert rankings[-1].decision["b"] == "worse"


def test_the_verdict_gives_the_size_in_the_scores_own_units():
    table = scores(np.array([[np.arange(11) + 75, np.arange(11) + 95]])).rename(
        columns={"igd_plus": "profit"}
    )
    judgement = judge(table, "profit", maximise=True)
    assert judgement.sentence.endswith(
        "b wins 100% of the pairs of runs, and its median profit is 100 against 80, or 20% better."
    )
    assert judgement.ranking.gap["a"] == 20
    assert judge(table, "profit").ranking.index[0] == "a"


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


def test_an_undecided_verdict_says_what_to_do_next():
    def sentence(shift):
        return judge(
            scores(np.array([[np.arange(10), np.arange(10) + shift]])), "igd_plus"
        ).sentence

    # The effect is 0.68, for which Noether's formula asks 2.8^2 / (6 * 0.18^2) = 40.4 runs.
    assert "race=True, runs=50" in sentence(2)
    assert "too few to show how large" in sentence(0.001 * (-1) ** np.arange(10))
    assert "race" not in sentence(20)


def raced(values):
    table, runs = scores(values), values.shape[2]
    table["run"] = table.index % runs + 1
    race = Race.of(list(table.algorithm.unique()), len(values), runs)
    while not race.is_over:
        race.start_round()
        so_far = table[table.run <= table.algorithm.map(race.runs)]
        race.look(so_far, "igd_plus")
    return race, race.judgement(so_far, "igd_plus")


def test_a_race_drops_the_clear_losers_first_and_ends_when_one_is_left():
    race, judgement = raced(np.arange(60)[None, None] * 0.618 % 1 + np.array([[[9], [0], [0.25]]]))
    assert race.looks == [6, 9, 14, 21, 32, 48, 60]
    assert list(judgement.ranking.index) == [*"bca"]
    assert race.runs["a"] == 6 < race.runs["b"] == race.runs["c"] < 60
    # Three pairs are corrected for, and the first look spends 15% of the level.
    assert judgement.ranking.p_holm["a"] == pytest.approx(3 * 2 / 924 / 0.15)
    assert judgement.ranking.decision.tolist() == ["best", "worse", "worse"]


def test_the_last_look_spends_two_thirds_of_what_the_others_have_left():
    values = np.array([[np.arange(10), np.arange(10) + 1]])
    race, judgement = raced(values * 1.0 + [[[0], [2]]])
    plain = judge(scores(values + np.array([[[0], [2]]])), "igd_plus").ranking.p_holm["b"]
    assert race.looks == [6, 10]
    assert judgement.ranking.p_holm["b"] == pytest.approx(plain / 0.85 * 1.5)


def test_the_normal_approximation_allows_for_ties_as_scipy_does(monkeypatch):
    monkeypatch.setattr(rank_sums, "_MOST_WORK", 0)
    a, b = np.array([0] * 9 + [1] * 3), np.array([0] * 2 + [1] * 10)
    z = stats.norm.isf(stats.mannwhitneyu(a, b, use_continuity=False).pvalue / 2)
    surplus = abs(stats.mannwhitneyu(a, b).statistic - 72)
    corrected = z * (surplus - 6) / surplus  # a run that changes sides moves the wins by 12
    assert p_value([PairwiseWins([a, b])], 0, 1) == pytest.approx(2 * stats.norm.sf(corrected))


def test_the_effect_weights_instances_as_the_test_does():
    won, lost = PairwiseWins([np.zeros(1), np.ones(1)]), PairwiseWins([np.ones(3), np.zeros(3)])
    assert rank_sums.effect_size([won, lost], 0, 1) == pytest.approx((1 / 3) / (1 / 3 + 9 / 7))


def test_an_undecided_study_advises_at_least_twice_its_runs():
    values = np.array([[np.arange(40), np.arange(40) + 5.0]])
    assert "race=True, runs=100," in judge(scores(values), "igd_plus").sentence
    values = np.array([[np.arange(6), np.arange(6) + 2.5]])
    assert "race=True, runs=20," in judge(scores(values), "igd_plus").sentence


def test_a_curve_is_exact_against_a_small_reference_front():
    front = np.c_[np.arange(20.0), np.arange(20.0)[::-1] ** 2]
    scorer, fronts = Scorer([front]), [front[::7] + 9, front[::3] + 2, front[::2]]
    exact = [scorer.scores(each)["igd_plus"] for each in fronts]
    assert scorer.curve(fronts, exact[-1]) == pytest.approx(exact)
