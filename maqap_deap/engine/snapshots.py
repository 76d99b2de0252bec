"""A run's progress: its costs at the start, and after each twelfth of its budget."""

from collections.abc import Callable

from .._support.compiled import Array

_STAGES = 12


class Snapshots:
    def __init__(self) -> None:
        self.taken: list[tuple[int, Array]] = []  # evaluations so far, and the solutions' costs
        self._next = 0

    def offer(self, progress: float, evaluations: int, costs: Callable[[], Array]) -> None:
        """Called after each generation. The run's result is the last snapshot, so none is taken
        at the very end."""
        if self._next <= progress * _STAGES and progress < 1:
            self.taken.append((evaluations, costs()))
            self._next += 1
