"""Run every contender on every instance with every seed, judge them, and report."""

import os
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from shutil import rmtree

from ._support.checks import look_up
from ._support.terminal import notify
from .formats.python_file import running_files_once
from .report.tables import as_text
from .study.contenders import Contender, Given, resolve
from .study.execution.executor import Executor
from .study.execution.in_worker import Jobs
from .study.execution.racing import run_race
from .study.execution.workers import Scheduler, start_workers
from .study.judging.findings import Findings
from .study.plan import PLAN_FILE, StudyPlan, exclusive
from .study.planning import Testbed, seeds_from
from .study.targets import KnownFront, Source
from .study.tuning.tuner import Tuner


class Study(Findings):
    """What `compare` and `load_study` return. `print(study)` shows the verdict with its tables.

    Several methods take an `indicator`: "igd_plus", "hypervolume" or "epsilon". If every instance
    has one objective, there is also "best": the best value, in the problem's own units. The default
    is "best" where that exists, and otherwise "igd_plus".

    Attributes:
        scores: A row for each run. Its `seed` is the one with which `solve` repeats that run.
        folder: Where the runs are stored.
    """

    def report(
        self,
        folder: str | os.PathLike[str] | None = None,
        indicator: str | None = None,
        *,
        method: str = "rank-sum",
    ) -> Path:
        """Write report.html and the tables as CSV and LaTeX.

        Args:
            folder: Where to write; by default the study's own.
            indicator: What to judge by.
            method: "rank-sum", or "paper" for Friedman's test.

        Returns:
            The path of the page.

        Raises:
            ValueError: If the indicator or the method is unknown.
        """
        from .report.study_page import write_report

        return write_report(self, Path(folder or self.folder), indicator, method)

    def __repr__(self) -> str:
        return as_text(self)


def load_study(
    folder: str | os.PathLike[str], *, jobs: int | None = None, scheduler: Scheduler = None
) -> Study:
    """Open a study that `compare` has stored. This makes no run.

    An unfinished study is judged by the seeds that every contender has finished.

    Args:
        folder: The `out` of `compare`.
        jobs: Processes for any scoring that is still to do; by default one for each core.
        scheduler: A Dask address or client to use instead.

    Returns:
        The study.

    Raises:
        ValueError: If the folder holds no study, or too few finished runs.
    """
    path = Path(folder).expanduser()
    if not (path / PLAN_FILE).is_file():
        raise ValueError(f"{path} holds no study: it has no {PLAN_FILE}")
    with start_workers(jobs, scheduler) as workers:
        return Study(StudyPlan.read(path / PLAN_FILE), path, workers)


def compare(
    contenders: Mapping[str, Given] | Iterable[Given],
    instances: Iterable[Source] | Source | None = None,
    *,
    runs: int = 10,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Scheduler = None,
    fronts: Mapping[str, KnownFront] | None = None,
    population: int | None = None,
    maximise: bool | None = None,
    tune: Mapping[str, object] | bool | None = None,
    tuning_runs: int = 100,
    race: bool = False,
) -> Study:
    """Run every contender on every instance, on all cores, and say which is best.

    Args:
        contenders: A list, or a dictionary by the names to show. Each is an algorithm's name, a
            crossover, a bandit, an `Algorithm` or a `Script`, or "file.py:name" for one of those.
        instances: Each is an `Instance`, a `Problem`, what `load` takes, or "file.py:name". Without
            instances, each contender is a whole program that returns its score.
        runs: How many runs each contender makes on each instance.
        evaluations: Each run stops after this many. With no limit at all, it makes 300,000.
        seconds: Each run stops after this long.
        seed: The seed of the first run on the first instance. The further runs count up from it.
            Each further instance has other seeds, and all contenders have the same.
        out: A folder for the runs and the report. A later call with the same folder makes only the
            runs that are missing or stale. Without a folder nothing is kept.
        jobs: Worker processes; by default one for each core.
        scheduler: A Dask address or client to use instead.
        fronts: Known fronts to judge against, as arrays or files, by the instances' names.
        population: The size for every algorithm that does not set its own.
        maximise: For whole programs: whether a larger score is better. By default it is not.
        tune: Tune each contender first, as `tune` does, and judge the winners on fresh seeds. Give
            one space for all, or a space for each contender by name. True tunes an algorithm's
            population and its two rates.
        tuning_runs: How many runs the tuning of each contender may make.
        race: Run in rounds, and drop a contender once it is shown to be worse. `runs` is then the
            most that any contender gets.

    Returns:
        The study. Print it for the verdict.

    Raises:
        ValueError: If an argument is wrong, if a problem has other values in a worker than here,
            or if runs fail. The other runs are then stored.
        ConnectionError: If the Dask scheduler is lost. The finished runs are kept.

    Example:
        >>> import random
        >>> programs = {"near": lambda: random.gauss(0, 1), "far": lambda: random.gauss(5, 1)}
        >>> mq.compare(programs, maximise=False).ranking()["decision"].to_dict()
        {'near': 'best', 'far': 'worse'}
    """
    with running_files_once():
        resolved = resolve(contenders, population, programs=instances is None)
        testbed = Testbed(instances, evaluations, seconds, maximise, fronts)
    seeds = seeds_from(seed, runs)
    tuners = _tuners(resolved, tune, testbed, tuning_runs, seed)
    for name, contender in resolved.items():
        if not (tuners and tuners[name].space):  # tuning may mend settings that cannot run
            testbed.check(contender)
    plan, work = testbed.prepare(resolved, seeds)
    with opened(out, jobs, scheduler) as executor:
        testbed.check_problems(executor.workers)
        if tuners:
            _tune_all(tuners, executor)
            winners = {name: tuner.contender(tuner.winner) for name, tuner in tuners.items()}
            plan, work = testbed.prepare(winners, seeds)
            plan = replace(plan, tuned={name: x.labels(x.winner) for name, x in tuners.items()})
        return run_study(plan, work, executor, race=race)


