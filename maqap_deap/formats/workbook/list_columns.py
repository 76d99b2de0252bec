"""The columns of a list that the user has not fully named: which is the amount, which are left."""

import re

from ..._support.names import name_key
from ..cells import NOTHING, Cell
from ..rows import Row
from .table import RATING, Table, Wanted, are_steps

_MOST_CHOICES = 10  # columns of numbers; a table with more is hardly a list
_AMOUNTS = ("amount", "flow", "distance")
_DISTANCE = re.compile(r"dist(?!ri)|entfernung|^(?:length|km|m|metres|meters|feet|ft|miles)\b")


class ListColumns:
    """The columns of a list whose senders are in column `start` and receivers in column `end`."""

    def __init__(
        self, table: Table, header: Row, body: list[Row], start: int, end: int, wanted: Wanted
    ) -> None:
        self._table, self._header, self._ends, self._wanted = table, header, (start, end), wanted
        self._cells = {i: [row[i] for row in body if i in row] for i in {*header, start, end}}
        self._rest = [i for i in header if i not in self._ends]
        self._numeric = [i for i in self._rest if any(cell.is_amount for cell in self._cells[i])]
        # Row numbers stand to the left of the names, and count up.
        self._counters = [
            i
            for i in self._numeric
            if i < min(start, end) and header[i].key not in _AMOUNTS and _counts_up(self._cells[i])
        ]

    def choose_amount(self) -> int:
        """The column of the amounts. If the choice is not clear, the table gets a fault."""
        table, header, wanted = self._table, self._header, self._wanted
        if wanted.columns:
            named = [i for i in self._rest if header[i].key == name_key(wanted.columns)]
            if not named:
                cause = f"there is no column {wanted.columns!r} of amounts in this row"
                table.refuse(header[self._ends[0]], f"{cause}; {wanted.advice()}")
            return (named or self._rest)[0]

        rated = [i for i in self._rest if _are_ratings(self._cells[i])]
        numbers = [i for i in self._numeric if i not in self._counters]
        candidates = numbers or rated or self._numeric or self._rest
        lengths = [i for i in candidates if _DISTANCE.search(header[i].key)]
        others = [i for i in candidates if i not in lengths]
        fitting = lengths or candidates if wanted.distances else others
        chosen = [i for i in fitting if header[i].key in _AMOUNTS] or fitting
        if not chosen:
            table.refuse(
                header[lengths[0]],
                "these are distances, but the table is taken for flows; "
                "if they are the distances, say so with --distances",
            )
        elif len(chosen) > _MOST_CHOICES:
            height = max(map(len, self._cells.values())) + any(c.text for c in header.values())
            table.refuse(
                header[min(header)],
                f"this table is {height} x {len(header)}, which is neither a square nor a list. "
                "A matrix needs the same names along its top and its side. "
                f"If it is a list, {wanted.advice()}",
            )
        elif len(chosen) > 1:
            choices = " or ".join(map(self._title, chosen))
            table.refuse(
                header[chosen[1]],
                f"is the amount {choices}? To say so, {self._advice(chosen[-1])}",
            )
        return (chosen or candidates)[0]

    def report(self, amount: int) -> None:
        """Note which columns were taken for what, and which were left out."""
        table, header = self._table, self._header
        start, end = self._ends
        taken = f"from {self._title(start)} to {self._title(end)}"
        if (header[start].key, header[end].key) != ("from", "to"):
            text = (
                f"{table.sheet.source} is read {taken}, with the amounts in {self._title(amount)}"
            )
            if table.headed or not all(map(str.isdigit, table.names())):
                table.remarks.guess(f"{text}. If that is wrong, {self._wanted.advice()}")
            else:  # numbered orders and items look the same, and share numbers by chance
                table.remarks.guess(
                    f"{text}. Both columns hold only numbers, so check that both name places or "
                    f"facilities. If they do, {self._advice(amount)}",
                    loud=bool(header[start].text) and not self._wanted.distances,
                )

        names, advice = set(self._columns_of_names(amount)), self._advice(amount)
        for i in self._rest:
            if i == amount or not self._cells[i]:
                continue
            reason, loud = "it holds remarks", False
            if i in names:
                reason = f"the list is read {taken}, but this column may hold names too. "
                reason, loud = reason + f"To settle it, {advice}", True
            elif i in self._numeric:
                reason = f"the amounts are in {self._title(amount)}"
                loud = i not in self._counters and not self._wanted.columns
            table.leave_out(header[i], f"the column {header[i].text!r}", reason, loud=loud)

    def _columns_of_names(self, amount: int) -> list[int]:
        """The unused columns that may hold names. They serve only to warn, and are never read.

        Such a column stands between the columns that are used, or repeats one of their names, or
        has a heading such as "Step 3" after "Step 2".
        """
        names = {cell.key for i in self._ends for cell in self._cells[i]} - set(NOTHING)
        numbered, headed = any(map(str.isdigit, names)), self._table.headed
        used = self._ends if headed else (*self._ends, amount)
        found = []
        for i in self._rest:
            cells = [cell for cell in self._cells[i] if cell.value not in NOTHING]
            numbers = [cell.key for cell in cells if cell.is_amount]
            if i == amount or i in self._counters or not cells:
                continue
            if len(numbers) == len(cells) and not (numbered and all(map(str.isdigit, numbers))):
                continue
            # Beside the headings from and to, a number that equals a name does so by chance.
            repeats = any(c.key in names and not (headed and c.is_amount) for c in cells)
            is_step = are_steps(self._header[i], self._header[self._ends[1]])
            if repeats or is_step or min(used) < i < max(used):
                found.append(i)
        return found

    def _advice(self, amount: int) -> str:
        """An example of the flag, with every column that may hold names."""
        start, end = self._ends
        further = self._columns_of_names(amount)
        columns = [start, *(i for i in further if i < end), end, *(i for i in further if i > end)]
        is_step = self._table.headed or are_steps(self._header[start], self._header[end])
        if further and not is_step and _are_ids(self._cells[start]):
            columns.remove(start)
        return self._wanted.advice([self._header[i].text for i in (*columns, amount)])

    def _title(self, column: int) -> str:
        heading = self._header[column]
        return repr(heading.text) if heading.text else f"column {heading.letters}"


def _are_ratings(cells: list[Cell]) -> bool:
    return bool(cells) and all(RATING.fullmatch(cell.key) for cell in cells)


def _counts_up(cells: list[Cell]) -> bool:
    keys = [cell.key for cell in cells]
    return any(keys == list(map(str, range(first, first + len(keys)))) for first in (0, 1))


def _are_ids(cells: list[Cell]) -> bool:
    """Whether the cells hold whole numbers that rise from row to row."""
    numbers = [int(cell.key) for cell in cells if cell.key.isdecimal()]
    return len(numbers) == len(cells) and numbers == sorted(set(numbers))
