"""Studies in which every run reaches the optimum, and studies with a broken operator."""

import json
import random
import warnings

import numpy as np
import pytest
from deap import base, creator, tools
from helpers import spheres

import maqap_deap as mq
from maqap_deap.cli import main

pytestmark = pytest.mark.usefixtures("inline_workers")


def arrive(toolbox, delay):
    """Reaches the optimum with evaluation `delay` + 1 or `delay` + 2."""
    for _ in range(delay + random.randrange(2)):
        toolbox.evaluate(toolbox.individual())
    while True:
        toolbox.evaluate([0.0] * 6)


ARRIVING = {"slow": mq.Script(arrive, delay=8), "quick": mq.Script(arrive, delay=2)}
BOWL = mq.Problem(spheres(), "bowl")


def arrivals(**options):
    return mq.compare(ARRIVING, BOWL, **{"runs": 6, "evaluations": 12} | options)


def as_of_release_0_4(folder):
    for path in folder.glob("runs/*/*.npz"):
        with np.load(path) as run:
            arrays = {name: run[name] for name in run if name not in ("best_at", "no_permutation")}
        np.savez(path, **arrays | {"version": 4})


def test_a_study_that_everyone_solves_goes_by_speed(tmp_path):
    study = arrivals(out=tmp_path)
    times = study.scores.groupby("algorithm")["best_at"]
    assert times.agg(set).to_dict() == {"quick": {3, 4}, "slow": {9, 10}}
    assert study.verdict() == study.verdict("speed") == mq.load_study(tmp_path).verdict()
    assert "goes by speed" in study.verdict()
    assert "quick beats slow" in study.verdict()
    assert "identical results" in study.verdict("best")
    assert study.by_instance().loc["bowl"].to_dict() == times.median().to_dict()
    assert list(study.ranking()) == list(study.ranking("best"))
    assert "bowl (evaluations to reach 0)" in repr(study)
    assert "bowl (evaluations to reach 0)" in (tmp_path / "report.html").read_text()
    assert mq.judge(study.scores, "speed").sentence == study.verdict()


def test_a_race_drops_the_slower_and_keeps_its_indicator(tmp_path):
    study = arrivals(runs=30, race=True, out=tmp_path)
    assert study.ranking()["decision"].to_dict() == {"quick": "best", "slow": "worse"}
    assert study.ranking()["runs"].max() < 10
    assert json.loads((tmp_path / "study.json").read_text())["race"]["indicator"] == "speed"
    assert arrivals(runs=40, race=True, out=tmp_path).verdict() == study.verdict()


def test_runs_without_the_record_are_kept_and_never_judged_by_speed(tmp_path):
    by_value = arrivals(out=tmp_path).verdict("best")
    as_of_release_0_4(tmp_path)
    earlier = mq.load_study(tmp_path)
    assert (earlier.verdict(), earlier.notes("slow")) == (by_value, [])
    mixed = arrivals(runs=8, out=tmp_path)
    assert mixed.verdict() == mixed.verdict("best")
    assert "cannot go by speed: an earlier release stored 12 of the 16 runs" in repr(mixed)
    with pytest.raises(ValueError, match="an earlier release stored 12 of the 16 runs"):
        mixed.verdict("speed")


def test_speed_is_refused_where_nothing_counts_it(small):
    programs = mq.compare({"a": lambda: 1, "b": lambda: 1.0}, maximise=True, runs=2)
    with pytest.raises(ValueError, match="whole program"):
        programs.ranking("speed")
    fronts = mq.compare(["nsga3-cx", "nsga3-pmx"], small, runs=1, evaluations=100)
    with pytest.raises(ValueError, match="one objective"):
        fronts.ranking("speed")


def paths():
    toolbox = base.Toolbox()
    toolbox.individual = lambda: creator.Position(random.sample(range(12), 12))
    toolbox.evaluate = lambda path: (np.abs(np.diff(path)).sum(),)
    toolbox.mate, toolbox.mutate = mq.cx_order, mq.mut_invert
    return mq.Problem(toolbox, "path")


@pytest.mark.parametrize("race", [False, True])
def test_a_verdict_opens_with_the_contender_that_breaks_permutations(tmp_path, race):
    contenders = {"order": mq.cx_order, "cut": tools.cxTwoPoint}
    with pytest.warns(UserWarning, match="cut is no permutation"):
        study = mq.compare(
            contenders, paths(), runs=3, evaluations=300, population=20, out=tmp_path, race=race
        )
    opening = "The result of cut is no permutation in 3 of 3 runs, on path (in one, it "
    assert study.verdict().startswith(opening)
    assert "result of order" not in study.verdict()
    assert mq.load_study(tmp_path).verdict("speed", method="paper").startswith(opening)
    assert f'<p class="verdict">{opening}' in (tmp_path / "report.html").read_text()


def test_broken_runs_of_an_earlier_release_are_made_again_when_a_study_is_carried_on(tmp_path):
    def verdict():
        contenders = {"order": mq.cx_order, "cut": tools.cxTwoPoint}
        with pytest.warns(UserWarning, match="cut is no permutation"):
            study = mq.compare(contenders, paths(), runs=2, evaluations=400, out=tmp_path)
        return study.verdict()

    first = verdict()
    as_of_release_0_4(tmp_path)
    assert verdict() == first
    assert len(list(tmp_path.glob("runs/*/*.stale"))) == 2


@pytest.mark.parametrize("start", [mq.cx_order, tools.cxTwoPoint])
def test_a_tuning_says_first_that_its_winner_breaks_permutations(start):
    algorithm = mq.Algorithm(mate=start, population=20)
    space = {"mate": [mq.cx_order, tools.cxTwoPoint]}
    with warnings.catch_warnings(action="ignore"):
        tuned = mq.tune(algorithm, space, paths(), runs=6, final_runs=2, evaluations=400)
    assert repr(tuned).splitlines()[-1].startswith("The result of tuned is no permutation")


def test_an_error_in_a_bandits_operator_names_it_in_a_study_and_in_the_command(tmp_path, capsys):
    (file := tmp_path / "faulty.py").write_text(
        "import maqap_deap as mq\n"
        "def cross(a, b): raise ValueError('no way')\n"
        "algorithm = mq.Algorithm(mate=mq.BanditMate({'mine': cross}))\n"
    )
    options = ["--evaluations", "200", "--out", str(tmp_path / "out")]
    for command in (
        ["compare", f"{file}:algorithm", "ga", "--instance", "tsp10", "--runs", "1"],
        ["solve", "tsp10", "--algorithm", f"{file}:algorithm"],
    ):
        with pytest.raises(SystemExit, match="2"):
            main([*command, *options])
        assert "no way\nThis happened in the operator 'mine'" in capsys.readouterr().err
