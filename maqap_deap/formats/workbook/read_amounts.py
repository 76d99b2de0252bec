"""The numbers that a table's cells stand for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from ..._support.compiled import Array
from ...qap.instance import MAX_LOCATIONS
from ..cells import Cell, decimal_marks
from ..rows import marks_in
from ..sheets import MOST_NAMES
from .table import DIAGONAL_MARKS, MARKS, RATING, Entry, Table

# Muther's closeness ratings. Each is worth twice the next lower one, and X is minus A.
CLOSENESS = {"A": 8.0, "E": 4.0, "I": 2.0, "O": 1.0, "U": 0.0, "X": -8.0}


@dataclass
class Amounts:
    """The numbers of a table. Those of its wide rows are in `block`, which has NaN for a blank."""

    entries: dict[Entry, float]
    sources: list[Cell]  # of the block's rows
    targets: list[Cell]  # of its columns
    block: Array

    def without(self, keys: set[str]) -> "Amounts":
        rows, columns = (
            [i for i, cell in enumerate(edge) if cell.key not in keys]
            for edge in (self.sources, self.targets)
        )
        return Amounts(
            {
                e: amount
                for e, amount in self.entries.items()
                if not {e.source.key, e.target.key} & keys
            },
            [self.sources[i] for i in rows],
            [self.targets[i] for i in columns],
            self.block[np.ix_(rows, columns)],
        )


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
    """The table's numbers. If it holds only closeness ratings, `scale` gives their numbers."""
    names = max(map(len, table.edges()))
    if table.sheet.too_large or names > MOST_NAMES:
        count = f"over {MOST_NAMES:,}" if table.sheet.too_large else f"{len(table.names()):,}"
        raise ValueError(
            f"{table.sheet.source} has {count} names, and the limit is {MAX_LOCATIONS:,}"
        )
    if table.faults:
        raise table.faults[0]
    for cell in table.mentions():
        table.sheet.checked(cell)
    marks = decimal_marks(entry.cell for entry in table.entries)
    marks |= marks_in((row for _, row in table.wide_rows), table.columns)
    amounts = _of_wide_rows(table, marks)
    entries = [entry for entry in table.entries if not _is_crossed_out(entry)]
    filled = [entry for entry in entries if entry.cell.key not in MARKS - {"x"} | {""}]
    ratings = {e: RATING.fullmatch(e.cell.key) for e in filled if e.source.key != e.target.key}
    letters = {entry: rating[1].upper() for entry, rating in ratings.items() if rating}
    # A table with only X is not read as ratings. An X may be a tick, which means the opposite.
    only_letters = len(letters) == len(ratings) and set(letters.values()) - {"X"}
    if scale and only_letters and not _has_numbers_off_the_diagonal(amounts):
        table.form += " of closeness ratings"
        values = ", ".join(f"{letter} = {value:g}" for letter, value in scale.items())
        table.remarks.guess(f"{table.sheet.source}: {values}; --closeness changes these")
        return Amounts(
            {entry: scale[letter] for entry, letter in letters.items()}, [], [], np.empty((0, 0))
        )
    numbers = ((entry, table.sheet.number(entry.cell, marks)) for entry in entries)
    amounts.entries = {entry: number for entry, number in numbers if number is not None}
    return amounts


def _of_wide_rows(table: Table, marks: set[str]) -> Amounts:
    sheet, columns = table.sheet, np.array(list(table.columns), int)
    by_number = {row.number: row for _, row in table.wide_rows}
    for number, column in sheet.merged:
        if (
            number in by_number
            and column in table.columns
            and column not in by_number[number].words
        ):
            sheet.number(by_number[number].get(column))  # this raises for a merged amount
    if not by_number:
        return Amounts({}, [], [], np.empty((0, 0)))
    block = np.array([sheet.numbers(row, columns, marks) for row in by_number.values()])
    sources, targets = [name for name, _ in table.wide_rows], list(table.columns.values())
    return (
        Amounts({}, targets, sources, block.T)
        if table.turned
        else Amounts({}, sources, targets, block)
    )


def _has_numbers_off_the_diagonal(amounts: Amounts) -> bool:
    places = zip(*np.nonzero(~np.isnan(amounts.block)), strict=True)
    return any(amounts.sources[i].key != amounts.targets[j].key for i, j in places)


def _is_crossed_out(entry: Entry) -> bool:
    own = entry.source.key == entry.target.key
    return own and entry.cell.key in DIAGONAL_MARKS
