"""Where tasks run: on this machine's cores, or on a Dask cluster.

Either way, a thread hands each task to a child process of its own. DEAP's random state is global,
and Dask's own threads draw from it, so only a separate process makes a seed give one result.
A further gain is that a crash loses only one task.
"""

import logging
import multiprocessing
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import loky

from ..._support.checks import whole_number
from .child_process import (
    Failure,
    Surroundings,
    TaskFiles,
    TaskResult,
    attempt_quietly,
    prepare,
    with_start_method,
)

if TYPE_CHECKING:
    from distributed import Client
else:
    Client = Any  # Dask is optional, and slow to import

Scheduler: TypeAlias = str | Client | None
Tag = TypeVar("Tag")
Value = TypeVar("Value")

_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")
_ENVIRONMENT = {f"{library}_NUM_THREADS": "1" for library in _LIBRARIES} | {
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONHASHSEED": "0",  # an operator may iterate over a set of strings
    "PYTHONIOENCODING": "utf-8:backslashreplace",
}
_IDLE_SECONDS = 60
_children: dict[threading.Thread, loky.ProcessPoolExecutor] = {}


@dataclass(frozen=True)
class Workers:
    executor: Executor
    window: int  # how many tasks are under way at once. This bounds the memory of a large study
    check: Callable[[], None] = lambda: None  # raises ConnectionError if the workers are gone

    def run(
        self, tasks: Iterable[tuple[Tag, Callable[[], Value]]]
    ) -> Iterator[tuple[Tag, TaskResult[Value]]]:
        """Each task's tag with its outcome, in the order in which they finish."""
        queue, start_method = iter(tasks), multiprocessing.get_start_method(allow_none=True)
        running: dict[Future[TaskResult[Value]], Tag] = {}
        try:
            while True:
                for tag, task in islice(queue, self.window - len(running)):
                    self.check()
                    as_here = partial(with_start_method, start_method, task)
                    running[self.executor.submit(_in_child, as_here)] = tag
                if not running:
                    return
                done = wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done
                # Results go first, so that they are kept even if the cluster is gone.
                for future in sorted(done, key=lambda future: _error(future) is not None):
                    if error := _error(future):
                        self.check()
                        yield running.pop(future), TaskResult(Failure(repr(error)))
                    else:
                        yield running.pop(future), future.result()
                self.check()
        finally:
            for future in running:
                future.cancel()


def _error(future: Future[Value]) -> BaseException | None:
    return CancelledError() if future.cancelled() else future.exception()


@contextmanager
def start_workers(jobs: int | None, scheduler: Scheduler) -> Iterator[Workers]:
    """`jobs` local workers, by default one for each core; or those of a Dask `scheduler`."""
    if scheduler is not None:
        with _cluster(scheduler) as workers:
            yield workers
        return
    jobs = loky.cpu_count() if jobs is None else whole_number("jobs", jobs, 1)
    threads: list[threading.Thread] = []
    is_over = threading.Event()

    def start_child() -> None:
        """A thread takes no task until its child is ready, so that another may do it sooner."""
        threads.append(threading.current_thread())
        with suppress(Exception):  # the study may end first
            if not is_over.is_set():
                _in_child(int)

    pool = ThreadPoolExecutor(jobs, initializer=start_child)
    try:
        yield Workers(pool, window=jobs + 1)
    finally:
        is_over.set()
        pool.shutdown(wait=False, cancel_futures=True)
        for thread in threads:
            while thread.is_alive() or thread in _children:
                if child := _children.pop(thread, None):
                    child.shutdown(kill_workers=True)
                thread.join(0.05)


@contextmanager
def starting_early(
    jobs: int | None, scheduler: Scheduler, first_task: Callable[[], object] | None
) -> Iterator[Callable[[], Workers]]:
    """Yields a function that returns the workers. If there is a `first_task`, one local worker
    starts on it at once. A cluster may keep us waiting, so we connect to it only when that function
    is called."""
    with ExitStack() as stack:
        workers = cache(lambda: stack.enter_context(start_workers(jobs, scheduler)))
        if scheduler is None and first_task:
            workers().executor.submit(_in_child, first_task)
        yield workers


@contextmanager
def _cluster(scheduler: Scheduler) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs the dask extra: pip install '.[dask]'") from None
    with ExitStack() as stack:
        # When a scheduler dies, Dask logs pages of tracebacks. We say it in one line.
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        if isinstance(scheduler, Client):
            client = scheduler
        else:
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


def _in_child(task: Callable[[], Value]) -> TaskResult[Value]:
    thread = threading.current_thread()
    if thread not in _children:
        _children[thread] = _new_child(_ENVIRONMENT)
    return _run_in(_children[thread], task, if_it_dies=partial(_children.pop, thread, None))


def with_hash_seed(seed: int, task: Callable[[], Value]) -> Value | Failure:
    """The task's value in a new local worker, whose sets of strings have another order."""
    with _new_child(_ENVIRONMENT | {"PYTHONHASHSEED": str(seed)}) as child:
        return _run_in(child, task, if_it_dies=lambda: None).value


def _new_child(environment: dict[str, str]) -> loky.ProcessPoolExecutor:
    if (process := multiprocessing.current_process()).daemon:
        process.daemon = False  # a daemon, as a Dask worker is, may not have children
    return loky.ProcessPoolExecutor(
        1, timeout=_IDLE_SECONDS, env=environment, initializer=partial(prepare, os.getpid())
    )


def _run_in(
    child: Executor, task: Callable[[], Value], if_it_dies: Callable[[], object]
) -> TaskResult[Value]:
    here = Surroundings(os.getcwd(), sys.path[:], os.environ | _ENVIRONMENT)
    with tempfile.TemporaryDirectory(prefix="maqap-", ignore_cleanup_errors=True) as folder:
        files = TaskFiles(Path(folder))
        try:
            outcome = child.submit(attempt_quietly, task, files, here).result()
        except loky.BrokenProcessPool as error:
            if_it_dies()
            outcome = TaskResult(
                files.failure() or Failure(f"The process that ran it died. {error}")
            )
        return replace(outcome, output=files.read_output())
