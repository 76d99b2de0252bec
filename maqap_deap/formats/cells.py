"""A spreadsheet's cell, and the names and numbers that people write in one."""

import math
import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from .._support.files import unquote_formula
from .._support.names import name_key, tidy

# What a cell holds: text, a number, a date or a time. None is a blank.
CellValue: TypeAlias = str | float | date | time | timedelta | None

NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
_PATTERNS = {  # the pattern of a number, for each decimal mark
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d?\d?(?:[{other} '\u2019]\d\d\d)+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
    )
    for mark, other in (".,", ",.")
}


# a spreadsheet's error values, in any language
_ERROR = re.compile(r"#(?:N/A|NV|N/B|N/D|[^\W\d]+(?:/0)?[!?]|#{2,})|Err:\d+")
UNSAVED = "#UNSAVED!"  # stands for a formula that has no result
INFINITE = ("\N{INFINITY}", "+\N{INFINITY}", "inf", "infinity", "infinite")


class Cell(NamedTuple):
    row: int  # from 1
    column: int  # from 0
    value: CellValue

    @property
    def text(self) -> str:
        if isinstance(self.value, float) and self.value.is_integer():
            return str(int(self.value))
        return unquote_formula(tidy(str(self.value)))

    @property
    def key(self) -> str:
        """The text without differences of case and spacing. Names are compared by their keys."""
        return _key_of(self.value)

    @property
    def is_error(self) -> bool:
        return isinstance(self.value, str) and _ERROR.fullmatch(self.value) is not None

    @property
    def is_amount(self) -> bool:
        """Whether the cell holds a number, or an error value or infinity in place of a number."""
        return bool(readings_of(self.value)) or self.is_error or self.key in INFINITE

    @property
    def address(self) -> str:
        return f"{self.letters}{self.row}"

    @property
    def letters(self) -> str:
        """The name of its column: A, B, ..., Z, AA, and so on."""
        letters, column = "", self.column + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return letters


@lru_cache(2**16, typed=True)
def _key_of(value: CellValue) -> str:
    return name_key(Cell(0, 0, value).text)


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove, as 2,5 proves the comma."""
    every = (readings_of(cell.value) for cell in cells)
    return {mark for readings in every if len(readings) == 1 for mark in readings}


@lru_cache(2**16, typed=True)
def readings_of(value: CellValue) -> dict[str, float]:
    """The finite number that a value means, for each decimal mark under which it is a number.

    For example, "1,200" gives {".": 1200, ",": 1.2}, and "2,5" gives only {",": 2.5}.
    """
    if type(value) is int or type(value) is float:
        found = dict.fromkeys(_PATTERNS, float(value))
    else:
        text = str(value).replace("\N{MINUS SIGN}", "-")
        found = {
            mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
            for mark, pattern in _PATTERNS.items()
            if pattern.fullmatch(text)
        }
    return {mark: number for mark, number in found.items() if math.isfinite(number)}
