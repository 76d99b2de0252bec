"""A CSV file or a worksheet, as rows of cells."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .._support.compiled import Array
from ..qap.instance import MAX_LOCATIONS
from .cells import INFINITE, NOTHING, UNSAVED, Cell, CellValue, readings_of
from .rows import Row, WideRow, row_of, words_of

MOST_NAMES = MAX_LOCATIONS + 200  # along one edge of a table, with room for totals and remarks
_MOST_LONG_ROWS = 10  # a title row may be longer by chance


@dataclass
class Sheet:
    name: str
    source: str  # how messages refer to it
    rows: list[Row]  # only the rows that are not empty
    delimiter: str = ""
    hidden: bool = False
    # For each (row, column) in a merged range: the cell that holds the range's value.
    merged: dict[tuple[int, int], Cell] = field(default_factory=dict)
    aliases: list[str] = field(default_factory=list)  # other names that the user may call it by
    too_large: bool = False  # if so, `rows` has only its first few

    def add_rows(self, lines: Iterable[Sequence[CellValue]]) -> None:
        """Add a row for each line that is not empty. The first line is row 1."""
        long_rows = 0
        for number, values in enumerate(lines, 1):
            if row := row_of(number, values):
                self.rows.append(row)
                long_rows += len(row) > MOST_NAMES
            if long_rows > _MOST_LONG_ROWS:
                self.too_large = True
                return

    def within(self, first: Cell, last: Cell) -> "Sheet":
        """The range between these corners. Its cells keep their addresses."""
        part = replace(self, source=f"{self.source}, range {first.address}:{last.address}", rows=[])
        for row in self.rows:
            if first.row <= (number := row[min(row)].row) <= last.row:
                columns = range(min(last.column, max(row)) + 1)
                values = [row[i].value if i >= first.column and i in row else None for i in columns]
                part.rows += filter(None, [row_of(number, values)])
        return part

    def error(self, cell: Cell, cause: str) -> ValueError:
        return ValueError(f"{self.source}, cell {cell.address}: {cause}")

    def checked(self, cell: Cell) -> Cell:
        """Return the cell, or raise if it holds an error value or a formula without a result."""
        if cell.value == UNSAVED:
            raise self.error(cell, "a formula without a result; open the workbook and save it")
        if cell.is_error:
            raise self.error(
                cell, f"{cell.text} is an error, not a number or a name; mend its formula"
            )
        return cell

    def headed(self, *wanted: str) -> tuple[dict[str, Cell], list[Row]]:
        """Find the first row with all `wanted` keys.

        Returns its cells by key, and the rows below.
        """
        words = {key for key in wanted if not readings_of(key) and key not in NOTHING}
        for place, row in enumerate(self.rows):
            if not words <= {cell.key for cell in words_of(row)}:
                continue
            headings = {cell.key: cell for cell in reversed([*row.values()])}
            if headings.keys() >= set(wanted):
                return dict(reversed(headings.items())), self.rows[place + 1 :]
        return {}, []

    def cells_under(self, heading: Cell, rows: list[Row]) -> list[Cell]:
        """Each row's cell in the heading's column. Raises if one is blank."""
        for row in rows:
            if heading.column not in row:
                blank = Cell(row[min(row)].row, heading.column, "")
                raise self.error(blank, f"the {heading.key} is missing")
        return [row[heading.column] for row in rows]

    def number(self, cell: Cell | None, marks: Collection[str] = ()) -> float | None:
        """The cell's number, or None if it is blank or a dash. The decimal `marks` that the other
        numbers prove decide a doubtful one, such as 1,200."""
        if cell is None or cell.value in NOTHING:
            return None
        if (cell.row, cell.column) in self.merged:
            raise self.error(
                cell,
                f"{cell.text} is merged over several cells; unmerge them, and give each its own",
            )
        if cell.key in INFINITE:
            raise self.error(
                cell,
                f"{cell.text} cannot be added up; write a large number in its place, such as "
                "100 times the largest other one",
            )
        readings = readings_of(self.checked(cell).value)
        values = set(readings.values())
        if not values:
            cause = "a date, not a number" if hasattr(cell.value, "isoformat") else "not a number"
            raise self.error(cell, f"{cell.text[:40]!r} is {cause}")
        if len(values) == 1:
            return values.pop()
        # Spreadsheets separate with semicolons where the comma is the decimal mark. A point in
        # such a file, as in 1.234, may be either.
        custom = {",": ".", ";": "," if "," in cell.text else ""}.get(self.delimiter, "")
        marks = marks or custom
        if len(marks) != 1:
            small, large = sorted(values, key=abs)
            raise self.error(
                cell,
                f"{cell.text!r} could be {small:g} or {large:.0f}; "
                f"write {large:.0f}, or {cell.text}0 if those are decimals",
            )
        return readings[next(iter(marks))]

    def numbers(self, row: WideRow, columns: Array, marks: Collection[str]) -> Array:
        """The same as `number`, for many cells at once.

        It gives NaN for a cell without a number.
        """
        by_point, by_comma = row.readings(columns).T
        numbers = np.where(np.isnan(by_point), by_comma, by_point)
        # All cells like 1.200 are read alike, so the first one decides. The same holds for 1,200.
        for doubtful in (abs(by_point) < abs(by_comma), abs(by_point) > abs(by_comma)):
            if doubtful.any():
                first = doubtful.argmax()
                if self.number(row[columns[first]], marks) == by_comma[first]:
                    numbers[doubtful] = by_comma[doubtful]
        return numbers
