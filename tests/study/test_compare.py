import errno
import multiprocessing
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from random import shuffle

import dask
import numpy as np
import pandas as pd
import pytest
from deap import base, creator
from distributed import Client, LocalCluster
from filelock import FileLock

import maqap_deap as mq
from maqap_deap.analysis.indicators import Scorer
from maqap_deap.cli import main
from maqap_deap.study.execution import executor
from maqap_deap.study.execution.workers import start_workers
from maqap_deap.study.judging import scoring
from maqap_deap.study.run_file import result_arrays, snapshots_of

INSTANCE, SETTINGS = "mqap12-3fl-n25uni", {"runs": 3, "evaluations": 400}
AWKWARD = "a<b & c_1"


creator.create("Made", list, fitness=type("Own", (base.Fitness,), {"weights": (-1.0,) * 3}))


def counting():
    calls = []

    def crossover(a, b):  # its state and its imported `shuffle` must both start afresh in each run
        calls.append(1)
        if len(calls) < 50:
            shuffle(a)
        return mq.cx_cycle(a, b)

    return crossover


def contenders():
    return {
        AWKWARD: counting(),
        "=cx": "nsga3-cx",
        "bandit": mq.BanditMate(
            {"$x_1": mq.cx_pmx, "_lambda": lambda a, b: (creator.Made(b), creator.Made(a))}
        ),
        "configured": mq.Algorithm("nsga2", mutation_rate=1),
    }


def same_scores(one, other):
    return one.scores.drop(columns="seconds").equals(other.scores.drop(columns="seconds"))


