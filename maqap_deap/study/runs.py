"""Carry out those of a plan's runs that are not stored yet."""

import pickle
from functools import partial
from pathlib import Path

from ..files import write_atomically
from ..qap.instance import Instance
from ..solver.solve import solve
from ..terminal import notify, track
from .store import Plan, encode_run, is_stored
from .workers import Failure, Workers


def run_missing(
    plan: Plan,
    folder: Path,
    problems: dict[str, Instance],
    shipped: dict[str, bytes],
    workers: Workers,
) -> None:
    # Seed by seed, so that a study that is stopped early is still a balanced one.
    wanted = {
        plan.run_file(folder, instance, contender, seed): (instance, contender, seed)
        for seed in plan.seeds
        for instance in problems
        for contender in shipped
    }
    missing = {path: run for path, run in wanted.items() if not is_stored(path)}
    if len(missing) < len(wanted):
        notify(f"{len(wanted) - len(missing):,} of {len(wanted):,} runs are already in {folder}.")
    limits = plan.evaluations, plan.seconds
    tasks = (
        (path, partial(_run, problems[instance], contender, shipped[contender], *limits, seed))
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


def _run(
    instance: Instance,
    contender: str,
    shipped: bytes,
    evaluations: int | None,
    seconds: float | None,
    seed: int,
) -> bytes:
    algorithm = pickle.loads(shipped)  # anew for each run, so that no state carries over
    return encode_run(solve(instance, algorithm, None, evaluations, seconds, seed), contender)
