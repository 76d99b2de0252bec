"""A known Pareto front, to judge runs against."""

import os
import re
import warnings
from collections.abc import Callable, Sequence
from itertools import takewhile
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .._support.compiled import Array
from .._support.files import read_text
from .._support.names import name_key
from ..engine.problem import Problem
from ..qap.instance import Instance
from .cells import Cell, readings_of
from .csv_file import refuse_workbook
from .rows import Row, marks_in
from .sheets import Sheet
from .xlsx_file import WORKBOOKS, read_sheet


def known_front(source: str | os.PathLike[str] | ArrayLike, instance: Instance | Problem) -> Array:
    """The costs of a known front, with a row for each point, from an array or a file.

    If the file has headings, its columns are matched to the objectives by name. Otherwise each row
    holds the costs in order, perhaps after a permutation, as in a .PO file.
    """
    m = instance.n_objectives
    if isinstance(source, str | os.PathLike):
        source = _read(Path(source), instance)
    try:
        costs = np.array(source, float)
    except (TypeError, ValueError):
        costs = np.empty(0)
    if costs.shape[1:] != (m,) or not len(costs) or not np.isfinite(costs).all():
        raise ValueError(f"the known front of {instance.name} must be rows of {m} finite costs")
    return costs


def _read(path: Path, instance: Instance | Problem) -> list[list[float]]:
    sheet = _open(path, instance.objectives)
    keys = [name_key(name) for name in instance.objectives]
    for place, row in enumerate(sheet.rows):
        headings = [cell.key.lstrip("# ") for cell in row.values()]
        if set(keys) <= set(headings):
            return _by_name(sheet, row, sheet.rows[place + 1 :], keys)
        if _has_numbers(row):
            break
    return _by_position(sheet, instance)


def _open(path: Path, objectives: Sequence[str]) -> Sheet:
    """A workbook, a CSV file, or a text file whose values are separated by white space."""
    if path.suffix.lower() in (*WORKBOOKS, ".csv", ".tsv"):
        return read_sheet(path)
    refuse_workbook(path)
    lines = read_text(path).split("\n")
    if any(re.search("[,;]", line.partition("#")[0]) for line in lines):
        return read_sheet(path)
    sheet = Sheet(path.stem, str(path), [], delimiter=",")
    sheet.add_rows(_words(line, objectives) for line in lines)
    return sheet


def _words(line: str, objectives: Sequence[str]) -> list[str]:
    """The words before a comment. NumPy writes the headings as a comment, so those are kept."""
    content, _, comment = line.partition("#")
    words = comment.replace(",", " ").split()
    is_header = sorted(map(name_key, words)) == sorted(map(name_key, objectives))
    return content.split() or (words if is_header else [])


def _has_numbers(row: Row) -> bool:
    return any(readings_of(cell.value) for cell in row.values())


def _by_name(sheet: Sheet, header: Row, rows: list[Row], keys: list[str]) -> list[list[float]]:
    column_of: dict[str, int] = {}
    for column, cell in header.items():
        key = cell.key.lstrip("# ")
        if key in keys and column_of.setdefault(key, column) != column:
            raise sheet.error(cell, f"two columns are headed {cell.text!r}")
    for row in rows:
        if max(row) > max(header):
            raise sheet.error(row[max(row)], "this value stands in a column without a heading")
    return _costs(sheet, rows, lambda _: [column_of[key] for key in keys])


def _by_position(sheet: Sheet, instance: Instance | Problem) -> list[list[float]]:
    """Each row holds the m costs in the order of the objectives, perhaps after a permutation."""
    n, m = getattr(instance, "n_locations", 0), instance.n_objectives
    above = list(takewhile(lambda row: not _has_numbers(row), sheet.rows))
    rows = sheet.rows[len(above) :]
    if above and rows and len(above[-1]) >= min(m, 2):  # a single cell is a title
        _check_other_headings(sheet, above[-1], len(rows[0]), instance.objectives)
    for row in rows:
        if len(row) not in (m, n + m):
            raise sheet.error(row[min(row)], f"{len(row)} values in this row, for {m} objectives")
    return _costs(sheet, rows, lambda row: list(row)[-m:])


def _check_other_headings(sheet: Sheet, header: Row, width: int, objectives: Sequence[str]) -> None:
    """Refuse headings that do not name the objectives, unless the objectives are only numbered."""
    found = ", ".join(cell.text for cell in header.values())
    cause = f"the headings are {found:.80}, but the objectives are {', '.join(objectives)}"
    numbered = all(re.fullmatch(r"(cost|objective)_\d+", name) for name in objectives)
    partly_named = any(cell.key in objectives for cell in header.values())
    if len(objectives) == width == 1:
        return
    if not numbered or partly_named or width != len(objectives):
        raise sheet.error(header[min(header)], f"{cause}; head each column of costs with its name")
    warnings.warn(f"{sheet.source}: {cause}, so the columns are taken in order", stacklevel=2)


def _costs(sheet: Sheet, rows: list[Row], columns: Callable[[Row], list[int]]) -> list[list[float]]:
    marks = marks_in(rows, {column for row in rows for column in columns(row)})

    def cost(row: Row, column: int) -> float:
        if (number := sheet.number(row.get(column), marks)) is None:
            raise sheet.error(Cell(row[min(row)].row, column, ""), "a cost is missing")
        return number

    return [[cost(row, column) for column in columns(row)] for row in rows]
