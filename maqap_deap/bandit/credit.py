"""Credit assignment: how a use of an operator gets its reward.

Both kinds of credit have the same three methods. `open` notes a use straight after the operator has
run. `close` returns the reward once the children are evaluated. `peek` returns the same reward
without learning from it, for the tables of a run that is still going on.
"""

from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import TypeAlias, cast

import numpy as np

from .._support.checks import function, look_up
from .best_children import StandIns
from .distances import Distance, Distances, Remembered
from .novelty import NoveltyScale
from .pending import Outcomes, Use
from .permutation_distances import PermutationDistances, permutation_distance
from .rewards import Reward, WeightedValues, average, dominance, has_nan


class FitnessCredit:
    """Applies a reward that compares the children's fitness with their parents'."""

    needs_evaluated_parents = True

    def __init__(self, rule: Reward, distance: Distance | None = None) -> None:
        self.rule, self.distances = rule, _distances_for(distance)
        self.latest: tuple[float, ...] = ()  # the wvalues of the last child that was judged

    def fresh(self) -> "FitnessCredit":
        return FitnessCredit(self.rule, self.distances.own)

    def open(self, parents: WeightedValues, genes: Remembered | None) -> None:
        """These rewards need nothing but the use itself."""

    def peek(self, use: Use, outcomes: Outcomes) -> float:
        """The reward. It is stored in `use`, so that a user's function is called only once."""
        latest = self.latest
        use.known = outcomes, self.close(use, outcomes)
        self.latest = latest
        return use.known[1]

    def close(self, use: Use, outcomes: Outcomes) -> float:
        first, last, parents = outcomes[0], outcomes[-1], use.parents
        self.latest = first or self.latest
        if use.known and use.known[0] == outcomes:
            return use.known[1]
        if first is None or last is None or not (first or last):  # infeasible, or thrown away
            return False
        children = cast(WeightedValues, outcomes) if first and last else (first or last,)
        # A single child that copies the better parent would beat the parents' mean, but must earn
        # nothing. If its genes were not compared, a parent's fitness marks it as a copy.
        if len(children) == 1:
            step = use.steps[0 if first else -1]
            if step == 0 or (step is None and children[0] in parents):
                return False
        # Any feasible child improves on an infeasible parent.
        reward = self.rule(parents, children) if parents[0] and parents[1] else True
        if reward is False or any(map(has_nan, children)):
            return False
        return reward is True or _checked(reward)


def _checked(reward: object) -> float:
    if isinstance(reward, np.ndarray) and reward.size == 1:  # a fitness may hold such arrays
        reward = reward.item()
    if not isinstance(reward, Real | np.bool_) or not 0 <= float(reward) <= 1:
        raise ValueError(
            f"a reward must return True or False, or a number from 0 to 1, not {reward!r}"
        )
    return bool(reward) if reward in (0, 1) else float(reward)


class NoveltyCredit:
    """Applies the reward `novel`: the mean over the children of quality times novelty."""

    needs_evaluated_parents = False

    def __init__(self, distance: Distance | None = None) -> None:
        self.distances, self.scale = _distances_for(distance), NoveltyScale()
        self.stand_ins = StandIns()

    def fresh(self) -> "NoveltyCredit":
        return NoveltyCredit(self.distances.own)

    def open(self, parents: WeightedValues, genes: Remembered | None) -> None:
        self.scale.add_parents(parents)
        self.scale.refresh()
        self.stand_ins.note_use(parents_have_fitness=bool(parents[0] or parents[-1]))
        if genes and len(parents) == 2:
            self.scale.add_couple(self.distances.apart, genes)

    def peek(self, use: Use, outcomes: Outcomes) -> float:
        """The reward. A child that was dropped unevaluated, as by `varOr`, is not in the mean."""
        earned, count, scale = 0.0, use.copies, self.scale
        others = self.stand_ins if self.stand_ins.needed else scale
        for wvalues, step in zip(outcomes, use.steps, strict=False):
            count += wvalues != ()
            if not wvalues:
                continue
            quality = scale.quality(others.share_beaten(wvalues), step)
            if quality and not has_nan(wvalues):
                # If the genes cannot be compared, a child is new if its fitness is new.
                novelty = scale.novelty(step) if step else wvalues not in use.parents
                earned += quality * novelty**self.distances.novelty_exponent
        return earned / (count or 1)

    def close(self, use: Use, outcomes: Outcomes) -> float:
        reward = self.peek(use, outcomes)
        if reward:  # only then, or a destructive operator's long steps would set the scale
            for wvalues, step in zip(outcomes, use.steps, strict=False):
                if wvalues and step:
                    self.scale.add_step(step)
        if self.stand_ins.needed:
            for wvalues in filter(None, outcomes):
                self.stand_ins.add(wvalues)
        return reward


Credit: TypeAlias = FitnessCredit | NoveltyCredit


def _distances_for(distance: Distance | None) -> Distances:
    return PermutationDistances() if distance is permutation_distance else Distances(distance)


def credit_for(reward: str | Reward | None, distance: Distance | None) -> Credit:
    distance = None if distance is None else function("distance", distance)
    if reward is None or isinstance(reward, str):
        return look_up("reward", "novel" if reward is None else reward, REWARDS)(distance)
    return FitnessCredit(function("reward", reward), distance)


REWARDS: dict[str, Callable[[Distance | None], Credit]] = {
    "novel": NoveltyCredit,
    "avg": partial(FitnessCredit, average),
    "nd": partial(FitnessCredit, dominance),
}
REWARD_NAMES = tuple(REWARDS)
