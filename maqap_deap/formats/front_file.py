"""A known Pareto front, to judge runs against."""

import os
import re
import warnings
from collections.abc import Callable, Sequence
from itertools import takewhile
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._support.compiled import Array
from .._support.files import read_text
from .._support.names import name_key
from ..analysis.given_fronts import column_order
from ..engine.problem import Problem
from ..qap.instance import Instance
from .cells import Cell, readings_of
from .csv_file import refuse_workbook
from .rows import Row, marks_in, without_column
from .sheets import Sheet
from .xlsx_file import WORKBOOKS, read_sheet


def known_front(source: str | os.PathLike[str] | ArrayLike, instance: Instance | Problem) -> Array:
    """The costs of a known front, with a row for each point, from an array or a file.

    If it has headings, its columns are matched to the objectives by name. Otherwise each row
    holds the costs in order, perhaps after a permutation, as in a .PO file.
    """
    m = instance.n_objectives
    if isinstance(source, str | os.PathLike):
        source = _read(Path(source), instance)
    elif isinstance(source, pd.DataFrame) and len(source.columns) == m:
        name = f"the known front of {instance.name}"
        source = source.iloc[:, column_order(name, list(source), instance.objectives)]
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
    if path.suffix.lower() in WORKBOOKS:
        return read_sheet(path)
    if path.suffix.lower() in (".csv", ".tsv"):
        sheet = read_sheet(path)
        if len(objectives) == 1 or any(len(row) > 1 for row in sheet.rows):
            return sheet  # otherwise it may have spaces, as jMetal's FUN.tsv has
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
    if len(rows) > 1 and _is_pandas_heading(sheet, rows, instance):
        width = len(rows[0])  # a longer row starts with pandas' index
        rows = [without_column(x, min(x)) if len(x) == width + 1 else x for x in rows[1:]]
    for row in rows:
        if len(row) not in (m, n + m):
            raise sheet.error(row[min(row)], f"{len(row)} values in this row, for {m} objectives")
    return _costs(sheet, rows, lambda row: list(row)[-m:])


def _is_pandas_heading(sheet: Sheet, rows: list[Row], instance: Instance | Problem) -> bool:
    """Whether the first row is the 0, 1, 2 with which pandas heads columns that have no names.

    It may also be a point, as (0, 1) is on many fronts. But no point of a front dominates another,
    and a program that writes 2.0 for a whole number would have written 0.0.
    """
    first, *rows = rows
    m, counting = instance.n_objectives, range(len(first))
    if [cell.text for cell in first.values()] != list(map(str, counting)):
        return False
    if any(len(row) == len(first) + 1 for row in rows):
        return True
    if len(first) != m or any(len(row) != m for row in rows):
        return len(first) > m  # costs after a permutation do not go on counting
    signs = np.sign(getattr(instance, "weights", -1))
    gains = (np.array(_costs(sheet, rows, list)) - counting) * signs
    dominance = ((gains >= 0).all(axis=1) | (gains <= 0).all(axis=1)).any()
    if dominance or any(cell.text.endswith(".0") for row in rows for cell in row.values()):
        return True
    warnings.warn(
        f"{sheet.source}: the first row is taken for a point. If it holds headings, write "
        f"{','.join(instance.objectives)} in its place; if not, add that line above it",
        stacklevel=2,
    )
    return False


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
