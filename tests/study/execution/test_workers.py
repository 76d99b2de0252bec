"""What only real worker processes show."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
import warnings

import pytest
from helpers import spheres

import maqap_deap as mq
from maqap_deap._support.files import safe_name
from maqap_deap.study.execution import watchdog, workers


def talkative(fail=False):
    for generation in range(50):
        print("generation", generation)
    subprocess.run([sys.executable, "-c", "print('from a child')"], check=True)
    warnings.warn(f"only {multiprocessing.current_process().pid} matings", stacklevel=1)
    return 1 / (not fail)


def spawning():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return sum(pool.map(abs, [2, -1]))


def test_output_goes_to_files_and_each_warning_comes_once(tmp_path, capfd):
    scripts = {"a/b": talkative, "failing": mq.Script(talkative, fail=True), "pool": spawning}
    with (
        pytest.warns(UserWarning, match="matings") as heard,
        pytest.raises(ValueError, match="(?s)2 of 6 runs.*generation 49.*ZeroDivision") as caught,
    ):
        mq.compare(scripts, runs=2, jobs=1, out=tmp_path)
    printed = capfd.readouterr()
    assert "generation" not in printed.out + printed.err
    assert f"goes to {tmp_path / 'output'}" in printed.err
    assert [each.category for each in heard].count(UserWarning) == 1
    assert "generation 30" not in str(caught.value)
    kept = (tmp_path / f"output/{safe_name('a/b')}-score-2.txt").read_text().splitlines()
    assert kept[::50] == ["generation 0", "from a child"]


@pytest.mark.parametrize("name", ["a/b", "n=5: x?", "CON", "nul.txt", "dot.", "", "..", "é" * 300])
def test_a_name_becomes_one_that_windows_takes(name):
    safe = safe_name(name)
    assert not set(safe) & set('<>:"/\\|?*')
    assert safe.partition(".")[0].upper() not in ("CON", "NUL", "")
    assert not safe.endswith((".", " "))
    assert len(safe.encode()) < 100
    assert safe != safe_name(name + "?")


def test_an_ordinary_name_stays():
    assert safe_name("Hôpital 2.1") == "Hôpital 2.1"


def impatient(genes):
    """An `evaluate` that shortens the watchdog's patience, in whichever process it runs."""
    sys.modules["maqap_deap.study.execution.watchdog"].PATIENCE = 0.2
    return (sum(genes),)


def quick(toolbox):
    toolbox.evaluate(toolbox.individual())


def cached(toolbox, seconds=60):
    quick(toolbox)
    time.sleep(seconds)


def stubborn(toolbox):
    while True:
        try:  # noqa: SIM105
            quick(toolbox)
        except:  # noqa: E722
            pass


def test_a_study_with_seconds_ends_a_script_that_swallows_the_end_of_its_budget(own_workers):
    scripts = [mq.Script(quick), mq.Script(stubborn)]
    with pytest.raises(
        ValueError, match="(?s)'stubborn' failed.*We ended this run.*bare `except:`"
    ):
        mq.compare(scripts, mq.Problem(spheres(impatient)), runs=1, seconds=0.01, jobs=1)


def test_without_seconds_a_study_says_what_seems_to_happen(inline_workers, monkeypatch, capsys):
    monkeypatch.setattr(watchdog, "PATIENCE", 0.1)
    slow = spheres(lambda genes: time.sleep(0.3) or (sum(genes),))
    scripts = {"slow": mq.Script(quick), "idle": mq.Script(cached, seconds=0.4)}
    mq.compare(scripts, mq.Problem(slow), runs=1, evaluations=5)
    said = capsys.readouterr().err
    assert "'idle' seems to be stuck" in said
    assert "has not called `evaluate`" in said
    assert "'slow'" not in said


def test_compare_can_start_a_worker_before_the_heavy_imports():
    code = "import sys, maqap_deap as mq; mq.compare; print({'numba', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"set()"


def test_bad_input_leaves_no_worker_behind(own_workers, capfd):
    before = multiprocessing.active_children(), threading.enumerate()
    with pytest.raises(ValueError, match="at least two"):
        mq.compare([quick])
    assert set(multiprocessing.active_children()) <= set(before[0])
    assert set(workers._children) <= set(before[1])
    assert capfd.readouterr() == ("", "")


def test_a_worker_follows_what_loading_the_users_files_has_changed(tmp_path, monkeypatch):
    def surroundings():
        return os.getcwd(), sys.path[0], os.getenv("CITY"), os.getenv("PYTHONHASHSEED")

    with workers.start_workers(1, None) as started:
        list(started.run([("before", surroundings)]))
        monkeypatch.chdir(tmp_path)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setenv("CITY", "Bern")
        monkeypatch.setenv("PYTHONHASHSEED", "5")
        ((_, result),) = started.run([("after", surroundings)])
    assert result.value == (str(tmp_path), str(tmp_path), "Bern", "0")


def test_a_stored_study_of_our_own_algorithms_starts_no_worker(
    tmp_path, inline_workers, monkeypatch
):
    def compare(runs):
        names = ["nsga3-cx", "nsga3-pmx"]
        return mq.compare(names, "mqap8-2fl-p00uni", runs=runs, evaluations=200, out=tmp_path)

    first, tasks = compare(2), []
    with monkeypatch.context() as patch:
        patch.setattr("maqap_deap.study.execution.workers._in_child", tasks.append)
        assert compare(2).scores.equals(first.scores)
    assert tasks == []
    assert len(compare(3).scores) == 6
