"""Loading an instance from any kind of source."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from deap import base

from .._support.files import PLAN_FILE
from ..engine.problem import Problem
from ..qap.generator import NAME_EXAMPLE, generate, is_benchmark_name
from ..qap.instance import Instance
from ..standard.families import FAMILIES
from ..standard.problems import benchmark, is_standard_name
from .csv_file import refuse_workbook
from .matrix_file import read_matrices
from .python_file import import_named, is_reference
from .reading_report import Reading, Used, total_of
from .result_folder import holds_result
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
) -> Any:
    """Read an instance from files, or generate a benchmark by its name.

    It gives a warning for each table or column that it leaves out unexpectedly, and for each likely
    mistake. Below, a TABLE is a sheet, a file, or a range such as "Data!A7:D10".

    Args:
        source: A matrix file, a workbook, a folder of tables, or a name like "mqap50-7fl-p00rl".
            With `grid`, `locations` or `distances`, it may also be a single CSV file of flows.
        encoding: The code page of CSV files that are not in Unicode, such as "cp1250".
        flows_first: Whether a matrix file has its distances last. By default the first matrix is
            read as the distances, with a warning if it looks like flows.
        distances: The TABLE of the distances.
        flows: The TABLE of each objective, by the objective's name. No other table is then an
            objective. For a list, "TABLE:COLUMN,COLUMN,..." names the columns of names in their
            order, and then the amount. "TABLE:COLUMN" names only the amount.
        closeness: Other numbers for the ratings A, E, I, O, U and X, such as {"X": -20}.
        metric: For distances from coordinates: "rectilinear" (the default) or "straight".
        floor_distance: What each floor up or down adds to a distance from coordinates.
        locations: The TABLE of the locations, if it is not called "locations".
        facilities: The TABLE of the facilities, if it is not called "facilities".
        route_separator: What stands between the steps of a route that is written in one cell, such
            as "-" for A-C-B. Name that column and the amount, as in "TABLE:Route,Volume".
        grid: The numbers of rows and of columns, in place of a table of locations. (4, 5) gives 20
            locations, one unit apart, from R1C1 at the top left to R4C5.

    Returns:
        The `Instance`. For a standard problem's name, such as "tsp60", its `Problem`.

    Raises:
        ValueError: If the source does not exist or cannot be read without doubt. The message names
            the file, and the cell or line.
        TypeError: If `source` is neither a path nor a name.

    Example:
        >>> import maqap_deap as mq
        >>> mq.load("mqap12-2fl-p00uni")
        <Instance 'mqap12-2fl-p00uni': 12 locations, 2 objectives>
    """
    options: dict[str, Any] = {
        "encoding": encoding,
        "flows_first": flows_first,
        "distances": distances,
        "flows": flows,
        "closeness": closeness,
        "metric": metric,
        "floor_distance": floor_distance,
        "locations": locations,
        "facilities": facilities,
        "route_separator": route_separator,
        "grid": grid,
    }
    if names_standard_problem(source):
        _warn_if_given(options, source)
        return benchmark(str(source))
    instance, reading = read_instance(source, **options)
    for text in reading.warnings():
        warnings.warn(text, stacklevel=2)
    return instance


def names_standard_problem(source: object) -> bool:
    """A user's own file or folder of tables with such a name comes first."""
    return is_standard_name(str(source)) and not _holds_tables(Path(str(source)))


def _holds_tables(path: Path) -> bool:
    """False for the folder of a result or a study, which users often name after the problem."""
    return path.exists() and not holds_result(path) and not (path / PLAN_FILE).exists()


def _warn_if_given(options: Mapping[str, object], source: object) -> None:
    if any(value not in (None, {}) for value in options.values()):
        warnings.warn(f"The options for reading tables change nothing in {source}", stacklevel=3)


def read_instance(
    source: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    flows_first: bool | None = None,
    **for_tables: Any,
) -> tuple[Instance, Reading]:
    """The same as `load`, but it returns a report of the reading and gives no warning."""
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
        raise ValueError(
            f"{source}: no such file, and no benchmark name such as {NAME_EXAMPLE} or tsp60. "
            f"The standard problems are {', '.join(FAMILIES)}, each with a size"
        )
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
        _warn_if_given(options, source)
        name, source = source.rpartition(":")[2], import_named(source)
        if isinstance(source, base.Toolbox):
            return Problem(source, name)
    elif isinstance(source, str | os.PathLike):
        return load(source, **options)
    if not isinstance(source, Instance | Problem):
        advice = "; wrap it as Problem(toolbox)" if isinstance(source, base.Toolbox) else ""
        raise ValueError(
            "expected an Instance, such as load() returns, or a Problem, or a path or a name "
            f"to load, not {source!r:.60}{advice}"
        )
    return source
