"""Turning a table's amounts into a matrix, and filling the gaps in a matrix of distances."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..._support.compiled import Array
from ..cells import Cell
from .name_facilities import unmatched
from .read_amounts import Amounts
from .table import Table


class Door(NamedTuple):
    """A location that has only a row (an entry) or only a column (an exit) in the distances."""

    cell: Cell
    is_entry: bool
    refusal: ValueError  # for the case that the flows have no such entry or exit


def as_matrix(
    table: Table, amounts: Amounts, rows: Collection[str], columns: Collection[str], *, add_up: bool
) -> Array:
    """The amounts in the order of these names, with NaN where the table gives none."""
    row_of, column_of = ({key: i for i, key in enumerate(names)} for names in (rows, columns))
    matrix = np.full((len(rows), len(columns)), np.nan)
    places = (
        [place_of[table.renamed.get(cell.key, cell.key)] for cell in edge]
        for place_of, edge in ((row_of, amounts.sources), (column_of, amounts.targets))
    )
    matrix[np.ix_(*places)] = amounts.block
    for (source, target, cell, _), amount in amounts.entries.items():
        start, end = (table.renamed.get(name.key, name.key) for name in (source, target))
        pair = row_of[start], column_of[end]
        if np.isnan(matrix[pair]):
            matrix[pair] = amount
        elif add_up:
            matrix[pair] += amount
        elif matrix[pair] != amount:
            raise table.sheet.error(
                cell, f"a second distance from {source.text!r} to {target.text!r}"
            )
    return matrix


def distance_matrix(table: Table, amounts: Amounts) -> tuple[Array, list[Door]]:
    """The distances, with gaps filled from the way back, and the locations that may be doors."""
    negative = [entry.cell for entry, amount in amounts.entries.items() if amount < 0]
    if (amounts.block < 0).any():
        i, j = np.argwhere(amounts.block < 0)[0]
        column = next(place for place, name in table.columns.items() if name is amounts.targets[j])
        negative.append(dict(table.wide_rows)[amounts.sources[i]][column])
    if negative:
        raise table.sheet.error(negative[0], f"{negative[0].text} is negative")
    names = table.names()
    matrix = as_matrix(table, amounts, names, names, add_up=False)
    lower = np.tri(len(names), k=-1, dtype=bool)
    for half in (lower, lower.T):  # an export may write zeros for the unused triangle
        if not matrix[half].any():
            matrix[half] = np.nan if matrix[half.T].all() else 0
    given = ~np.isnan(matrix)
    # A triangle may leave out its empty row and column. Otherwise the top and side must match.
    is_triangle = not (given & given.T).any() and (given | given.T)[lower].all()
    doors = [] if is_triangle else _names_on_one_edge(table)

    cells = list(names.values())
    one_way = (given & given.T & (matrix != matrix.T)).any()
    missing = ~(given if one_way else given | given.T) & (lower | lower.T)
    for door in doors:  # nothing travels to an entry, or from an exit
        (missing.T if door.is_entry else missing)[list(names).index(door.cell.key)] = False
    if missing.any() and doors:
        raise doors[0].refusal
    if missing.any():
        i, j = np.argwhere(missing)[0]
        cause = f"no distance from {cells[i].text!r} to {cells[j].text!r}"
        if one_way:
            cause += ", and the way back cannot be used, as other distances differ by direction"
            cause += "; if nothing may travel that way, write a large number"
        rows = [cell.row for cell in table.side if cell.key == cells[i].key]
        columns = [cell.column for cell in table.top if cell.key == cells[j].key]
        raise table.sheet.error(
            Cell(rows[0], columns[0], "") if rows and columns else cells[j], cause
        )
    return np.nan_to_num(np.where(given, matrix, matrix.T)), doors


def _names_on_one_edge(table: Table) -> list[Door]:
    doors = []
    for own, other, edge in ((table.side, table.top, "top"), (table.top, table.side, "side")):
        known = {cell.key: cell for cell in other}
        for cell in own:
            if cell.key not in known:
                error = unmatched(table.sheet, cell, known, f"along the {edge}")
                refusal = ValueError(
                    f"{error} (every location needs both a row and a column, except an entry or an "
                    "exit that has the same name in the flows; where nothing may travel, write a "
                    "large number)"
                )
                doors.append(Door(cell, edge == "top", refusal))
    return doors
