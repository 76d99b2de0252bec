"""A race: look at the scores after each round, and drop the contenders that are shown to be worse.

Each look is a chance of a false verdict, so all the looks share one 5%. A look takes a share of
what the earlier looks have left, and never all of it. So a race can be carried on any number of
times, and its levels still add up to less than 5%.
"""

import math
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from .statistics import ALPHA, Judgement, Standing, judge_at

_GROWTH = 1.5  # each round raises the number of runs by half: 6, 9, 14, 21
_EARLY_SHARE = 0.15  # of the unspent level, for a look that has more rounds planned after it
_LAST_SHARE = 2 / 3  # of the unspent level, for the look at the most runs that the user allows


@dataclass
class Race:
    """The state of a race. It consists of plain values, which a study stores as they are."""

    looks: list[int]  # the runs at the end of each round, whether done or planned
    runs: dict[str, int]  # by contender: how many runs it has had on each instance
    # Best first: each contender's name, p-value and decision, at the last look that it was in.
    standing: list[Standing] = field(default_factory=list)
    unspent: float = ALPHA  # what the looks so far have left of the 5%
    evidence: str | None = None  # a digest of the results that those looks saw
    indicator: str | None = None  # what they went by; None before the first, and up to release 0.4

    @classmethod
    def of(cls, contenders: list[str], instances: int, most_runs: int) -> Self:
        race = cls([], dict.fromkeys(contenders, 0))
        race.plan_rounds(instances, most_runs)
        return race

    def plan_rounds(self, instances: int, most_runs: int) -> None:
        """Plan the rounds from here up to `most_runs`. The rounds that are done stay."""
        done = max(self.runs.values())
        self.looks = [runs for runs in self.looks if runs <= done]
        runs = max(self._fewest_runs(instances), math.ceil(done * _GROWTH))
        while runs * math.sqrt(_GROWTH) < most_runs:  # or it would lie too close to the last look
            self.looks.append(runs)
            runs = math.ceil(runs * _GROWTH)
        if most_runs > done:
            self.looks.append(most_runs)

    def _fewest_runs(self, instances: int) -> int:
        """With fewer runs, even a contender that lost every one could not be dropped."""
        pairs, runs = math.comb(len(self.runs), 2), 1
        while math.comb(2 * runs, runs) ** instances < int(2 * pairs / (_EARLY_SHARE * ALPHA)):
            runs += 1
        return runs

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
        is_last = max(self.runs.values()) == self.looks[-1]
        level = self.unspent * (_LAST_SHARE if is_last else _EARLY_SHARE)
        self.unspent -= level
        self.indicator = column
        remaining = self.remaining
        ranking = judge_at(scores[scores["algorithm"].isin(remaining)], column, level=level).ranking
        self.standing = [
            *(
                (name, None if pd.isna(p) else p, decision)
                for name, p, decision in ranking[["p_holm", "decision"]].itertuples()
            ),
            *(row for row in self.standing if row[0] not in remaining),
        ]

    def judgement(self, scores: pd.DataFrame, column: str) -> Judgement:
        """The verdict, with the decisions that the looks made. They are not made again from the
        `scores`, because every run's IGD+ changes when runs are added."""
        judgement = judge_at(scores, column, standing=self.standing, looks=len(self.looks))
        judgement.ranking["runs"] = pd.Series(self.runs)
        return judgement
