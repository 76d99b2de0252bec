"""One way in for every kind of instance."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deap import base

from ..engine.problem import Problem
from ..qap.generator import NAME_EXAMPLE, generate, is_benchmark_name
from ..qap.instance import Instance
from .csv_file import refuse_workbook
from .matrix_file import read_matrices
from .python_file import import_named, is_reference
from .reading_report import Reading, Used, total_of
from .workbook.read import read_named_tables
from .xlsx_file import WORKBOOKS


def load(
    source: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    flows_first: bool | None = None,
    distances: str | os.PathLike[str] | None = None,
    flows: Mapping[str, str | os.PathLike[str]] | None = None,
    closeness: Mapping[str, float] | None = None,
    metric: str | None = None,
    floor_distance: float | None = None,
    locations: str | os.PathLike[str] | None = None,
    facilities: str | os.PathLike[str] | None = None,
    route_separator: str | None = None,
    grid: tuple[int, int] | str | None = None,
) -> Instance:
    """Read an instance, with a warning for whatever is left out or looks like a slip.

    Args:
        source: A matrix file, a workbook, a folder of tables, or a name like mqap50-7fl-p00rl.
        encoding: Of CSV files that are not in Unicode.
        flows_first: Whether a matrix file has its distances last. If you do not say, they are
            first, with a warning if they look like flows.
        distances: The table of distances: a sheet, a file, or a range such as "Data!A7:D10".
        flows: The table of each objective, by the objective's name. No other table is then an
            objective. For a list, "TABLE:COLUMN,COLUMN,..." names the columns of names in their
            order, and then the amount. "TABLE:COLUMN" names only the amount.
        closeness: Other numbers for the ratings A, E, I, O, U and X.
        metric: For distances from coordinates: "rectilinear" (the default) or "straight".
        floor_distance: What going up or down one floor adds to such a distance.
        locations: The table of locations, if it has another name.
        facilities: The same for the facilities.
        route_separator: What stands between the steps of a route that is written in one cell,
            such as "-" for A-C-B. Name that column and the amount, as "TABLE:Route,Volume".
        grid: The numbers of rows and of columns, in place of a table of locations. (4, 5) gives 20
            locations, one unit apart, from R1C1 at the top left to R4C5. With a grid, `source` may
            be a single CSV file of flows.
    """
    instance, reading = read_instance(
        source,
        encoding=encoding,
        flows_first=flows_first,
        distances=distances,
        flows=flows,
        closeness=closeness,
        metric=metric,
        floor_distance=floor_distance,
        locations=locations,
        facilities=facilities,
        route_separator=route_separator,
        grid=grid,
    )
    for text in reading.warnings():
        warnings.warn(text, stacklevel=2)
    return instance


def read_instance(
    source: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    flows_first: bool | None = None,
    **for_tables: Any,
) -> tuple[Instance, Reading]:
    if not isinstance(source, str | os.PathLike):
        raise TypeError(
            "load expects the path of a file or a folder, or a benchmark's name such as "
            f"{NAME_EXAMPLE!r}, not {source!r:.60}"
        )
    if not isinstance(for_tables.get("flows") or {}, Mapping):
        raise ValueError('flows must give a table for each objective, such as {"parts": "routes"}')
    path, reading = Path(source).expanduser(), Reading()
    for_tables = {name: value for name, value in for_tables.items() if value not in (None, {})}
    generated = is_benchmark_name(str(source)) and not path.is_file()
    if not generated and not path.exists():
        raise ValueError(f"{source}: no such file, and no benchmark name such as {NAME_EXAMPLE}")
    is_workbook, is_csv = path.suffix.lower() in WORKBOOKS, path.suffix.lower() in (".csv", ".tsv")
    if is_csv and path.is_file() and not for_tables.keys() & {"grid", "locations", "distances"}:
        raise ValueError(
            f"{path} is a single table; give the folder that holds all the tables, or add a grid "
            "of locations, such as --grid 4x5"
        )
    if not generated and (path.is_dir() or is_workbook or is_csv):
        if flows_first:
            raise ValueError(
                f"flows_first is for matrix files; in {path}, name the distances' table"
            )
        if flows_first is not None:
            reading.warn("--distances-first changes nothing here; it is for matrix files")
        if encoding and not path.is_dir() and not for_tables:
            reading.warn("--encoding changes nothing here; it is for CSV files")
        reading.from_tables = True
        return read_named_tables(path, reading, encoding=encoding, **for_tables), reading
    refuse_workbook(path)
    if for_tables:
        name = next(iter(for_tables))
        raise ValueError(f"{name} is for workbooks and folders of tables, and {source} is neither")
    if encoding:
        reading.warn("--encoding changes nothing here; it is for CSV files")
    if generated and flows_first:
        reading.warn("--flows-first changes nothing here; it is for matrix files")
    if not generated:
        return read_matrices(path, flows_first, reading), reading
    instance = generate(str(source))
    size = f"{instance.n_locations} x {instance.n_locations}"
    for name, matrix in zip(
        ("distances", *instance.objectives), (instance.distances, *instance.flows), strict=True
    ):
        role = "distances" if name == "distances" else "flows"
        reading.used.append(Used(name, role, "generated", size, total_of(matrix)))
    return instance, reading


def load_problem(source: Any, **options: Any) -> Instance | Problem:
    """As `load`, but also an instance or a problem itself, or `file.py:name` for one."""
    if is_reference(source):
        if any(value not in (None, {}) for value in options.values()):
            warnings.warn(
                f"The options for reading tables change nothing in {source}", stacklevel=2
            )
        name, source = source.rpartition(":")[2], import_named(source)
        if isinstance(source, base.Toolbox):
            return Problem(source, name)
    elif isinstance(source, str | os.PathLike):
        return load(source, **options)
    check_problem(source)
    return source


def check_problem(problem: Any) -> None:
    if not isinstance(problem, Instance | Problem):
        advice = "; wrap it as Problem(toolbox)" if isinstance(problem, base.Toolbox) else ""
        raise ValueError(
            "expected an Instance, such as load() returns, or a Problem, "
            f"not {problem!r:.60}{advice}"
        )
