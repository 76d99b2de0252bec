"""Which of the user's files a run reads and writes. A walk through its objects cannot show that."""

import os
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from ..._support.digests import short_digest
from ..._support.user_files import is_users_file
from .user_modules import SourceImporter, Sources, is_users_module, warn_of_fresh_import

_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/", "/usr/lib", "/usr/share/")
# These packages read the user's source files for their own ends, such as showing a traceback.
_READERS_OF_SOURCE = {"tokenize", "importlib", "_frozen_importlib_external", "numba"}


@dataclass
class Files:
    """The user's files that one run has used, by the names that `_Opened.name` gives."""

    inputs: dict[str, str] = field(default_factory=dict)  # each with the digest of its content
    read: list[str] = field(default_factory=list)  # before the run wrote them, if it ever did
    written: list[str] = field(default_factory=list)


class _Opened:
    """The files that one run opens, by their absolute paths."""

    def __init__(self) -> None:
        self._start, self.folder = time.time_ns(), os.getcwd()
        self.read: set[str] = set()
        self.written: set[str] = set()
        self._relative: set[str] = set()  # those that were opened by a relative path
        self._versions: dict[str, set[int]] = {}  # by file: when it had last changed, at each read

    def note(self, path: str, *, reads: bool, writes: bool) -> None:
        file = os.path.abspath(path)
        if not os.path.isabs(path):
            self._relative.add(file)
        if reads and file not in self.written:
            with suppress(OSError, ValueError):  # then the file cannot be opened either
                status, versions = os.stat(file), self._versions.setdefault(file, set())
                self.read.add(file)
                if len(versions) <= 2:
                    versions.add(max(status.st_mtime_ns, status.st_ctime_ns))
        if writes:
            self.written.add(file)

    def inputs(self) -> dict[str, bool]:
        """The files that the run only read, and whether each stayed the same meanwhile.

        What another program wrote for the run, such as a simulator's answer, is no input. We know
        such a file because it is newer than the run, or keeps changing.
        """
        return {
            file: len(versions) == 1
            for file, versions in list(self._versions.items())
            if file not in self.written and len(versions) <= 2
            if not self._start <= min(versions) <= time.time_ns()
        }

    def name(self, file: str) -> str:
        """A relative path stays relative, so that a copied project is checked by its own files."""
        with suppress(ValueError):  # on another drive
            return os.path.relpath(file, self.folder) if file in self._relative else file
        return file


_watched: list[_Opened] = []  # the run that is under way, if any


def digest(file: str) -> str:
    try:
        return short_digest(Path(file).read_bytes())
    except OSError:
        return ""


@contextmanager
def watching(
    sources: Sources, sent: Collection[str] = (), not_sent: Collection[str] = ()
) -> Iterator[Files]:
    """Serve the `sources` to imports, and at the end fill in which files were used. The modules
    that were `sent` by value are not read from files, so their files do not count. The modules
    that were `not_sent`, although the user's process has them, give a warning if they are imported.

    The run leaves no trace in this process: the working folder is restored, and the user's modules
    are dropped, so that the next run imports them afresh.
    """
    _listen()
    importer, files, before = SourceImporter(sources), Files(), dict(sys.modules)
    sys.meta_path.insert(0, importer)
    _watched.append(opened := _Opened())
    try:
        yield files
    finally:
        _watched.pop()
        sys.meta_path.remove(importer)
        os.chdir(opened.folder)
        unchanged = opened.inputs()
        for name in list(filter(is_users_module, sys.modules.keys() - before.keys())):
            module = sys.modules.pop(name)
            if name not in sources and name not in sent and vars(module).get("__file__"):
                unchanged[str(module.__file__)] = True
                if name in not_sent:
                    warn_of_fresh_import(name)
        sys.modules.update({name: before[name] for name in sent if name in before})
        for file in filter(_is_users, sorted(unchanged)):
            content = digest(file) if unchanged[file] else "edited during the run"
            files.inputs[opened.name(file)] = content
        files.read = list(map(opened.name, filter(_is_users, sorted(opened.read))))
        files.written = list(map(opened.name, filter(_is_users, sorted(opened.written))))


def _is_users(file: str) -> bool:
    cached = file.endswith((".pyc", ".nbc", ".nbi"))
    return (
        not cached and not file.startswith(_SYSTEM) and is_users_file(file) and os.path.isfile(file)
    )


@cache
def _listen() -> None:
    sys.dont_write_bytecode = True  # a .pyc would hide an edit made within the same second
    sys.addaudithook(_note_event)


def _note_event(event: str, details: tuple[Any, ...]) -> None:
    if event not in ("open", "os.rename") or isinstance(details[0], int):
        return
    try:
        opened = _watched[-1]
    except IndexError:  # no run is under way
        return
    if event == "os.rename":  # the safe way to write a checkpoint
        opened.note(os.fsdecode(details[1]), reads=False, writes=True)
        return
    opener = sys._getframe(1).f_globals.get("__name__") or ""
    if opener.partition(".")[0] not in _READERS_OF_SOURCE:
        path, _, flags = details
        reads = not flags & (os.O_WRONLY | os.O_TRUNC)
        opened.note(os.fsdecode(path), reads=reads, writes=bool(flags & (os.O_WRONLY | os.O_RDWR)))
