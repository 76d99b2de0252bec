"""A table of scores from anywhere: a row for each run."""

from pathlib import Path

import pandas as pd

from .._support.names import name_key
from .cells import Cell, readings_of
from .rows import Row, marks_in
from .sheets import Sheet
from .xlsx_file import read_sheet

_NAMING = ("instance", "algorithm", "run")
_NO_SCORES = (*_NAMING, "seed", "evaluations", "seconds", "maximise")


def read_scores(path: Path, column: str | None, encoding: str | None) -> tuple[pd.DataFrame, str]:
    """The scores, and the name of the column to judge by."""
    sheet = read_sheet(path, encoding)
    headings, rows = sheet.headed("algorithm")
    if not rows:
        raise ValueError(f"{path} needs a column headed 'algorithm', and a row for each run")
    rows = [row for row in rows if len(row) > 1 or headings["algorithm"].column in row]
    key = name_key(column) if column else _score_column(sheet, headings, rows)
    if key not in headings:
        raise ValueError(f"{path} has no column {column!r}, only {', '.join(headings)}")
    name = key if key in ("igd_plus", "hypervolume", "epsilon", "best") else headings[key].text

    def cells(heading: str) -> list[Cell]:
        return sheet.cells_under(headings[heading], rows)

    table: dict[str, list[object]] = {
        heading: [cell.text for cell in cells(heading)]
        for heading in _NAMING
        if heading in headings
    }
    marks = marks_in(rows, (cell.column for x, cell in headings.items() if x not in _NAMING))
    table[name] = [
        float(c.key) if c.key in ("inf", "-inf") else sheet.number(c, marks) for c in cells(key)
    ]
    seeds = [row.get(headings["seed"].column) for row in rows] if "seed" in headings else [None]
    if all(cell and cell.text.isdecimal() for cell in seeds):  # for the advice on further runs
        table.setdefault("seed", [int(cell.text) for cell in seeds if cell])
    if key == "best" and "maximise" in headings:
        table["maximise"] = [cell.key in ("true", "1") for cell in cells("maximise")]
    return pd.DataFrame(table), name


def _score_column(sheet: Sheet, headings: dict[str, Cell], rows: list[Row]) -> str:
    """The column that a study is judged by, or else the only column of numbers."""
    if "igd_plus" in headings:
        single = "best" in headings and all(headings["best"].column in row for row in rows)
        return "best" if single else "igd_plus"
    numeric = [
        key
        for key, cell in headings.items()
        if key not in _NO_SCORES
        and any(readings_of(row[cell.column].value) for row in rows if cell.column in row)
    ]
    if len(numeric) != 1:
        raise ValueError(
            f"{sheet.source}: which column holds the score? Give --column, "
            f"one of {', '.join(headings)}"
        )
    return numeric[0]
