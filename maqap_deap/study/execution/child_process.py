"""What happens in a worker's child process: a task runs with its output and warnings captured."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from itertools import dropwhile
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from ..._support.collector import collecting_rarely
from ..._support.terminal import notify
from ..._support.user_files import is_users_file

Value = TypeVar("Value")

_MOST_OUTPUT = 2**20  # bytes that we keep of what a task prints, from its end
_MOST_WARNINGS = 100  # different ones that we keep of a task
_STDOUT, _STDERR = 1, 2


@dataclass(frozen=True)
class Failure:
    """What a task returns in place of raising."""

    error: str
    frames: tuple[tuple[str, int, str], ...] = ()  # file, line and function, from the user's on
    abandoned: bool = False  # the task seemed endless, and we ended it
    output: str = ""  # a few lines on what it had printed

    def report(self) -> str:
        """A traceback. The user's own process builds it, since only that has the source lines."""
        lines = traceback.format_list([traceback.FrameSummary(*frame) for frame in self.frames])
        heading = "Traceback (most recent call last):\n" if lines else ""
        return "".join([self.output, heading, *lines, self.error])


class Warned(NamedTuple):
    """The arguments of `warnings.warn_explicit`."""

    message: str
    category: type[Warning]
    filename: str
    lineno: int


@dataclass(frozen=True)
class TaskResult(Generic[Value]):
    value: Value | Failure
    warned: tuple[Warned, ...] = ()
    output: str = ""


class Surroundings(NamedTuple):
    """What a child inherits. Loading the user's files may change it after the child has started."""

    folder: str
    path: list[str]
    environment: dict[str, str]

    def adopt(self) -> None:
        os.chdir(self.folder)
        sys.path[:] = self.path
        os.environ.update(self.environment)


class TaskFiles:
    """Two files through which a task reaches its parent, even if its process dies."""

    def __init__(self, folder: Path) -> None:
        self.output, self.reason = folder / "output", folder / "reason"

    def read_output(self) -> str:
        with suppress(OSError), self.output.open("rb") as file:
            file.seek(max(0, self.output.stat().st_size - _MOST_OUTPUT))
            return file.read().decode(errors="replace").replace("\r\n", "\n")
        return ""

    def failure(self) -> Failure | None:
        """Why the task was abandoned, if it was."""
        if not self.reason.exists():
            return None
        return Failure(self.reason.read_text("utf-8"), abandoned=True)


_running: list[tuple[TaskFiles, int]] = []  # the task's files, and the terminal's descriptor


def prepare(parent: int) -> None:
    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    warnings.filterwarnings("ignore", "maqap-deap has nowhere")  # the parent has said so
    with suppress(AttributeError):  # without a console, Windows has no stream
        sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    if os.name == "posix":
        threading.Thread(target=end_with_parent, daemon=True).start()
    gc.disable()  # looking for cycles would take a fifth of the imports' time
    import_module(".in_worker", __package__)
    gc.freeze()
    gc.enable()


def start_numba() -> None:
    """A process's first kernel takes a third of a second, even from the disk."""
    from ..._support.compiled import stream

    with collecting_rarely():
        stream(0)


def attempt(task: Callable[[], Value]) -> Value | Failure:
    try:
        return task()
    except (Exception, SystemExit) as error:
        stack = traceback.extract_tb(error.__traceback__)
        users = dropwhile(lambda frame: not is_users_file(frame.filename), stack)
        frames = tuple((frame.filename, frame.lineno or 0, frame.name) for frame in users)
        return Failure("".join(traceback.format_exception_only(error)).rstrip(), frames)


def with_start_method(method: str | None, task: Callable[[], Value]) -> Value:
    """A pool that the task opens starts as in the user's process, not as loky or Dask have set."""
    known = method in multiprocessing.get_all_start_methods()  # a cluster may have another system
    multiprocessing.set_start_method(method if known else None, force=True)
    return task()


def attempt_quietly(
    task: Callable[[], Value], files: TaskFiles, surroundings: Surroundings
) -> TaskResult[Value]:
    surroundings.adopt()
    warned: dict[Warned, None] = {}

    def keep(message: Warning | str, kind: type[Warning], file: str, line: int, *_: object) -> None:
        known = next(each for each in kind.__mro__ if each.__module__ == "builtins")
        if len(warned) < _MOST_WARNINGS:
            warned[Warned(str(message), known, file, line)] = None

    with warnings.catch_warnings(), _output_to(files):
        warnings.showwarning = keep  # type: ignore[assignment]
        return TaskResult(attempt(task), tuple(warned))


@contextmanager
def _output_to(files: TaskFiles) -> Iterator[None]:
    """By descriptor, so that it also holds for compiled code and for further processes."""
    with files.output.open("ab") as file:
        usual = {stream: os.dup(stream) for stream in (_STDOUT, _STDERR)}
        for stream in usual:
            os.dup2(file.fileno(), stream)
    _running.append((files, usual[_STDERR]))
    try:
        yield
    finally:
        _running.pop()
        for text in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError, ValueError):  # the task may have closed it
                text.flush()
        for stream, descriptor in usual.items():
            os.dup2(descriptor, stream)
            os.close(descriptor)


def tell_user(message: str) -> None:
    """Write to the terminal now, although the task's output goes to a file."""
    if _running:
        os.write(_running[-1][1], f"{message}\n".encode())
    else:
        notify(message)


def abandon(reason: str) -> None:
    """End the task as a failure. Nothing less than the end of its process can stop a script that
    catches every exception."""
    if not _running:
        notify(reason)
        return
    _running[-1][0].reason.write_text(reason, "utf-8")
    for child in multiprocessing.active_children():
        child.kill()
    os._exit(1)
