"""Resets, which say when the policy forgets what it has learnt.

A reset gets the generation (from 1) and the share of the budget that is spent (None if unknown). It
returns any value. The policy forgets whenever that value changes.
"""

from collections.abc import Callable
from typing import TypeAlias

Reset: TypeAlias = Callable[[int, float | None], object]


def never(generation: int, progress: float | None) -> int:
    return 0


def every_generation(generation: int, progress: float | None) -> int:
    return generation


def at_thirds(generation: int, progress: float | None) -> int:
    if progress is None:
        raise ValueError(
            "reset 'v3' needs the length of the run: use BanditMate(..., generations=ngen), "
            "or evaluations=N if every offspring comes from a crossover"
        )
    return min(int(3 * progress), 2)


RESETS: dict[str, Reset] = {"v1": never, "v2": every_generation, "v3": at_thirds}
