"""Listening for Numba's compiler. If a later Numba lacks these events, we hear nothing."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def listening(
    kind: str, on_start: Callable[[], None], on_end: Callable[[], None]
) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(ImportError, AttributeError, ValueError):
            from numba.core import event

            methods = {"on_start": lambda *_: on_start(), "on_end": lambda *_: on_end()}
            listener = type("Listener", (event.Listener,), methods)()
            stack.enter_context(event.install_listener(kind, listener))
        yield
