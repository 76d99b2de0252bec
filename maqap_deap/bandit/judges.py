"""Judges: what to note about a use of an operator, and what reward its outcome then earns."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from .following import Outcomes, Trial
from .ledger import Tally
from .novel import Distance, Ruler, Yardstick
from .rewards import Reward, Values


class FitnessJudge:
    """Applies a reward that compares the children's fitness with their parents'."""

    needs_evaluated_parents = True

    def __init__(self, reward: Reward, distance: Distance | None = None) -> None:
        self.reward, self.ruler = reward, Ruler(distance)
        self.latest: tuple[float, ...] = ()  # the wvalues of the last child that was judged

    def fresh(self) -> "FitnessJudge":
        return FitnessJudge(self.reward, self.ruler.own_distance)

    def open(
        self, name: str, tally: Tally, parents: Values, genes: Any, children: Sequence[Any]
    ) -> Trial:
        return Trial(name, tally, parents, children, self.ruler.steps(children, genes))

    def score(self, trial: Trial, outcomes: Outcomes) -> float:
        if None in outcomes:
            return False
        children = tuple(filter(None, outcomes))
        step = trial.steps[outcomes.index(children[0])]
        if not all(trial.parents):  # any new and feasible child improves on an infeasible parent
            return len(children) > 1 or step != 0
        if trial.verdict is None or trial.verdict[0] != outcomes:  # call a user's reward only once
            trial.verdict = outcomes, self.compare(trial.parents, children, step)
        return trial.verdict[1]

    def compare(self, parents: Values, children: Values, step: float | None = None) -> float:
        # A lone copy of the better parent would beat the parents' mean. Where its genes were not
        # seen, its fitness gives it away.
        if len(children) == 1 and (children[0] in parents if step is None else step == 0):
            return False
        reward = self.reward(parents, children)
        if reward is True or reward is False:
            return reward
        if not isinstance(reward, Real | np.bool_) or not 0 <= float(reward) <= 1:
            raise ValueError(
                f"a reward must return True or False, or a number from 0 to 1, not {reward!r}"
            )
        return bool(reward) if reward in (0, 1) else float(reward)

    def close(self, trial: Trial, outcomes: Outcomes, reward: float) -> None:
        self.latest = outcomes[0] or self.latest


class NovelJudge:
    """Applies the reward `novel`: quality times novelty, as the mean over the children."""

    needs_evaluated_parents = False

    def __init__(self, distance: Distance | None = None) -> None:
        self.ruler, self._yardstick = Ruler(distance), Yardstick()

    def fresh(self) -> "NovelJudge":
        return NovelJudge(self.ruler.own_distance)

    def open(
        self, name: str, tally: Tally, parents: Values, genes: Any, children: Sequence[Any]
    ) -> Trial:
        """Copies earn nothing, so they are not followed, and may keep their parent's fitness."""
        self._yardstick.add_parents(parents)
        self._yardstick.refresh()
        if len(parents) == 2:
            self._yardstick.add_couple(self.ruler.apart, genes)
        steps = self.ruler.steps(children, genes)
        if 0 not in steps:
            return Trial(name, tally, parents, children, steps)
        changed = []
        for child, step in zip(children, steps, strict=True):
            if step != 0:
                changed.append(child)
            elif child.fitness.wvalues not in self._of_twins(child, parents, genes):
                del child.fitness.values  # it has become the other parent
        steps = [step for step in steps if step != 0]
        return Trial(name, tally, parents, changed, steps, len(children) - len(changed))

    def _of_twins(self, child: Any, parents: Values, genes: Any) -> Values:
        """The fitness of each parent that the child copies."""
        if parents[0] == parents[-1]:
            return parents
        distances = self.ruler.distances(child, genes)
        return [wvalues for wvalues, apart in zip(parents, distances, strict=False) if not apart]

    def score(self, trial: Trial, outcomes: Outcomes) -> float:
        earned, count, yardstick = 0.0, trial.copies, self._yardstick
        for place, wvalues in enumerate(outcomes):
            count += wvalues != ()
            step = trial.steps[place]
            if wvalues and (quality := yardstick.quality(wvalues, step)):
                # Where the genes are out of sight, only a fitness of its own shows a child is new.
                earned += quality * (
                    yardstick.novelty(step) if step else wvalues not in trial.parents
                )
        return earned / count

    def close(self, trial: Trial, outcomes: Outcomes, reward: float) -> None:
        if reward:  # so that a destructive operator's long steps do not set the scale
            for place, wvalues in enumerate(outcomes):
                if wvalues and (step := trial.steps[place]):
                    self._yardstick.add_step(step)
        # A mutation often gets children that have no fitness yet. Its mutants stand in for them.
        if not (trial.parents[0] or trial.parents[-1]):
            self._yardstick.add_parents([wvalues for wvalues in outcomes if wvalues])
