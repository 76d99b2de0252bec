"""The user's files that a run really loaded. Walking through objects will always miss some."""

import hashlib
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from ..._support.user_files import is_users_file
from .user_modules import SourceImporter, Sources, is_users_module

_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/lib", "/usr/share/")
_OWN_BUSINESS = (
    "tokenize",
    "importlib",
    "_frozen_importlib",
    "numba",
    "maqap_deap._support.kernel_cache",
)


class _Opened:
    """The files that one run opens."""

    def __init__(self) -> None:
        self._start = time.time_ns()
        self._written: set[str] = set()
        self._versions: dict[str, set[int]] = {}  # by file: when it had last changed, at each read

    def note(self, file: str, writing: bool) -> None:
        if writing:
            self._written.add(file)
            return
        with suppress(OSError, ValueError):  # the open will fail too
            status, versions = os.stat(file), self._versions.setdefault(file, set())
            if len(versions) <= 2:
                versions.add(max(status.st_mtime_ns, status.st_ctime_ns))

    def inputs(self) -> dict[str, bool]:
        """By file: whether it stayed the same. What the run has written is no input, even through
        another program: such a file is newer than the run, or keeps changing."""
        return {
            file: len(versions) == 1
            for file, versions in list(self._versions.items())
            if file not in self._written and len(versions) <= 2
            if not self._start <= min(versions) <= time.time_ns()
        }


_watched: list[_Opened] = []  # the run that is under way, if any


def digest(file: str) -> str:
    try:
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()[:16]
    except OSError:
        return ""


@contextmanager
def watching(sources: Sources) -> Iterator[dict[str, str]]:
    """Serve the `sources` to imports, and fill in the digest of each other file of the user's that
    is imported or read. The user's modules are then dropped, so each run imports them afresh."""
    _listen()
    importer: Any = SourceImporter(sources)
    files: dict[str, str] = {}
    before = set(sys.modules)
    sys.meta_path.insert(0, importer)
    _watched.append(_Opened())
    try:
        yield files
    finally:
        sys.meta_path.remove(importer)
        read = _watched.pop().inputs()
        for name in list(filter(is_users_module, sys.modules.keys() - before)):
            module = sys.modules.pop(name)
            if name not in sources and getattr(module, "__file__", None):
                read[str(module.__file__)] = True
        for file in filter(_is_input, sorted(read)):
            files[file] = digest(file) if read[file] else "edited during the run"


def _is_input(file: str) -> bool:
    cached = file.endswith((".pyc", ".nbc", ".nbi"))
    return (
        not cached and not file.startswith(_SYSTEM) and is_users_file(file) and os.path.isfile(file)
    )


@cache
def _listen() -> None:
    sys.dont_write_bytecode = True  # a .pyc would hide an edit made within the same second
    sys.addaudithook(_note_open)


def _note_open(event: str, details: tuple[Any, ...]) -> None:
    if event == "open" and _watched and not isinstance(details[0], int):
        opener = sys._getframe(1).f_globals.get("__name__") or ""
        if not opener.startswith(_OWN_BUSINESS):  # such as reading a source for a traceback
            file = os.path.abspath(os.fsdecode(details[0]))
            for opened in _watched[-1:]:  # in another thread, the run may have ended meanwhile
                opened.note(file, writing=bool(details[2] & (os.O_WRONLY | os.O_RDWR)))
