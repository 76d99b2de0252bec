"""Matrices with names along the top and the side."""

from collections import Counter

from ..sheets import Cell, Row, Sheet, readings_of
from .table import RATING, Entry, Table


def has_names_on_both_edges(sheet: Sheet) -> bool:
    start = _header_place(sheet)
    header, body = sheet.rows[start], sheet.rows[start + 1 :]
    if not body:
        return True
    edge = _side_column(header, body)
    if edge in header and header[edge].is_amount:
        return False
    side = {row[edge].key for row in body if edge in row}
    return edge not in header or any(cell.key in side for i, cell in header.items() if i != edge)


def named_matrix(sheet: Sheet) -> Table:
    table, start = Table(sheet, "matrix"), _header_place(sheet)
    header, body = sheet.rows[start], sheet.rows[start + 1 :]
    if not body:
        table.refuse(header[min(header)], "these names have no rows beneath them")
        return table
    edge = _side_column(header, body)
    side_keys = {row[edge].key for row in body if edge in row}
    if edge in header and readings_of(header[edge].value):
        table.refuse(
            header[edge],
            "the table needs names along its top and its side, or must be "
            "a square of numbers, with 0 in place of blanks",
        )
    if edge in header and header[edge].key in side_keys and any(max(header) + 1 in r for r in body):
        header = {column + 1: cell for column, cell in header.items()}  # as R writes: no corner
    top = {i: cell for i, cell in header.items() if i != edge}
    known = {cell.key for cell in top.values()}
    while len(body) > 1 and len(body[-1]) == 1 and body[-1][min(body[-1])].key not in known:
        body = body[:-1]
    for row in sheet.rows[:start] + sheet.rows[start + 1 + len(body) :]:
        table.leave_out(row[min(row)], repr(row[min(row)].text[:40]), "it is a title or a note")

    cells = {i: [row[i] for row in body if i in row] for i in top}
    numeric = any(cell.is_amount for column in cells.values() for cell in column)
    for i, heading in list(top.items()):
        amounts = (cell.is_amount if numeric else RATING.fullmatch(cell.key) for cell in cells[i])
        if heading.key not in side_keys and cells[i] and not any(amounts):
            table.leave_out(top.pop(i), f"the column {heading.text!r}", "it holds remarks")
    table.top = list(top.values())
    for row in body:
        if edge not in row:
            table.refuse(Cell(row[min(row)].row, edge, ""), "this row has no name")
            continue
        table.side.append(row[edge])
        for column, cell in row.items():
            if column in top:
                table.entries.append(Entry(row[edge], top[column], cell))
            elif column > edge and column not in header:
                table.refuse(cell, f"{cell.text[:40]!r} stands in a column without a name")
    table.certain = bool(side_keys & {cell.key for cell in table.top})
    refuse_repeats(table)
    return table


def refuse_repeats(table: Table) -> None:
    for names in (table.top, table.side):
        seen = set()
        for cell in names:
            if cell.key in seen:
                table.refuse(
                    cell,
                    f"{cell.text!r} stands here twice; a table needs a different name "
                    "for each column along the top, and for each row along the side",
                )
            seen.add(cell.key)


def _side_column(header: Row, body: list[Row]) -> int:
    """The first column that repeats names from the top, or else where most rows begin."""
    first = Counter(min(row) for row in body).most_common(1)[0][0]
    names = {cell.key for cell in header.values() if not readings_of(cell.value)}
    repeats = (i for row in body for i, cell in row.items() if cell.key in names)
    return min(repeats, default=first)


def _header_place(sheet: Sheet) -> int:
    """The first wide row whose names recur down the side, or else the first wide row."""
    widest = max(map(len, sheet.rows))
    wide = [place for place, row in enumerate(sheet.rows) if 2 * len(row) > widest and len(row) > 1]
    side = [
        {row[min(row)].key, *(c.key for c in [row[max(row)]] if not c.is_amount)}
        for row in sheet.rows
    ]
    for place in wide[:10]:
        row, below = sheet.rows[place], set().union(*side[place + 1 :])
        if 2 * sum(cell.key in below for cell in row.values()) > len(row):
            return place
    return wide[0]
