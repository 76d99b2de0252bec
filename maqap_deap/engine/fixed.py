"""A mating without a choice."""

from typing import Any

import pandas as pd

from ..bandit.children import two_children
from ..bandit.mate import Crossover


class FixedMate:
    """One crossover, with as much of `BanditMate`'s interface as a run needs.

    It only counts its uses: judging matings to no purpose would add a fifth to a run.
    """

    def __init__(self, name: str, crossover: Crossover) -> None:
        self.operators = {name: crossover}
        self._name, self._crossover = name, crossover
        self._uses = [0]

    def __call__(self, first: Any, second: Any) -> tuple[Any, Any]:
        self._uses[-1] += 1
        return two_children(self._crossover(first, second), first, second, self._name)

    def update(self, child: Any) -> None:
        pass

    def next_generation(self) -> None:
        if self._uses[-1]:
            self._uses.append(0)

    def history(self) -> pd.DataFrame:
        uses = [count for count in self._uses if count]
        index = pd.MultiIndex.from_product(
            [range(1, len(uses) + 1), [self._name]], names=["generation", "operator"]
        )
        return pd.DataFrame({"uses": uses}, index, dtype="int64")
