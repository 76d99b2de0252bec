"""A race: look at the scores after each round, and drop the contenders that are shown to be worse.

Each look is a chance of a false verdict, so the looks share the 5% between them. The early ones
take little, and do not depend on the most runs allowed, so a race can be carried on with more.
"""

import math
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from .statistics import ALPHA, Judgement, Standing, judge_at

_GROWTH = 1.5  # each round ends at this many times the runs of the one before
_FIRST_LEVEL, _DECAY = 0.15 * ALPHA, 0.7  # the early looks' levels, which add up to half of ALPHA


@dataclass
class Race:
    """Plain values, which a study stores as they are."""

    looks: list[int]  # the runs at the end of each round
    runs: dict[str, int]  # by contender: how many it has had on each instance
    # Best first: each contender's name, p-value and decision, at the last look that it was in.
    standing: list[Standing] = field(default_factory=list)

    @classmethod
    def of(cls, contenders: list[str], instances: int, most_runs: int) -> Self:
        """The first look comes as soon as a contender that wins every run is significant."""
        pairs, runs, looks = math.comb(len(contenders), 2), 1, []
        while math.comb(2 * runs, runs) ** instances < int(2 * pairs / _FIRST_LEVEL):
            runs += 1
        while runs * math.sqrt(_GROWTH) < most_runs:
            looks.append(runs)
            runs = math.ceil(runs * _GROWTH)
        return cls([*looks, most_runs], dict.fromkeys(contenders, 0))

    @property
    def remaining(self) -> list[str]:
        dropped = {name for name, _, decision in self.standing if decision == "worse"}
        return [name for name in self.runs if name not in dropped]

    @property
    def is_over(self) -> bool:
        return len(self.remaining) == 1 or max(self.runs.values()) == self.looks[-1]

    def start_round(self) -> None:
        end = next(runs for runs in self.looks if runs > max(self.runs.values()))
        self.runs |= dict.fromkeys(self.remaining, end)

    def look(self, scores: pd.DataFrame, column: str) -> None:
        """Judge those that remain, now that the `scores` have the round's runs."""
        look, remaining = self.looks.index(max(self.runs.values())), self.remaining
        levels = [_FIRST_LEVEL * _DECAY**early for early in range(len(self.looks) - 1)]
        level = [*levels, ALPHA - sum(levels)][look]
        ranking = judge_at(scores[scores["algorithm"].isin(remaining)], column, level=level).ranking
        self.standing = [
            *(
                (name, None if pd.isna(p) else p, decision)
                for name, p, decision in ranking[["p_holm", "decision"]].itertuples()
            ),
            *(row for row in self.standing if row[0] not in remaining),
        ]

    def judgement(self, scores: pd.DataFrame, column: str) -> Judgement:
        """With the decisions that were made. IGD+ changes as runs are added, and they must not."""
        judgement = judge_at(scores, column, standing=self.standing)
        judgement.ranking["runs"] = pd.Series(self.runs)
        return judgement
