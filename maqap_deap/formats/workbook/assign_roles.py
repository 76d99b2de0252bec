"""Which table is what: the distances, the locations, the facilities, or perhaps an objective."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..._support.names import name_key
from ..csv_file import read_csv
from ..reading import Reading
from ..sheets import Sheet
from ..xlsx_file import read_sheet, read_workbook
from .find_list import Wanted
from .read_records import column_headings

Source = str | os.PathLike[str]

_NOTES = {"readme", "read me", "notes", "about", "info"}
_SITE = ("locations", "facilities")  # these may be a mere column of names
_DISTANCES = re.compile(
    r"(?<![^\W\d_])(?:dists?(?:mat\w*)?(?![^\W\d_])|distan[czts]|entfernung|afstand)"
)


@dataclass
class Roles:
    distances: tuple[Sheet, Wanted] | None = None
    locations: Sheet | None = None
    facilities: Sheet | None = None
    candidates: dict[str, tuple[Sheet, Wanted]] = field(default_factory=dict)  # by objective
    dictated: bool = False  # whether the user named the objectives


def open_sheets(path: Path, encoding: str | None) -> list[Sheet]:
    if not path.is_dir():
        return read_workbook(path)
    files = sorted(path.iterdir(), key=lambda file: name_key(file.name))
    return [
        read_csv(file, encoding)
        for file in files
        if file.suffix.lower() in (".csv", ".tsv") and not file.name.startswith((".", "~$"))
    ]


def assign_roles(
    path: Path,
    distances: Source | None,
    flows: Mapping[str, Source] | None,
    encoding: str | None,
    reading: Reading,
) -> Roles:
    sheets, roles = open_sheets(path, encoding), Roles(dictated=bool(flows))
    if distances is not None:
        sheet, column = _find(distances, sheets, path, encoding)
        roles.distances = sheet, Wanted(True, column)
    for name, source in (flows or {}).items():
        sheet, column = _find(source, sheets, path, encoding)
        roles.candidates[name] = sheet, Wanted(False, column)
    taken = {
        sheet.source for sheet, _ in [*roles.candidates.values(), *filter(None, [roles.distances])]
    }

    rest: dict[str, Sheet] = {}
    for sheet in (sheet for sheet in sheets if sheet.source not in taken):
        key = name_key(sheet.name)
        if sheet.hidden:
            reading.leave_out(sheet.source, "it is hidden", loud=True)
        elif key in _NOTES:
            reading.leave_out(sheet.source, "its name marks it as notes")
        elif all(len(row) < 2 for row in sheet.rows) and not (sheet.rows and key in _SITE):
            _leave_out_a_column(sheet, path, reading)
        elif rest.setdefault("distances" if key == "distance" else key, sheet) is not sheet:
            raise ValueError(f"{rest[key].source} and {sheet.source} have the same name")

    roles.facilities = _take(rest, "facilities", "facility")
    roles.locations = _take(rest, "locations", "location")
    if roles.distances is None and (routes := _take_distances(rest, path)):
        roles.distances = routes, Wanted(True)
    if roles.locations is None:  # coordinates, under another name or in place of the distances
        if roles.distances and _has_coordinates(roles.distances[0]):
            roles.locations, roles.distances = roles.distances[0], None
        elif roles.distances is None:
            plans = [key for key, sheet in rest.items() if _has_coordinates(sheet)]
            roles.locations = rest.pop(plans[0]) if len(plans) == 1 else None
    if not roles.distances and not (roles.locations and _has_coordinates(roles.locations)):
        raise ValueError(
            f"{path} needs a table called 'distances', or one called 'locations' with the "
            f"columns x and y, but has {', '.join(sheet.name for sheet in sheets) or 'no tables'}. "
            "--distances TABLE names another"
        )
    for sheet in rest.values():
        if roles.dictated:
            reading.leave_out(sheet.source, "it is not among the flows that were named")
        else:
            roles.candidates[sheet.name] = sheet, Wanted()
    return roles


def sounds_like_distances(name: str) -> bool:
    return _DISTANCES.search(name_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))) is not None


def _find(
    source: Source, sheets: list[Sheet], path: Path, encoding: str | None
) -> tuple[Sheet, str | None]:
    """The sheet or file that TABLE or TABLE:COLUMN names, and that column's key."""
    table, _, column = str(source).rpartition(":")
    for name, key in ((str(source), None), (table, name_key(column))):
        own = [
            s for s in sheets if name_key(name) in (name_key(s.name), name_key(Path(s.source).name))
        ]
        files = [file for file in (path / name, Path(name)) if name and file.is_file()]
        if own or files:
            sheet = own[0] if own else read_sheet(files[0], encoding)
            twins = [s for s in sheets if files and Path(s.source).resolve() == files[0].resolve()]
            if all(len(row) < 2 for row in sheet.rows):
                raise ValueError(f"{sheet.source} holds no table")
            return [*twins, sheet][0], key
    raise ValueError(
        f"{path} has no table {str(source)!r}, only {', '.join(s.name for s in sheets)}"
    )


def _leave_out_a_column(sheet: Sheet, path: Path, reading: Reading) -> None:
    crammed = [
        row[min(row)]
        for row in sheet.rows
        if re.search(r"\d[\s:]+-?\d\S*$|\S\s\S+\s\d+$", row[min(row)].text)
    ]
    if path.is_dir() and 2 * len(crammed) >= len(sheet.rows):  # a file is there on purpose
        raise ValueError(
            f"{sheet.source} holds no table; separate its cells with commas, semicolons or tabs"
        )
    reading.leave_out(sheet.source, "it holds no table", loud=bool(sheet.rows))


def _take(sheets: dict[str, Sheet], *names: str) -> Sheet | None:
    """The table of this name, unless it is a table of flows that happens to be called so."""
    for name in names:
        if name in sheets and column_headings(sheets[name]) is not None:
            return sheets.pop(name)
    return None


def _take_distances(sheets: dict[str, Sheet], path: Path) -> Sheet | None:
    likely = [key for key, sheet in sheets.items() if sounds_like_distances(sheet.name)]
    if "distances" not in sheets and len(likely) > 1:
        names = " or ".join(repr(sheets[key].name) for key in likely)
        raise ValueError(f"{path}: are the distances in {names}? Say so with --distances TABLE")
    return sheets.pop("distances" if "distances" in sheets else likely[0]) if likely else None


def _has_coordinates(sheet: Sheet) -> bool:
    return "x" in (column_headings(sheet) or ())
