"""Run every contender on every instance with every seed, judge them, and report."""

import os
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from shutil import rmtree
from typing import Any

from .engine.budget import Budget
from .qap.instance import Instance
from .report.tables import as_text
from .study.findings import Findings
from .study.planning import prepare
from .study.runs import run_missing
from .study.store import Plan, exclusive
from .study.workers import start_workers
from .terminal import notify


class Study(Findings):
    """What `compare` and `load_study` return: the findings, and their report."""

    def report(
        self, folder: str | os.PathLike[str] | None = None, indicator: str = "igd_plus"
    ) -> Path:
        """Write report.html and the tables as CSV and LaTeX, and return the page's path."""
        from .report.study_page import write_report

        return write_report(self, Path(folder or self.folder), indicator)

    def __repr__(self) -> str:
        return as_text(self, "igd_plus")


def load_study(
    folder: str | os.PathLike[str], *, jobs: int | None = None, scheduler: Any = None
) -> Study:
    """Open what `compare` stored. Of an unfinished study, the runs that all contenders have."""
    with start_workers(jobs, scheduler) as workers:
        return Study(Path(folder).expanduser(), workers)


def compare(
    contenders: Mapping[str, Any] | Iterable[Any],
    instances: Iterable[Instance | str | os.PathLike[str]],
    *,
    runs: int = 10,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    fronts: Mapping[str, Any] | None = None,
) -> Study:
    """Compare algorithm names, crossovers, `BanditMate`s and `Algorithm`s, on all cores.

    Runs are stored in `out` as they finish, with a report at the end, and a later call computes
    only what is missing. `scheduler` is a Dask address or client. `fronts` maps an instance's
    name to its known front (an array or a file), to judge against that.
    """
    budget = Budget.of(evaluations, seconds)
    plan, problems, shipped = prepare(contenders, instances, runs, budget, seed, fronts)
    folder = Path(tempfile.mkdtemp(prefix="maqap-") if out is None else out).expanduser()
    with start_workers(jobs, scheduler) as workers, exclusive(folder):
        if (folder / "study.json").exists() and (changes := plan.changes_since(Plan.read(folder))):
            notify(f"Changed since the last study in {folder}: {', '.join(changes)}. "
                   "Runs from before the change are kept, but not used.")  # fmt: skip
        plan.write(folder)
        run_missing(plan, folder, problems, shipped, workers)
        study = Study(folder, workers)
        if out is None:
            weakref.finalize(study, rmtree, folder, ignore_errors=True)
        else:
            study.report()
    return study
