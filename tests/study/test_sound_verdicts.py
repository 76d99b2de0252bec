"""The assumptions that a study's verdict rests on."""

import random
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, sphere, spheres

import maqap_deap as mq
from maqap_deap.analysis import race

pytestmark = pytest.mark.usefixtures("inline_workers")


def search(toolbox, skip=0):
    """Random search. `skip` only throws draws away, so all such contenders are equally good."""
    for _ in range(skip):
        random.random()
    while True:
        toolbox.evaluate(toolbox.individual())


EQUAL = {"a": mq.Script(search), "b": mq.Script(search, skip=1000)}


def problems(*names):
    return [mq.Problem(spheres(lambda x, k=name: k and sphere(x)), name) for name in names]


def test_each_instance_has_its_own_seeds_which_the_contenders_share():
    scores = mq.compare(EQUAL, problems("x", "y", "z"), runs=2, evaluations=5).scores
    assert scores.seed.nunique() == 6
    assert set(scores.groupby(["instance", "run"]).seed.nunique()) == {1}
    assert set(scores.query("instance == 'x'").seed) == {1, 2}
    assert set(scores.run) == {1, 2}


def test_solve_repeats_a_run_from_its_seed_column():
    first, second = problems("x", "y")
    row = mq.compare(EQUAL, [first, second], runs=1, evaluations=5).scores.iloc[-1]
    assert mq.solve(second, EQUAL["b"], evaluations=5, seed=row.seed).objectives[0, 0] == row.best


def test_a_further_instance_leaves_the_others_runs_valid(tmp_path, capsys):
    for names in ("x", "xz", "xyz"):
        mq.compare(EQUAL, problems(*names), runs=1, evaluations=5, out=tmp_path)
    said = capsys.readouterr().err
    assert "2 of 4 runs are already" in said
    assert "4 of 6 runs are already" in said


def test_tuning_gives_each_instance_its_own_seeds():
    space = {"skip": (0, 50)}
    tuned = mq.tune(EQUAL["a"], space, problems("x", "y"), runs=8, final_runs=1, evaluations=5)
    assert tuned.trials.seed.is_unique


def test_a_stored_study_with_shared_seeds_says_what_to_doubt(tmp_path):
    study = mq.load_study(shutil.copytree(ROOT / "tests/stored/study-3", tmp_path / "old"))
    assert "the same seeds on every instance" in repr(study)
    assert set(study.scores.seed) == {1, 2, 3, 4, 5, 6}


def noisy(centre):
    return random.gauss(centre, 1)


RACERS = {name: mq.Script(noisy, centre=x) for name, x in {"a": 0, "b": 0.01, "far": 9}.items()}


def test_a_race_spends_less_than_five_percent_however_often_it_is_carried_on(tmp_path, monkeypatch):
    levels, judge_at = [], race.judge_at

    def recording(*arguments, **options):
        levels.append(options.get("level", 0))
        return judge_at(*arguments, **options)

    monkeypatch.setattr(race, "judge_at", recording)
    monkeypatch.setattr(mq.Study, "report", lambda _: None)
    for runs in (7, 8, 8, 9, 14):
        study = mq.compare(RACERS, runs=runs, race=True, out=tmp_path)
    assert study.ranking().runs.to_dict() == {"a": 14, "b": 14, "far": 7}
    assert sum(level > 0 for level in levels) == 4
    assert sum(levels) < 0.05


def test_a_drop_stands_after_another_study_in_the_folder_and_with_fewer_runs(tmp_path):
    first = mq.compare(RACERS, runs=7, race=True, out=tmp_path).ranking()
    mq.compare(RACERS, runs=2, out=tmp_path)
    assert mq.compare(RACERS, runs=3, race=True, out=tmp_path).ranking().equals(first)


def test_a_further_contender_starts_a_new_race(tmp_path, capsys):
    mq.compare(dict(list(RACERS.items())[:2]), runs=3, race=True, out=tmp_path)
    assert "new race" not in capsys.readouterr().err
    mq.compare(RACERS, runs=3, race=True, out=tmp_path)
    assert "This is a new race" in capsys.readouterr().err


def test_a_setting_without_effect_opens_the_verdict_with_identical():
    contenders = {name: mq.Script(lambda _: noisy(0), _=name) for name in "ab"}
    verdict = mq.compare(contenders | {"far": RACERS["far"]}).verdict()
    assert verdict.startswith("a and b gave identical results for every seed.")
    assert "a beats far" in verdict
    assert "simpler" not in verdict
    assert "race" not in verdict


def interleaved(runs):
    costs = np.arange(runs) + 0.1 * (-1) ** np.arange(runs)
    scores = {"algorithm": ["a"] * runs + ["b"] * runs, "cost": [*range(runs), *costs]}
    return mq.judge(pd.DataFrame(scores), "cost").sentence


def test_only_many_runs_show_that_a_difference_is_small():
    assert "too few to show" in interleaved(4)
    assert "neither side wins more than 58%" in interleaved(100)


def test_the_advised_seed_shares_no_run_with_the_study():
    study = mq.compare(EQUAL, problems("x", "y"), runs=3, evaluations=5, seed=5)
    assert study.verdict().endswith("seed=8.")
