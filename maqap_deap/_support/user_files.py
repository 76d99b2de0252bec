"""Telling the user's own code from libraries', and showing where it failed."""

import site
import sysconfig
import traceback
from functools import cache, partial
from pathlib import Path
from typing import Any

_LIBRARIES = tuple(
    Path(str(folder)).resolve()
    for folder in (
        sysconfig.get_path("stdlib"),
        site.getusersitepackages(),
        *site.getsitepackages(),
        Path(__file__).parents[1],
    )
)


@cache
def is_users_file(file: str) -> bool:
    path = Path(file).resolve()
    library = "site-packages" in path.parts or any(map(path.is_relative_to, _LIBRARIES))
    return not library and not file.startswith("<frozen")


def users_traceback(error: BaseException) -> str:
    """The error, with only those frames that are in the user's files."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if is_users_file(frame.filename)]
    return "".join(report.format(chain=False)).rstrip()


def unwrap(entry: Any) -> Any:
    """The function behind a toolbox entry."""
    return unwrap(entry.func) if isinstance(entry, partial) else entry


def without_wrappers(entry: Any) -> Any:
    """The entry less the wrappers that only pass a call on, which would take a tenth of a run."""
    while isinstance(entry, partial) and not entry.args and not entry.keywords:
        entry = entry.func
    return entry


def name_of(entry: Any) -> str:
    return getattr(unwrap(entry), "__name__", type(unwrap(entry)).__name__)
