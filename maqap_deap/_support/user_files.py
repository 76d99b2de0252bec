"""Telling the user's own code from libraries', and showing where it failed."""

import csv
import os
import site
import sysconfig
import traceback
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_LIBRARIES = tuple(
    Path(str(folder)).resolve()
    for folder in (
        sysconfig.get_path("stdlib"),
        site.getusersitepackages(),
        # On Windows that list also has the environment's own folder, where a project may lie.
        *(folder for folder in site.getsitepackages() if folder.endswith("-packages")),
        Path(__file__).parents[1],
    )
)


# These are libraries wherever they lie: the packages that we import, and the larger ones that
# those import.
DEPENDENCIES = frozenset(
    [
        "cloudpickle",
        "dask",
        "dateutil",
        "deap",
        "distributed",
        "filelock",
        "jinja2",
        "llvmlite",
        "loky",
        "markupsafe",
        "matplotlib",
        "moocore",
        "numba",
        "numpy",
        "openpyxl",
        "optuna",
        "pandas",
        "PIL",
        "rich",
        "scipy",
        "typer",
    ]
)


POOL_PACKAGES = (
    "concurrent",
    "distributed",
    "joblib",
    "loky",
    "multiprocess",
    "multiprocessing",
    "pathos",
    "ray",
    "scoop",
)


@cache
def is_users_file(file: str) -> bool:
    """False for Python's own files, what an installer put in place, and our dependencies."""
    path = Path(os.path.realpath(file))
    if file.startswith("<frozen") or _is_in_a_library(path.parent):
        return False
    return not any(path in _installed_in(folder) for folder in path.parents)


@cache
def _is_in_a_library(folder: Path) -> bool:
    """We ask this for each of a thousand modules, most of which share their folders."""
    if folder.name == "site-packages" or folder in _LIBRARIES or _is_dependency(folder):
        return True
    return folder != folder.parent and _is_in_a_library(folder.parent)


def _is_dependency(folder: Path) -> bool:
    spec = find_spec(folder.name) if folder.name in DEPENDENCIES else None
    return bool(spec and spec.origin and Path(spec.origin).resolve().parent == folder)


@cache
def _installed_in(folder: Path) -> frozenset[Path]:
    """The files that an installer has recorded there. An editable install records none of them."""
    try:
        records = [record.read_text("utf-8") for record in folder.glob("*.dist-info/RECORD")]
    except OSError:
        return frozenset()
    return frozenset(
        folder / row[0] for text in records for row in csv.reader(text.splitlines()) if row
    )


def users_traceback(error: BaseException) -> str:
    """The error, with only those frames that are in the user's files."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if is_users_file(frame.filename)]
    return "".join(report.format(chain=False)).rstrip()
