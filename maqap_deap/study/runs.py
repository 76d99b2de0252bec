"""Carry out those of a plan's runs that are not stored yet."""

import pickle
from functools import cache, partial
from pathlib import Path

from .._support.files import write_atomically
from .._support.terminal import notify, track
from ..solver.checking import population_size
from ..solver.result import Result
from ..solver.solve import solve
from .loaded_files import digest, watching
from .planning import Job
from .run_file import encode_run, files_loaded_by, is_stored
from .store import Plan
from .workers import Failure, Workers


def run_missing(
    plan: Plan, folder: Path, jobs: dict[tuple[str, str], Job], workers: Workers
) -> None:
    # Seed by seed, so that a study that is stopped early is still a balanced one.
    wanted = {
        plan.run_file(folder, instance, contender, seed): (instance, contender, seed)
        for seed in plan.seeds
        for instance, contender in jobs
    }
    _set_aside_stale([path for path, run in wanted.items() if jobs[run[:2]].own_code])
    missing = {path: run for path, run in wanted.items() if not is_stored(path)}
    if len(missing) < len(wanted):
        notify(f"{len(wanted) - len(missing):,} of {len(wanted):,} runs are already in {folder}.")
    tasks = (
        (
            path,
            partial(
                _run, jobs[instance, contender], contender, plan.evaluations, plan.seconds, seed
            ),
        )
        for path, (instance, contender, seed) in missing.items()
    )
    failures: dict[str, str] = {}
    failed = 0
    for path, outcome in track(workers.run(tasks), "Running", len(missing)):
        if isinstance(outcome, Failure):
            instance, contender, seed = missing[path]
            heading = f"Contender {contender!r} failed on {instance} with seed {seed}:"
            failures.setdefault(contender, f"{heading}\n{outcome.report()}")
            failed += 1
        else:
            write_atomically(path, outcome)
    if failures:
        summary = f"{failed} of {len(wanted)} runs failed; the others are stored in {folder}."
        raise ValueError("\n\n".join([summary, *failures.values()]))


def _set_aside_stale(paths: list[Path]) -> None:
    """Rename the runs that loaded a file which has changed since."""
    now, changed = cache(digest), set()
    for path in filter(is_stored, paths):
        if stale := {file for file, then in files_loaded_by(path).items() if now(file) != then}:
            changed |= stale
            path.replace(path.with_suffix(f".{digest(str(path))}.stale"))
    if changed:
        notify(
            f"Changed since the runs that loaded them: {', '.join(sorted(changed))}. "
            "Those runs are kept, but not used."
        )


def _run(
    job: Job, contender: str, evaluations: int | None, seconds: float | None, seed: int
) -> bytes:
    with watching(job.payload.sources) as files:
        if seconds:
            _warm_up(job, seconds)
        result = _solve(job, evaluations, seconds, seed)
    return encode_run(result, contender, files)


def _solve(job: Job, evaluations: int | None, seconds: float | None, seed: int) -> Result:
    # Unpickled anew for each run, so that no state carries over.
    algorithm, problem = pickle.loads(job.payload.pickled)
    return solve(job.instance or problem, algorithm, None, evaluations, seconds, seed)


def _warm_up(job: Job, seconds: float) -> None:
    """Let imports, compilers and caches do their first work off the clock: for a few matings
    however long they take, and then for a moment more, so that every operator gets a turn."""
    algorithm, problem = pickle.loads(job.payload.pickled)
    size = population_size(job.instance or problem, algorithm)
    if job.own_code:
        _solve(job, size + 20, None, seed=0)
    _solve(job, 5 * size, seconds / 10, seed=0)
