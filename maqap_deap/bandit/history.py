"""How often each operator was used, and what it earned, in each generation."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, count
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import pandas as pd

Tally: TypeAlias = list[float]  # indexed by the three names below
USES, EARNED, JUDGED = range(3)


class History:
    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)  # every operator so far, removed ones too
        self.generations: list[dict[str, Tally]] = []
        # the number of uses that got a reward, and of their children
        self.judged = self.children = 0

    def add(self, name: str) -> None:
        if name not in self.names:
            self.names.append(name)
            for generation in self.generations:
                generation[name] = [0, 0, 0]

    def start_generation(self) -> None:
        self.generations.append({name: [0, 0, 0] for name in self.names})

    def credit(self, tally: Tally, reward: float, children: int) -> None:
        tally[EARNED] += reward
        tally[JUDGED] += 1
        self.judged += 1
        self.children += children

    def table(self, pending: Iterable[tuple[Tally, float]]) -> pd.DataFrame:
        """The table of uses, successes and failures. It includes the `pending` rewards."""
        import numpy as np
        import pandas as pd

        # A loop that evaluates after every mating has very many generations, so this must be quick.
        tallies = list(chain.from_iterable(map(dict.values, self.generations)))
        uses, earned, judged = np.fromiter(chain.from_iterable(tallies), float).reshape(-1, 3).T
        places = dict(zip(map(id, tallies), count()))
        for tally, reward in pending:
            earned[places[id(tally)]] += reward
            judged[places[id(tally)]] += 1
        earned = np.round(earned * 2**30) / 2**30  # so that the columns add up exactly
        kind = float if (earned % 1).any() else np.int64
        index = pd.MultiIndex.from_product(
            [range(1, len(self.generations) + 1), self.names], names=["generation", "operator"]
        )
        columns = {"successes": earned.astype(kind), "failures": (judged - earned).astype(kind)}
        return pd.DataFrame({"uses": uses.astype(np.int64)} | columns, index)
