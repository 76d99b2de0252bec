"""Score a study's stored runs, instance by instance on its workers, and keep the scores."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ..._support.compiled import Array
from ..._support.files import read_json, write_json
from ..._support.terminal import track
from ...analysis.indicators import Scorer
from ..execution.workers import Failure, Workers
from ..plan import Plan
from ..run_file import decode_run, is_stored, snapshots_of

RunFiles: TypeAlias = dict[str, list[Path]]  # by contender, in the order of the seeds

_KIND, _VERSION = "maqap-scores", 3
_FACTS = ("evaluations", "seconds", "failures", "release")  # that a run's row takes from its file
STRETCHES = 100  # of a run, in which operator usage is summarised


def finished_runs(plan: Plan, folder: Path) -> dict[str, dict[str, dict[int, Path]]]:
    """By instance, contender and seed: the files of the runs to judge. Those are of the seeds that
    every contender has finished, as far as it is in the race. One that has nothing is left out."""
    stored = {
        (instance, contender, seed): path
        for instance in plan.instances
        for contender in plan.contenders
        for seed in plan.seeds_of(contender)
        if is_stored(path := plan.run_file(folder, instance, contender, seed))
    }
    started = {contender for _, contender, _ in stored}
    seeds = {name: plan.seeds_of(name) for name in plan.contenders if name in started}
    finished = {}
    for instance in plan.instances if len(seeds) > 1 else ():
        gaps = {s for name in seeds for s in seeds[name] if (instance, name, s) not in stored}
        files = {
            name: {s: stored[instance, name, s] for s in seeds[name] if s not in gaps}
            for name in seeds
        }
        if all(files.values()):
            finished[instance] = files
    if not finished:
        raise ValueError(f"{folder} has too few finished runs to compare; run the study again")
    return finished


def score_instances(
    plan: Plan, folder: Path, files: dict[str, RunFiles], workers: Workers
) -> dict[str, dict[str, Any]]:
    """By instance and contender: each run's scores and progress, and the operators' usage."""
    kept = {name: folder / "scores" / f"{_digest(files[name], plan, name)}.json" for name in files}
    scores = {}
    for name, path in kept.items():
        with suppress(ValueError):  # missing or damaged: they can be computed again
            scores[name] = read_json(path, _KIND, _VERSION)["contenders"]
    missing = [name for name in files if name not in scores]

    def tasks() -> Iterator[tuple[str, Any]]:
        for name in missing:
            contents = {path: path.read_bytes() for paths in files[name].values() for path in paths}
            front = plan.instances[name]["front"]
            yield name, partial(_score, files[name], contents, front, np.array(plan.signs(name)))

    for name, outcome in track(workers.run(tasks()), "Scoring", len(missing)):
        if isinstance(outcome, Failure):
            raise ValueError(f"scoring {name} failed: {outcome.error}")
        scores[name] = outcome
        write_json(kept[name], _KIND, _VERSION, {"instance": name, "contenders": outcome})
    return {name: scores[name] for name in files}


def _digest(files: RunFiles, plan: Plan, instance: str) -> str:
    terms = [_VERSION, plan.instances[instance]["front"], plan.signs(instance), list(files)]
    digest = hashlib.sha256(json.dumps(terms).encode())
    for paths in files.values():
        for path in paths:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _score(
    files: RunFiles, contents: dict[Path, bytes], front: Any, signs: Array
) -> dict[str, Any]:
    runs = {path: decode_run(content, path) for path, content in contents.items()}
    fronts = [run["objectives"] * signs for run in runs.values()]
    scorer = Scorer(fronts, None if front is None else np.array(front) * signs)
    scored = {path: _score_run(run, scorer, signs) for path, run in runs.items()}
    return {
        contender: {
            "runs": [scored[path][0] for path in paths],
            "progress": [scored[path][1] for path in paths],
            "noisy": any("noisy" in runs[path] for path in paths),
            "usage": _usage([runs[path] for path in paths], "operators", "usage"),
            "mutations": _usage([runs[path] for path in paths], "mutations", "mutation_usage"),
        }
        for contender, paths in files.items()
    }


def _score_run(
    run: dict[str, Any], scorer: Scorer, signs: Array
) -> tuple[dict[str, Any], dict[str, list[float]]]:
    """Its scores, and its progress by column."""
    costs = run["objectives"] * signs
    row: dict[str, Any] = scorer.scores(costs)
    row |= {key: run[key].item() for key in _FACTS if key in run}
    snapshots = [*snapshots_of(run), (row.get("evaluations", 0), costs)]
    progress: dict[str, list[Any]] = {
        "evaluations": [evaluations for evaluations, _ in snapshots],
        "igd_plus": scorer.curve([front for _, front in snapshots], row["igd_plus"]),
    }
    if len(signs) == 1:
        progress["best"] = [float(front.min() * signs[0]) for _, front in snapshots]
        row |= {"best": progress["best"][-1], "maximise": bool(signs[0] < 0)}
    return row, progress if "snapshots" in run else {}


def _usage(runs: list[dict[str, Any]], names: str, table: str) -> dict[str, list[float]]:
    """Each operator's uses in each hundredth of the generations, summed over the runs."""
    totals: dict[str, Array] = {}
    for run in (run for run in runs if names in run):
        generations = len(run[table])
        edges = np.linspace(0, generations, STRETCHES + 1)
        for operator, uses in zip(run[names].tolist(), run[table].T, strict=True):
            so_far = np.interp(edges, np.arange(generations + 1), np.r_[0, uses.cumsum()])
            totals[operator] = totals.get(operator, 0) + np.diff(so_far)
    return {operator: uses.round(3).tolist() for operator, uses in totals.items()}
