"""Find the table on a sheet: a matrix with names along the top and side, or a from/to list."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from .sheets import Cell, Sheet, readings_of

_FROM = {"from", "source", "origin"}
_TO = {"to", "target", "destination"}
_AMOUNT = {"amount", "flow", "distance", "value", "trips", "count", "quantity", "weight"}
_TOTAL = {"total", "totals", "sum", "grand total"}


class Entry(NamedTuple):
    source: Cell
    target: Cell
    place: Cell
    amount: float | None


@dataclass
class Table:
    sheet: Sheet
    entries: list[Entry]
    top: list[Cell] = field(default_factory=list)  # a list has neither
    side: list[Cell] = field(default_factory=list)

    def mentions(self) -> list[Cell]:
        return self.top + self.side or [name for entry in self.entries for name in entry[:2]]

    def names(self) -> dict[str, Cell]:
        """The first mention of each name, by its key."""
        names: dict[str, Cell] = {}
        for cell in self.mentions():
            names.setdefault(cell.key, cell)
        return names


def find_table(sheet: Sheet) -> Table:
    for place, row in enumerate(sheet.rows):
        columns = _named_columns(sheet, row, sheet.rows[place + 1 :])
        if columns:
            return _as_list(sheet, sheet.rows[place + 1 :], columns)
    # A list may have a header in any language, or none: it has two names and then a number.
    triples = [row for row in sheet.rows if len(row) == 3]
    shaped = [row for row in triples if _numeric(row) == [False, False, True]]
    if 2 * len(shaped) >= len(triples) > 0 and max(map(len, sheet.rows)) == 3:
        return _as_list(sheet, sheet.rows[sheet.rows.index(shaped[0]) :], list(shaped[0]))
    return _as_matrix(sheet)


def _numeric(row: dict[int, Cell]) -> list[bool]:
    return [bool(readings_of(cell.value)) for cell in row.values()]


def _named_columns(sheet: Sheet, row: dict[int, Cell], body: list[dict[int, Cell]]) -> list[int]:
    """The from, to and amount columns, if this row is a list's header."""
    if not 3 <= len(row) <= 20:
        return []
    sources, targets = ([i for i in row if row[i].key in words] for words in (_FROM, _TO))
    if not (sources and targets):
        return []
    rest = [i for i in row if i not in (sources[0], targets[0])]
    named = [i for i in rest if row[i].key in _AMOUNT]
    numeric = [i for i in rest if any(i in line and readings_of(line[i].value) for line in body)]
    amounts = named or numeric or rest
    if len(amounts) > 1:
        choices = " or ".join(repr(row[i].text) for i in amounts)
        raise sheet.error(row[amounts[1]], f"is the amount {choices}? Call just one 'amount'")
    if stray := [cell for line in body for i, cell in line.items() if i > max(row)]:
        raise sheet.error(stray[0], f"{stray[0].text!r} stands in a column without a heading")
    return [sources[0], targets[0], amounts[0]]


def _as_list(sheet: Sheet, rows: list[dict[int, Cell]], columns: list[int]) -> Table:
    entries = []
    for row in rows:
        source, target, amount = map(row.get, columns)
        first = next(iter(row.values()))
        if source and target:
            place = amount or Cell(source.row, columns[2], "")
            entries.append(Entry(source, target, place, sheet.number(amount)))
        elif amount and first.key not in _TOTAL:  # anything else is a note
            blank = Cell(amount.row, columns[1 if source else 0], "")
            raise sheet.error(blank, f"a name is missing for the amount {amount.text}")
    if not entries:
        raise ValueError(f"{sheet.source} has a header, but no rows")
    return Table(sheet, entries)


def _as_matrix(sheet: Sheet) -> Table:
    start = _header_place(sheet)
    header, body = sheet.rows[start], sheet.rows[start + 1 :]
    if not body:
        raise sheet.error(next(iter(header.values())), "these names have no rows beneath them")
    edge = _side_column(header, body)
    side_keys = {row[edge].key for row in body if edge in row}
    if edge in header and readings_of(header[edge].value):
        raise sheet.error(header[edge], "the table needs names along its top and its side")
    if edge in header and header[edge].key in side_keys and any(max(header) + 1 in r for r in body):
        header = {column + 1: cell for column, cell in header.items()}  # as R writes: no corner
    top = {i: cell for i, cell in header.items() if i != edge}
    known = {cell.key for cell in top.values()}
    while len(body) > 1 and len(body[-1]) == 1 and next(iter(body[-1].values())).key not in known:
        body = body[:-1]  # a footnote

    def is_remark(column: int) -> bool:
        cells = [row[column] for row in body if column in row]
        return bool(cells) and not any(readings_of(cell.value) for cell in cells)

    extras = {
        i
        for i, cell in top.items()
        if cell.key in _TOTAL or (cell.key not in side_keys and is_remark(i))
    }
    table = Table(sheet, [], [cell for i, cell in top.items() if i not in extras])
    for row in body:
        if edge not in row:
            raise sheet.error(Cell(row[min(row)].row, edge, ""), "this row has no name")
        name = row[edge]
        if name.key in _TOTAL:
            continue
        table.side.append(name)
        for column, cell in row.items():
            if column == edge or column in extras or (column < edge and column not in top):
                continue
            if column not in top:
                raise sheet.error(cell, f"{cell.text[:40]!r} stands in a column without a name")
            crossed_out = cell.value in ("x", "X") and top[column].key == name.key
            table.entries.append(
                Entry(name, top[column], cell, None if crossed_out else sheet.number(cell))
            )
    for names in (table.top, table.side):
        seen = set()
        for cell in names:
            if cell.key in seen:
                raise sheet.error(
                    cell, f"{cell.text!r} stands here twice; a table needs a different name "
                    "for each column along the top, and for each row along the side"
                )  # fmt: skip
            seen.add(cell.key)
    return table


def _side_column(header: dict[int, Cell], body: list[dict[int, Cell]]) -> int:
    """The first column that repeats names from the top, or else where most rows begin."""
    first = Counter(min(row) for row in body).most_common(1)[0][0]
    names = {cell.key for cell in header.values() if not readings_of(cell.value)}
    repeats = (i for row in body for i, cell in row.items() if cell.key in names)
    return min(repeats, default=first)


def _header_place(sheet: Sheet) -> int:
    """The first wide row whose names recur down the side, or else the first wide row."""
    widest = max(map(len, sheet.rows))
    wide = [place for place, row in enumerate(sheet.rows) if 2 * len(row) > widest and len(row) > 1]
    side = [next(iter(row.values())).key for row in sheet.rows]
    for place in wide[:10]:
        row, below = sheet.rows[place], set(side[place + 1 :])
        if 2 * sum(cell.key in below for cell in row.values()) > len(row):
            return place
    return wide[0]
