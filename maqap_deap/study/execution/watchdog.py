"""Noticing a script that will never end by itself.

The budget ends a script from inside `evaluate`. That fails if the script stops calling `evaluate`,
or if it catches the exception and goes on.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..._support.compilation_events import listening
from ...engine.meter import Meter
from ..plan import RunName
from .child_process import abandon, tell_user

PATIENCE = 10.0  # seconds without an evaluation, or the run's own `seconds` if that is more
_PATIENCE_AT_THE_START = 3  # times as much, since the script may be loading its data
_LOOKS = 20  # within that time
_told: set[str] = set()  # the contenders that this worker has told the user about


@contextmanager
def watching_for_a_stall(run: RunName, seconds: float | None, meter: Meter) -> Iterator[None]:
    """If the script stalls, end a run that has a limit of `seconds`. Otherwise tell the user."""
    patience, done = max(PATIENCE, seconds or 0), threading.Event()
    compiling: list[None] = []

    def watch() -> None:
        evaluations, since = 0, time.monotonic()
        while not done.wait(PATIENCE / _LOOKS):
            if meter.evaluations != evaluations or meter.under_way or compiling:
                evaluations, since = meter.evaluations, time.monotonic()
            idle = time.monotonic() - since
            if idle > patience * (1 if evaluations else _PATIENCE_AT_THE_START):
                _react(run, _diagnosis(meter, idle), end_it=bool(seconds))
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        with listening("numba:compiler_lock", lambda: compiling.append(None), compiling.pop):
            yield
    finally:
        done.set()


def _diagnosis(meter: Meter, idle: float) -> str:
    if meter.refusals:
        return (
            f"The script still runs {idle:.0f} s after its budget ended. We end a script with an "
            "exception, which it seems to catch. Write `except Exception:` in place of a bare "
            "`except:` or `except BaseException:`."
        )
    return (
        f"The script has not called `evaluate` for {idle:.0f} s, after {meter.evaluations:,} "
        "evaluations, and only that call can end it. If a cache answers in its place, or no child "
        "changes any more, let the script return."
    )


def _react(run: RunName, diagnosis: str, end_it: bool) -> None:
    if end_it:
        abandon(f"We ended this run, as its time was up. {diagnosis}")
    elif run.contender not in _told:
        _told.add(run.contender)
        tell_user(
            f"Contender {run.contender!r} seems to be stuck on {run.instance} with seed "
            f"{run.seed}. {diagnosis} Ctrl-C stops the study, and the finished runs are kept."
        )
