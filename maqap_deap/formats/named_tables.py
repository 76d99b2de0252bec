"""An instance from a workbook or a folder of CSV files: `distances`, and a table an objective."""

import warnings
from collections import Counter
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from ..compiled import Array
from ..names import name_key
from ..qap.instance import Instance, check_size
from .sheets import Cell, Sheet, read_csv, read_workbook
from .tables import Table, find_table

_NOTES = {"readme", "read me", "notes", "about", "info"}


def read_named_tables(path: Path, encoding: str | None) -> Instance:
    sheets = _sheets(path, encoding)
    if "distances" not in sheets:
        found = ", ".join(sheet.name for sheet in sheets.values()) or "no tables"
        raise ValueError(f"{path} needs a table called 'distances', but has {found}")
    if len(sheets) == 1:
        raise ValueError(f"{path} needs a table of flows for each objective, beside 'distances'")
    routes = find_table(sheets.pop("distances"))
    locations = routes.names()
    try:
        check_size(len(locations), len(sheets))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    distances = _distances(routes)
    tables = [find_table(sheet) for sheet in sheets.values()]
    facilities = _facilities(tables)
    try:
        if len(facilities) > len(locations):
            raise ValueError(
                f"{len(facilities)} facilities do not fit on {len(locations)} locations"
            )
        flows = [np.nan_to_num(_matrix(table, facilities, add_up=True)) for table in tables]
        return Instance(
            distances,
            flows,
            name=path.resolve().name if path.is_dir() else path.stem,
            locations=[cell.text for cell in locations.values()],
            facilities=[cell.text for cell in facilities.values()],
            objectives=[sheet.name for sheet in sheets.values()],
        )
    except ValueError as error:
        raise ValueError(error if str(path) in str(error) else f"{path}: {error}") from None


def _sheets(path: Path, encoding: str | None) -> dict[str, Sheet]:
    if path.is_dir():
        files = sorted(path.iterdir(), key=lambda file: name_key(file.name))
        found = [
            read_csv(file, encoding)
            for file in files
            if file.suffix.lower() in (".csv", ".tsv") and not file.name.startswith((".", "~$"))
        ]
    else:
        found = read_workbook(path)
    sheets: dict[str, Sheet] = {}
    for sheet in found:
        key = name_key(sheet.name)
        key = "distances" if key == "distance" else key
        if key in _NOTES:
            continue
        if all(len(row) < 2 for row in sheet.rows):
            if path.is_dir():  # a workbook often has spare sheets, but a file is there on purpose
                raise ValueError(
                    f"{sheet.source} holds no table; separate its cells with commas, "
                    "semicolons or tabs"
                )
            if sheet.rows:
                warnings.warn(f"{sheet.source} holds no table, and is left out", stacklevel=2)
        elif sheets.setdefault(key, sheet) is not sheet:
            raise ValueError(f"{sheets[key].source} and {sheet.source} have the same name")
    return sheets


def _matrix(table: Table, names: dict[str, Cell], *, add_up: bool) -> Array:
    """The table's amounts in the order of `names`, with NaN where it gives none."""
    place = {key: i for i, key in enumerate(names)}
    index = {cell: place[cell.key] for cell in table.mentions()}
    matrix = np.full((len(names), len(names)), np.nan)
    for source, target, cell, amount in table.entries:
        if amount is None:
            continue
        if amount < 0:
            raise table.sheet.error(cell, f"{cell.text} is negative")
        pair = index[source], index[target]
        if np.isnan(matrix[pair]):
            matrix[pair] = amount
        elif add_up:
            matrix[pair] += amount
        elif matrix[pair] != amount:
            raise table.sheet.error(
                cell, f"a second distance from {source.text!r} to {target.text!r}"
            )
    return matrix


