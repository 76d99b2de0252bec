"""A CSV file as a sheet, whatever separates its cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from .._support.files import read_text
from .._support.names import tidy
from .sheets import Sheet

_SAMPLE = 200  # this many lines decide the delimiter
OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".fods", ".numbers")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # of a zip archive, and of an .xls file


def refuse_workbook(path: Path) -> None:
    """Raise if a file that is about to be read as text is a workbook, by its name or content."""
    start = b""
    if path.is_file():  # a pipe can be read only once
        with suppress(OSError), path.open("rb") as file:  # the reader reports such an error
            start = file.read(4)
    if path.suffix.lower() in OTHER_WORKBOOKS or start in _WORKBOOK_STARTS:
        raise ValueError(f"{path}: save this workbook as .xlsx")


def read_csv(path: Path, encoding: str | None = None) -> Sheet:
    refuse_workbook(path)
    text = read_text(path, legacy=encoding, names=True)

    def split(delimiter: str) -> Iterator[list[str]]:
        lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            yield from reader
        except csv.Error as error:
            raise ValueError(f"{path}, line {reader.line_num}: {error}") from None

    def separates(delimiter: str) -> bool:
        if delimiter == "\t" and not re.search(r"\t *\S", text):  # tabs only end the lines
            return False
        filled = (line for line in split(delimiter) if any(map(str.strip, line)))
        widths = list(map(len, islice(filled, _SAMPLE))) if delimiter in text else []
        if not 2 * sum(width > 1 for width in widths) >= len(widths) > 0:
            return False
        # A semicolon may also separate items inside one cell. The header then has no semicolon.
        return widths[0] > 1 or any(len(line) == 1 for line in islice(split(","), _SAMPLE))

    # The comma is tried last, because commas also stand in numbers and titles.
    sheet = Sheet(tidy(path.stem), str(path), [], next(filter(separates, "\t;|"), ","))
    sheet.add_rows(
        [] if line and re.fullmatch(r"sep=.?", line[0]) else line for line in split(sheet.delimiter)
    )
    return sheet
