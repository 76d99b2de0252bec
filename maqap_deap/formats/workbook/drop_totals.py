"""Finding rows and columns of totals by their sums.

A word such as "total" decides only in doubt.
"""

import re
from typing import NamedTuple

import numpy as np

from ..._support.compiled import Array
from .build_matrices import as_matrix
from .read_amounts import Amounts
from .table import Table

_WORDS = re.compile(
    r"\b(?:(?:sub|grand)?tota+l[es]?|sum(?:me|ma|a)?|somme|somma|all|gesamt\w*|\w*ergebnis|"
    r"zwischensumme|razem|celkem|toplam|итого|всего)\b|[合总總小][计計]|[Σσ∑]"
)
PLAIN_TOTALS = {"total", "totals", "sum", "grand total", "subtotal"}


def sounds_like_a_total(key: str) -> bool:
    return _WORDS.search(key) is not None


class Evidence(NamedTuple):
    """How a row or a column compares with the sums that it would hold if it were a total."""

    agree: int  # places where it equals a sum that is not 0
    telling: int  # those of them that add several numbers, and so rarely agree by chance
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
    """Remove the totals from the table, and return the other amounts.

    The names in `real` are known from other tables to be facilities or locations.
    """
    sources, targets = table.edges()
    grid = as_matrix(table, amounts, sources, targets, add_up=True)
    row_of, column_of = ({key: i for i, key in enumerate(keys)} for keys in (sources, targets))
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
    return amounts.without(totals) if totals else amounts


def _is_total(key: str, verdicts: list[str], corner: float, size: int, matrix: bool) -> bool:
    """Whether a name is a total. `verdicts` has one for its row and one for its column, if any."""
    own_corner = corner != 0 and not np.isnan(corner)  # a grand total stands on the diagonal
    if "no" not in verdicts and sounds_like_a_total(key):
        return True
    if len(verdicts) == 1:
        return verdicts[0] == "total" or (matrix and key in PLAIN_TOTALS)
    if own_corner:
        return "no" not in verdicts or key in PLAIN_TOTALS
    return set(verdicts) == {"total"} and size > 3


def _verdicts(grid: Array, rows: list[str], columns: list[str]) -> dict[str, str]:
    """For each column, how likely it holds totals: "no", "possible", "doubtful" or "total"."""
    strength = ["no", "possible", "doubtful", "total"]
    amounts, row_of = np.nan_to_num(grid), {key: i for i, key in enumerate(rows)}
    whole, sizes = not (amounts % 1).any(), np.abs(amounts).sum(axis=0)
    shared = np.array([key in row_of for key in columns], bool)
    # What arrives at each row's name, from the names that are on both edges.
    arriving, own_rows = np.zeros((2, len(rows))), [row_of[key] for key in columns if key in row_of]
    arriving[:, own_rows] = _terms(amounts[own_rows][:, shared].T)
    # Running sums over the columns, so that no column adds up the whole grid again.
    after, shared_after = _terms(amounts), _terms(amounts[:, shared])
    before, since_total, any_totals = np.zeros_like(after), np.zeros_like(after), False
    verdicts: dict[str, str] = {}
    for place, key in enumerate(columns):
        own = _terms(amounts[:, place : place + 1])
        after, shared_after = after - own, shared_after - own * shared[place]
        cases = [before + after]
        # For a name on both edges, only the plain sum of all other columns is tried.
        if shared[place]:
            cases = cases if sizes[place] >= 0.3 * sizes.sum() else []
        elif any_totals or not shared[place + 1 :].all():  # beside further columns of totals
            core = before + shared_after
            cases += [core, arriving, core + arriving, *([since_total] if any_totals else [])]
        found = (_compare(grid[:, place], terms, whole).verdict for terms in cases)
        verdicts[key] = max(found, key=strength.index, default="no")
        if verdicts[key] == "total":
            since_total, any_totals = np.zeros_like(after), True
        else:
            before, since_total = before + own, since_total + own
    return verdicts


def _terms(amounts: Array) -> Array:
    """For each row: its sum, and how many numbers other than 0 make that up."""
    return np.array([amounts.sum(axis=1), np.count_nonzero(amounts, axis=1)], float)


def _compare(line: Array, terms: Array, whole: bool) -> Evidence:
    counts, blank = terms[1], np.isnan(line)
    sums = np.where(counts > 0, terms[0], 0)  # this removes rounding errors of the running sum
    equal = np.abs(line - sums) <= (0 if whole else 0.005) * np.abs(sums)  # decimals may be rounded
    agree = equal & (sums != 0)
    return Evidence(
        agree.sum(),
        (agree & (counts > 1)).sum(),
        (~equal & ~blank).sum(),
        (blank & (sums != 0)).sum(),
    )
