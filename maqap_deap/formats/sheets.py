"""CSV files and worksheets as cells, and the names and numbers that people write in them."""

import csv
import io
import math
import re
import warnings
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from .._support.files import read_text, unquote_formula
from .._support.names import name_key, tidy

WORKBOOKS = (".xlsx", ".xlsm")
_NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
_PATTERNS = {  # by decimal mark
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d?\d?(?:[{other} '\u2019]\d\d\d)+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
    )
    for mark, other in (".,", ",.")
}


_ERROR = re.compile(r"#(?:N/A|NV|N/B|N/D|[^\W\d]+(?:/0)?[!?]|#{2,})|Err:\d+")  # in any language
_UNSAVED = "#UNSAVED!"  # stands for a formula that has no result
_INFINITE = ("\N{INFINITY}", "+\N{INFINITY}", "inf", "infinity", "infinite")


class Cell(NamedTuple):
    row: int  # from 1
    column: int  # from 0
    value: Any

    @property
    def text(self) -> str:
        whole = isinstance(self.value, float) and self.value.is_integer()
        return unquote_formula(tidy(str(int(self.value) if whole else self.value)))

    @property
    def key(self) -> str:
        return _key_of(self.value)

    @property
    def is_error(self) -> bool:
        return isinstance(self.value, str) and _ERROR.fullmatch(self.value) is not None

    @property
    def is_amount(self) -> bool:
        """Whether it stands where a number should: as a number, or as a failed one."""
        return bool(readings_of(self.value)) or self.is_error or self.key in _INFINITE

    @property
    def address(self) -> str:
        letters, column = "", self.column + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row}"


@lru_cache(2**16, typed=True)
def _key_of(value: Any) -> str:
    return name_key(Cell(0, 0, value).text)


Row: TypeAlias = dict[int, Cell]  # the filled cells, by column


@dataclass
class Sheet:
    name: str
    source: str  # how messages refer to it
    rows: list[Row]  # those that have any cells
    delimiter: str = ""
    hidden: bool = False
    merged: dict[tuple[int, int], Cell] = field(default_factory=dict)  # by place: the filled cell

    def error(self, cell: Cell, cause: str) -> ValueError:
        return ValueError(f"{self.source}, cell {cell.address}: {cause}")

    def checked(self, cell: Cell) -> Cell:
        if cell.value == _UNSAVED:
            raise self.error(cell, "a formula without a result; open the workbook and save it")
        if cell.is_error:
            raise self.error(
                cell, f"{cell.text} is an error, not a number or a name; mend its formula"
            )
        return cell

    def headed(self, *wanted: str) -> tuple[dict[str, Cell], list[Row]]:
        """The first row that has the `wanted` headings, by key, and the rows below it."""
        for place, row in enumerate(self.rows):
            headings = {cell.key: cell for cell in reversed(row.values())}
            if headings.keys() >= set(wanted):
                return dict(reversed(headings.items())), self.rows[place + 1 :]
        return {}, []

    def number(self, cell: Cell | None) -> float | None:
        """The cell's number, or None if it is blank or a dash."""
        if cell is None or cell.value in _NOTHING:
            return None
        if (cell.row, cell.column) in self.merged:
            raise self.error(
                cell,
                f"{cell.text} is merged over several cells; unmerge them, and give each its own",
            )
        if cell.key in _INFINITE:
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
        custom = {",": ".", ";": "," if "," in cell.value else ""}.get(self.delimiter, "")
        marks = self._decimal_marks or set(custom)
        if len(marks) != 1:
            small, large = sorted(values, key=abs)
            raise self.error(
                cell,
                f"{cell.text!r} could be {small:g} or {large:.0f}; "
                f"write {large:.0f}, or {cell.text}0 if those are decimals",
            )
        return readings[next(iter(marks))]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Those that some number, such as 2,5, shows beyond doubt."""
        every = (readings_of(cell.value) for row in self.rows for cell in row.values())
        return {mark for readings in every if len(readings) == 1 for mark in readings}


@lru_cache(2**16, typed=True)
def readings_of(value: Any) -> dict[str, float]:
    """The finite number that a value stands for, under each decimal mark that fits it."""
    if type(value) in (int, float):
        found = dict.fromkeys(_PATTERNS, float(value))
    else:
        text = str(value).replace("\N{MINUS SIGN}", "-")
        found = {
            mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
            for mark, pattern in _PATTERNS.items()
            if pattern.fullmatch(text)
        }
    return {mark: number for mark, number in found.items() if math.isfinite(number)}


def _filled(number: int, values: Any) -> Row:
    tidied = (tidy(value) if isinstance(value, str) else value for value in values)
    return {i: Cell(number, i, value) for i, value in enumerate(tidied) if value not in (None, "")}


def read_sheet(path: Path, encoding: str | None = None) -> Sheet:
    """A CSV file, or the one sheet of a workbook."""
    if path.suffix.lower() not in WORKBOOKS:
        return read_csv(path, encoding)
    sheets = [sheet for sheet in read_workbook(path) if sheet.rows and not sheet.hidden]
    if len(sheets) != 1:
        raise ValueError(f"{path} must have one sheet with a table, not {len(sheets)}")
    return sheets[0]


def read_csv(path: Path, encoding: str | None = None) -> Sheet:
    text = read_text(path, legacy=encoding, names=True)

    def split(delimiter: str) -> list[list[str]]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            return list(reader)
        except csv.Error as error:
            raise ValueError(f"{path}, line {reader.line_num}: {error}") from None

    # Commas come last, since they also stand in numbers and titles.
    for delimiter in "\t;|,":
        lines = split(delimiter)
        widths = [len(line) for line in lines if any(map(str.strip, line))]
        if 2 * sum(width > 1 for width in widths) >= len(widths) > 0:
            # Semicolons also separate the items of one cell, and then the header has none.
            by_commas = {len(line) for line in split(",") if line} if widths[0] == 1 else {1}
            if delimiter == "," or min(by_commas) == 1:
                break
    rows = [
        row
        for number, line in enumerate(lines, 1)
        if (row := _filled(number, line)) and not re.fullmatch(r"sep=.?", line[0])
    ]
    return Sheet(tidy(path.stem), str(path), rows, delimiter)


def read_workbook(path: Path) -> list[Sheet]:
    """The visible worksheets, with the values that their formulas last gave."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values, formulas = (openpyxl.load_workbook(path, data_only=b) for b in (True, False))
    except Exception as error:  # zip, XML and openpyxl each have their own
        raise ValueError(f"{path} cannot be read as a workbook ({error})") from None
    sheets = []
    for page in values.worksheets:
        sheet = Sheet(tidy(page.title), f"{path}, sheet {page.title!r}", [])
        sheet.hidden = page.sheet_state != "visible"
        rows: dict[int, Row] = {}
        # Only the cells that exist: one stray format would make `iter_rows` visit billions.
        for (row, column), cell in sorted(page._cells.items()):
            value = tidy(cell.value) if isinstance(cell.value, str) else cell.value
            if value is None and cell.data_type == "n":
                value = (
                    _UNSAVED if formulas[page.title].cell(row, column).data_type == "f" else None
                )
            if value not in (None, ""):
                rows.setdefault(row, {})[column - 1] = Cell(row, column - 1, value)
        for span in page.merged_cells.ranges:
            if filled := rows.get(span.min_row, {}).get(span.min_col - 1):
                sheet.merged |= {(row, column - 1): filled for row, column in span.cells}
        sheet.rows = list(rows.values())
        sheets.append(sheet)
    return sheets
