"""Where tasks run: on this machine's cores, or on a Dask cluster.

Either way, a thread hands each task to a child process of its own. DEAP's random state is global,
and Dask's own threads draw from it, so only a separate process makes a seed give one result.
It also means that a crash loses one task.
"""

import logging
import multiprocessing
import os
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import dropwhile, islice
from typing import Any, TypeVar

import loky

from ..._support.checks import whole_number
from ..._support.user_files import is_users_file

Tag = TypeVar("Tag")

_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")
_ENVIRONMENT = {f"{library}_NUM_THREADS": "1" for library in _LIBRARIES} | {
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONHASHSEED": "0",  # an operator may iterate over a set of strings
}
_IDLE_SECONDS = 60
_children: dict[threading.Thread, loky.ProcessPoolExecutor] = {}


@dataclass(frozen=True)
class Failure:
    """What a task returns in place of raising."""

    error: str
    frames: tuple[tuple[str, int, str], ...] = ()  # file, line and function, from the user's on

    def report(self) -> str:
        """A traceback. It is put together here, where the user's files and notebook cells are."""
        lines = traceback.format_list([traceback.FrameSummary(*frame) for frame in self.frames])
        return "".join(
            ["Traceback (most recent call last):\n" if lines else "", *lines, self.error]
        )


@dataclass(frozen=True)
class Workers:
    executor: Executor
    window: int  # tasks under way at once, which bounds the memory of a large study
    check: Callable[[], None] = lambda: None  # raises ConnectionError if the workers are gone

    def run(self, tasks: Iterable[tuple[Tag, Callable[[], Any]]]) -> Iterator[tuple[Tag, Any]]:
        """Each task's tag with its result or `Failure`, as they finish."""
        queue = iter(tasks)
        running: dict[Future[Any], Tag] = {}
        try:
            while True:
                for tag, task in islice(queue, self.window - len(running)):
                    self.check()
                    running[self.executor.submit(_in_child, task)] = tag
                if not running:
                    return
                done = wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done
                # Results go first, so that they are kept even if the cluster is gone.
                for future in sorted(done, key=lambda future: _error(future) is not None):
                    if error := _error(future):
                        self.check()
                    yield running.pop(future), Failure(repr(error)) if error else future.result()
                self.check()
        finally:
            for future in running:
                future.cancel()


def _error(future: Future[Any]) -> BaseException | None:
    return CancelledError() if future.cancelled() else future.exception()


@contextmanager
def start_workers(jobs: int | None, scheduler: Any) -> Iterator[Workers]:
    """`jobs` local workers (by default one a core), or those of a Dask address or client."""
    if scheduler is not None:
        with _cluster(scheduler) as workers:
            yield workers
        return
    jobs = loky.cpu_count() if jobs is None else whole_number("jobs", jobs, 1)
    threads: list[threading.Thread] = []
    pool = ThreadPoolExecutor(jobs, initializer=lambda: threads.append(threading.current_thread()))
    try:
        yield Workers(pool, window=jobs + 1)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for thread in threads:
            while thread.is_alive() or thread in _children:
                if child := _children.pop(thread, None):
                    child.shutdown(kill_workers=True)
                thread.join(0.05)


@contextmanager
def _cluster(scheduler: Any) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs the dask extra: pip install '.[dask]'") from None
    with ExitStack() as stack:
        # When a scheduler dies, Dask logs pages of tracebacks. We say it in one line.
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        client = scheduler
        if not isinstance(client, Client):
            try:
                client = stack.enter_context(Client(scheduler, timeout=10, set_as_default=False))
            except OSError:
                raise ValueError(f"no Dask scheduler answers at {scheduler}") from None
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise ValueError(f"no worker has joined {client.scheduler.address}") from None
        window = max(64, 4 * sum(client.nthreads().values()))
        address = client.scheduler.address

        def check() -> None:
            if client.status != "running":
                raise ConnectionError(f"The Dask scheduler at {address} is lost.")

        yield Workers(client.get_executor(pure=False), window, check)


def _in_child(task: Callable[[], Any]) -> Any:
    thread = threading.current_thread()
    if thread not in _children:
        if (process := multiprocessing.current_process()).daemon:
            process.daemon = False  # as Dask's workers are; our child ends with us all the same
        _children[thread] = loky.ProcessPoolExecutor(
            1, timeout=_IDLE_SECONDS, env=_ENVIRONMENT, initializer=partial(_prepare, os.getpid())
        )
    try:
        return _children[thread].submit(_attempt, task).result()
    except loky.BrokenProcessPool as error:
        _children.pop(thread, None)
        return Failure(f"The process that ran it died. {error}")


def _prepare(parent: int) -> None:
    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    warnings.filterwarnings("ignore", "maqap-deap has nowhere")  # the parent has said so
    if os.name == "posix":
        threading.Thread(target=end_with_parent, daemon=True).start()


def _attempt(task: Callable[[], Any]) -> Any:
    try:
        return task()
    except (Exception, SystemExit) as error:
        stack = traceback.extract_tb(error.__traceback__)
        users = dropwhile(lambda frame: not is_users_file(frame.filename), stack)
        frames = tuple((frame.filename, frame.lineno or 0, frame.name) for frame in users)
        return Failure("".join(traceback.format_exception_only(error)).rstrip(), frames)
