"""Stored runs are reused only while today's code would give them again."""

import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from deap import tools
from helpers import sphere, spheres

import maqap_deap as mq
from maqap_deap.operators import crossover
from maqap_deap.study.execution import executor, stale_runs

pytestmark = pytest.mark.usefixtures("inline_workers")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HIDDEN", "0")
    monkeypatch.setattr(mq.Study, "report", lambda _: None)


def hidden():
    """What no fingerprint can see."""
    return float(os.getenv("HIDDEN"))


def steady():
    return random.random()


def edited():
    return random.random() + hidden()


def best_of(study, name):
    return study.scores.query("algorithm == @name").best


def test_a_change_that_no_key_shows_makes_those_runs_again(monkeypatch, capsys):
    mq.compare([steady, edited], runs=3, out="s")
    assert "Repeating" not in capsys.readouterr().err
    monkeypatch.setenv("HIDDEN", "100")
    assert best_of(mq.compare([steady, edited], runs=3, out="s"), "edited").min() > 100
    said = capsys.readouterr().err
    assert "Repeating 2 stored runs" in said
    assert "results have changed for 'edited' on score:" in said
    assert "3 of 6 runs are already" in said


@pytest.mark.parametrize("changed", ["first", "second"])
def test_a_change_on_one_instance_makes_only_its_runs_again(changed, monkeypatch, capsys):
    def problem(name):
        def evaluate(x):
            return (sphere(x)[0] + len(name) + hidden() * (name == changed),)

        return mq.Problem(spheres(evaluate), name)

    def best():
        problems, options = map(problem, ["first", "second"]), {"evaluations": 10, "population": 10}
        study = mq.compare(["ga", "nsga2"], problems, runs=2, out="s", **options)
        return study.scores.set_index("instance").best

    before = best()
    monkeypatch.setenv("HIDDEN", "100")
    assert (best() - before).tolist() == pytest.approx(100 * (before.index == changed))
    assert "4 of 8 runs are already" in capsys.readouterr().err


def test_new_seeds_never_join_stale_runs(monkeypatch):
    mq.compare([steady, edited], runs=1, seed=2, out="s")
    monkeypatch.setenv("HIDDEN", "100")
    mq.compare([steady, edited], runs=1, seed=1, out="s")
    assert best_of(mq.compare([steady, edited], runs=2, out="s"), "edited").min() > 100


def test_a_race_whose_results_have_changed_starts_anew(monkeypatch):
    for shift, best in (("100", "steady"), ("-100", "edited")):
        monkeypatch.setenv("HIDDEN", shift)
        assert mq.compare([steady, edited], race=True, out="s").ranking().index[0] == best


def test_a_stale_tuning_is_made_again(monkeypatch):
    def bowl(x=5):
        return abs(x - hidden())

    for centre in (1, 3):
        monkeypatch.setenv("HIDDEN", str(centre))
        trials = mq.tune(bowl, {"x": (0, 4)}, runs=12, final_runs=1, out="s").trials
        assert trials.score.tolist() == (trials.x - centre).abs().tolist()


def test_code_that_does_not_repeat_itself_is_reused(capsys):
    contenders = {"steady": steady, "erratic": lambda: time.perf_counter()}
    first = mq.compare(contenders, runs=2, out="s")
    assert mq.compare(contenders, runs=2, out="s").scores.equals(first.scores)
    assert "does not give one result for 'erratic'" in capsys.readouterr().err


def test_code_that_fails_now_keeps_its_stored_runs(monkeypatch):
    mq.compare([steady, edited], runs=1, out="s")
    monkeypatch.delenv("HIDDEN")
    with pytest.raises(ValueError, match="(?s)'edited' on score has stored runs.*TypeError"):
        mq.compare([steady, edited], runs=1, out="s")
    assert len(mq.load_study("s").scores) == 2


def test_a_long_run_is_repeated_only_at_its_start(monkeypatch, capsys):
    def counted(x):
        os.environ["CALLS"] = str(int(os.getenv("CALLS")) + 1)
        return sphere(x)

    def compare():
        monkeypatch.setenv("CALLS", "0")
        mutating = mq.Algorithm("ga", mutate=lambda x: tools.mutGaussian(x, hidden(), 1, 0.5))
        problem = mq.Problem(spheres(counted))
        mq.compare({"a": "ga", "b": mutating}, problem, runs=1, evaluations=6000, out="s")

    monkeypatch.setattr(stale_runs, "_QUICK_SECONDS", 0)
    compare()
    compare()
    assert 2 * 500 < int(os.getenv("CALLS")) < 2 * 700
    monkeypatch.setenv("HIDDEN", "1")
    compare()
    assert "results have changed for 'b' on" in capsys.readouterr().err


def test_our_own_algorithms_are_repeated_only_when_our_source_has_changed(monkeypatch, capsys):
    def compare():
        mq.compare(["nsga2-cx", "nsga2-pmx"], "mqap8-2fl-p00uni", runs=2, evaluations=400, out="s")
        return capsys.readouterr().err

    compare()
    assert "Repeating" not in compare()
    monkeypatch.setattr(executor, "package_source", lambda: "edited")
    monkeypatch.setitem(crossover.CROSSOVERS, "cx", mq.cx_two_point)
    assert "results have changed for 'nsga2-cx' on mqap8-2fl-p00uni:" in compare()


def test_renamed_parameters_are_noticed_without_a_repeat(capsys):
    def compare(function):
        scripts = {"a": "ga", "b": mq.Script(function, near=0, far=9)}
        mq.compare(scripts, mq.Problem(spheres()), runs=1, seconds=0.01, out="s")

    compare(lambda toolbox, near, far: toolbox.evaluate([near] * 6))
    compare(lambda toolbox, far, near: toolbox.evaluate([far] * 6))
    assert "the parameters of a function" in capsys.readouterr().err


@pytest.mark.parametrize("module", ["fitness", "numba_fitness", "tokenizer"])
def test_a_copied_project_is_checked_by_its_own_data(module, monkeypatch, capsys):
    exec("def read(): return float(open('data.txt').read())", space := {"__name__": module})
    Path("one").mkdir()
    Path("one/data.txt").write_text("1")
    monkeypatch.chdir("one")
    mq.compare([steady, space["read"]], runs=1, out="s")
    monkeypatch.chdir(shutil.copytree(".", "../two"))
    Path("data.txt").write_text("500")
    mq.compare([steady, space["read"]], runs=1, out="s")
    assert "Changed since the runs that used them: data.txt" in capsys.readouterr().err


def test_a_project_in_the_folder_of_a_windows_environment_is_the_users():
    code = (
        "import os, site\n"
        "site.getsitepackages = lambda: [os.getcwd(), os.path.abspath('Lib/site-packages')]\n"
        "from maqap_deap._support.user_files import is_users_file\n"
        "print(is_users_file('ops.py'), is_users_file('Lib/site-packages/tool.py'))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"True", b"False"]
