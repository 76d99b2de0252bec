"""The folder that holds one run's result. docs/formats.md describes it."""

import os
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from .._support.compiled import Array
from .._support.deap_types import DeapIndividual
from .._support.files import read_json, write_csv, write_json
from .._support.names import NameIndex, name_key
from ..qap.layout import Front, exact
from ..qap.scene import Scene, complete
from .cells import Cell
from .csv_file import read_csv
from .instance_file import read_kept_instance, write_instance
from .rows import marks_in

_KIND, _VERSION = "maqap-result", 3
_FILES = ("front.csv", "settings.json", "usage.csv", "front.png", "usage.png", "plan.html")
INSTANCE = "instance.npz"
_NAMES = ("locations", "facilities", "objectives")


def check_vacant(folder: Path, overwrite: bool = False) -> None:
    """Refuse a folder that holds a result or cannot be written. Call this before a run starts."""
    if holds_result(folder) and not overwrite:
        raise ValueError(
            f"{folder} holds an earlier result; choose another folder, or add --overwrite"
        )
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise ValueError(f"there is no folder at {nearest} that can be written to")


def first_vacant(folder: Path) -> Path:
    """The folder, or if that holds a result, the first of folder-2, folder-3, ... that is free."""
    names = (Path(f"{folder.resolve()}-{number}") if number > 1 else folder for number in count(1))
    free = next(name for name in names if not holds_result(name))
    return free.relative_to(Path.cwd()) if free.is_relative_to(Path.cwd()) else free


def holds_result(folder: Path) -> bool:
    return any((folder / name).exists() for name in _FILES)


def write_solutions(
    folder: Path,
    names: Sequence[str],
    objectives: Array,
    individuals: list[DeapIndividual],
    settings: Mapping[str, object],
) -> None:
    """Write the front and the settings of a run on a user's own `Problem`."""
    pairs = zip(objectives.tolist(), individuals, strict=True)
    rows = [[*values, str(x.tolist() if hasattr(x, "tolist") else x)] for values, x in pairs]
    write_csv(folder / "front.csv", [[*names, "individual"], *rows])
    write_json(
        folder / "settings.json",
        _KIND,
        _VERSION,
        {**settings, "problem": True, "objectives": names},
    )


def write_usage(path: Path, usage: pd.DataFrame) -> None:
    write_csv(path, [["generation", *usage.columns], *usage.itertuples()])


def write_layouts(folder: Path, front: Front, settings: Mapping[str, object]) -> None:
    names = [*front.facilities, *[""] * (len(front.locations) - len(front.facilities))]
    rows = [
        [*costs, *(names[facility] for facility in permutation)]
        for costs, permutation in zip(front.costs.tolist(), front.permutations, strict=True)
    ]
    write_csv(folder / "front.csv", [_headings(front.objectives, front.locations), *rows])
    if front.instance:
        write_instance(folder / INSTANCE, front.instance)
    settings = dict(settings) | {kind: getattr(front, kind) for kind in _NAMES}
    settings["scene"] = front.scene and vars(front.scene)
    write_json(folder / "settings.json", _KIND, _VERSION, settings)


def _headings(objectives: Sequence[str], locations: Sequence[str]) -> list[str]:
    return [*objectives, *(f"at {location}" for location in locations)]


def read_front(folder: Path, with_instance: bool = False) -> Front:
    """Read what `save_result` wrote, even after a spreadsheet has sorted, filtered or saved it."""
    if not (folder / "settings.json").is_file():
        raise ValueError(f"{folder} holds no result of `maqap solve`: it has no settings.json")
    settings = read_json(folder / "settings.json", _KIND, _VERSION)
    if settings.get("problem"):
        raise ValueError(f"{folder} holds no layouts; its front.csv lists a problem's solutions")
    if missing := [kind for kind in _NAMES if kind not in settings]:
        raise ValueError(f"{folder / 'settings.json'} is damaged: it has no {missing[0]!r}")
    locations, facilities, objectives = (settings[kind] for kind in _NAMES)
    sheet, wanted = read_csv(folder / "front.csv"), _headings(objectives, locations)
    keys = [name_key(heading) for heading in wanted]
    headings, rows = sheet.headed(*keys)
    if not rows:
        raise ValueError(f"{sheet.source} needs the headings {wanted[0]} to {wanted[-1]}, and rows")
    columns, m = [headings[key].column for key in keys], len(objectives)
    index = NameIndex(facilities)
    number_of = cache(lambda value: index.find(Cell(0, 0, value).text))
    costs, permutations, marks = [], [], marks_in(rows, columns[:m])
    for row in rows:
        costs.append([sheet.number(row.get(column), marks) for column in columns[:m]])
        found = {i: number_of(row[c].value) for i, c in enumerate(columns[m:]) if c in row}
        placed = {i: facility for i, facility in found.items() if facility is not None}
        if unknown := [i for i in found if i not in placed]:
            cell = row[columns[m + unknown[0]]]
            raise sheet.error(
                cell, f"{cell.text!r} is not a facility; a spreadsheet may have changed it"
            )
        if None in costs[-1] or sorted(placed.values()) != list(range(len(facilities))):
            raise sheet.error(row[min(row)], "this row needs every cost, and every facility once")
        permutations.append(complete(placed, len(locations)))
    try:
        scene = Scene(**settings["scene"]) if settings.get("scene") else None
    except TypeError:
        raise ValueError(
            f"{folder / 'settings.json'} is damaged: its 'scene' is not whole"
        ) from None
    names = locations, facilities, objectives
    kept = with_instance and settings["version"] >= 3 and (folder / INSTANCE).exists()
    instance = read_kept_instance(folder / INSTANCE) if kept else None
    return Front(np.array(permutations), exact(np.array(costs)), *names, scene, instance)
