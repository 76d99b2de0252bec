"""Judges: what to note about a use of an operator, and what reward its outcome then earns."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from .following import Trial
from .ledger import Tally
from .novel import Distance, Novelty, Yardstick
from .rewards import Reward, Values

# By child: its wvalues; empty if it was not evaluated, and None if it is infeasible.
Outcomes = list[tuple[float, ...] | None]


class FitnessJudge:
    """Applies a reward that compares the children's fitness with their parents'."""

    needs_evaluated_parents = True

    def __init__(self, reward: Reward, distance: Distance | None = None) -> None:
        self.reward, self.novelty = reward, Novelty(distance)
        self.latest: tuple[float, ...] = ()  # the wvalues of the last child that was judged

    def fresh(self) -> "FitnessJudge":
        return FitnessJudge(self.reward, self.novelty.own_distance)

    def open(
        self, name: str, tally: Tally, parents: Values, genes: Any, children: Sequence[Any]
    ) -> Trial:
        novelties = genes and [self.novelty.measure(child, genes)[0] for child in children]
        return Trial(name, tally, parents, children, novelties)

    def score(self, trial: Trial, outcomes: Outcomes) -> float:
        if None in outcomes:
            return False
        children = tuple(filter(None, outcomes))
        if len(children) == 1:  # a copy of the better parent would beat the parents' mean
            novelty = trial.novelties[outcomes.index(children[0])] if trial.novelties else None
            if novelty == 0 or (novelty is None and children[0] in trial.parents):
                return False
        if not all(trial.parents):  # any feasible child improves on an infeasible parent
            return True
        reward = self.reward(trial.parents, children)
        if reward is True or reward is False:
            return reward
        if not isinstance(reward, Real | np.bool_) or not 0 <= float(reward) <= 1:
            raise ValueError(
                f"a reward must return True or False, or a number from 0 to 1, not {reward!r}"
            )
        return bool(reward) if reward in (0, 1) else float(reward)

    def close(self, trial: Trial, outcomes: Outcomes) -> None:
        self.latest = outcomes[0] or self.latest


class NovelJudge:
    """Applies the reward `novel`: the mean over the evaluated children of each one's novelty, if
    it beats the middle of the recent parents, and otherwise 0."""

    needs_evaluated_parents = False

    def __init__(self, distance: Distance | None = None) -> None:
        self.novelty, self._yardstick = Novelty(distance), Yardstick()

    def fresh(self) -> "NovelJudge":
        return NovelJudge(self.novelty.own_distance)

    def open(
        self, name: str, tally: Tally, parents: Values, genes: Any, children: Sequence[Any]
    ) -> Trial:
        """Copies earn nothing, so they are not followed, and may keep their parent's fitness."""
        for wvalues in parents:
            if wvalues:
                self._yardstick.add(wvalues)
        changed, novelties = [], []
        for child in children:
            novelty, nearer = self.novelty.measure(child, genes)
            if novelty != 0:
                changed.append(child)
                novelties.append(novelty)
            elif child.fitness.wvalues != parents[nearer]:  # it has become the other parent
                del child.fitness.values
        return Trial(name, tally, parents, changed, novelties, len(children) - len(changed))

    def score(self, trial: Trial, outcomes: Outcomes) -> float:
        earned, count = 0.0, trial.copies
        for wvalues, novelty in zip(outcomes, trial.novelties or (), strict=True):
            count += wvalues != ()
            if wvalues and self._yardstick.is_beaten_by(wvalues):
                # Where the genes are out of sight, only a fitness of its own shows a child is new.
                earned += (wvalues not in trial.parents) if novelty is None else novelty
        return earned / count

    def close(self, trial: Trial, outcomes: Outcomes) -> None:
        """A mutation often gets children without a fitness. Its mutants stand in for them."""
        if not any(trial.parents):
            for wvalues in filter(None, outcomes):
                self._yardstick.add(wvalues)
