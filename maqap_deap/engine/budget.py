"""When a run ends."""

import math
from dataclasses import dataclass
from typing import Any

from .._support.checks import positive_number, whole_number

DEFAULT_EVALUATIONS = 300_000


@dataclass(frozen=True)
class Budget:
    """A run ends at whichever limit comes first. An absent limit is infinite."""

    evaluations: float
    seconds: float

    @classmethod
    def of(cls, evaluations: int | None, seconds: float | None) -> "Budget":
        if evaluations is None and seconds is None:
            evaluations = DEFAULT_EVALUATIONS
        return cls(
            math.inf if evaluations is None else whole_number("evaluations", evaluations, 1),
            math.inf if seconds is None else positive_number("seconds", seconds),
        )

    def check_covers(self, population: int, instance: str) -> None:
        if self.evaluations < population:
            raise ValueError(
                f"{self.evaluations:,} evaluations are less than one population: "
                f"{instance} needs at least {population}"
            )

    def limits(self) -> dict[str, Any]:
        """The arguments that give this budget."""
        return {name: None if limit == math.inf else limit for name, limit in vars(self).items()}
