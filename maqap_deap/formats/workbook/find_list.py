"""Lists with a row for each pair: from, to and an amount."""

import math
import re
from typing import NamedTuple

from ..cells import Cell, readings_of
from ..rows import Row
from ..sheets import Sheet
from .drop_totals import sounds_like_a_total
from .table import MARKS, RATING, Entry, Table

_FROM = {"from", "source", "origin"}
_TO = {"to", "target", "destination"}
# These count only as the first word of a heading that is no name in the list.
_ALSO_FROM = _FROM | {"src", "start", "von", "de", "da", "van", "fra", "desde", "origen", "origem"}
_ALSO_TO = _TO | {
    "dst",
    "dest",
    "sink",
    "end",
    "nach",
    "à",
    "a",
    "vers",
    "naar",
    "til",
    "para",
    "hasta",
    "destino",
}
_MOST_CHOICES = 10  # columns of numbers; a table with more is hardly a list
_DISTANCE = re.compile(r"dist(?!ri)|entfernung|^(?:length|km|m|metres|meters|feet|ft|miles)\b")


class Wanted(NamedTuple):
    """Which of a list's columns of numbers holds the amounts."""

    distances: bool = False
    column: str | None = None  # a heading's key, if the user named one


def headed_list(sheet: Sheet, wanted: Wanted) -> Table | None:
    """One whose headings say which column is from, and which is to."""
    for place, row in enumerate(sheet.rows):
        if not 3 <= len(row) <= 20:
            continue
        ends = [[i for i in row if row[i].key in words] for words in (_FROM, _TO)]
        if not all(ends) and place < 10 and not any(cell.is_amount for cell in row.values()):
            ends = [
                [i for i in row if re.split(r"[\W_]", row[i].key)[0] in words]
                for words in (_ALSO_FROM, _ALSO_TO)
            ]
            below = {cell.key for line in sheet.rows[place + 1 :] for cell in line.values()}
            if any(row[i].key in below for found in ends for i in found):
                continue
        if all(ends):
            table = as_list(sheet, row, sheet.rows[place + 1 :], ends[0][0], ends[1][0], wanted)
            table.certain = table.headed = True
            return table
    return None


def list_by_its_shape(sheet: Sheet, wanted: Wanted) -> Table | None:
    """Three columns, under any headings or none: mostly two words and then a number."""
    triples = [row for row in sheet.rows if len(row) == 3]
    shaped = [row for row in triples if _numeric(row) == [False, False, True]]
    if 2 * len(shaped) >= len(triples) > 0 and max(map(len, sheet.rows)) == 3:
        # In a small matrix, a crossed-out diagonal looks like a word. But it lies below its name.
        source, target, _ = shaped[0]
        above = {row[target].key for row in sheet.rows if target in row and row is not shaped[0]}
        if not (shaped[0][target].key in MARKS and shaped[0][source].key in above):
            return _unheaded(sheet, list(shaped[0]), wanted)
    return None


def list_by_its_names(sheet: Sheet, wanted: Wanted) -> Table | None:
    """Any columns, of which the first two share names; or three, for numbered facilities."""
    widest = max(sheet.rows, key=len)
    if len(widest) < 3:
        return None
    table = _unheaded(sheet, list(widest), wanted)
    sources, targets = map(set, table.edges())
    if any(readings_of(key) and not key.isdigit() for key in sources | targets):
        return None
    numbered = all(key.isdigit() for key in sources | targets)
    first = next(row for row in sheet.rows if len(row) > 2)
    if not numbered and any(map(str.isdigit, sources)) and first[max(first)].is_amount:
        return None  # with no header either, it is more likely a matrix with a faulty cell
    repeated = numbered and len(widest) == 3 and len(sources) < len(table.entries)
    return table if sources & targets or repeated else None


def _numeric(row: Row) -> list[bool]:
    """An error may stand for a name as well as for the amount."""
    *names, amount = row.values()
    return [*(cell.is_amount and not cell.is_error for cell in names), amount.is_amount]


def _unheaded(sheet: Sheet, columns: list[int], wanted: Wanted) -> Table:
    """The first full row is a header, unless it holds an amount or names that come again."""
    source, target, *rest = columns
    full = [p for p, row in enumerate(sheet.rows) if {source, target} < row.keys()]
    first, below = sheet.rows[full[0]], sheet.rows[full[0] + 1 :]
    names = {row[i].key for row in below for i in (source, target) if i in row}
    recurs = first[source].key in names or first[target].key in names
    if recurs or any(first[i].is_amount for i in rest if i in first):
        header = {i: Cell(first[source].row, i, "") for i in columns}
        table = as_list(sheet, header, sheet.rows[full[0] :], source, target, wanted)
        table.certain = len(columns) == 3 and not first[source].is_amount
        return table
    return as_list(sheet, first, below, source, target, wanted)


