"""Which sheets hold the distances, the locations, the facilities and the possible objectives."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..._support.names import name_key
from ..._support.terminal import quoted
from ..reading_report import Reading
from ..rows import keys_in
from ..sheets import Sheet
from .grid import grid_sheet
from .open_sheets import Named, Source, find_named, open_sheets
from .read_records import column_headings
from .table import Wanted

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


@dataclass(frozen=True)
class Told:
    """What the user has said about the tables. `find_named` explains how a table is named."""

    distances: Source | None = None
    locations: Source | None = None
    facilities: Source | None = None
    flows: Mapping[str, Source] | None = None
    route_separator: str | None = None
    grid: str | Sequence[int] | None = None


def assign_roles(path: Path, told: Told, encoding: str | None, reading: Reading) -> Roles:
    sheets, roles = open_sheets(path, encoding, reading), Roles(dictated=bool(told.flows))
    taken: set[str] = set()
    if told.route_separator is not None and not (told.flows and told.route_separator):
        raise ValueError(
            "--route-separator needs the text between two steps, and the columns of the routes, "
            "as in --route-separator - --flow parts=TABLE:ROUTE,AMOUNT"
        )

    def find(source: Source, of_amounts: bool) -> Named:
        named = find_named(source, sheets, path, encoding)
        if of_amounts and all(len(row) < 2 for row in named.sheet.rows):
            raise ValueError(f"{named.sheet.source} holds no table")
        if named.columns and not of_amounts:
            raise ValueError(
                f"{source}: TABLE:COLUMN is for flows and distances; leave the column out"
            )
        if named.sheet is not named.whole and named.whole.source not in taken:
            reading.leave_out(f"The rest of {named.whole.source}", "only its named ranges are read")
        taken.add(named.whole.source)
        return named

    if told.distances is not None:
        sheet, table, columns, _ = find(told.distances, of_amounts=True)
        roles.distances = sheet, Wanted(table, distances=True, columns=columns)
    for name, source in (told.flows or {}).items():
        sheet, table, columns, _ = find(source, of_amounts=True)
        wanted = Wanted(f"{name}={table}", columns=columns, route_separator=told.route_separator)
        roles.candidates[name] = sheet, wanted
    if told.locations is not None:
        roles.locations = find(told.locations, of_amounts=False).sheet
    if told.facilities is not None:
        roles.facilities = find(told.facilities, of_amounts=False).sheet

    rest = _other_tables([sheet for sheet in sheets if sheet.source not in taken], reading)
    roles.facilities = roles.facilities or _take(rest, "facilities", "facility")
    roles.locations = roles.locations or _take(rest, "locations", "location")
    _find_site(roles, rest, path)
    if told.grid is not None:
        if other := roles.distances[0] if roles.distances else roles.locations:
            raise ValueError(
                f"both --grid and {other.source} give the locations; leave one of them out"
            )
        roles.locations = grid_sheet(told.grid)
    if not roles.distances and not (roles.locations and "x" in column_headings(roles.locations)):
        raise ValueError(
            f"{path} needs a table called 'distances', or one called 'locations' with the "
            f"columns x and y, but has {', '.join(sheet.name for sheet in sheets) or 'no tables'}. "
            "--distances TABLE or --locations TABLE names another, and TABLE may be a range such "
            "as Data!A7:D10. Or give a grid of locations, such as --grid 4x5"
        )
    for sheet in rest.values():
        if advice := advice_on_rules(sheet):
            reading.leave_out(sheet.source, advice, loud=True)
        elif roles.dictated:
            reading.leave_out(sheet.source, "it is not among the flows that were named")
        else:
            wanted = Wanted(f"{sheet.name}={sheet.name}", one_of_several=len(rest) > 1)
            roles.candidates[sheet.name] = sheet, wanted
    return roles


def advice_on_rules(sheet: Sheet) -> str | None:
    """Advice for a table that has the columns of `facilities` but another name. Otherwise None."""
    if not column_headings(sheet).keys() & {"allowed", "present"}:
        return None
    return (
        "its rules do nothing under this name; call it 'facilities', or give "
        f"--facilities {quoted(sheet.name)}"
    )


def _other_tables(sheets: list[Sheet], reading: Reading) -> dict[str, Sheet]:
    """The sheets that may hold a table, by the key of their names. The rest are left out."""
    rest: dict[str, Sheet] = {}
    for sheet in sheets:
        key = name_key(sheet.name)
        if sheet.hidden:
            reading.leave_out(sheet.source, "it is hidden", loud=True)
        elif key in _NOTES:
            reading.leave_out(sheet.source, "its name marks it as notes")
        elif all(len(row) < 2 for row in sheet.rows) and not (sheet.rows and key in _SITE):
            _leave_out_a_column(sheet, reading)
        elif (
            twin := rest.setdefault("distances" if key == "distance" else key, sheet)
        ) is not sheet:
            raise ValueError(f"{twin.source} and {sheet.source} have the same name")
    return rest


def _find_site(roles: Roles, rest: dict[str, Sheet], path: Path) -> None:
    if roles.distances is None and (routes := _take_distances(rest, path)):
        roles.distances = routes, Wanted(routes.name, distances=True)
    if roles.locations:
        return
    # Coordinates may stand under another name, or in place of the distances.
    if roles.distances is None:
        plans = [key for key, sheet in rest.items() if _has_coordinates(sheet)]
        roles.locations = rest.pop(plans[0]) if len(plans) == 1 else None
    elif _has_coordinates(roles.distances[0]) and not roles.distances[1].columns:
        roles.locations, roles.distances = roles.distances[0], None


def sounds_like_distances(name: str) -> bool:
    return _DISTANCES.search(name_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))) is not None


def _leave_out_a_column(sheet: Sheet, reading: Reading) -> None:
    """Leave out a sheet of one column, or refuse a CSV file whose cells were not separated."""
    crammed = [
        row[min(row)]
        for row in sheet.rows
        if re.search(r"\d[\s:]+-?\d\S*$|\S\s\S+\s\d+$", row[min(row)].text)
    ]
    # a CSV file was surely meant as a table
    if sheet.delimiter and 2 * len(crammed) >= len(sheet.rows):
        raise ValueError(
            f"{sheet.source} holds no table; separate its cells with commas, semicolons or tabs"
        )
    reading.leave_out(sheet.source, "it holds no table", loud=bool(sheet.rows))


def _take(sheets: dict[str, Sheet], *names: str) -> Sheet | None:
    """The table of this name, unless it is a table of flows that happens to be called so."""
    for name in names:
        if name in sheets and column_headings(sheets[name]):
            return sheets.pop(name)
    return None


def _take_distances(sheets: dict[str, Sheet], path: Path) -> Sheet | None:
    likely = [key for key, sheet in sheets.items() if sounds_like_distances(sheet.name)]
    if "distances" not in sheets and len(likely) > 1:
        names = " or ".join(repr(sheets[key].name) for key in likely)
        raise ValueError(f"{path}: are the distances in {names}? Say so with --distances TABLE")
    return sheets.pop("distances" if "distances" in sheets else likely[0]) if likely else None


def _has_coordinates(sheet: Sheet) -> bool:
    """Whether an x heads numbers. Otherwise it is a rating, or it crosses out a diagonal."""
    x = column_headings(sheet).get("x")
    if x is None:
        return False
    below = [row for row in sheet.rows if row[min(row)].row > x.row]
    diagonal = bool(below) and keys_in(below[0], [x.column + 1]) == ["x"]
    return not diagonal and any(row[x.column].is_amount for row in below if x.column in row)
