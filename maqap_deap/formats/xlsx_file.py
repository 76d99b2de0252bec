"""A workbook's sheets, with the values that their formulas last gave.

openpyxl is quick only in its read-only mode, which shows neither merged cells nor whether a blank
is a formula without a result. We look for those two in the sheets' XML.
"""

from __future__ import annotations

import posixpath
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree
from zipfile import ZipFile

from .._support.names import tidy
from .cells import UNSAVED, Cell, CellValue
from .csv_file import read_csv
from .sheets import Sheet

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

WORKBOOKS = (".xlsx", ".xlsm")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f(?:\s[^>]*)?(?:/>|>[^<]*</(?:\w+:)?f>)(?!\s*<(?:\w+:)?v>[^<])")


def read_sheet(path: Path, encoding: str | None = None) -> Sheet:
    """A CSV file, or the one sheet of a workbook."""
    if path.suffix.lower() not in WORKBOOKS:
        return read_csv(path, encoding)
    sheets = [sheet for sheet in read_workbook(path) if sheet.rows and not sheet.hidden]
    if len(sheets) != 1:
        raise ValueError(f"{path} must have one sheet with a table, not {len(sheets)}")
    return sheets[0]


def read_workbook(path: Path) -> list[Sheet]:
    import openpyxl

    def book(values: bool) -> Workbook:
        return stack.enter_context(
            closing(openpyxl.load_workbook(path, read_only=True, data_only=values))
        )

    sheets = []
    try:
        # openpyxl warns about styles, which do not matter here
        with warnings.catch_warnings(action="ignore"), ExitStack() as stack:
            archive, pages = stack.enter_context(ZipFile(path)), book(values=True).worksheets
            parts = _parts_by_title(archive)
            for page in pages:
                xml = archive.read(parts[page.title])
                formulas = book(values=False)[page.title] if _FORMULA.search(xml) else None
                sheets.append(_sheet(path, page, formulas, _MERGED.findall(xml)))
    except Exception as error:  # zip, XML and openpyxl each raise errors of their own
        raise ValueError(f"{path} cannot be read as a workbook ({error})") from None
    return sheets


def _parts_by_title(archive: ZipFile) -> dict[str, str]:
    """Where in the archive each sheet's XML is."""

    def links(folder: str, file: str) -> dict[str, tuple[str, str]]:
        listed = ElementTree.fromstring(
            archive.read(posixpath.join(folder, "_rels", f"{file}.rels"))
        )
        return {
            link.attrib["Id"]: (
                link.attrib["Type"],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in listed
        }

    main = next(part for kind, part in links("", "").values() if kind.endswith("officeDocument"))
    targets = links(*posixpath.split(main))
    return {
        sheet.attrib["name"]: targets[value][1]
        for sheet in ElementTree.fromstring(archive.read(main)).iterfind(".//{*}sheet")
        for attribute, value in sheet.items()
        if attribute.endswith("}id") and value in targets
    }


def _sheet(
    path: Path,
    page: ReadOnlyWorksheet,
    formulas: ReadOnlyWorksheet | None,
    merged_ranges: list[bytes],
) -> Sheet:
    from openpyxl.utils import range_boundaries

    sheet = Sheet(tidy(page.title), f"{path}, sheet {page.title!r}", [])
    sheet.hidden = page.sheet_state != "visible"
    spans: dict[int, list[tuple[int, range]]] = {}  # by row: each merged range's top and columns
    for text in merged_ranges:
        left, top, right, bottom = range_boundaries(text.decode())
        for number in range(top, bottom + 1):
            spans.setdefault(number, []).append((top, range(left - 1, right)))

    def lines() -> Iterator[list[CellValue]]:
        for number, line in enumerate(_values(page, formulas), 1):
            values = [str(x) if type(x) is bool else x for x in line]  # True must not be read as 1
            for top, columns in spans.get(number, ()):
                values += [None] * (columns.stop - len(values))
                first = values[columns[0]]
                if number == top and (
                    first := tidy(first) if isinstance(first, str) else first
                ) not in (None, ""):
                    sheet.merged[top, columns[0]] = Cell(top, columns[0], first)
                filled = sheet.merged.get((top, columns[0]))
                for column in columns[number == top :]:
                    values[column] = None  # what the merging hides
                    if filled:
                        sheet.merged[number, column] = filled
            yield values

    sheet.add_rows(lines())
    return sheet


def _values(
    page: ReadOnlyWorksheet, formulas: ReadOnlyWorksheet | None
) -> Iterator[Iterable[CellValue]]:
    """Yield each row's values. The sheet's stated size is ignored, as stray formats inflate it."""
    page.reset_dimensions()
    if formulas is None:
        yield from page.iter_rows(values_only=True)
        return
    formulas.reset_dimensions()
    for cells, written in zip(page.iter_rows(), formulas.iter_rows(), strict=True):
        yield [
            UNSAVED
            if (cell.value, cell.data_type, source.data_type) == (None, "n", "f")
            else cell.value
            for cell, source in zip(cells, written, strict=True)
        ]
