"""What a run found."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from deap import tools

from ..compiled import Array
from ..problem.instance import Instance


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
        return self.history["uses"].unstack().reindex(columns=self.settings["crossovers"])