def _tuners(
    contenders: dict[str, Contender], tune: object, testbed: Testbed, runs: int, seed: int
) -> dict[str, Tuner]:
    """`tune` is one space for all, unless it has a contender's name as a key and only spaces as
    its values."""
    if tune is None or tune is False:
        return {}
    spaces = dict.fromkeys(contenders, tune)
    if isinstance(tune, Mapping) and tune.keys() & contenders.keys():
        by_name = all(
            space is None or space is True or isinstance(space, Mapping) for space in tune.values()
        )
        if by_name:
            for name in tune:
                look_up("contender", name, contenders)
            spaces = {name: tune.get(name) for name in contenders}
    return {name: Tuner(contenders[name], spaces[name], testbed, runs, seed) for name in contenders}


def _tune_all(tuners: dict[str, Tuner], executor: Executor) -> None:
    from .report.tuning_page import notes_on, write_tuning

    for place, (name, tuner) in enumerate(tuners.items(), 1):
        tuner.search(executor)
        for note in notes_on(tuner):
            notify(f"Tuning {name}: {note}")
        if executor.is_kept and tuner.space:
            write_tuning(tuner, executor.folder / f"tuning-{place}")


@contextmanager
def opened(
    out: str | os.PathLike[str] | None, jobs: int | None, scheduler: Scheduler
) -> Iterator[Executor]:
    """The study's folder, locked, and its workers."""
    with start_workers(jobs, scheduler) as workers:
        folder = Path(tempfile.mkdtemp(prefix="maqap-") if out is None else out).expanduser()
        try:
            with exclusive(folder):
                yield Executor(folder, workers, is_kept=out is not None)
        except ConnectionError as error:
            raise ConnectionError(
                f"{error} The finished runs are kept in {folder}; with that as `out`, the same "
                "study carries on."
            ) from None


def run_study(plan: StudyPlan, work: Jobs, executor: Executor, *, race: bool = False) -> Study:
    """Make the missing runs, judge them all, and write the report."""
    folder = executor.folder
    plan_file = folder / PLAN_FILE
    if plan_file.exists() and (changes := plan.changes_since(StudyPlan.read(plan_file))):
        notify(
            f"Changed since the last study in {folder}: {', '.join(changes)}. "
            "Runs from before the change are kept, but not used."
        )
    if race:
        plan = run_race(plan, work, executor)
    else:
        plan.write(plan_file)
        executor.run_all(plan, work)
    study = Study(plan, folder, executor.workers)
    for doubt in study.doubts():
        warnings.warn(doubt, stacklevel=3)
    if executor.is_kept:
        study.report()
    else:
        weakref.finalize(study, rmtree, folder, ignore_errors=True)
    return study
