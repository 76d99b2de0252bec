"""Carry out those of a plan's runs that are not stored yet."""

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


def run_missing(plan: Plan, folder: Path, jobs: Jobs, workers: Workers) -> None:
    """Raises at the end if any run has failed."""
    runs = plan.runs()
    wanted = len({plan.run_file(folder, run) for run in runs})
    missing = missing_runs(plan, folder, jobs, runs)
    if len(missing) < wanted and not plan.race:  # a race finds its own earlier rounds
        notify(f"{wanted - len(missing):,} of {wanted:,} runs are already in {folder}.")
    reports: dict[str, str] = {}
    failed = 0
    for run, failure in track(carry_out(plan, jobs, missing, workers), "Running", len(missing)):
        if failure:
            heading = f"Contender {run.contender!r} failed on {run.instance} with seed {run.seed}:"
            reports.setdefault(run.contender, f"{heading}\n{failure.report()}")
            failed += 1
    if failed:
        others = f"; the others are stored in {folder}" if failed < wanted else ""
        raise ValueError(
            "\n\n".join([f"{failed} of {wanted} runs failed{others}.", *reports.values()])
        )


def missing_runs(
    plan: Plan, folder: Path, jobs: Jobs, runs: Iterable[RunName]
) -> dict[Path, RunName]:
    wanted = {plan.run_file(folder, run): run for run in runs}
    _set_aside_stale([path for path, run in wanted.items() if jobs[run[:2]].has_users_code])
    return {path: run for path, run in wanted.items() if not is_stored(path)}


def carry_out(
    plan: Plan, jobs: Jobs, runs: dict[Path, RunName], workers: Workers
) -> Iterator[tuple[RunName, Failure | None]]:
    """Store each run as it finishes, or else yield its failure."""
    tasks = (
        (
            path,
            partial(jobs[run[:2]].run, run, plan.evaluations, plan.seconds),
        )
        for path, run in runs.items()
    )
    for path, outcome in workers.run(tasks):
        if isinstance(outcome, Failure):
            yield runs[path], outcome
        else:
            write_atomically(path, outcome)
            yield runs[path], None


def _set_aside_stale(paths: list[Path]) -> None:
    """Rename the runs that loaded a file which has changed since."""
    now, changed = cache(digest), set()
    for path in filter(is_stored, paths):
        if stale := {
            file for file, then in read_run(path, ["files"]).get("files", ()) if now(file) != then
        }:
            changed |= stale
            path.replace(path.with_suffix(f".{digest(str(path))}.stale"))
    if changed:
        notify(
            f"Changed since the runs that loaded them: {', '.join(sorted(changed))}. "
            "Those runs are kept, but not used."
        )
