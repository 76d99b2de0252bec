"""A grid of locations, in place of a table of them."""

import re
from collections.abc import Sequence
from numbers import Integral

from ...qap.instance import MAX_LOCATIONS
from ..sheets import Sheet


def grid_sheet(grid: str | Sequence[int]) -> Sheet:
    """The table of locations for a grid such as (4, 5) or "4x5". R1C1 is at the top left."""
    rows, columns = _shape(grid)
    name = f"the grid {rows}x{columns}"
    sheet = Sheet(name, f"{name}, from R1C1 at the top left to R{rows}C{columns}", [])
    locations = [
        (f"R{row + 1}C{column + 1}", column, rows - 1 - row)
        for row in range(rows)
        for column in range(columns)
    ]
    sheet.add_rows([("location", "x", "y"), *locations])
    return sheet


def _shape(grid: str | Sequence[int]) -> tuple[int, int]:
    sides: Sequence[int] = ()
    if isinstance(grid, str):
        match = re.fullmatch(r"(\d+) *[xX\N{MULTIPLICATION SIGN}] *(\d+)", grid.strip())
        sides = [int(side) for side in match.groups()] if match else ()
    elif isinstance(grid, tuple | list):
        sides = grid
    whole = all(isinstance(side, Integral) and not isinstance(side, bool) for side in sides)
    if len(sides) != 2 or not whole or min(sides) < 1:
        raise ValueError(
            "a grid needs its numbers of rows and of columns, as in --grid 4x5 or grid=(4, 5), "
            f"not {grid!r}"
        )
    rows, columns = sides
    if not 2 <= rows * columns <= MAX_LOCATIONS:
        raise ValueError(f"a grid needs 2 to {MAX_LOCATIONS:,} locations, not {rows * columns:,}")
    return rows, columns
