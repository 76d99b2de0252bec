"""One stored run of a study: NumPy arrays, and no pickle. docs/formats.md lists them."""

import io
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypedDict, cast

import moocore
import numpy as np

from .. import __version__
from .._support.compiled import Array
from .._support.files import check_version
from ..solver.problem_adapter import NothingFeasible
from ..solver.program import ProgramResult
from ..solver.result import Result, uses_by_generation
from .plan import RunName

_VERSION = 5
# Exact snapshots would take ten times the room of the result. So we divide each objective's range
# into equal steps, and store the nearest step. The number of steps depends on the objectives.
_STEPS = {1: 1, 2: 1023, 3: 255}
_FEWEST_STEPS = 31


class StoredRun(TypedDict, total=False):
    """The arrays of a run's file. A single value is an array without dimensions."""

    version: Array
    release: Array
    instance: Array
    algorithm: Array
    seed: Array
    evaluations: Array
    seconds: Array
    objectives: Array
    best_at: Array
    no_permutation: Array
    permutations: Array
    individuals: Array
    operators: Array
    usage: Array
    mutations: Array
    mutation_usage: Array
    snapshots: Array
    snapshot_steps: Array
    failures: Array
    noisy: Array
    infeasible: Array
    files: Array
    read: Array
    written: Array
    signatures: Array
    source: Array
    random_state: Array
    only_the_start: Array  # never in a file: it marks a repeat that was stopped early


def is_stored(path: Path) -> bool:
    return zipfile.is_zipfile(path)  # also false for a file that a bad copy has cut short


def result_arrays(result: Result) -> StoredRun:
    arrays = _common_arrays(result)
    arrays["evaluations"], arrays["objectives"] = np.array(result.evaluations), result.objectives
    arrays["snapshots"], arrays["snapshot_steps"] = _rounded_snapshots(
        result.snapshots, result.instance.n_objectives
    )
    if result.permutations is None:
        arrays["individuals"] = _plain(result.individuals)
    else:
        arrays["permutations"] = result.permutations.astype(np.uint16)
    if getattr(result.instance, "on_error", None) == "worst":
        arrays["failures"] = np.array(result.failures)
    if result.best_at is not None:
        arrays["best_at"] = np.array(result.best_at)
    if result.no_permutation:
        arrays["no_permutation"] = np.array(result.no_permutation)
    return arrays


def infeasible_arrays(end: NothingFeasible) -> StoredRun:
    """A run without a solution has one point, at the worst possible values."""
    arrays = StoredRun(
        infeasible=np.array(True),
        objectives=np.array([end.worst]),
        evaluations=np.array(end.evaluations),
        seconds=np.array(end.seconds),
        operators=np.empty(0, str),
        usage=np.empty((0, 0), np.int32),
    )
    if len(end.worst) == 1:
        arrays["best_at"] = arrays["evaluations"]
    return arrays


def program_arrays(result: ProgramResult) -> StoredRun:
    return _common_arrays(result) | {"objectives": np.array([[result.score]])}


def _common_arrays(result: Result | ProgramResult) -> StoredRun:
    arrays = StoredRun(seconds=np.array(result.seconds))
    usage = uses_by_generation(result.history, result.settings["crossovers"])
    arrays["operators"], arrays["usage"] = np.array(usage.columns, str), usage.to_numpy(np.int32)
    if result.mutation_history is not None:
        usage = uses_by_generation(result.mutation_history, result.settings["mutations"])
        arrays["mutations"] = np.array(usage.columns, str)
        arrays["mutation_usage"] = usage.to_numpy(np.int32)
    return arrays


def encode_run(arrays: StoredRun, name: RunName) -> bytes:
    heading: dict[str, Any] = {
        "version": _VERSION,
        "release": __version__,
        "instance": name.instance,
        "algorithm": name.contender,
        "seed": str(name.seed),  # as text, since a seed may be of any size
    }
    stream = io.BytesIO()
    np.savez_compressed(stream, **heading, **arrays)
    return stream.getvalue()


def _plain(individuals: Sequence[object]) -> Array:
    """Numbers where they form a table, and otherwise each individual as it prints."""
    try:
        if (table := np.array(individuals)).dtype.kind in "biuf":
            return table
    except (TypeError, ValueError):
        pass
    return np.array(list(map(str, individuals)), str)


def _rounded_snapshots(snapshots: Sequence[tuple[int, Array]], m: int) -> tuple[Array, Array]:
    """A row that describes each snapshot, and all their points in steps."""
    most = _STEPS.get(m, _FEWEST_STEPS)
    index, steps = [], [np.empty((0, m))]
    for evaluations, costs in snapshots:
        costs = costs[np.isfinite(costs).all(axis=1)]
        if len(costs):
            costs = costs[moocore.is_nondominated(costs)]
            least, step = costs.min(axis=0), np.ptp(costs, axis=0) / most
            steps.append(np.unique(np.rint((costs - least) / np.where(step, step, 1)), axis=0))
            index.append([evaluations, len(steps[-1]), *least, *step])
    points = np.concatenate(steps).astype(np.min_scalar_type(most), order="F")
    return np.array(index, float).reshape(-1, 2 + 2 * m), points


def snapshots_of(run: StoredRun) -> list[tuple[int, Array]]:
    """The evaluations and the costs of each snapshot. A run of version 1 has none."""
    snapshots, start = [], 0
    for evaluations, count, *scale in run.get("snapshots", ()):
        least, step = np.reshape(scale, (2, -1))
        steps = run["snapshot_steps"][start : start + int(count)]
        snapshots.append((int(evaluations), np.ascontiguousarray(least + step * steps)))
        start += int(count)
    return snapshots


def decode_run(content: bytes, path: Path, only: Sequence[str] | None = None) -> StoredRun:
    """All the arrays, or `only` these. The `path` is for error messages."""
    try:
        with np.load(io.BytesIO(content)) as arrays:
            run = {name: arrays[name] for name in arrays if not only or name in (*only, "version")}
    except Exception as error:  # zip, zlib and NumPy each have their own
        raise ValueError(f"{path} is damaged ({error}); delete it to run it again") from None
    check_version(path, int(run.get("version", 0)), _VERSION)
    return cast(StoredRun, run)


def read_run(path: Path, only: Sequence[str] | None = None) -> StoredRun:
    return decode_run(path.read_bytes(), path, only)
