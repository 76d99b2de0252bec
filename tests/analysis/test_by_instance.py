"""The table that says where each contender is good."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import sphere, spheres

import maqap_deap as mq
from maqap_deap.analysis.statistics import judge_at
from maqap_deap.report.tables import as_latex, by_instance_table, judgement_as_text, verdict_table

RUNS = np.arange(10.0)


def scores(names="abc", **by_instance):
    rows = [
        (instance, name, value)
        for instance, samples in by_instance.items()
        for name, sample in zip(names, samples, strict=True)
        for value in sample
    ]
    return pd.DataFrame(rows, columns=["instance", "algorithm", "best"])


SPECIALISTS = scores(
    tour=[RUNS, RUNS + 20, RUNS + 1],
    shop=[RUNS + 5000, RUNS + 5020, RUNS + 5040],
    queens=[RUNS + 20, RUNS + 40, RUNS],
)


def test_each_instance_has_its_best_and_those_shown_to_be_worse():
    judgement = mq.judge(SPECIALISTS, "best")
    assert judgement.medians.loc["shop"].to_dict() == {"a": 5004.5, "c": 5044.5, "b": 5024.5}
    assert judgement.decisions.T.to_dict("list") == {
        "tour": ["best", "undecided", "worse"],
        "shop": ["best", "worse", "worse"],
        "queens": ["worse", "best", "worse"],
    }
    assert "a loses to c on queens." in judgement.sentence


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "paper"},
        {"standing": [("a", None, "best"), ("c", 0.01, "mixed"), ("b", 0.01, "worse")], "looks": 3},
    ],
)
def test_every_kind_of_verdict_names_the_losses(options):
    assert "a loses to c on queens." in judge_at(SPECIALISTS, "best", **options).sentence


def test_a_winner_is_said_to_be_behind_where_no_test_shows_it():
    won = {f"won {i}": [RUNS + 10, RUNS + 20] for i in range(4)}
    sentence = mq.judge(scores("ab", close=[RUNS + 1, RUNS], **won), "best").sentence
    assert sentence.startswith("a beats b (")
    assert " a is behind on close, but that may be chance. " in sentence
    assert "behind" not in mq.judge(scores("ab", **won), "best").sentence


def test_the_lead_over_several_instances_says_what_it_is_a_median_of():
    pairs = {f"by {gap}%": [[100 - gap] * 6, [100] * 6] for gap in (1, 10, 50)}
    assert mq.judge(scores("ab", **pairs), "best").sentence.endswith(
        "its median best value is 10% better (the median of that gap over the 3 instances)."
    )


def test_the_text_opens_with_the_table_and_has_no_mean_over_instances():
    judgement = mq.judge(SPECIALISTS, "best")
    lines = judgement_as_text(judgement, "best", verdict_table(judgement, "best")).splitlines()
    assert lines[1:5] == [
        "instance       a             c             b",
        "tour         4.5 best      5.5          24.5 worse",
        "shop       5,004 best    5,044 worse   5,024 worse",
        "queens      24.5 worse     4.5 best     44.5 worse",
    ]
    assert lines[6].split() == [
        "algorithm",
        "rank",
        "p",
        "(Holm)",
        "decision",
        "effect",
        "gap",
        "%",
    ]
    assert judgement.ranking["mean"]["a"] == pytest.approx((4.5 + 5004.5 + 24.5) / 3)


def test_shares_that_do_not_fit_follow_the_ranking():
    judgement = mq.judge(SPECIALISTS, "best")
    shares = {
        f"% {kind}long name {i}": [50, None, None] for kind in ("", "mutation ") for i in "12"
    }
    text = judgement_as_text(judgement, "best", verdict_table(judgement, "best").assign(**shares))
    assert "a, crossovers: long name 1 50%, long name 2 50%\na, mutations: long name 1 50%" in text
    assert max(map(len, text.splitlines()[:-1])) <= 100


def test_each_instance_is_judged_in_its_own_direction():
    table = SPECIALISTS.assign(maximise=SPECIALISTS.instance == "shop")
    judgement = mq.judge(table, "best")
    assert judgement.decisions.loc["shop"].to_dict() == {"c": "best", "a": "worse", "b": "worse"}
    assert "more is better on shop, and less elsewhere" in judgement.sentence


@pytest.mark.parametrize(("maximise", "said"), [(None, "less"), (False, "less"), (True, "more")])
def test_a_verdict_says_which_way_is_better(maximise, said):
    table = SPECIALISTS.rename(columns={"best": "HV"})
    assert f"(HV, {said} is better;" in mq.judge(table, "HV", maximise).sentence


def test_equal_medians_share_the_mark_and_names_stay_text():
    table = scores(["instance", "b&c"], x_1=[[0.3] * 3, [0.1 + 0.2] * 3], y=[[1] * 3, [np.inf] * 3])
    latex = as_latex(by_instance_table(mq.judge(table, "best")))
    assert r"instance & instance & b\&c \\" in latex
    assert r"x\_1 & best 0.3 & best 0.3 \\" in latex
    assert r"y & best 1 & inf \\" in latex


def test_the_correction_covers_all_pairs_on_all_instances_and_a_races_looks():
    def worse(instances, **options):  # six runs that all lose have p = 2 / 924
        even = {f"even {i}": [RUNS[:6]] * 3 for i in range(instances - 1)}
        table = scores(clear=[RUNS[:6], RUNS[:6], RUNS[:6] + 9], **even)
        return judge_at(table, "best", **options).decisions["c"]["clear"] == "worse"

    assert [worse(7), worse(8)] == [True, False]
    assert [worse(2, looks=3), worse(2, looks=4)] == [True, False]


@pytest.mark.usefixtures("inline_workers")
def test_a_study_shows_the_table_first_and_leaves_out_empty_sections(tmp_path):
    def search(toolbox, factor):
        while True:
            individual = toolbox.individual()
            individual[:] = [factor * gene for gene in individual]
            toolbox.evaluate(individual)

    problems = [
        mq.Problem(spheres(), "<bowl>"),
        mq.Problem(spheres(lambda x: (-sphere(x)[0],)), "hill"),
    ]
    scripts = {"in": mq.Script(search, factor=0.01), "out": mq.Script(search, factor=100)}
    study = mq.compare(scripts, problems, runs=6, evaluations=3, out=tmp_path)
    medians = study.scores.groupby(["instance", "algorithm"]).best.median()
    assert study.by_instance().stack().to_dict() == medians.to_dict()
    assert "out loses to in on <bowl>." in study.verdict()
    assert re.search(r"\n<bowl> +\S+ worse +\S+ best\n", repr(study))
    saved = pd.read_csv(tmp_path / "by_instance.csv", index_col=0)
    assert saved.stack().to_dict() == pytest.approx(medians.to_dict())
    page = (tmp_path / "report.html").read_text()
    assert re.findall("<h2>(.*)</h2>", page)[0] == "Where each contender is good"
    assert re.findall('<td class="number (best|worse)', page) == ["worse", "best", "best", "worse"]
    assert "<bowl>" not in page
    assert "Operator usage" not in page
    assert "best value" not in (tmp_path / "ranking.tex").read_text()
