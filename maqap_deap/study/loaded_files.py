"""The user's files that a run really loaded. Walking through objects will always miss some."""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from .._support.user_files import is_users_file
from .imports import SourceImporter, Sources, is_users_module

_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/lib", "/usr/share/")
_OWN_BUSINESS = (
    "tokenize",
    "importlib",
    "_frozen_importlib",
    "numba",
    "maqap_deap._support.kernel_cache",
)
_opened: list[dict[str, bool]] = []  # while a run is watched: its files, and whether it wrote them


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
    _opened.append({})
    try:
        yield files
    finally:
        sys.meta_path.remove(importer)
        read = [file for file, written in _opened.pop().copy().items() if not written]
        for name in list(filter(is_users_module, sys.modules.keys() - before)):
            module = sys.modules.pop(name)
            if name not in sources and getattr(module, "__file__", None):
                read.append(str(module.__file__))
        files |= {file: digest(file) for file in sorted(read) if _is_input(file)}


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
    if event == "open" and _opened and not isinstance(details[0], int):
        opener = sys._getframe(1).f_globals.get("__name__") or ""
        if not opener.startswith(_OWN_BUSINESS):  # such as reading a source for a traceback
            file = os.path.abspath(os.fsdecode(details[0]))
            written = bool(details[2] & (os.O_WRONLY | os.O_RDWR))
            for noted in _opened[-1:]:  # in another thread, the run may have ended meanwhile
                noted[file] = written or noted.get(file, False)
