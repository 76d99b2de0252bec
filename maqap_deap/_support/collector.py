"""Python's cycle collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """Run it less often. It finds nothing in a run's children or in a library that is being
    imported, but takes 5% of a run and 15% of an import."""
    youngest, *older = gc.get_threshold()
    gc.set_threshold(youngest and max(youngest, 20_000), *older)
    try:
        yield
    finally:
        gc.set_threshold(youngest, *older)
