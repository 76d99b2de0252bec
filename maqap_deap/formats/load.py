"""One way in for every kind of instance."""

import os
from pathlib import Path
from typing import Any

from deap import base

from ..engine.problem import Problem
from ..qap.generator import NAME_EXAMPLE, generate, is_benchmark_name
from ..qap.instance import Instance
from .matrix_file import read_matrices
from .named_tables import read_named_tables
from .python_file import import_named, is_reference
from .sheets import WORKBOOKS


def load(source: str | os.PathLike[str], *, encoding: str | None = None) -> Instance:
    """Read a matrix file, a workbook or a folder of CSV files; or generate the instance of a
    name such as mqap50-7fl-p00rl. `encoding` is for CSV files that are not in Unicode."""
    path = Path(source).expanduser()
    if is_benchmark_name(str(source)) and not path.is_file():
        return generate(str(source))
    if not path.exists():
        raise ValueError(f"{source}: no such file, and no benchmark name such as {NAME_EXAMPLE}")
    if path.is_dir() or path.suffix.lower() in WORKBOOKS:
        return read_named_tables(path, encoding)
    if path.suffix.lower() in (".xls", ".xlsb", ".ods", ".numbers"):
        raise ValueError(f"{path}: save this workbook as .xlsx")
    if path.suffix.lower() in (".csv", ".tsv"):
        raise ValueError(f"{path} is a single table; give the folder that holds all the tables")
    return read_matrices(path)


def load_problem(source: Any, **options: Any) -> Instance | Problem:
    """As `load`, but also an instance or a problem itself, or `file.py:name` for one."""
    if is_reference(source):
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
