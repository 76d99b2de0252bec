"""Calling the user's code as it is in their process, without changing anything there."""

import os
import signal
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from io import StringIO
from multiprocessing import Pipe
from typing import TypeVar

Value = TypeVar("Value")


def in_a_fork(task: Callable[[], Value], seconds: float) -> Value | None:
    """What the task returns in a copy of this process. None if it fails, or takes longer.

    Here it would draw from the user's generators and fill their caches. A filled cache would also
    change the keys of their next study. Windows cannot fork, so there the task does run here.
    """
    if not hasattr(os, "fork"):
        return _quietly(task)
    reader, writer = Pipe(duplex=False)
    # Python warns that a fork may hang if there are threads. The time limit covers that.
    with warnings.catch_warnings(action="ignore"):
        child = os.fork()
    if not child:
        try:
            writer.send(_quietly(task))
        finally:
            os._exit(0)
    writer.close()
    try:
        with reader, suppress(EOFError):  # it has crashed
            return reader.recv() if reader.poll(seconds) else None
        return None
    finally:
        with suppress(OSError):  # the user may let the system reap their children
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _quietly(task: Callable[[], Value]) -> Value | None:
    with (
        suppress(Exception),
        warnings.catch_warnings(action="ignore"),
        redirect_stdout(StringIO()),
        redirect_stderr(StringIO()),
    ):
        return task()
    return None
