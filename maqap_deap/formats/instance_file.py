"""The instance that is stored with a result, as NumPy arrays. docs/formats.md lists them."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from .._support.compiled import Array
from .._support.files import check_version, write_atomically
from ..qap.instance import Instance
from ..qap.rules import Rules

_VERSION = 1


def write_instance(path: Path, instance: Instance) -> None:
    count, site = len(instance.facilities), instance.site
    arrays: dict[str, Any] = {
        "version": _VERSION,
        **{
            kind: getattr(instance, kind)
            for kind in ("name", "locations", "facilities", "objectives")
        },
        "distances": _narrowed(instance.distances),
        "flows": _narrowed(instance.flows[:, :count, :count]),
        "placements": instance.placements.mT[:, :count],
        "floors": site.floors,
        "zones": site.zones,
        "location_areas": site.areas,
        **({} if site.coordinates is None else {"coordinates": site.coordinates}),
        **(instance.rules.arrays() if instance.rules else {}),
    }
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    write_atomically(path, stream.getvalue())


def _narrowed(matrix: Array) -> Array:
    """The matrix in the smallest integer type that holds it, which compresses much faster."""
    if matrix.dtype.kind != "i":
        return matrix
    return matrix.astype(np.min_scalar_type(-np.abs(matrix).max() - 1))


def read_kept_instance(path: Path) -> Instance:
    try:
        with np.load(path) as file:
            arrays = dict(file)
    except Exception as error:  # zip, zlib and NumPy each raise errors of their own
        raise ValueError(f"{path} is damaged ({error})") from None
    check_version(path, int(arrays.get("version", 0)), _VERSION)
    try:
        return _instance(arrays)
    except KeyError as error:
        raise ValueError(f"{path} is damaged: it has no {error}") from None


def _instance(arrays: dict[str, Array]) -> Instance:
    objectives, flows = arrays["objectives"].tolist(), arrays["flows"]
    instance = Instance(
        arrays["distances"],
        flows,
        name=str(arrays["name"]),
        objectives=objectives[: len(flows)],
        placements=dict(zip(objectives[len(flows) :], arrays["placements"], strict=True)),
        coordinates=arrays.get("coordinates"),
        location_areas=[None if np.isnan(area) else area for area in arrays["location_areas"]],
        **{kind: arrays[kind].tolist() for kind in ("locations", "facilities", "floors", "zones")},
    )
    if "allowed" in arrays:  # the objective "moves" is already among the placements
        tables = (arrays[name] for name in ("facility_areas", "allowed", "present"))
        instance.rules = Rules(instance.site, instance.facilities, *tables)
        instance.rules.max_moves = int(arrays["max_moves"])
    return instance
