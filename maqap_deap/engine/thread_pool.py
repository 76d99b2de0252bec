"""Threads for kernels that release the interpreter's lock."""

import sys
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self

from .._support.deap_types import DeapIndividual

_BUNDLE = 4_000_000  # tasks go to a thread in bundles of about this many nanoseconds
# Between two kernels a thread needs the interpreter's lock. By default it would wait 5 ms for it.
_HAND_OVER = 2e-5
_AHEAD = 10  # bundles that wait for each thread, so that it has work while the caller is busy
# The most tasks that may be under way. When the time is up, we must still take in all their
# results. Also, a bandit keeps track of only a limited number of unevaluated children.
_MOST_TASKS = 500


class OrderedThreadPool:
    """Runs tasks side by side, while the caller prepares more.

    The caller gets the results in the order in which it submitted the tasks. When it gets them
    does not depend on the threads' speed either. So a seed still gives one result.
    """

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._pool = ThreadPoolExecutor(jobs) if jobs > 1 else None
        self._bundle: list[tuple[Callable[[], Any], Callable[[DeapIndividual], None]]] = []
        self._work = 0.0
        self._running: deque[tuple[Future[list[Any]], list[Callable[[DeapIndividual], None]]]] = (
            deque()
        )

    def submit(
        self, task: Callable[[], Any], then: Callable[[DeapIndividual], None], work: float
    ) -> None:
        """`task` must not touch shared state. `then` gets its result, in the caller's thread."""
        if self._pool is None:
            then(task())
            return
        self._bundle.append((task, then))
        self._work += work
        if self._work >= _BUNDLE or len(self._bundle) * _AHEAD * self.jobs >= _MOST_TASKS:
            self._dispatch()
            if len(self._running) > _AHEAD * self.jobs:
                self._collect()

    def finish(self) -> None:
        if self._bundle:
            self._dispatch()
        while self._running:
            self._collect()

    def _dispatch(self) -> None:
        assert self._pool
        tasks, handlers = zip(*self._bundle, strict=True)
        self._running.append(
            (self._pool.submit(lambda: [task() for task in tasks]), list(handlers))
        )
        self._bundle, self._work = [], 0.0

    def _collect(self) -> None:
        future, handlers = self._running.popleft()
        for then, result in zip(handlers, future.result(), strict=True):
            then(result)

    def __enter__(self) -> Self:
        self._usual_interval = sys.getswitchinterval()
        if self._pool:
            sys.setswitchinterval(_HAND_OVER)
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            sys.setswitchinterval(self._usual_interval)
