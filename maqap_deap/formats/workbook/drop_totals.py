"""Rows and columns of totals, recognised by their arithmetic. Words only settle a close call."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._support.compiled import Array
from .read_amounts import Amounts
from .table import Table

_WORDS = re.compile(
    r"\b(?:(?:sub|grand)?tota+l[es]?|sum(?:me|ma|a)?|somme|somma|all|gesamt\w*|\w*ergebnis|"
    r"zwischensumme|razem|celkem|toplam|итого|всего)\b|[合总總小][计計]|[Σσ∑]"
)
_PLAINLY = {"total", "totals", "sum", "grand total", "subtotal"}


def sounds_like_a_total(key: str) -> bool:
    return _WORDS.search(key) is not None


class Evidence(NamedTuple):
    """How a line of numbers compares with the sums that it might hold."""

    agree: int  # places where it equals a sum that is not 0
    telling: int  # of those, the sums of several numbers, which rarely agree by chance
    differ: int
    missing: int  # places where it is blank, and the sum is not 0

    @property
    def verdict(self) -> str:
        if self.differ == 0 and self.agree > 1 and self.telling and self.missing < self.agree:
            return "total"
        stale = self.telling > 1 and self.agree >= 2 * (self.differ + self.missing)
        if stale or (self.differ == self.missing == 0 and self.agree > 1):
            return "doubtful"
        return "possible" if self.agree and not self.differ else "no"


def without_totals(table: Table, amounts: Amounts, real: set[str]) -> Amounts:
    """Take the totals out of the table, and return the other amounts. Other tables show that the
    names in `real` are no totals."""
    sources, targets = table.edges()
    grid = np.full((len(sources), len(targets)), np.nan)
    row_of, column_of = ({key: i for i, key in enumerate(keys)} for keys in (sources, targets))
    for entry, amount in amounts.items():
        place = row_of[entry.source.key], column_of[entry.target.key]
        grid[place] = amount if np.isnan(grid[place]) else grid[place] + amount
    verdicts = _verdicts(grid, sources, targets), _verdicts(grid.T, targets, sources)

    totals = set()
    for key, cell in table.names().items():
        found = [verdict[key] for verdict in verdicts if key in verdict]
        both = len(found) == 2
        corner = grid[row_of[key], column_of[key]] if both else np.nan
        if _is_total(key, found, corner, len(sources), bool(table.top)):
            if key not in real or sounds_like_a_total(key):
                totals.add(key)
        elif not both and found[0] == "doubtful" and key not in real:
            raise table.sheet.error(
                cell,
                f"the amounts of {cell.text!r} look like sums of the others. If they are "
                "totals, delete them; if not, give amounts both from and to it, even if only 0",
            )
        if key in totals:
            table.leave_out(cell, repr(cell.text), "it holds the totals")
    table.top, table.side = (
        [c for c in edge if c.key not in totals] for edge in (table.top, table.side)
    )
    table.entries = [e for e in table.entries if not {e.source.key, e.target.key} & totals]
    return {entry: amounts[entry] for entry in table.entries if entry in amounts}


def _is_total(key: str, verdicts: list[str], corner: float, size: int, matrix: bool) -> bool:
    """`verdicts` are for its row and its column, as far as it has them."""
    own_corner = corner != 0 and not np.isnan(corner)  # nothing real sends so much to itself
    if "no" not in verdicts and sounds_like_a_total(key):
        return True
    if len(verdicts) == 1:
        return verdicts[0] == "total" or (matrix and key in _PLAINLY)
    if own_corner:
        return "no" not in verdicts or key in _PLAINLY
    return set(verdicts) == {"total"} and size > 3


def _verdicts(grid: Array, rows: list[str], columns: list[str]) -> dict[str, str]:
    """For each column, the strongest case that it holds totals."""
    strength = ["no", "possible", "doubtful", "total"]
    verdicts: dict[str, str] = {}
    whole = not (np.nan_to_num(grid) % 1).any()
    for place, key in enumerate(columns):
        # A name on both edges may be a total of all the others, and nothing more intricate.
        shared = key in rows
        if shared and np.nansum(np.abs(grid[:, place])) < 0.3 * np.nansum(np.abs(grid)):
            verdicts[key] = "no"
            continue
        totals = [i for i, name in enumerate(columns[:place]) if verdicts[name] == "total"]
        cases = _sums(grid, rows, columns, place, totals, intricate=not shared)
        found = (_compare(grid[:, place], terms, whole).verdict for terms in cases)
        verdicts[key] = max(found, key=strength.index)
    return verdicts


def _sums(
    grid: Array, rows: list[str], columns: list[str], place: int, totals: list[int], intricate: bool
) -> Iterator[Array]:
    """The sets of numbers, a row for each of the column's, that it might add up."""
    others = [i for i in range(len(columns)) if i != place and i not in totals]
    yield grid[:, others]
    core = [i for i in others if i < place or columns[i] in rows]
    if intricate and (totals or len(core) < len(others)):  # beside further columns of totals
        yield grid[:, core]
        inner = [i for i, name in enumerate(rows) if name in columns]
        arriving = [
            grid[inner, columns.index(name)] if name in columns else 0 * grid[inner, 0]
            for name in rows
        ]
        yield np.array(arriving)
        yield np.hstack([grid[:, core], arriving])
        if totals:
            yield grid[:, totals[-1] + 1 : place]


def _compare(line: Array, terms: Array, whole: bool) -> Evidence:
    terms = np.nan_to_num(terms)
    sums, counts, blank = terms.sum(axis=1), np.count_nonzero(terms, axis=1), np.isnan(line)
    equal = np.isclose(line, sums, rtol=0 if whole else 0.005, atol=0)  # decimals may be rounded
    agree = equal & (sums != 0)
    return Evidence(
        agree.sum(),
        (agree & (counts > 1)).sum(),
        (~equal & ~blank).sum(),
        (blank & (sums != 0)).sum(),
    )
