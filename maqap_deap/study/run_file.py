"""One stored run of a study: NumPy arrays, and no pickle. docs/formats.md lists them."""

import io
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import moocore
import numpy as np

from .. import __version__
from .._support.compiled import Array
from .._support.files import check_version
from ..engine.problem import Problem
from ..solver.program import Program, ProgramResult
from ..solver.result import Result, uses_by_generation

_VERSION = 3
# Snapshots would take ten times the room of the result, so each cost is stored as a step on a
# scale from the snapshot's least to its greatest. Fewer steps do where there are more objectives.
_STEPS = {1: 1, 2: 1023, 3: 255}
_FEWEST_STEPS = 31


def is_stored(path: Path) -> bool:
    return zipfile.is_zipfile(path)  # false for a file that a bad copy cut short, too


def encode_run(result: Result, contender: str, files: dict[str, str], noisy: bool = False) -> bytes:
    arrays: dict[str, Any] = {
        "instance": result.instance.name,
        "seed": str(result.settings["seed"]),
        "evaluations": result.evaluations,
        "objectives": result.objectives,
        **_encode_snapshots(result.snapshots, result.instance.n_objectives),
    }
    if result.permutations is None:
        arrays["individuals"] = _plain(result.individuals)
    else:
        arrays["permutations"] = result.permutations.astype(np.uint16)
    if isinstance(result.instance, Problem) and result.instance.on_error == "worst":
        arrays["failures"] = result.failures
    if noisy:
        arrays["noisy"] = True
    return _encode(arrays, result, contender, files)


def encode_program(
    result: ProgramResult, contender: str, seed: int, files: dict[str, str]
) -> bytes:
    arrays = {"instance": Program.name, "seed": str(seed), "objectives": [[result.score]]}
    return _encode(arrays, result, contender, files)


def _encode(
    arrays: dict[str, Any], result: Result | ProgramResult, contender: str, files: dict[str, str]
) -> bytes:
    arrays |= {"version": _VERSION, "release": __version__, "algorithm": contender}
    arrays["seconds"] = result.seconds
    usage = uses_by_generation(result.history, result.settings["crossovers"])
    arrays["operators"], arrays["usage"] = np.array(usage.columns, str), usage.to_numpy(np.int32)
    if result.mutation_history is not None:
        usage = uses_by_generation(result.mutation_history, result.settings["mutations"])
        arrays["mutations"] = np.array(usage.columns, str)
        arrays["mutation_usage"] = usage.to_numpy(np.int32)
    if files:
        arrays["files"] = np.array(list(files.items()), str)
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def _plain(individuals: list[Any]) -> Array:
    """Numbers where they form a table, and otherwise each individual as it prints."""
    try:
        if (table := np.array(individuals)).dtype.kind in "biuf":
            return table
    except (TypeError, ValueError):
        pass
    return np.array(list(map(str, individuals)), str)


def _encode_snapshots(snapshots: Sequence[tuple[int, Array]], m: int) -> dict[str, Array]:
    most = _STEPS.get(m, _FEWEST_STEPS)
    index, steps = [], [np.empty((0, m))]
    for evaluations, costs in snapshots:
        costs = costs[np.isfinite(costs).all(axis=1)]
        if len(costs):
            costs = costs[moocore.is_nondominated(costs)]
            least, step = costs.min(axis=0), np.ptp(costs, axis=0) / most
            steps.append(np.unique(np.rint((costs - least) / np.where(step, step, 1)), axis=0))
            index.append([evaluations, len(steps[-1]), *least, *step])
    return {
        "snapshots": np.array(index, float).reshape(-1, 2 + 2 * m),
        "snapshot_steps": np.concatenate(steps).astype(np.min_scalar_type(most), order="F"),
    }


def snapshots_of(run: dict[str, Any]) -> list[tuple[int, Array]]:
    """The evaluations and costs of each. A run of version 1 has none."""
    snapshots, start = [], 0
    for evaluations, count, *scale in run.get("snapshots", ()):
        least, step = np.reshape(scale, (2, -1))
        steps = run["snapshot_steps"][start : start + int(count)]
        snapshots.append((int(evaluations), np.ascontiguousarray(least + step * steps)))
        start += int(count)
    return snapshots


def decode_run(content: bytes, path: Path, only: Sequence[str] | None = None) -> dict[str, Any]:
    try:
        with np.load(io.BytesIO(content)) as arrays:
            run = {name: arrays[name] for name in arrays if not only or name in (*only, "version")}
    except Exception as error:  # zip, zlib and NumPy each have their own
        raise ValueError(f"{path} is damaged ({error}); delete it to run it again") from None
    check_version(path, int(run.get("version", 0)), _VERSION)
    return run


def files_loaded_by(path: Path) -> dict[str, str]:
    run = decode_run(path.read_bytes(), path, ["files"])
    return dict(run["files"].tolist()) if "files" in run else {}
