"""A spreadsheet's cell, and the names and numbers that people write in one."""

import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

from .._support.files import unquote_formula
from .._support.names import name_key, tidy

NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}")
_PATTERNS = {  # by decimal mark
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d?\d?(?:[{other} '\u2019]\d\d\d)+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?",
    )
    for mark, other in (".,", ",.")
}


_ERROR = re.compile(r"#(?:N/A|NV|N/B|N/D|[^\W\d]+(?:/0)?[!?]|#{2,})|Err:\d+")  # in any language
UNSAVED = "#UNSAVED!"  # stands for a formula that has no result
INFINITE = ("\N{INFINITY}", "+\N{INFINITY}", "inf", "infinity", "infinite")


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
def _key_of(value: Any) -> str:
    return name_key(Cell(0, 0, value).text)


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
