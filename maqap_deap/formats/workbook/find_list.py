"""Lists with a row for each pair: from, to and an amount."""

import math
import re

from ..cells import Cell, readings_of
from ..rows import Row
from ..sheets import Sheet
from .drop_totals import sounds_like_a_total
from .list_columns import ListColumns
from .table import MARKS, RATING, Entry, Table, Wanted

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


def headed_list(sheet: Sheet, wanted: Wanted) -> Table | None:
    """A list whose headings say which column is "from" and which is "to", or None."""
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
            body = sheet.rows[place + 1 :]
            return as_list(sheet, row, body, ends[0][0], ends[1][0], wanted, headed=True)
    return None


def list_by_its_shape(sheet: Sheet, wanted: Wanted) -> Table | None:
    """A list of three columns whose rows mostly hold two words and an amount, or None."""
    triples = [row for row in sheet.rows if len(row) == 3]
    shaped = [row for row in triples if _numeric(row) == [False, False, True] or _is_rated(row)]
    if 2 * len(shaped) >= len(triples) > 0 and max(map(len, sheet.rows)) == 3:
        # In a small matrix, an x on the diagonal looks like a word. It is told from a word by the
        # row's name, which then also heads the column of the x.
        source, target, _ = shaped[0]
        above = {row[target].key for row in sheet.rows if target in row and row is not shaped[0]}
        if not (shaped[0][target].key in MARKS and shaped[0][source].key in above):
            return _unheaded(sheet, list(shaped[0]), wanted)
    return None


def list_by_its_names(sheet: Sheet, wanted: Wanted) -> Table | None:
    """A list whose first two columns share names or hold numbered facilities, or None."""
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
        return None  # this is more likely a matrix with a faulty cell
    repeated = numbered and len(widest) == 3 and len(sources) < len(table.entries)
    return table if sources & targets or repeated else None


def _numeric(row: Row) -> list[bool]:
    """Whether each cell is a number. An error value counts as one only in the last column."""
    *names, amount = row.values()
    return [*(cell.is_amount and not cell.is_error for cell in names), amount.is_amount]


def _is_rated(row: Row) -> bool:
    """Whether two words stand before a closeness rating."""
    *names, rating = (cell.key for cell in row.values())
    are_words = not any(RATING.fullmatch(key) or key in MARKS or readings_of(key) for key in names)
    return are_words and bool(RATING.fullmatch(rating))


def _unheaded(sheet: Sheet, columns: list[int], wanted: Wanted) -> Table:
    """A list in the first two `columns`. A first row with an amount or a repeated name is data."""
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
    sheet: Sheet,
    header: Row,
    body: list[Row],
    start: int,
    end: int,
    wanted: Wanted,
    *,
    headed: bool = False,
) -> Table:
    """The list from column `start` to column `end`. It is `headed` if their headings say so."""
    table = Table(sheet, "list", headed=headed, certain=headed, advice=wanted.advice())
    columns = ListColumns(table, header, body, start, end, wanted)
    amount = columns.choose_amount()
    refuse_unheaded_cells(table, header, body)
    add_pairs(table, body, start, end, amount)
    columns.report(amount)
    return table


def refuse_unheaded_cells(table: Table, header: Row, body: list[Row]) -> None:
    last = max(header)
    if stray := next((cell for row in body for i, cell in row.items() if i > last), None):
        table.refuse(stray, f"{stray.text!r} stands in a column without a heading")


def add_pairs(table: Table, body: list[Row], start: int, end: int, column: int) -> None:
    """Add an entry for each row: from column `start` to column `end`, the amount in `column`."""
    sheet = table.sheet
    amounts: list[Cell] = []  # since the last subtotal
    for row in body:
        number = row[min(row)].row
        source, target = (row.get(i) or sheet.merged.get((number, i)) for i in (start, end))
        amount = row.get(column)
        names = [cell for cell in (source, target) if cell and cell.value != "-"]
        if amount and is_total(names, amount, amounts, table, last=row is body[-1]):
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


def is_total(names: list[Cell], amount: Cell, group: list[Cell], table: Table, last: bool) -> bool:
    """Whether a row holds the sum of the `group` above it, or of all rows, and is not a real pair.

    Subtotals that are named after their group are found later, by `drop_totals`.
    """
    worded = any(sounds_like_a_total(cell.key) for cell in names)
    if len(names) < 2 and worded:
        return True
    keys = {cell.key for cell in names}
    new_names = (
        last and len(table.entries) > 1 and (len(keys) == 1 or not keys & table.names().keys())
    )
    if len(names) < 2 or new_names or (worded and len(group) > 1 and " " in names[0].key):
        others = [e.cell for e in table.entries if e.target.key not in keys and not e.leg]
        return _adds_up(amount, group) or _adds_up(amount, others)
    return False


def _adds_up(total: Cell, cells: list[Cell]) -> bool:
    return bool(cells) and any(
        math.isclose(number, sum(readings_of(cell.value).get(mark, 0) for cell in cells))
        for mark, number in readings_of(total.value).items()
    )
