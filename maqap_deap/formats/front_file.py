"""A known Pareto front, to judge runs against."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from .._support.compiled import Array
from .._support.files import read_text
from ..engine.problem import Problem
from ..qap.instance import Instance
from .cells import Cell, readings_of
from .csv_file import read_csv
from .rows import Row
from .sheets import Sheet


def known_front(source: Any, instance: Instance | Problem) -> Array:
    """Costs, a row a point, from an array or a file: costs alone, a permutation and then its
    costs (.PO), or the front.csv of a run."""
    m = instance.n_objectives
    if isinstance(source, str | os.PathLike):
        source = _read(Path(source), instance)
    try:
        costs = np.array(source, float)
    except (TypeError, ValueError):
        costs = np.empty(0)
    if costs.shape[1:] != (m,) or not len(costs) or not np.isfinite(costs).all():
        raise ValueError(f"the known front of {instance.name} must be rows of {m} finite costs")
    return costs


def _read(path: Path, instance: Instance | Problem) -> list[list[float | None]]:
    n, m = getattr(instance, "n_locations", 0), instance.n_objectives
    lines = [line.partition("#")[0] for line in read_text(path).split("\n")]
    if path.suffix.lower() in (".csv", ".tsv") or any(re.search("[,;]", line) for line in lines):
        sheet = read_csv(path)
    else:
        rows: list[Row] = [
            {i: Cell(number, i, word) for i, word in enumerate(line.split())}
            for number, line in enumerate(lines, 1)
        ]
        sheet = Sheet(path.stem, str(path), list(filter(None, rows)), delimiter=",")
    rows, headed = sheet.rows, False
    while rows and not any(readings_of(cell.value) for cell in rows[0].values()):
        rows, headed = rows[1:], True
    points = []
    for row in rows:
        cells = list(row.values())
        if len(cells) not in (m, n + m) and not (headed and len(cells) > m):
            raise sheet.error(cells[0], f"{len(cells)} values in this row, for {m} objectives")
        points.append([sheet.number(cell) for cell in (cells[:m] if headed else cells[-m:])])
    return points
