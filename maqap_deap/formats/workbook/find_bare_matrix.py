"""Square matrices with no names, or with names along one edge only."""

import numpy as np

from ..cells import Cell
from ..rows import Row, keys_in, least_readings, without_column, words_of
from ..sheets import Sheet
from .find_named_matrix import refuse_repeats
from .table import DIAGONAL_MARKS, MARKS, RATING, Table, Wanted


def bare_matrix(sheet: Sheet, wanted: Wanted) -> Table | None:
    rows = [row for row in sheet.rows if len(row) > 1 or _is_number(row[min(row)])]  # no titles
    columns = sorted(set().union(*rows))
    n, first = len(columns), columns[0]
    if (
        len(rows) == n
        and _only_amounts(rows)
        and _cannot_be_shifted(rows, columns)
        and not (n == 3 and _could_be_a_list(rows))
    ):
        return _without_names(sheet, rows, columns)
    if len(rows) == n + 1 == len(rows[0]) + 1 and _only_amounts(rows[1:]):
        names = list(rows[0].values())
        numbered = any(cell.is_amount for cell in names)
        full = all(len(row) == n for row in rows)
        if numbered and not _count_up(names):
            return None
        empty_diagonal = _has_empty_diagonal(rows[1:], columns)
        if empty_diagonal or (full and not numbered and not _could_be_a_list(rows[1:])):
            table = _table(sheet, "matrix, named along the top", names, rows[1:], columns)
            if not empty_diagonal and n > 2:
                table.remarks.warn(
                    f"{sheet.source} is read as a matrix, but its diagonal is not empty. If it is "
                    f"a matrix, write its names down the side too. "
                    f"If it is a list, {wanted.advice()}"
                )
            return table
    if len(rows) == n - 1 and all(first in row and not row[first].is_amount for row in rows):
        names = [row[first] for row in rows]
        rows = [without_column(row, first) for row in rows]
        if _only_amounts(rows) and _has_empty_diagonal(rows, columns[1:]):
            return _table(sheet, "matrix, named along the side", names, rows, columns[1:])
    return None


def _count_up(names: list[Cell]) -> bool:
    """Whether these are likely names: words, or whole numbers that rise in equal steps."""
    if not all(cell.key.isdigit() for cell in names):
        return not all(cell.is_amount for cell in names)
    steps = set(np.diff([int(cell.key) for cell in names]))
    return steps == {1} or (len(names) > 2 and len(steps) == 1 and min(steps) > 0)


def _is_number(cell: Cell) -> bool:
    return cell.is_amount or cell.key in MARKS


def _only_amounts(rows: list[Row]) -> bool:
    """Whether the rows hold only numbers, or else only closeness ratings."""

    def is_rating(cell: Cell) -> bool:
        return bool(RATING.fullmatch(cell.key)) or cell.key in MARKS or cell.key == "0"

    return len(rows) > 1 and any(
        all(fits(cell) for row in rows for cell in words_of(row))
        for fits in (_is_number, is_rating)
    )


def _cannot_be_shifted(rows: list[Row], columns: list[int]) -> bool:
    """Whether the diagonal is certain.

    A row and a column of blanks would be unseen, and shift it.
    """
    pairs = list(zip(rows, columns, strict=True))
    if all(len(row) - (own in row) == len(columns) - 1 for row, own in pairs):
        return True
    return all(own in row for row, own in pairs) and _has_empty_diagonal(rows, columns)


def _has_empty_diagonal(rows: list[Row], columns: list[int]) -> bool:
    diagonal = (row[own].key for row, own in zip(rows, columns, strict=True) if own in row)
    return all(key in DIAGONAL_MARKS or not key.strip("0.,") for key in diagonal)


def _could_be_a_list(rows: list[Row]) -> bool:
    """Whether a square of numbers could be a list of from, to and amounts, and not a matrix."""
    if len(rows) < 3 or {tuple(row) for row in rows} != {tuple(rows[0])}:
        return False
    if _has_empty_diagonal(rows, columns := list(rows[0])):
        return False
    sources, targets = ([row[column].key for row in rows] for column in columns[:2])
    whole = all(key.isdigit() for key in sources + targets)
    return whole and bool({*sources} & {*targets}) and not any(map(str.__eq__, sources, targets))


