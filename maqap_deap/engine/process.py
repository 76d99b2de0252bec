"""Settings of the process that a run changes, and restores when it ends."""

import random
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from time import perf_counter

import numpy as np

from .._support.compilation_events import listening


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed both generators that DEAP code draws from."""
    states = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed % 2**32)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])


def timing_compilation(report: Callable[[float], None]) -> AbstractContextManager[None]:
    """Tell `report` how long Numba takes to load or compile each function, also a user's."""
    stopwatch = _Stopwatch(report)
    return listening("numba:compiler_lock", stopwatch.on_start, stopwatch.on_end)


class _Stopwatch:
    def __init__(self, report: Callable[[float], None]) -> None:
        self._report, self._depth, self._since = report, 0, 0.0

    def on_start(self) -> None:
        if not self._depth:  # compiling one function compiles those that it calls
            self._since = perf_counter()
        self._depth += 1

    def on_end(self) -> None:
        self._depth -= 1
        if not self._depth:
            self._report(perf_counter() - self._since)


@contextmanager
def stopping_on_ctrl_c(stop_run: Callable[[], None]) -> Iterator[list[int]]:
    """Let the first Ctrl-C end the run between two matings, when the population is whole."""
    received: list[int] = []

    def stop(number: int, frame: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        received.append(number)
        stop_run()

    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield received
        return
    signal.signal(signal.SIGINT, stop)
    try:
        yield received
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
