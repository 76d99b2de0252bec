"""The rows of a sheet.

A narrow row is a dictionary of cells. A wide row keeps its numbers in arrays instead, because
making an object for each of a million cells would take longer than the search.
"""

import copy
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress
from typing import Any, TypeAlias, cast

import numpy as np

from .._support.compiled import Array
from .._support.names import tidy
from .cells import NOTHING, Cell, CellValue, decimal_marks, readings_of

Row: TypeAlias = Mapping[int, Cell]  # the filled cells, by column

WIDE = 24  # a row with more filled cells than this is wide
# The commonest ways to write a number. The group that matches says which it is.
_SIMPLE = re.compile(
    r"-?(?:[0-9]{1,30}()|[1-9][0-9]?[0-9]?(?:(\.)|(,))[0-9]{3}|[0-9]{1,30}(?:(\.)|(,))[0-9]+)"
)
# Each row belongs to one group of _SIMPLE. The text is first parsed with its mark as the decimal
# mark. The two factors then give its value if the file's decimal mark is the point, and if it is
# the comma. For example, 1.200 gives 1.2 and 1200, and 1.5 gives 1.5 and NaN.
_FACTORS = np.array([(np.nan, np.nan), (1, 1), (1, 1000), (1000, 1), (1, np.nan), (np.nan, 1)])


def row_of(number: int, values: Sequence[CellValue]) -> Row:
    if len(values) > WIDE and len(values) - values.count("") - values.count(None) > WIDE:
        return WideRow(number, values)
    cells = (Cell(number, i, _tidied(x)) for i, x in enumerate(values) if x is not None and x != "")
    return {cell.column: cell for cell in cells if cell.value != ""}


class WideRow(Mapping[int, Cell]):
    """A row that makes a `Cell` for a number or a dash only on request.

    `words` has the other cells.
    """

    def __init__(self, number: int, values: Sequence[CellValue]) -> None:
        self.number = number
        distinct = list(dict.fromkeys(values))
        if 2 * len(distinct) < len(values):  # many values repeat, so each is parsed only once
            code_of = {value: code for code, value in enumerate(distinct)}
            self._codes = np.fromiter(map(code_of.__getitem__, values), np.int32, len(values))
        else:
            distinct, self._codes = list(values), np.arange(len(values), dtype=np.int32)
        self._values: list[CellValue] | Array = distinct
        if set(map(type, distinct)) == {str}:
            self._readings = _readings_of_texts(cast(list[str], distinct))
            self._values = np.array(distinct, np.dtypes.StringDType())  # a quarter of the memory
        else:
            self._readings = np.array(list(map(_two_readings, distinct)))
        self._filled = np.ones(len(values), bool)
        self.words: dict[int, Cell] = {}
        no_number = np.asarray(np.isnan(self._readings).all(axis=1))
        for column in np.flatnonzero(no_number[self._codes]).tolist():
            value = _tidied(values[column])
            if value is None or value == "":
                self._filled[column] = False
            elif value not in NOTHING:
                self.words[column] = Cell(number, column, value)
        self._count = int(self._filled.sum())

    def readings(self, columns: Array) -> Array:
        """The `_two_readings` of the cell in each of these columns."""
        inside = columns < len(self._codes)
        found = np.full((len(columns), 2), np.nan)
        found[inside] = self._readings[self._codes[columns[inside]]]
        return found

    def keys_in(self, columns: list[int]) -> list[str]:
        keys = ["" if value is None else Cell(0, 0, value).key for value in self._values]
        codes = self._codes.tolist()
        return [keys[codes[column]] if column < len(codes) else "" for column in columns]

    def without(self, column: int) -> "WideRow":
        rest = copy.copy(self)
        rest._filled = self._filled & (np.arange(len(self._filled)) != column)
        rest._count = int(rest._filled.sum())
        rest.words = {i: cell for i, cell in self.words.items() if i != column}
        return rest

    def __getitem__(self, column: int) -> Cell:
        if column not in self:
            raise KeyError(column)
        return self.words.get(column) or Cell(
            self.number, column, _tidied(self._values[self._codes[column]])
        )

    def __contains__(self, column: Any) -> bool:
        return 0 <= column < len(self._filled) and self._filled.item(column)

    def __iter__(self) -> Iterator[int]:
        return iter(np.flatnonzero(self._filled).tolist())

    def __len__(self) -> int:
        return self._count


def words_of(row: Row) -> Iterable[Cell]:
    """The row's cells. For speed, a wide row leaves out those that hold a number or a dash."""
    return row.words.values() if isinstance(row, WideRow) else row.values()


def keys_in(row: Row, columns: list[int]) -> list[str]:
    """The key of the cell in each of these columns, or "" for a blank."""
    if isinstance(row, WideRow):
        return row.keys_in(columns)
    return [row[column].key if column in row else "" for column in columns]


def least_readings(row: Row, columns: list[int]) -> Sequence[float]:
    """The number in each of these columns: the smaller one if in doubt, and 0 if there is none."""
    if isinstance(row, WideRow):
        return np.nan_to_num(np.fmin(*row.readings(np.array(columns)).T))
    return [min(readings_of(row[i].value).values(), default=0) if i in row else 0 for i in columns]


def marks_in(rows: Iterable[Row], columns: Iterable[int]) -> set[str]:
    """The `decimal_marks` of these columns. Leave out those of names, since 1.1 may be a name."""
    marks, places = set(), np.array(list(columns), int)
    for row in rows:
        if isinstance(row, WideRow):
            fits = ~np.isnan(row.readings(places))
            marks |= set(compress(".,", np.asarray((fits & ~fits[:, ::-1]).any(axis=0))))
        else:
            marks |= decimal_marks(row[i] for i in places.tolist() if i in row)
    return marks


def without_column(row: Row, column: int) -> Row:
    if isinstance(row, WideRow):
        return row.without(column)
    return {i: cell for i, cell in row.items() if i != column}


def _tidied(value: CellValue) -> CellValue:
    return tidy(value) if isinstance(value, str) else value


def _readings_of_texts(texts: list[str]) -> Array:
    """The `_two_readings` of each text, ten times faster than one by one."""
    forms = [match.lastindex if match else 0 for match in map(_SIMPLE.fullmatch, texts)]
    form = np.array(forms)
    simple, factors = form > 0, _FACTORS[form]
    with_points = "\n".join(compress(texts, forms)).replace(",", ".").split()
    numbers = np.zeros((len(texts), 1))
    numbers[simple, 0] = np.fromiter(map(float, with_points), float, len(with_points))
    readings = np.where(factors == 1000, np.rint(1000 * numbers), factors * numbers)
    for place in np.flatnonzero(~simple).tolist():
        readings[place] = _two_readings(texts[place])
    return readings


def _two_readings(value: CellValue) -> tuple[float, float]:
    """The number if the decimal mark is the point, and if it is the comma. NaN where it is none."""
    if (type(value) is int or type(value) is float) and abs(value) < 1e300:
        return value * 1.0, value * 1.0
    readings = readings_of(_tidied(value))
    return readings.get(".", math.nan), readings.get(",", math.nan)