def _without_names(sheet: Sheet, rows: list[Row], columns: list[int]) -> Table | None:
    """A matrix without names. None if its first row and column serve as names."""
    verdict = _what_the_edges_hold(rows, columns)
    if verdict == "names":
        return None
    names = [Cell(rows[0][min(rows[0])].row, i, str(place)) for place, i in enumerate(columns, 1)]
    table = _table(sheet, "matrix without names", names, rows, columns)
    table.named = False
    if verdict == "either":
        table.refuse(
            names[0],
            "are the first row and column names, or amounts? If names, write a "
            "word in this corner; if amounts, put names along the top",
        )
    return table


def _what_the_edges_hold(rows: list[Row], columns: list[int]) -> str:
    """Whether the first row and column hold "names", "amounts" or "either"."""
    top = [rows[0][i].key if i in rows[0] else "" for i in columns[1:]]
    side = [row[columns[0]].key if columns[0] in row else "" for row in rows[1:]]
    # Names are different, and the edges share most of them.
    distinct = len({*top}) == len({*side}) == len(top)
    if not all(map(str.isdigit, top + side)):  # names such as 1.1 or A1 show by a blank corner
        diagonal = [own in row for row, own in zip(rows, columns, strict=True)]
        coded = all(RATING.fullmatch(key) and len(key) > 1 for key in top)
        is_corner = not diagonal[0] and (all(diagonal[1:]) or coded)
        return "names" if distinct and {*top} == {*side} and is_corner else "amounts"
    numbers = sorted({int(key) for key in top + side}) if distinct else []
    steps = np.diff(numbers)
    in_order = distinct and top == sorted(top, key=int) and side == sorted(side, key=int)
    by_ones = distinct and (steps == 1).all()
    counting = by_ones or (in_order and len({*steps}) == 1 < len(steps))
    if not distinct or not (counting or 2 * len({*top} & {*side}) >= len(top)):
        return "amounts"
    keys = np.array([keys_in(row, columns) for row in rows])
    # Locations on a line have the distances 1, 2, 3, which look like names. But then each row
    # repeats the row above, shifted by one.
    in_a_row = len(top) > 1 and (keys[1:, 1:] == keys[:-1, :-1]).all()
    if keys[0, 0] not in {"", *MARKS}:
        numbered = top == side == list(map(str, range(1, len(keys))))
        return "either" if numbered and len(top) > 2 and not in_a_row else "amounts"
    if len({*keys.diagonal()}) > 1 or (by_ones and not in_a_row):
        return "names"
    if top != side:
        return "names" if counting else "amounts"
    if _are_distances(rows, columns) and not by_ones:
        return "either" if counting and not in_a_row else "amounts"
    lopsided = (keys != keys.T).any()  # in a symmetric matrix the two edges agree anyway
    return "names" if lopsided or (in_order and not in_a_row) else "either"


def _are_distances(rows: list[Row], columns: list[int]) -> bool:
    """Whether each inner number and the two at its edges obey the triangle inequality."""
    grid = np.array([least_readings(row, columns) for row in rows])
    edge, inner = grid[0, 1:], grid[1:, 1:]
    return bool(
        (abs(edge[:, None] - edge) <= inner + 1).all() and (inner <= edge[:, None] + edge + 1).all()
    )


def _table(
    sheet: Sheet, form: str, names: list[Cell], rows: list[Row], columns: list[int]
) -> Table:
    table = Table(sheet, form, top=names, side=names)
    table.certain = _has_empty_diagonal(rows, columns) or len(names) > 3
    table.columns = dict(zip(columns, names, strict=True))
    for name, row in zip(names, rows, strict=True):
        table.add_row(name, row)
    refuse_repeats(table)
    return table
