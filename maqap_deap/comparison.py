"""A `Study`, and the steps by which `compare` and `tune` make one."""

import os
import tempfile
import warnings
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from shutil import rmtree

from ._support.checks import look_up
from ._support.files import PLAN_FILE
from ._support.terminal import notify
from .analysis.verdict_text import broken_results
from .report.study_page import write_report
from .report.tables import as_text
from .study.contenders import Contender
from .study.execution.executor import Executor
from .study.execution.in_worker import Jobs
from .study.execution.racing import run_race
from .study.execution.workers import Scheduler, Workers, start_workers
from .study.judging.findings import Findings
from .study.plan import StudyPlan, exclusive
from .study.planning import Testbed
from .study.tuning.tuner import Tuner


class Study(Findings):
    """What `compare` and `load_study` return. `print(study)` shows the verdict with its tables.

    Several methods take an `indicator`: "igd_plus", "hypervolume" or "epsilon". If every instance
    has one objective, there is also "best": the best value, in the problem's own units. And there
    is "speed": the better value wins, and on a tie the run that reached it sooner. With one
    objective the default is "best", or "speed" if most runs on some instance end on the same value.
    Otherwise it is "igd_plus".

    Attributes:
        scores: A row for each run. Its `seed` is the one with which `solve` repeats that run.
            With one objective, `best_at` is the evaluation at which it first reached its `best`.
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


def tuners_for(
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


def tune_all(tuners: dict[str, Tuner], executor: Executor) -> None:
    from .report.tuning_page import notes_on, write_tuning

    for place, (name, tuner) in enumerate(tuners.items(), 1):
        tuner.search(executor)
        for note in notes_on(tuner):
            notify(f"Tuning {name}: {note}")
        if executor.is_kept and tuner.space:
            write_tuning(tuner, executor.folder / f"tuning-{place}")


@contextmanager
def opened(out: str | os.PathLike[str] | None, workers: Workers) -> Iterator[Executor]:
    """The study's folder, locked, with its workers."""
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
    for doubt in filter(None, [broken_results(study.scores), *study.doubts()]):
        warnings.warn(doubt, stacklevel=3)
    if executor.is_kept:
        study.report()
    else:
        weakref.finalize(study, rmtree, folder, ignore_errors=True)
    return study
