"""Matrices with names along the top and the side."""

from collections import Counter

from ..cells import Cell, readings_of
from ..rows import Row, words_of
from ..sheets import Sheet
from .table import RATING, Table, Wanted, are_steps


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


def named_matrix(sheet: Sheet, wanted: Wanted) -> Table:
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
    beyond = max(header) + 1
    if edge in header and header[edge].key in side_keys and any(beyond in row for row in body):
        # R writes no cell for the corner
        header = {column + 1: cell for column, cell in header.items()}
    top = {i: cell for i, cell in header.items() if i != edge}
    known = {cell.key for cell in top.values()}
    while len(body) > 1 and len(body[-1]) == 1 and body[-1][min(body[-1])].key not in known:
        body = body[:-1]
    for row in sheet.rows[:start] + sheet.rows[start + 1 + len(body) :]:
        table.leave_out(row[min(row)], repr(row[min(row)].text[:40]), "it is a title or a note")

    numeric = any(row[i].is_amount for row in body for i in row if i in top)
    texts: list[Cell] = []  # the headings of the columns without amounts
    for i in [i for i, heading in top.items() if heading.key not in side_keys]:
        cells = (row[i] for row in body if i in row)
        amounts = (cell.is_amount if numeric else RATING.fullmatch(cell.key) for cell in cells)
        if any(i in row for row in body) and not any(amounts):
            texts.append(heading := top.pop(i))
            table.leave_out(heading, f"the column {heading.text!r}", "it holds remarks")
    table.top, table.columns, headed = list(top.values()), top, set(header)
    for row in body:
        if edge not in row:
            table.refuse(Cell(row[min(row)].row, edge, ""), "this row has no name")
            continue
        table.side.append(row[edge])
        table.add_row(row[edge], row)
        for cell in (row[column] for column in sorted(set(row) - headed) if column > edge):
            table.refuse(cell, f"{cell.text[:40]!r} stands in a column without a name")
    table.certain = bool(side_keys & {cell.key for cell in table.top})
    if texts and top and not table.certain:  # it may be a list with further columns
        names = _without_labels([header[edge], *texts] if edge in header else texts, body)
        table.advice = wanted.advice([cell.text for cell in (*names, table.top[-1])])
    refuse_repeats(table)
    return table


def _without_labels(headings: list[Cell], body: list[Row]) -> list[Cell]:
    """Drop the first columns if they only label the rows, as a part's number and name do."""
    if len(headings) < 3 or are_steps(*headings[:2]):
        return headings
    first, *rest = ([row[x.column].key for row in body if x.column in row] for x in headings)
    is_label = len(set(first)) == len(first) or are_steps(*headings[1:3])
    if is_label and all(map(set(first).isdisjoint, rest)):
        return _without_labels(headings[1:], body)
    return headings


def refuse_repeats(table: Table) -> None:
    for names in (table.top, table.side):
        seen = set()
        for cell in names:
            if cell.key in seen:
                table.refuse(
                    cell,
                    f"{cell.text!r} stands here twice; a table needs a different name "
                    "for each column along the top, and for each row along the side"
                    + (f". If it is a list, {table.advice}" if table.advice else ""),
                )
            seen.add(cell.key)


def _side_column(header: Row, body: list[Row]) -> int:
    """The first column that repeats names from the top, or else the one where most rows begin."""
    first = Counter(min(row) for row in body).most_common(1)[0][0]
    names = {cell.key for cell in header.values() if not readings_of(cell.value)}
    repeats = (cell.column for row in body for cell in words_of(row) if cell.key in names)
    return min(repeats, default=first)


def _header_place(sheet: Sheet) -> int:
    """The index of the first wide row whose names recur down the side, or of the first wide row."""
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