def stored(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*/*.npz")}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return mq.compare(
        contenders(), [INSTANCE], **SETTINGS, jobs=1, out=tmp_path_factory.mktemp("s")
    )


@pytest.fixture
def folder(study, tmp_path):
    return shutil.copytree(study.folder, tmp_path / "copy")


def test_runs_equal_plain_solves_and_numpy_reads_them(study):
    assert len(study.scores) == 12
    assert set(study.scores.seed) == {1, 2, 3}
    for run in map(np.load, stored(study.folder)):
        contender = contenders()[str(run["algorithm"])]
        algorithm = mq.Algorithm(mate=contender) if callable(contender) else contender
        result = mq.solve(mq.load(INSTANCE), algorithm, evaluations=400, seed=int(run["seed"]))
        assert np.array_equal(run["objectives"], result.objectives)
        assert run["version"] == 5
    assert study.shares().sum(axis=1).tolist() == pytest.approx([1] * 4)
    assert study.usage(INSTANCE, "bandit").sum(axis=1).tolist() == pytest.approx([46, 46, 46, 16])


def test_names_stay_text(study):
    page = (study.folder / "report.html").read_text()
    assert "a&lt;b &amp; c_1" in page
    assert AWKWARD not in page
    assert "http" not in page
    assert r"a\textless{}b \& c\_1" in (study.folder / "ranking.tex").read_text()
    assert {"'=cx", AWKWARD} < set(pd.read_csv(study.folder / "ranking.csv").algorithm)


def test_a_second_report_scores_nothing(study, monkeypatch):
    monkeypatch.setattr(scoring, "_score", None)
    assert mq.load_study(study.folder).scores.equals(study.scores)


def test_only_what_is_new_or_changed_is_run(folder, capsys, inline_workers):
    before = stored(folder)
    changed = contenders() | {AWKWARD: lambda a, b: (a, b), "new": "nsga3-2p"}
    mq.compare(changed, [INSTANCE], runs=4, evaluations=400, jobs=1, out=folder)
    after = stored(folder)
    assert before.items() < after.items()
    assert len(after) == 12 + 3 + 4 + 4
    assert f"contender {AWKWARD!r}" in capsys.readouterr().err


def test_a_full_disk_or_a_cut_file_loses_nothing(study, folder, monkeypatch):
    first, second, *_ = stored(folder)
    first.unlink()
    second.write_bytes(second.read_bytes()[:500])

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", full)
        mq.compare(contenders(), [INSTANCE], **SETTINGS, out=folder)
    assert not list(folder.rglob("*.partial"))
    assert same_scores(mq.compare(contenders(), [INSTANCE], **SETTINGS, jobs=2, out=folder), study)


def test_failing_runs_do_not_lose_the_rest(folder, inline_workers):
    def broken(a, b):
        return 1 / 0

    more = contenders() | {"broken": broken, "fine": "nsga3-pmx"}
    with pytest.raises(ValueError, match=f"(?s)'broken' failed on {INSTANCE} with seed 1.*1 / 0"):
        mq.compare(more, [INSTANCE], **SETTINGS, jobs=1, out=folder)
    assert "15 of its 18 runs" in repr(mq.load_study(folder))


def test_a_crash_loses_one_run(folder, own_workers):
    more = {"crash": lambda a, b: os._exit(3), "fine": "nsga3-pmx"}
    with pytest.raises(ValueError, match="(?s)1 of 2 runs failed.*died"):
        mq.compare(more, [INSTANCE], runs=1, evaluations=400, jobs=1, out=folder)


def test_one_study_at_a_time(folder):
    with FileLock(folder / ".lock"), pytest.raises(ValueError, match="another study"):
        mq.compare(contenders(), [INSTANCE], **SETTINGS, out=folder)


def test_equal_seconds_and_a_known_front(tmp_path, inline_workers):
    (tmp_path / "known.PO").write_text("2 1 3 0 9\n1 2 3 9 0\n")
    instance = mq.Instance(np.ones((3, 3)), np.ones((2, 3, 3)))
    study = mq.compare(
        ["nsga3", "nsga2"], instance, runs=1, seconds=0.02, jobs=1,
        fronts={"instance": tmp_path / "known.PO"},
    )  # fmt: skip
    assert study.scores.igd_plus.tolist() == [1, 1]
    assert study.scores.seconds.min() >= 0.02


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_carries_on_after_a_signal(tmp_path, how):
    (tmp_path / "ops.py").write_text(
        "import os, time, maqap_deap as mq\n"
        "def waits(a, b):\n"
        f"    while not os.path.exists({str(tmp_path / 'go')!r}): time.sleep(0.01)\n"
        "    return mq.cx_cycle(a, b)\n"
    )
    names, out = ["nsga3-cx", f"{tmp_path}/ops.py:waits"], tmp_path / "out"
    options = ["--instance", INSTANCE, "--runs", "2", "--evaluations", "400", "--jobs", "1"]
    command = [sys.executable, "-m", "maqap_deap", "compare", *names, *options, "--out", out]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: stored(out) or process.poll() is not None)
        process.send_signal(how)
        assert "Traceback" not in process.communicate(timeout=60)[1]  # so no worker is left either
    before = stored(out)
    (tmp_path / "go").touch()
    study = mq.compare(names, [INSTANCE], runs=2, evaluations=400, jobs=1, out=out)
    assert len(before) == 1
    assert before.items() < stored(out).items()
    assert study.scores.groupby("seed").hypervolume.nunique().tolist() == [1, 1]


def test_a_dask_cluster_with_threads_and_a_worker_killed(study, monkeypatch, own_workers):
    write, loopback = executor.write_atomically, {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def write_and_kill(path, content):
            write(path, content)
            while victims:
                os.kill(victims.pop(), signal.SIGKILL)

        monkeypatch.setattr(executor, "write_atomically", write_and_kill)
        random.seed(99)
        remote = mq.compare(
            contenders(), [INSTANCE], **SETTINGS, scheduler=cluster.scheduler_address
        )
        monkeypatch.setattr(multiprocessing, "get_start_method", lambda allow_none: "forkserver")
        with start_workers(None, client) as workers:
            ((_, method),) = workers.run([("", lambda: multiprocessing.get_start_method())])
    assert method.value == "forkserver"  # as here, and not as Dask has started its worker
    assert same_scores(remote, study)
    assert not victims


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["nsga3"], {}, "at least two"),
        (["nsga3", "nsga3"], {}, "two contenders are called"),
        (["nsga3", "nsga9"], {}, "unknown algorithm"),
        (["nsga3", "none.py:f"], {}, "no such file"),
        (["nsga3", 7], {}, "must be an algorithm's name"),
        (["nsga3", "nsga2"], {"evaluations": 9}, "less than one population"),
        (["nsga3", "nsga2"], {"runs": 0}, "runs must"),
        (["nsga3", "nsga2"], {"jobs": 0}, "jobs must"),
        (["nsga3", "nsga2"], {"fronts": {INSTANCE: [[1, 2]]}}, "rows of 3"),
    ],
)
def test_bad_input_is_refused_before_any_run(tmp_path, names, options, message):
    with pytest.raises(ValueError, match=message):
        mq.compare(names, [INSTANCE], out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_progress_ends_at_the_score_and_the_report_opens_with_it(tmp_path, inline_workers):
    mutate = mq.BanditMutate({"swap": mq.mut_swap, "idle": lambda x: (x,)})
    names = {"cx": "nsga3-cx", "mutations": mutate}
    study = mq.compare(names, ["mqap12-2fl-n50uni"], runs=2, evaluations=3000, jobs=1, out=tmp_path)
    by_run = study.progress().groupby(["algorithm", "run"], sort=False)
    assert by_run.size().between(10, 20).all()
    assert set(by_run.evaluations.last()) == {3000}
    assert by_run.igd_plus.last().tolist() == study.scores.igd_plus.tolist()
    assert (by_run.igd_plus.first() > 2 * by_run.igd_plus.last()).all()
    assert list(study.shares("mutate").index) == ["mutations"]
    page = (tmp_path / "report.html").read_text()
    assert page.index("<polygon") < page.index("<h2>Ranks") < page.index('class="dots"')
    assert "% mutation swap" in page


@pytest.mark.parametrize("m", [1, 2, 5])
def test_stored_snapshots_score_as_the_runs_fronts_did(m):
    instance = mq.load(f"mqap12-{m}fl-n25uni")
    result = mq.solve(instance, evaluations=3000)
    stored = snapshots_of(result_arrays(result))
    scorer = Scorer([result.objectives])
    for (evaluations, exact), (when, rough) in zip(result.snapshots, stored, strict=True):
        assert when == evaluations
        assert scorer.scores(rough)["igd_plus"] == pytest.approx(
            scorer.scores(exact)["igd_plus"], abs=0.01
        )


def test_a_report_file_that_excel_holds_open_loses_nothing(folder, monkeypatch):
    replace, held = Path.replace, folder / "ranking.csv"

    def as_on_windows(path, target):
        if target == held:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    (folder / "report.html").unlink()
    with pytest.warns(UserWarning, match="ranking.csv is open in another program"):
        assert mq.load_study(folder).report().exists()
    assert (folder / "ranking-2.csv").read_text() == held.read_text()


def test_a_lost_scheduler_gives_one_message_and_keeps_the_runs(tmp_path, monkeypatch, own_workers):
    write = executor.write_atomically
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "processes": False,
        "protocol": "tcp",
    }
    impatient = dask.config.set({"distributed.comm.timeouts.connect": "1s"})
    with impatient, LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:

        def write_and_lose(path, content):
            write(path, content)
            cluster.sync(cluster.scheduler.close)

        monkeypatch.setattr(executor, "write_atomically", write_and_lose)
        with pytest.raises(
            ConnectionError, match="scheduler .* is lost. The finished runs are kept"
        ):
            mq.compare(
                ["nsga3", "nsga2"], [INSTANCE], runs=100, evaluations=400,
                scheduler=cluster.scheduler_address, out=tmp_path,
            )  # fmt: skip
    assert stored(tmp_path)


def test_the_command_judges_a_studys_scores_as_the_study_does(study, capsys):
    with pytest.raises(SystemExit):
        main(["judge", str(study.folder / "scores.csv")])
    assert study.verdict() in capsys.readouterr().out
