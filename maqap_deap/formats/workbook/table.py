"""A table of amounts between names, whatever its form on the sheet."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._support.terminal import quoted
from ..cells import INFINITE, Cell
from ..reading_report import Reading
from ..rows import Row, WideRow, words_of
from ..sheets import Sheet

# What people write on the diagonal to cross it out.
MARKS = {"x", "n/a", "na", "n.a.", "nan", "-", "--", "/", "\\", "*", "\N{EN DASH}", "\N{EM DASH}"}
DIAGONAL_MARKS = MARKS | {"#n/a", *INFINITE}
RATING = re.compile(r"([aeioux])(?:[ /(-]{0,2}\d[\d, ]*\)?)?")  # perhaps with codes for reasons
_PLACEHOLDERS = ("FROM", "TO", "AMOUNT")


class Entry(NamedTuple):
    source: Cell
    target: Cell
    cell: Cell  # with an empty value if it is blank
    leg: int = 0  # its place in a route: in A-B-C, A to B is leg 0 and B to C is leg 1


class RouteColumn(NamedTuple):
    """A column that seems to hold whole routes, with the likely amount and separator."""

    heading: str
    amount: str
    separator: str


class Wanted(NamedTuple):
    """What a table is read for, and what the user has said about its columns."""

    argument: str  # how a flag names the table, such as "parts=parts.csv"
    distances: bool = False
    columns: str | None = None  # the text after the colon in TABLE:COLUMN,COLUMN,...
    route_separator: str | None = None
    one_of_several: bool = False  # whether a --flow for this table alone would leave others out
    routes: RouteColumn | None = None

    def advice(self, headings: Sequence[str] = _PLACEHOLDERS) -> str:
        """Tell the user how to name a list's columns, with these headings as the example."""
        first = "give each objective a --flow, and " if self.one_of_several else ""
        separator = ""
        if self.routes:
            headings = self.routes.heading, self.routes.amount
            separator = f" --route-separator {quoted(self.routes.separator)}"
        if not all(headings):
            first, headings = f"give each column a heading, {first or 'and '}", _PLACEHOLDERS
        columns = ",".join(f'"{text}"' if "," in text else text for text in headings)
        flag = "--distances" if self.distances else "--flow"
        return (
            f"{first}name the columns of names in their order and then the amount, "
            f"as in {flag} {quoted(f'{self.argument}:{columns}')}{separator}"
        )


@dataclass
class Table:
    sheet: Sheet
    form: str
    entries: list[Entry] = field(default_factory=list)
    # A matrix's wide rows, by their names. Only their words are among the entries.
    wide_rows: list[tuple[Cell, WideRow]] = field(default_factory=list)
    columns: dict[int, Cell] = field(default_factory=dict)  # a matrix's name for each column
    turned: bool = False  # whether amounts go from the columns to the rows
    # the names along a matrix's edges; a list has none
    top: list[Cell] = field(default_factory=list)
    side: list[Cell] = field(default_factory=list)
    named: bool = True  # otherwise its names are positions
    headed: bool = False  # whether it is a list whose headings, or the user, say from and to
    advice: str = ""  # how to name its columns, in case it is a list that was misread
    certain: bool = False  # whether its form alone shows that both edges name the same things
    # the new key for each position, after `rename`
    renamed: dict[str, str] = field(default_factory=dict)
    # These are reported only if the table is used.
    faults: list[ValueError] = field(default_factory=list)
    remarks: Reading = field(default_factory=Reading)

    def add_row(self, name: Cell, row: Row) -> None:
        """Add a row to a matrix. `columns` must be set first."""
        if isinstance(row, WideRow):
            self.wide_rows.append((name, row))
        cells = (cell for cell in words_of(row) if cell.column in self.columns)
        self.entries += [Entry(name, self.columns[cell.column], cell) for cell in cells]

    def turn(self) -> None:
        """Exchange the senders and the receivers."""
        self.top, self.side, self.turned = self.side, self.top, not self.turned
        self.entries = [e._replace(source=e.target, target=e.source) for e in self.entries]

    def mentions(self) -> list[Cell]:
        """Every cell that holds a name."""
        if self.top or self.side:
            return self.top + self.side
        # A later leg of a route starts at the name where the leg before it ended.
        return [name for e in self.entries for name in ([e.target] if e.leg else e[:2])]

    def names(self) -> dict[str, Cell]:
        """The first mention of each name, by its key."""
        names: dict[str, Cell] = {}
        for cell in self.mentions():
            names.setdefault(cell.key, cell)
        return names

    def edges(self) -> tuple[list[str], list[str]]:
        """The keys of the senders, and the keys of the receivers, each without repeats."""
        sources = self.side or [entry.source for entry in self.entries]
        targets = self.top or [entry.target for entry in self.entries]
        return _keys(sources), _keys(targets)

    def rename(self, names: list[Cell]) -> None:
        """Give these names, in order, to a matrix that has none."""
        new = {
            old: old._replace(value=name.value) for old, name in zip(self.top, names, strict=True)
        }
        self.top = self.side = list(new.values())
        self.renamed = {old.key: cell.key for old, cell in new.items()}

    def take_reals_as_whole(self, names: Collection[str]) -> None:
        """Read a list's name 3.0 as 3, if any of these or of its own names is a whole number.

        pandas saves a column of whole numbers as reals if it has an empty cell.
        """
        if self.top or not any(map(str.isdecimal, (*names, *self.names()))):
            return

        def whole(cell: Cell) -> Cell:
            real = re.fullmatch(r"(\d+)[.,]0", cell.key)
            return cell._replace(value=real[1]) if real and cell.key not in names else cell

        self.entries = [Entry(whole(a), whole(b), cell, leg) for a, b, cell, leg in self.entries]

    def refuse(self, cell: Cell, cause: str) -> None:
        self.faults.append(self.sheet.error(cell, cause))

    def leave_out(self, cell: Cell, what: str, reason: str, *, loud: bool = False) -> None:
        self.remarks.leave_out(
            f"{self.sheet.source}, cell {cell.address}: {what}", reason, loud=loud
        )


def are_steps(one: Cell, other: Cell) -> bool:
    """Whether two headings differ only in a number, as "Step 1" and "Step 2" do."""
    return bool(one.key) and re.sub(r"\d+", "", one.key) == re.sub(r"\d+", "", other.key)


def _keys(cells: list[Cell]) -> list[str]:
    return list(dict.fromkeys(cell.key for cell in cells))
