"""A report of how an input was read: what was used, what was left out, and what was assumed."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from .._support.compiled import Array
from .._support.terminal import format_table


class Used(NamedTuple):
    table: str
    role: str
    form: str
    size: str
    total: float | str = ""


class Remark(NamedTuple):
    text: str
    loud: bool  # whether every command warns of it; if not, only `check` shows it


@dataclass
class Reading:
    used: list[Used] = field(default_factory=list)
    left_out: list[Remark] = field(default_factory=list)
    guesses: list[Remark] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)  # the floors, the zones and the pins
    from_tables: bool = False

    def leave_out(self, what: str, reason: str, *, loud: bool = False) -> None:
        self.left_out.append(Remark(f"{what} is left out: {reason}", loud))

    def guess(self, text: str, *, loud: bool = False) -> None:
        self.guesses.append(Remark(text, loud))

    def warn(self, text: str) -> None:
        self.guess(text, loud=True)

    def warnings(self) -> list[str]:
        return [remark.text for remark in self.left_out + self.guesses if remark.loud]

    def in_full(self) -> str:
        """The report that `maqap check` prints."""
        table = format_table(pd.DataFrame(self.used, columns=Used._fields, dtype=object))
        everything = self.left_out + self.guesses
        remarks = [f"- {'Note: ' * remark.loud}{remark.text}" for remark in everything]
        remarks = ["Nothing is left out."] * (not self.left_out) + remarks
        return "\n\n".join(filter(None, [table, "\n".join(self.understood), "\n".join(remarks)]))

    def in_short(self) -> str:
        """The report that `maqap solve` prints."""
        roles: dict[str, list[str]] = {}
        for used in self.used:
            roles.setdefault(used.role, []).append(used.table)
        read = "; ".join(f"{role} from {', '.join(tables)}" for role, tables in roles.items())
        quiet = sum(not remark.loud for remark in self.left_out)
        more = f" `maqap check` lists what was left out ({quiet})." if quiet else ""
        return "\n".join([f"Read {read}.{more}", *(f"Note: {text}" for text in self.warnings())])


def total_of(matrix: Array) -> float:
    total = float(matrix.sum())
    return int(total) if total.is_integer() else total
