"""What people see on a terminal: progress and notices on standard error, and plain tables."""

import math
import re
import shlex
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from functools import cache
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar

from rich.cells import cell_len
from rich.console import Console
from rich.progress import Progress, TimeElapsedColumn

from .compilation_events import listening
from .digits import NumberText

if TYPE_CHECKING:
    import pandas as pd

Item = TypeVar("Item")


def notify(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def progress_bar() -> Progress:
    console = Console(stderr=True)
    return Progress(
        *Progress.get_default_columns(),
        "left,",
        TimeElapsedColumn(),
        "spent",
        console=console,
        transient=True,
        speed_estimate_period=600,
        disable=not (console.is_terminal or console.is_jupyter),
    )


def track(items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
    with progress_bar() as bar:
        task = bar.add_task(description, total=total)
        for item in items:
            yield item
            bar.advance(task)


def announcing_compilation() -> AbstractContextManager[None]:
    say_once = cache(lambda: notify("Compiling for the first time; later runs start at once."))
    return listening("numba:compile", on_start=say_once, on_end=lambda: None)


def format_cell(value: Any) -> str:
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return ""
    return f"{value:,.2f}" if abs(value) >= 100.5 else f"{value:.{4 if abs(value) >= 0.01 else 2}g}"


def holds_numbers(column: "pd.Series") -> bool:
    return column.dtype.kind in "if" or any(isinstance(cell, NumberText) for cell in column)


def format_table(table: "pd.DataFrame") -> str:
    """Plain text at any width: names to the left, numbers to the right."""
    columns = []
    for name, values in table.items():
        cells = [str(name), *map(format_cell, values)]
        gaps = [" " * (max(map(cell_len, cells)) - cell_len(cell)) for cell in cells]
        sides = (gaps, cells) if holds_numbers(values) else (cells, gaps)
        columns.append(map(str.__add__, *sides))
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def quoted(argument: object) -> str:
    """For a command that we suggest. Windows' shells take double quotes, and keep backslashes."""
    text = str(argument)
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"'
