"""Run every contender on every instance with every seed, judge them, and report."""

import os
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from shutil import rmtree
from typing import Any

from ._support.terminal import notify
from .engine.budget import Budget
from .engine.problem import Problem
from .qap.instance import Instance
from .report.tables import as_text
from .study.contenders import resolve
from .study.findings import Findings
from .study.planning import prepare
from .study.runs import run_missing
from .study.store import Plan, exclusive
from .study.workers import start_workers


class Study(Findings):
    """What `compare` and `load_study` return: the findings, and their report."""

    def report(
        self,
        folder: str | os.PathLike[str] | None = None,
        indicator: str | None = None,
        *,
        method: str = "rank-sum",
    ) -> Path:
        """Write report.html and the tables as CSV and LaTeX, and return the page's path.

        Args:
            folder: Where to write; by default the study's own.
            indicator: What to judge by.
            method: "rank-sum", or "paper" for Friedman's test.
        """
        from .report.study_page import write_report

        return write_report(self, Path(folder or self.folder), indicator, method)

    def __repr__(self) -> str:
        return as_text(self)


def load_study(
    folder: str | os.PathLike[str], *, jobs: int | None = None, scheduler: Any = None
) -> Study:
    """Open what `compare` stored. Of an unfinished study, the runs that all contenders have.

    Args:
        folder: The `out` of `compare`.
        jobs: Processes for any scoring that is still to do; by default one for each core.
        scheduler: A Dask address or client to use instead.
    """
    with start_workers(jobs, scheduler) as workers:
        return Study(Path(folder).expanduser(), workers)


def compare(
    contenders: Mapping[str, Any] | Iterable[Any],
    instances: Iterable[Instance | Problem | str | os.PathLike[str]],
    *,
    runs: int = 10,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    fronts: Mapping[str, Any] | None = None,
    population: int | None = None,
) -> Study:
    """Run every contender on every instance with the same seeds, on all cores, and judge them.

    Args:
        contenders: Algorithms' names, crossovers, bandits, `Algorithm`s or "file.py:name": in a
            list, or by the names to show.
        instances: `Instance`s, `Problem`s, what `load` takes, or "file.py:name".
        runs: How many for each contender and instance.
        evaluations: Each run stops after this many; 300,000 if there is no limit at all.
        seconds: Each run stops after this long.
        seed: Of the first run; the others count up.
        out: A folder that keeps the runs as they finish, and the report. A later call computes
            only what is missing. Without it nothing is kept.
        jobs: Worker processes; by default one for each core.
        scheduler: A Dask address or client to use instead.
        fronts: By an instance's name, its known front (an array or a file) to judge against.
        population: The size for every contender that does not set its own.
    """
    budget, algorithms = Budget.of(evaluations, seconds), resolve(contenders, population)
    plan, work = prepare(algorithms, instances, runs, budget, seed, fronts or {})
    folder = Path(tempfile.mkdtemp(prefix="maqap-") if out is None else out).expanduser()
    with start_workers(jobs, scheduler) as workers, exclusive(folder):
        if (folder / "study.json").exists() and (changes := plan.changes_since(Plan.read(folder))):
            notify(
                f"Changed since the last study in {folder}: {', '.join(changes)}. "
                "Runs from before the change are kept, but not used."
            )
        plan.write(folder)
        try:
            run_missing(plan, folder, work, workers)
            study = Study(folder, workers)
        except ConnectionError as error:
            raise ConnectionError(
                f"{error} The finished runs are kept in {folder}; with that as `out`, the same "
                "study carries on."
            ) from None
        if out is None:
            weakref.finalize(study, rmtree, folder, ignore_errors=True)
        else:
            study.report()
    return study
