"""What a run found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from deap import tools

from ..compiled import Array
from ..qap.instance import Instance
from ..qap.layout import Front, Layout
from ..terminal import format_table


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The non-dominated layouts of a run: row i of `objectives` is the costs of row i of
    `permutations`. `evaluations` and `seconds` are what the run spent."""

    instance: Instance
    permutations: Array = field(repr=False)
    objectives: Array = field(repr=False)
    evaluations: int
    seconds: float
    history: pd.DataFrame = field(repr=False)
    logbook: tools.Logbook = field(repr=False)
    settings: dict[str, Any]

    @property
    def usage(self) -> pd.DataFrame:
        """The number of matings, by generation (rows) and operator (columns)."""
        return (
            self.history["uses"]
            .unstack()
            .reindex(columns=self.settings["crossovers"], fill_value=0)
        )

    def pick(self, weights: Mapping[str, float] | Sequence[float] | None = None) -> Layout:
        """One layout: the balanced compromise, or with `weights` by objective (1 if not named)."""
        return self.front.pick(weights)

    def summary(self) -> str:
        """What `maqap solve` prints."""
        stopped = "Interrupted. " if self.settings["interrupted"] else ""
        count, uses = len(self.objectives), self.usage.sum()
        best, worst = self.objectives.min(axis=0), self.objectives.max(axis=0)
        ranges = pd.DataFrame({"objective": self.instance.objectives, "best": best, "worst": worst})
        shares = ", ".join(f"{name} {n / max(uses.sum(), 1):.0%}" for name, n in uses.items())
        return (
            f"{stopped}{self.settings['algorithm']} on {self.instance.name}: "
            f"{count} non-dominated layout{'s' * (count > 1)} from {self.evaluations:,} "
            f"evaluations in {self.seconds:.1f} s\n\n{format_table(ranges)}\n\nCrossovers: {shares}"
        )

    @property
    def front(self) -> Front:
        names = self.instance.locations, self.instance.facilities, self.instance.objectives
        return Front(self.permutations, self.objectives, *names)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds the front so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
