"""The indicator `speed`, on tables of scores."""

import numpy as np
import pandas as pd
import pytest

import maqap_deap as mq
from maqap_deap.analysis.speed import default_of_one_objective, tied_instances
from maqap_deap.cli import main
from maqap_deap.report.tables import judgement_as_text, verdict_table

RUNS = np.arange(7)


def scores(maximise=False, **by_instance):
    """For each instance, each algorithm's best values and the evaluations until them."""
    return pd.concat(
        pd.DataFrame({"instance": instance, "algorithm": name, "run": RUNS}).assign(
            igd_plus=0.0, best=best, best_at=best_at, maximise=maximise
        )
        for instance, cells in by_instance.items()
        for name, (best, best_at) in cells.items()
    ).reset_index(drop=True)


SOLVED = {"slow": (100, 1608 + RUNS), "quick": (100, 733 + RUNS)}
OPEN = {"slow": (50 + RUNS, 10), "quick": (60 + RUNS, 5000)}


def test_the_sooner_wins_a_tie():
    judgement = mq.judge(scores(True, onemax=SOLVED), "speed")
    assert judgement.sentence == (
        "Most runs end on the same value, so this verdict goes by speed: the better value wins, "
        "and on a tie the run that reached it sooner. quick beats slow (speed, more is better for "
        "values, and sooner for times; rank-sum tests on 1 instance). Against slow, quick wins "
        "100% of the pairs of runs. Its median run reaches 100 after 736 evaluations, and "
        "that of slow after 1,611 evaluations."
    )
    assert judgement.ranking["mean"].to_dict() == {"quick": 736, "slow": 1611}
    assert judgement.ranking["gap"]["slow"] == pytest.approx(100 * (1611 - 736) / 1611)


@pytest.mark.parametrize(("maximise", "winner"), [(True, "quick"), (False, "slow")])
def test_the_better_value_wins_however_late(maximise, winner):
    table = scores(maximise, tour=OPEN)
    by_speed, by_value = mq.judge(table, "speed"), mq.judge(table, "best")
    assert by_speed.ranking.index[0] == winner
    pd.testing.assert_frame_equal(by_speed.tests, by_value.tests)
    pd.testing.assert_frame_equal(by_speed.medians, by_value.medians)
    assert "Most runs" not in by_speed.sentence


def test_only_the_solved_instances_show_evaluations():
    never = {"never": (99, 5)}
    table = scores(True, onemax=SOLVED | never, tour=OPEN | {"never": (RUNS, 5)})
    judgement = mq.judge(table, default_of_one_objective(table))
    assert judgement.sentence.startswith("Most runs end on the same value on onemax, so")
    assert judgement.medians.to_numpy().tolist() == [[736, 1611, np.inf], [63, 53, 3]]
    text = judgement_as_text(judgement, "speed", verdict_table(judgement, "speed"))
    assert "\nonemax (evaluations to reach 100) " in text
    assert "best_at" not in text


@pytest.mark.parametrize(
    ("one", "other", "tied"),
    [
        (5.0, 6.0, False),  # half is not most
        (5.0, [5, 6, 7, 8, 9, 10, 11], True),
        (0.1 + 0.2, 0.3, True),
        (1e14, 1e14 + 1, False),
        (np.inf, np.inf, False),
    ],
)
def test_the_choice_counts_the_runs_of_all_contenders_together(one, other, tied):
    table = scores(x={"a": (one, 1), "b": (other, 1)})
    assert tied_instances(table.drop(columns="algorithm")) == ["x"] * tied


def test_rounding_errors_and_failing_sooner_decide_nothing():
    table = scores(x={"a": (0.3, 9), "b": (0.1 + 0.2, 1)}, y={"a": (np.inf, 1), "b": (np.inf, 9)})
    assert mq.judge(table, "speed").tests["effect"].tolist() == [0, 0.5]


def test_a_column_of_the_users_called_speed_stays_a_plain_score():
    table = scores(onemax=SOLVED).assign(speed=lambda x: -x["best_at"])
    assert mq.judge(table, "speed").sentence.startswith("slow beats quick (speed, less is better;")


def test_the_command_judges_a_studys_scores_as_the_study_does(tmp_path, capsys):
    def judged(table, *options):
        table.to_csv(tmp_path / "scores.csv", index=False)
        with pytest.raises(SystemExit):
            main(["judge", str(tmp_path / "scores.csv"), *options])
        return "".join(capsys.readouterr()).splitlines()[-1]

    solved, unsolved = scores(True, onemax=SOLVED), scores(True, tour=OPEN)
    assert judged(solved) == mq.judge(solved, "speed").sentence
    assert judged(solved, "--column", "best") == mq.judge(solved, "best").sentence
    assert judged(unsolved) == mq.judge(unsolved, "best").sentence
    assert judged(unsolved, "--column", "Speed") == mq.judge(unsolved, "speed").sentence
    assert "no column 'best_at'" in judged(solved.drop(columns="best_at"), "--column", "speed")
    solved.loc[3, "best_at"] = np.nan
    assert "identical results" in judged(solved)
    solved.loc[8, "no_permutation"] = "it lacks the label 3"
    assert judged(solved).startswith(
        "The result of quick is no permutation in 1 of 7 runs, on onemax (in one, it lacks the"
    )
