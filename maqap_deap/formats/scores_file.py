"""A table of scores from anywhere: a row for each run."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from .._support.names import NameIndex, name_key
from .._support.terminal import quoted
from ..analysis.pooling import describe_groups, grouping_columns
from ..analysis.speed import SPEED, default_of_one_objective
from ..analysis.statistics import LABELS
from .cells import Cell, readings_of
from .rows import Row, marks_in
from .sheets import Sheet
from .xlsx_file import read_sheet

_NO_SCORES = ("seed", "evaluations", "seconds", "maximise")


def read_scores(
    path: Path,
    column: str | None,
    encoding: str | None,
    *,
    instance_columns: Sequence[str] = (),
    where: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> tuple[pd.DataFrame, str]:
    """The scores, and the name of the column to judge by. The options are the command's."""
    sheet = read_sheet(path, encoding)
    headings, rows = sheet.headed("algorithm")
    if not rows:
        raise ValueError(f"{path} needs a column headed 'algorithm', and a row for each run")
    rows = [row for row in rows if len(row) > 1 or headings["algorithm"].column in row]

    def key_of(heading: str) -> str:
        if name_key(heading) not in headings:
            there = ", ".join(cell.text for cell in headings.values())
            raise ValueError(f"{path} has no column {heading!r}, only {there}")
        return name_key(heading)

    def cells(key: str) -> list[Cell]:
        return sheet.cells_under(headings[key], rows)

    for heading, value in (where or {}).items():
        rows = _rows_with(sheet, rows, headings[key_of(heading)], value)
    ignored = set(map(key_of, [*ignore, *(where or ())]))
    of_instance = list(map(key_of, instance_columns)) or list({"instance"} & headings.keys())
    naming = {"instance": of_instance, "algorithm": ["algorithm"], "run": ["run"]}
    naming = {name: keys for name, keys in naming.items() if keys and set(keys) <= headings.keys()}
    used = ignored.union(*naming.values())
    others = {key: cell for key, cell in headings.items() if key not in used}
    asks_for_speed = name_key(column or "") == SPEED and SPEED not in headings
    if asks_for_speed and "best" in headings:
        column = "best"
        key_of("best_at")
    score = key_of(column) if column else _score_column(sheet, others, rows)
    name = score if score in LABELS else headings[score].text

    table: dict[str, Sequence[object]] = {
        name: [" ".join(cell.text for cell in row) for row in zip(*map(cells, keys), strict=True)]
        for name, keys in naming.items()
    }
    others.pop(score, None)
    _refuse_groups(sheet, pd.DataFrame(table), others, rows, instance_columns)
    marks = marks_in(rows, (cell.column for cell in (headings[score], *others.values())))
    table[name] = [
        float(c.key) if c.key in ("inf", "-inf") else sheet.number(c, marks) for c in cells(score)
    ]
    seeds = [row.get(headings["seed"].column) for row in rows] if "seed" in headings else [None]
    if all(cell and cell.text.isdecimal() for cell in seeds):  # for the advice on further runs
        table.setdefault("seed", [int(cell.text) for cell in seeds if cell])
    if score == "best" and "maximise" in headings:
        table["maximise"] = [cell.key in ("true", "1") for cell in cells("maximise")]
    if "no_permutation" in headings:
        table["no_permutation"] = _texts(headings["no_permutation"], rows)
    if score == "best" and "best_at" in others and SPEED not in headings:
        is_complete = all(_texts(headings["best_at"], rows))
        if asks_for_speed or (not column and is_complete):
            table["best_at"] = [sheet.number(cell, marks) for cell in cells("best_at")]
            name = SPEED if asks_for_speed else default_of_one_objective(pd.DataFrame(table))
    return pd.DataFrame(table), name


def _texts(heading: Cell, rows: list[Row]) -> list[str]:
    return [row[heading.column].text if heading.column in row else "" for row in rows]


def _rows_with(sheet: Sheet, rows: list[Row], heading: Cell, value: str) -> list[Row]:
    texts, wanted = _texts(heading, rows), NameIndex([value])
    kept = [row for row, text in zip(rows, texts, strict=True) if wanted.find(text) is not None]
    if not kept:
        there = ", ".join(dict.fromkeys(filter(None, texts)))
        raise sheet.error(heading, f"no row has {value!r} as its {heading.text}, only {there:.200}")
    return kept


def _refuse_groups(
    sheet: Sheet,
    naming: pd.DataFrame,
    unused: dict[str, Cell],
    rows: list[Row],
    instance_columns: Sequence[str],
) -> None:
    """Refuse to take different problems or indicators for runs of one score."""
    # A column "instance" is unused if the user has named another, and must not replace that one.
    headings = {f"{key} " if key in naming else key: cell for key, cell in unused.items()}
    table = naming.assign(**{key: _texts(cell, rows) for key, cell in headings.items()})
    if not (found := [headings[key] for key in grouping_columns(table, "")]):
        return
    heading, texts = found[0].text, _texts(found[0], rows)
    given = instance_columns or ["instance"] * ("instance" in naming)
    as_instance = " ".join(f"--instance-column {quoted(x)}" for x in (*given, heading))
    one_group = quoted(f"{heading}={next(filter(None, texts))}")
    more = ", ".join(repr(cell.text) for cell in found[1:])
    raise sheet.error(
        found[0],
        f"{describe_groups(heading, texts)}. If these are problems, give {as_instance}. To judge "
        f"one group, give --where {one_group}. If all are runs of one score, give "
        f"--ignore-column {quoted(heading)}" + (f". The same holds for {more}" if more else ""),
    )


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
            f"one of {', '.join(cell.text for cell in headings.values())}"
        )
    return numeric[0]
