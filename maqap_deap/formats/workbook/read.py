"""The steps from sheets to an instance. docs/tables.md gives the rules."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.compiled import Array
from ..._support.names import name_key
from ...qap.instance import Instance, check_size
from ...qap.site import InvalidValue
from ..cells import Cell
from ..reading_report import Reading, Used, total_of
from .assign_roles import Roles, Told, assign_roles
from .build_matrices import Door, as_matrix, distance_matrix
from .choose_objectives import choose_objectives
from .drop_totals import without_totals
from .find_by_columns import ROUTES, ROUTES_IN_CELLS
from .find_mistakes import find_mistakes, warn_of_unlisted
from .find_table import find_table
from .name_facilities import name_facilities, unmatched
from .open_sheets import ranges_on
from .read_amounts import Amounts, closeness_scale, read_amounts
from .read_records import Records
from .table import Table

Names = dict[str, Cell]  # by each name's key: the cell where it first stands
Arguments = dict[str, Any]  # keyword arguments of `Instance`


def read_named_tables(
    path: Path,
    reading: Reading,
    *,
    encoding: str | None = None,
    closeness: Mapping[str, float] | None = None,
    metric: str | None = None,
    floor_distance: float | None = None,
    **tables: Any,
) -> Instance:
    """Read an instance from a workbook, a folder or a CSV file. `tables` are `Told`'s fields."""
    scale = closeness_scale(closeness)
    roles = assign_roles(path, Told(**tables), encoding, reading)
    try:
        instance = _read(path, roles, scale, metric, floor_distance, reading)
    except ValueError as error:
        advice = _advice_on_ranges(roles, str(error))
        if "grid" in tables and roles.locations and "is no location" in str(error):
            advice += f". The locations are {roles.locations.source}"
        raise ValueError(f"{error}{advice}") from None
    if closeness and not any("closeness" in used.form for used in reading.used):
        reading.warn("--closeness changes nothing here, as no table holds closeness ratings")
    if tables.get("route_separator") and ROUTES_IN_CELLS not in {x.form for x in reading.used}:
        reading.warn("--route-separator changes nothing here; it is for TABLE:ROUTE,AMOUNT")
    if floor_distance is not None and len(set(instance.site.floors)) == 1:
        reading.warn("--floor-distance changes nothing here, as all locations are on one floor")
    return instance


def _advice_on_ranges(roles: Roles, message: str) -> str:
    """Advice to name ranges, if the message is about a sheet that seems to hold several tables."""
    sheets = [sheet for sheet, _ in [*filter(None, [roles.distances]), *roles.candidates.values()]]
    for sheet in filter(None, [*sheets, roles.locations, roles.facilities]):
        if sheet.source in message and len(ranges := ranges_on(sheet)) > 1:
            return (
                f". This sheet seems to hold {len(ranges)} tables; name each by its range, with "
                f"--distances, --flow, --locations or --facilities: {', '.join(ranges[:6])}"
            )
    return ""


