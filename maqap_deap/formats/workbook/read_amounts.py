"""The numbers that a table's cells stand for."""

import math
from collections.abc import Mapping
from numbers import Real

from .table import MARKS, RATING, Entry, Table

# Muther's closeness ratings. Each doubles the next, and X undoes an A.
CLOSENESS = {"A": 8.0, "E": 4.0, "I": 2.0, "O": 1.0, "U": 0.0, "X": -8.0}
Amounts = dict[Entry, float]


def closeness_scale(changes: Mapping[str, float] | None) -> dict[str, float]:
    scale = dict(CLOSENESS)
    for letter, value in (changes or {}).items():
        finite = isinstance(value, Real) and math.isfinite(value)
        if str(letter).strip().upper() not in scale or not finite:
            raise ValueError(
                f"closeness gives numbers to A, E, I, O, U and X, not {letter}={value!r}"
            )
        scale[letter.strip().upper()] = float(value)
    return scale


def read_amounts(table: Table, scale: dict[str, float] | None) -> Amounts:
    """Those entries that have one. With a `scale`, a table of nothing but ratings is read by it."""
    if table.faults:
        raise table.faults[0]
    for cell in table.mentions():
        table.sheet.checked(cell)
    entries = [entry for entry in table.entries if not _is_crossed_out(entry)]
    filled = [entry for entry in entries if entry.cell.key not in MARKS - {"x"} | {""}]
    ratings = {e: RATING.fullmatch(e.cell.key) for e in filled if e.source.key != e.target.key}
    letters = {entry: rating[1].upper() for entry, rating in ratings.items() if rating}
    # Crosses alone may as well be ticks, which would mean the opposite.
    if scale and len(letters) == len(ratings) and set(letters.values()) - {"X"}:
        table.form += " of closeness ratings"
        values = ", ".join(f"{letter} = {value:g}" for letter, value in scale.items())
        table.remarks.guess(f"{table.sheet.source}: {values}; --closeness changes these")
        return {entry: scale[letter] for entry, letter in letters.items()}
    numbers = ((entry, table.sheet.number(entry.cell)) for entry in entries)
    return {entry: number for entry, number in numbers if number is not None}


def _is_crossed_out(entry: Entry) -> bool:
    own = entry.source.key == entry.target.key
    return own and entry.cell.key in MARKS | {"#n/a", "inf", "\N{INFINITY}"}
