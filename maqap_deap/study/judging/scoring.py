"""Score a study's stored runs, instance by instance on its workers, and keep the scores."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TypeAlias, TypedDict

import numpy as np

from ..._support.compiled import Array
from ..._support.digests import short_digest
from ..._support.files import read_json, write_json
from ..._support.terminal import track
from ...analysis.indicators import SOUND_ESTIMATE_UP_TO, Scorer, has_rough_hypervolume
from ..execution.child_process import Failure
from ..execution.workers import Workers
from ..plan import InstanceEntry, StudyPlan
from ..run_file import StoredRun, decode_run, is_stored, snapshots_of

RunFiles: TypeAlias = dict[str, list[Path]]  # by contender, in the order of the seeds
Curve: TypeAlias = dict[str, list[float]]  # by column of `progress()`, a value for each snapshot
Usage: TypeAlias = dict[str, list[float]]  # by operator, its uses in each hundredth of the runs

_KIND, _VERSION = "maqap-scores", 5
_OLDEST_VALID = 4  # kept scores of this version still hold for the runs that they were made from
STRETCHES = 100  # a run is cut into this many parts, to show how the operators' usage changes


class RunScores(TypedDict, total=False):
    """A run's row in `Study.scores`, without the columns that name it."""

    igd_plus: float
    hypervolume: float
    epsilon: float
    evaluations: int
    seconds: float
    failures: int
    release: str
    best: float  # with one objective
    maximise: bool  # with one objective
    best_at: int  # with one objective, unless the run is a whole program or of an earlier release
    no_permutation: str  # why the result is none, if the first individuals were permutations


class ContenderScores(TypedDict, total=False):
    """One contender's runs on one instance, in the order of the seeds."""

    runs: list[RunScores]
    progress: list[Curve]
    noisy: bool
    rough_hypervolume: bool
    infeasible: int  # runs that found nothing feasible
    read: list[list[str]]  # by run: the user's files that it read before it wrote them
    written: list[list[str]]  # by run
    usage: Usage
    mutations: Usage


InstanceScores: TypeAlias = dict[str, ContenderScores]  # by contender
StudyScores: TypeAlias = dict[str, InstanceScores]  # by instance


def finished_runs(plan: StudyPlan, folder: Path) -> dict[str, dict[str, dict[int, Path]]]:
    """The files of the runs to judge, by instance, contender and seed.

    A seed counts on an instance once all the contenders that are to run it have done so. A
    contender without any stored run is left out.
    """
    paths = {run: plan.run_file(folder, run) for run in plan.runs()}
    stored = {run for run, path in paths.items() if is_stored(path)}
    started = [name for name in plan.contenders if name in {run.contender for run in stored}]
    gaps = {(run.instance, run.seed) for run in paths.keys() - stored if run.contender in started}
    files: dict[str, dict[str, dict[int, Path]]] = defaultdict(lambda: defaultdict(dict))
    for run, path in paths.items():
        if run in stored and (run.instance, run.seed) not in gaps:
            files[run.instance][run.contender][run.seed] = path
    finished = {
        instance: {name: files[instance][name] for name in started}
        for instance in plan.instances
        if len(files[instance]) == len(started) > 1
    }
    if not finished:
        raise ValueError(f"{folder} has too few finished runs to compare; run the study again")
    return finished


def score_instances(
    plan: StudyPlan, folder: Path, files: dict[str, RunFiles], workers: Workers
) -> StudyScores:
    """Score the runs, or read the scores that an earlier call has kept."""
    kept = {
        name: folder / "scores" / f"{_digest(files[name], plan.instances[name])}.json"
        for name in files
    }
    scores = {}
    for name, path in kept.items():
        with suppress(ValueError):  # missing or damaged: they can be computed again
            scores[name] = read_json(path, _KIND, _VERSION)["contenders"]
    missing = [name for name in files if name not in scores]

    def tasks() -> Iterator[tuple[str, Callable[[], InstanceScores]]]:
        for name in missing:
            contents = {path: path.read_bytes() for paths in files[name].values() for path in paths}
            yield name, partial(_score, files[name], contents, plan.instances[name])

    for name, outcome in track(workers.run(tasks()), "Scoring", len(missing)):
        if isinstance(outcome.value, Failure):
            raise ValueError(f"scoring {name} failed: {outcome.value.error}")
        scores[name] = outcome.value
        write_json(kept[name], _KIND, _VERSION, {"instance": name, "contenders": outcome.value})
    return {name: scores[name] for name in files}