def as_list(
    sheet: Sheet, header: Row, body: list[Row], start: int, end: int, wanted: Wanted
) -> Table:
    table = Table(sheet, "list")
    column = _amount_column(table, header, body, (start, end), wanted)
    for cell in [cell for row in body for i, cell in row.items() if i > max(header)][:1]:
        table.refuse(cell, f"{cell.text!r} stands in a column without a heading")
    amounts: list[Cell] = []  # since the last subtotal
    for row in body:
        number = row[min(row)].row
        source, target = (row.get(i) or sheet.merged.get((number, i)) for i in (start, end))
        amount = row.get(column)
        names = [cell for cell in (source, target) if cell and cell.value != "-"]
        if amount and _is_total(names, amount, amounts, table, last=row is body[-1]):
            table.leave_out(amount, amount.text, "it is a total of the rows above")
            amounts = []
        elif source and target:
            table.entries.append(Entry(source, target, amount or Cell(number, column, "")))
            amounts.append(table.entries[-1].cell)
        elif amount:  # anything else is a note
            blank = Cell(number, end if source else start, "")
            table.refuse(blank, f"a name is missing for the amount {amount.text}")
    if not table.entries:
        table.faults.append(ValueError(f"{sheet.source} has a header, but no rows"))
    return table


def _is_total(names: list[Cell], amount: Cell, group: list[Cell], table: Table, last: bool) -> bool:
    """Whether a row sums up the `group` above it, or everything, and has no real pair of names.
    Totals that have a name for each group are found later, as in a matrix."""
    worded = any(sounds_like_a_total(cell.key) for cell in names)
    if len(names) < 2 and worded:
        return True
    keys = {cell.key for cell in names}
    new_names = (
        last and len(table.entries) > 1 and (len(keys) == 1 or not keys & table.names().keys())
    )
    if len(names) < 2 or new_names or (worded and len(group) > 1 and " " in names[0].key):
        others = [entry.cell for entry in table.entries if entry.target.key not in keys]
        return _adds_up(amount, group) or _adds_up(amount, others)
    return False


def _adds_up(total: Cell, cells: list[Cell]) -> bool:
    return bool(cells) and any(
        math.isclose(number, sum(readings_of(cell.value).get(mark, 0) for cell in cells))
        for mark, number in readings_of(total.value).items()
    )


def _amount_column(
    table: Table, header: Row, body: list[Row], ends: tuple[int, int], wanted: Wanted
) -> int:
    rest = [i for i in header if i not in ends]
    cells = {i: [row[i] for row in body if i in row] for i in rest}
    numeric = [i for i in rest if any(cell.is_amount for cell in cells[i])]
    rated = [i for i in rest if cells[i] and all(RATING.fullmatch(cell.key) for cell in cells[i])]
    if wanted.column:
        chosen = [i for i in rest if header[i].key == wanted.column]
        if not chosen:
            table.refuse(header[ends[0]], f"there is no column {wanted.column!r} in this row")
        return (chosen or rest)[0]

    # Row numbers stand to the left of the names, and count up.
    counters = [i for i in numeric if i < min(ends) and _counts_up(cells[i])]
    candidates = [i for i in numeric if i not in counters] or rated or numeric or rest
    lengths = [i for i in candidates if _DISTANCE.search(header[i].key)]
    fitting = (
        lengths or candidates if wanted.distances else [i for i in candidates if i not in lengths]
    )
    plain = [i for i in fitting if header[i].key in ("amount", "flow", "distance")]
    chosen = plain or fitting
    if not chosen:
        table.refuse(
            header[lengths[0]],
            "these are distances, but the table is taken for flows; "
            "if they are the distances, say so with --distances",
        )
    elif len(chosen) > _MOST_CHOICES:
        size = f"{len(body) + any(cell.text for cell in header.values())} x {len(header)}"
        table.refuse(
            header[min(header)],
            f"this table is {size}, which is neither a square nor a list. A matrix needs the same "
            "names along its top and its side, and a list the headings 'from', 'to' and 'amount'",
        )
    elif len(chosen) > 1:
        choices = " or ".join(repr(header[i].text or header[i].address) for i in chosen)
        table.refuse(
            header[chosen[1]],
            f"is the amount {choices}? Call just one 'amount', or make "
            "an objective of each with --flow NAME=TABLE:COLUMN",
        )
    column = (chosen or candidates)[0]
    for i in rest:
        if i != column and cells[i]:
            reason = (
                f"the amounts are in {header[column].text!r}"
                if i in numeric
                else "it holds remarks"
            )
            loud = i in numeric and i not in counters
            table.leave_out(header[i], f"the column {header[i].text!r}", reason, loud=loud)
    return column


def _counts_up(cells: list[Cell]) -> bool:
    keys = [cell.key for cell in cells]
    return any(keys == list(map(str, range(first, first + len(keys)))) for first in (0, 1))