def _distances(table: Table) -> Array:
    names = table.names()
    matrix = _matrix(table, names, add_up=False)
    lower = np.tri(len(names), k=-1, dtype=bool)
    for half in (lower, lower.T):  # an export may write zeros for the unused triangle
        if not matrix[half].any():
            matrix[half] = np.nan if matrix[half.T].all() else 0
    given = ~np.isnan(matrix)
    # A triangle may leave out its empty row and column. Otherwise the top and side must match.
    if (given & given.T).any() or not (given | given.T)[lower].all():
        _check_axes(table, both_ways=True)

    cells = list(names.values())
    one_way = (given & given.T & (matrix != matrix.T)).any()
    missing = ~(given if one_way else given | given.T) & (lower | lower.T)
    for i, j in np.argwhere(missing)[:1]:
        cause = f"no distance from {cells[i].text!r} to {cells[j].text!r}"
        if one_way:
            cause += ", and the way back is no guide, as other distances differ by direction"
        rows = [cell.row for cell in table.side if cell.key == cells[i].key]
        columns = [cell.column for cell in table.top if cell.key == cells[j].key]
        raise table.sheet.error(
            Cell(rows[0], columns[0], "") if rows and columns else cells[j], cause
        )
    return np.nan_to_num(np.where(given, matrix, matrix.T))


def _check_axes(table: Table, *, both_ways: bool) -> None:
    """The names along one edge must all be on the other; with `both_ways`, along each."""
    faults = []
    for own, other, edge in ((table.side, table.top, "top"), (table.top, table.side, "side")):
        known = {cell.key: cell for cell in other}
        strangers = [cell for cell in own if cell.key not in known]
        faults += [_unmatched(table, cell, known, f"along the {edge}") for cell in strangers[:1]]
    if len(faults) > (0 if both_ways else 1):
        raise faults[0]


def _unmatched(table: Table, cell: Cell, known: dict[str, Cell], where: str) -> ValueError:
    close = get_close_matches(cell.key, known, 1)
    hint = f"; is it {known[close[0]].text!r}?" if close else ""
    return table.sheet.error(cell, f"{cell.text!r} matches no name {where}{hint}")


def _facilities(tables: list[Table]) -> dict[str, Cell]:
    """The names in the largest matrix, or if there are only lists, in any of them."""
    matrices = [table for table in tables if table.top]
    if not matrices:
        return _listed_facilities(tables)
    everyone = Counter(key for table in tables for key in table.names())
    # Of equally large ones, that whose spelling most tables share.
    roster = max(
        matrices, key=lambda t: (len(t.names()), sum(map(everyone.__getitem__, t.names())))
    )
    _check_axes(roster, both_ways=False)
    facilities = roster.names()
    for table in tables:
        for key, cell in table.names().items():
            if key not in facilities:
                raise _unmatched(table, cell, facilities, f"in {roster.sheet.name!r}")
    return facilities


def _listed_facilities(tables: list[Table]) -> dict[str, Cell]:
    facilities = Table(tables[0].sheet, [e for table in tables for e in table.entries]).names()
    mentions = Counter(cell.key for table in tables for cell in table.mentions())
    for table in tables:
        for key, cell in table.names().items():
            twins = [other for other in facilities if mentions[key] == 1 and _is_slip(key, other)]
            if twins:
                raise table.sheet.error(
                    cell, f"{cell.text!r} stands only here; is it {facilities[twins[0]].text!r}? "
                    "If not, list it once more, with an amount of 0"
                )  # fmt: skip
    return facilities


def _is_slip(one: str, other: str) -> bool:
    """Whether one keystroke separates the names, other than in a number or a tag such as B."""
    a, b = one, other  # less what they share at either end
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    while a and b and a[-1] == b[-1]:
        a, b = a[:-1], b[:-1]
    close = max(len(a), len(b)) == 1 or (len(a) == 2 and a == b[::-1])
    words = set(one.replace("-", " ").split()) ^ set(other.replace("-", " ").split())
    return close and max(map(len, words), default=9) > 3 and not any(map(str.isdigit, a + b))