def _digest(files: RunFiles, instance: InstanceEntry) -> str:
    terms: list[object] = [_OLDEST_VALID, instance.front, instance.signs, list(files)]
    if len(instance.signs) > SOUND_ESTIMATE_UP_TO:  # release 0.4 kept poor estimates for these
        terms.append("exact hypervolume of few points")
    contents = (path.read_bytes() for paths in files.values() for path in paths)
    return short_digest(chain([json.dumps(terms).encode()], contents))


def _score(files: RunFiles, contents: dict[Path, bytes], instance: InstanceEntry) -> InstanceScores:
    runs = {path: decode_run(content, path) for path, content in contents.items()}
    signs = np.array(instance.signs)
    fronts = [run["objectives"] * signs for run in runs.values()]
    scorer = Scorer(fronts, None if instance.front is None else np.array(instance.front) * signs)
    return {
        contender: _score_contender([runs[path] for path in paths], scorer, signs)
        for contender, paths in files.items()
    }


def _score_contender(runs: list[StoredRun], scorer: Scorer, signs: Array) -> ContenderScores:
    rows, curves = zip(*(_score_run(run, scorer, signs) for run in runs), strict=True)
    return ContenderScores(
        runs=list(rows),
        progress=list(curves),
        noisy=any("noisy" in run for run in runs),
        rough_hypervolume=any(has_rough_hypervolume(run["objectives"] * signs) for run in runs),
        infeasible=sum("infeasible" in run for run in runs),
        read=[run["read"].tolist() if "read" in run else [] for run in runs],
        written=[run["written"].tolist() if "written" in run else [] for run in runs],
        usage=_usage((run["operators"], run["usage"]) for run in runs),
        mutations=_usage((x["mutations"], x["mutation_usage"]) for x in runs if "mutations" in x),
    )


def _score_run(run: StoredRun, scorer: Scorer, signs: Array) -> tuple[RunScores, Curve]:
    costs = run["objectives"] * signs
    scores = scorer.scores(costs)
    row = RunScores(
        igd_plus=scores["igd_plus"], hypervolume=scores["hypervolume"], epsilon=scores["epsilon"]
    )
    for fact in ("evaluations", "seconds", "failures", "release"):
        if fact in run:
            row[fact] = run[fact].item()
    snapshots = [*snapshots_of(run), (row.get("evaluations", 0), costs)]
    curve: Curve = {
        "evaluations": [evaluations for evaluations, _ in snapshots],
        "igd_plus": scorer.curve([front for _, front in snapshots], row["igd_plus"]),
    }
    if len(signs) == 1:
        curve["best"] = [float(front.min() * signs[0]) for _, front in snapshots]
        row["best"], row["maximise"] = curve["best"][-1], bool(signs[0] < 0)
    for record in ("best_at", "no_permutation"):
        if record in run:
            row[record] = run[record].item()
    return row, curve if "snapshots" in run else {}


def _usage(tables: Iterable[tuple[Array, Array]]) -> Usage:
    """Add up the runs' tables. Each is the operators' names, and their uses by generation."""
    totals: dict[str, Array] = {}
    for names, table in tables:
        generations = len(table)
        edges = np.linspace(0, generations, STRETCHES + 1)
        for operator, uses in zip(names.tolist(), table.T, strict=True):
            so_far = np.interp(edges, np.arange(generations + 1), np.r_[0, uses.cumsum()])
            totals[operator] = totals.get(operator, 0) + np.diff(so_far)
    return {operator: uses.round(3).tolist() for operator, uses in totals.items()}
