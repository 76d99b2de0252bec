"""Carry out the runs of a plan that are not stored yet."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from pathlib import Path

from ..._support.files import write_atomically
from ..._support.terminal import notify, track
from ..identity.loaded_files import digest
from ..plan import Plan, RunName
from ..run_file import is_stored, read_run
from .in_worker import Jobs
from .workers import Failure, Workers


class Executor:
    """The folder and the workers of one call of `compare` or `tune`."""

    def __init__(self, folder: Path, workers: Workers) -> None:
        self.folder, self.workers = folder, workers

    def run_all(self, plan: Plan, jobs: Jobs) -> None:
        """A run that fails does not stop the others. It raises a `ValueError` at the end."""
        runs = plan.runs()
        wanted = len({plan.run_file(self.folder, run) for run in runs})
        missing = self.missing(plan, jobs, runs)
        if len(missing) < wanted and not plan.race:  # a race would find its own earlier rounds
            notify(f"{wanted - len(missing):,} of {wanted:,} runs are already in {self.folder}.")
        reports: dict[str, str] = {}
        failed = 0
        for run, failure in track(self.carry_out(plan, jobs, missing), "Running", len(missing)):
            if failure:
                where = f"on {run.instance} with seed {run.seed}"
                report = f"Contender {run.contender!r} failed {where}:\n{failure.report()}"
                reports.setdefault(run.contender, report)
                failed += 1
        if failed:
            others = f"; the others are stored in {self.folder}" if failed < wanted else ""
            heading = f"{failed} of {wanted} runs failed{others}."
            raise ValueError("\n\n".join([heading, *reports.values()]))

    def missing(self, plan: Plan, jobs: Jobs, runs: Iterable[RunName]) -> dict[Path, RunName]:
        """Those of the `runs` that are not stored, by the files that they will get."""
        wanted = {plan.run_file(self.folder, run): run for run in runs}
        _set_aside_stale([path for path, run in wanted.items() if jobs[run[:2]].has_users_code])
        return {path: run for path, run in wanted.items() if not is_stored(path)}

    def carry_out(
        self, plan: Plan, jobs: Jobs, runs: dict[Path, RunName]
    ) -> Iterator[tuple[RunName, Failure | None]]:
        """Store each run as it finishes, and yield it with its failure, if any."""
        tasks = (
            (path, partial(jobs[run[:2]].run, run, plan.evaluations, plan.seconds))
            for path, run in runs.items()
        )
        for path, outcome in self.workers.run(tasks):
            if isinstance(outcome, Failure):
                yield runs[path], outcome
            else:
                write_atomically(path, outcome)
                yield runs[path], None


def _set_aside_stale(paths: list[Path]) -> None:
    """Rename the runs that loaded a file which has changed since."""
    now, changed = cache(digest), set()
    for path in filter(is_stored, paths):
        files = read_run(path, ["files"]).get("files", ())
        if stale := {file for file, then in files if now(file) != then}:
            changed |= stale
            path.replace(path.with_suffix(f".{digest(str(path))}.stale"))
    if changed:
        notify(
            f"Changed since the runs that loaded them: {', '.join(sorted(changed))}. "
            "Those runs are kept, but not used."
        )