def _read(
    path: Path,
    roles: Roles,
    scale: dict[str, float],
    metric: str | None,
    floor_distance: float | None,
    reading: Reading,
) -> Instance:
    rooms = Records(roles.locations, "location", reading) if roles.locations else None
    needs = Records(roles.facilities, "facility", reading) if roles.facilities else None
    listed = needs.names if needs else {}
    locations, routes, doors = _site(roles, rooms, reading)

    kinds, placements = choose_objectives(roles, set(locations), set(listed), reading)
    if not kinds:
        reasons = "".join(f". {remark.text}" for remark in reading.left_out)
        raise ValueError(f"{path} needs a table of flows for each objective{reasons}")
    tables = kinds | placements
    amounts = {name: read_amounts(table, scale) for name, table in tables.items()}
    real = {name: _surely_real(table, amounts[name]) for name, table in kinds.items()}
    for name, table in tables.items():
        others = [keys for other, keys in real.items() if other != name]
        known = {*listed, *(door.cell.key for door in doors)}.union(
            *others, locations if name in placements else ()
        )
        if table.form not in (ROUTES, ROUTES_IN_CELLS):  # a last step rightly gets the sum
            amounts[name] = without_totals(table, amounts[name], known)
    facilities = _with_listed(
        name_facilities(list(kinds.values()), listed, reading), needs, reading
    )

    matrices = {}
    for name, table in tables.items():
        role, columns = ("flows", facilities) if name in kinds else ("placements", locations)
        if name in placements:
            _check_placements(table, facilities, locations)
        matrix = np.nan_to_num(as_matrix(table, amounts[name], facilities, columns, add_up=True))
        matrices[name] = _note(table, name, role, matrix, reading)
    arguments = _arguments(rooms, needs)
    for door in doors:
        _pin_door(door, facilities, [matrices[name] for name in kinds], arguments)
        reading.guess(f"{door.cell.text!r} is a door, and stays in the location of its name")
    if len(facilities) > len(locations):
        if needs:
            warn_of_unlisted(list(kinds.values()), needs, reading, complete=True)
        cause = f"{path}: {len(facilities)} facilities do not fit on {len(locations)} locations"
        advice = [
            f"If {t.sheet.source} is a list, {t.advice}"
            for t in kinds.values()
            if t.top and not t.certain
        ]
        raise ValueError(". ".join([cause, *reading.warnings(), *advice]))
    try:
        instance = Instance(
            routes,
            [matrices[name] for name in kinds],
            name=path.resolve().name if path.is_dir() else path.stem,
            locations=[cell.text for cell in locations.values()],
            facilities=[cell.text for cell in facilities.values()],
            objectives=list(kinds),
            placements={name: matrices[name] for name in placements},
            **arguments,
            metric=metric,
            floor_distance=floor_distance,
        )
    except InvalidValue as error:
        records = rooms if error.kind == "location" else needs
        cell = records and records.cell(error.column, error.name)
        if records and cell:
            raise records.sheet.error(cell, str(error)) from None
        raise ValueError(f"{path}: {error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    find_mistakes(instance, list(kinds.values()), rooms, needs, reading)
    return instance


def _site(
    roles: Roles, rooms: Records | None, reading: Reading
) -> tuple[Names, Array | None, list[Door]]:
    """The locations, their distances (None if coordinates give them), and any doors."""
    if roles.distances is None:
        assert rooms
        reading.guess(f"The distances come from the coordinates in {rooms.sheet.source}")
        return rooms.names, None, []
    table = find_table(*roles.distances)
    listed = set(rooms.names if rooms else ())
    table.take_reals_as_whole(listed)
    amounts = without_totals(table, read_amounts(table, None), listed)
    if rooms and not table.named and len(rooms.names) == len(table.top):
        _take_names(table, rooms.names)
    names = table.names()
    try:
        check_size(len(names), 1)
    except ValueError as error:
        raise ValueError(f"{table.sheet.source}: {error}") from None
    matrix, doors = distance_matrix(table, amounts)
    _note(table, table.sheet.name, "distances", matrix, reading)
    if not rooms:
        return names, matrix, doors
    for sheet, own, other, where in (
        (rooms.sheet, rooms.names, names, table.sheet),
        (table.sheet, names, rooms.names, rooms.sheet),
    ):
        if stray := next((cell for key, cell in own.items() if key not in other), None):
            mismatch = unmatched(sheet, stray, other, f"in {where.name!r}")
            more = f". Check this too: {doors[0].refusal}" if doors else ""
            raise ValueError(f"{mismatch}{more}")
    place_of = {key: place for place, key in enumerate(names)}
    order = [place_of[key] for key in rooms.names]
    return rooms.names, matrix[np.ix_(order, order)], doors


def _pin_door(door: Door, facilities: Names, flows: list[Array], arguments: Arguments) -> None:
    """Pin the facility with the door's name to the door. Its flows must all go one way."""
    key = door.cell.key
    if key not in facilities:
        raise door.refusal
    place = list(facilities).index(key)
    if any((flow.T if door.is_entry else flow)[place].any() for flow in flows):
        raise door.refusal
    allowed = arguments.setdefault("allowed", {})
    for name, places in allowed.items():
        if name_key(name) == key and isinstance(places, str) and name_key(places) != key:
            raise ValueError(f"{name!r} is a door, so it cannot be allowed in {places!r}")
    allowed[facilities[key].text] = [f"location {door.cell.text}"]
    if arguments.get("present"):
        arguments["present"] = {facilities[key].text: door.cell.text} | arguments["present"]


def _take_names(table: Table, names: Names) -> None:
    if names.keys() != table.names().keys():  # otherwise its positions already are those names
        table.rename(list(names.values()))


def _surely_real(table: Table, amounts: Amounts) -> set[str]:
    """The names that cannot be totals: they send and receive, and have nothing on the diagonal."""
    sources, targets = table.edges()
    grid, column_of = (
        as_matrix(table, amounts, sources, targets, add_up=True),
        {key: j for j, key in enumerate(targets)},
    )
    return {
        key
        for i, key in enumerate(sources)
        if key in column_of and not abs(grid[i, column_of[key]]) > 0
    }


def _with_listed(facilities: Names, needs: Records | None, reading: Reading) -> Names:
    """Add the facilities that have no flows.

    That needs a table of facilities that lists them all.
    """
    if not needs:
        return facilities
    unlisted = {key: cell for key, cell in facilities.items() if key not in needs.names}
    for key, cell in needs.names.items():
        if key not in facilities and unlisted:
            error = unmatched(needs.sheet, cell, unlisted, "in the flows")
            raise ValueError(
                f"{error} (to add a facility without flows, list all the other facilities too)"
            )
        if key not in facilities:
            # then it may be only a note
            bare = not any(cell.text in cells for cells in needs.cells.values())
            reading.guess(
                f"{needs.sheet.source}: {cell.text!r} has no flows, but gets a place", loud=bare
            )
    return facilities if unlisted else needs.names


def _check_placements(table: Table, facilities: Names, locations: Names) -> None:
    wide = (
        [name for name, _ in table.wide_rows],
        list(table.columns.values()) if table.wide_rows else [],
    )
    sources = [*(entry.source for entry in table.entries), *wide[table.turned]]
    targets = [*(entry.target for entry in table.entries), *wide[not table.turned]]
    kept = table.names().keys()  # totals are gone
    for cells, known, kind in (
        (sources, facilities, "facilities"),
        (targets, locations, "locations"),
    ):
        for cell in (cell for cell in cells if cell.key in kept):
            if cell.key not in known:
                raise unmatched(table.sheet, cell, known, f"among the {kind}")


def _note(table: Table, name: str, role: str, matrix: Array, reading: Reading) -> Array:
    """Add the table and its remarks to the report, and return the matrix."""
    rows = len({entry.cell.row for entry in table.entries})
    size = f"{len(table.side)} x {len(table.top)}" if table.top else f"{rows} rows"
    title = name if name == table.sheet.name else f"{table.sheet.name} as {name}"
    reading.used.append(Used(title, role, table.form, size, total_of(matrix)))
    reading.left_out += table.remarks.left_out
    reading.guesses += table.remarks.guesses
    return matrix


def _arguments(rooms: Records | None, needs: Records | None) -> Arguments:
    """The tables of locations and of facilities, as arguments for `Instance`."""
    arguments: Arguments = {}
    if rooms:
        x, y = rooms.values("x"), rooms.values("y")
        points = {name: (x.get(name), y.get(name) if y else 0) for name in x | y}
        arguments |= {"coordinates": points, "location_areas": rooms.values("area")}
        arguments |= {"floors": rooms.values("floor"), "zones": rooms.values("zone")}
    if needs:
        arguments |= {"facility_areas": needs.values("area")}
        arguments |= {word: needs.values(word) for word in ("allowed", "present")}
    return arguments
