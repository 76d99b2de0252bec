"""The sheets of a workbook or a folder, and the one that a TABLE argument names."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from ..._support.names import name_key, tidy
from ..cells import Cell
from ..csv_file import OTHER_WORKBOOKS, read_csv
from ..reading_report import Reading
from ..sheets import Sheet
from ..xlsx_file import WORKBOOKS, read_sheet, read_workbook

Source = str | os.PathLike[str]

_CELL = r"\$?([A-Za-z]{1,3})\$?([0-9]+)"
_RANGE = re.compile(rf"(.+)!{_CELL}:{_CELL}")


class Named(NamedTuple):
    sheet: Sheet  # or a range of one
    table: str  # as the user wrote it, without the columns
    columns: str | None  # the text after the colon
    whole: Sheet  # the sheet that it is on


def open_sheets(path: Path, encoding: str | None, reading: Reading) -> list[Sheet]:
    if not path.is_dir():
        is_workbook = path.suffix.lower() in WORKBOOKS
        return read_workbook(path) if is_workbook else [read_csv(path, encoding)]
    files = sorted(path.iterdir(), key=lambda file: name_key(file.name))
    files = [file for file in files if not file.name.startswith((".", "~$"))]
    texts = {
        file: read_csv(file, encoding) for file in files if file.suffix.lower() in (".csv", ".tsv")
    }
    sheets = []
    for file in files:
        if file in texts:
            sheets.append(texts[file])
        elif file.suffix.lower() in WORKBOOKS:
            sheets += _sheets_beside(list(texts.values()), file, reading)
        elif file.suffix.lower() in OTHER_WORKBOOKS:
            reading.leave_out(str(file), "to have it read, save it as .xlsx", loud=True)
    return sheets


def _sheets_beside(texts: list[Sheet], file: Path, reading: Reading) -> list[Sheet]:
    """The sheets of a workbook that lies in a folder, beside the CSV files `texts`.

    A workbook's only table takes the name of the file. A workbook is left out if a CSV file has the
    name of one of its tables, because that file was probably exported from it.
    """
    try:
        sheets = [sheet for sheet in read_workbook(file) if sheet.rows]
    except ValueError as error:
        reading.leave_out(str(file), str(error), loud=True)
        return []
    names = {name_key(name) for name in (file.stem, *(sheet.name for sheet in sheets))}
    if twin := next((sheet for sheet in texts if name_key(sheet.name) in names), None):
        reading.leave_out(str(file), f"{twin.source} has the name of one of its tables", loud=True)
        return []
    visible = [sheet for sheet in sheets if not sheet.hidden]
    if len(visible) == 1:
        visible[0].aliases += [visible[0].name, file.name]
        visible[0].name = tidy(file.stem)
    return sheets


def find_named(source: Source, sheets: list[Sheet], path: Path, encoding: str | None) -> Named:
    """TABLE is a sheet, a file or a range such as Data!A7:D10. Columns may follow a colon."""
    # A range, a Windows path and a heading may each hold a colon too, so every colon is tried.
    parts = str(source).split(":")
    for count in range(len(parts), 0, -1):
        text, columns = ":".join(parts[:count]), ":".join(parts[count:])
        whole = sheet = _find_sheet(text, sheets, path, encoding)
        if whole is None and (cells := _RANGE.fullmatch(text)):
            whole = _find_sheet(cells[1].strip("'"), sheets, path, encoding)
            corners = _cell_at(*cells.group(2, 3)), _cell_at(*cells.group(4, 5))
            sheet = whole and whole.within(*corners)
        if sheet and whole:
            if not sheet.rows:
                raise ValueError(f"{sheet.source} holds no table")
            return Named(sheet, text, columns or None, whole)
    raise ValueError(
        f"{path} has no table {str(source)!r}, only {', '.join(sheet.name for sheet in sheets)}. "
        "For part of a sheet, write a range such as Data!A7:D10"
    )


def _find_sheet(name: str, sheets: list[Sheet], path: Path, encoding: str | None) -> Sheet | None:
    files = [file for file in (path / name, Path(name)) if name and os.path.isfile(file)]
    for sheet in sheets:
        if files and Path(sheet.source).resolve() == files[0].resolve():
            return sheet
    for sheet in sheets:
        if name_key(name) in map(name_key, (sheet.name, Path(sheet.source).name, *sheet.aliases)):
            return sheet
    return read_sheet(files[0], encoding) if files else None


def _cell_at(letters: str, row: str) -> Cell:
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return Cell(int(row), column - 1, "")


def ranges_on(sheet: Sheet) -> list[str]:
    """The range of each table on the sheet. Empty rows and columns separate the tables."""
    ranges = []
    by_number = {row[min(row)].row: row for row in sheet.rows}
    for numbers in _runs(list(by_number)):
        rows = [by_number[number] for number in numbers]
        for columns in _runs(sorted(set().union(*rows))):
            filled = [n for n in numbers if sum(column in by_number[n] for column in columns) > 1]
            if len(filled) > 1:
                last = max(n for n in numbers if not by_number[n].keys().isdisjoint(columns))
                corners = Cell(filled[0], columns[0], ""), Cell(last, columns[-1], "")
                ranges.append(f"{sheet.name}!{corners[0].address}:{corners[1].address}")
    return ranges


def _runs(ascending: list[int]) -> list[list[int]]:
    """Group consecutive numbers: [1, 2, 5] gives [[1, 2], [5]]."""
    runs: list[list[int]] = []
    for number in ascending:
        if not runs or number > runs[-1][-1] + 1:
            runs.append([])
        runs[-1].append(number)
    return runs
