"""Policies, which choose the next operator. A policy knows the operators as *arms* 0, 1, 2, ...

With only one arm, no policy draws a random number. So a seeded script with one operator runs
exactly as it does without a bandit.
"""

import math
import random
from array import array
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from .._support.checks import positive_number, probability, whole_number
from .benching_thompson import BenchingThompson
from .beta_draws import largest_draw


@runtime_checkable
class Policy(Protocol):
    """The three methods that a policy needs. Your class does not have to inherit from this one.

    Draw random numbers from Python's `random` module, so that a seed fixes the run.

    If the bandit's `reward` is not given, a policy gets the default reward rounded to True or
    False, with the same mean. To get the fractions, give your class the attribute `takes_fractions
    = True`. Our own policies have it, and their subclasses inherit it.

    Example:
        >>> import maqap_deap as mq
        >>> class TakeTurns:
        ...     def reset(self, arms):
        ...         self.arms, self.arm = arms, 0
        ...
        ...     def choose(self):
        ...         self.arm = (self.arm + 1) % self.arms
        ...         return self.arm
        ...
        ...     def update(self, arm, success):
        ...         pass
        >>> mq.BanditMate({"pmx": mq.cx_pmx, "cx": mq.cx_cycle}, policy=TakeTurns())
        <BanditMate of pmx, cx>
    """

    def reset(self, arms: int) -> None:
        """Forget everything. The bandit also calls this before the first choice.

        Args:
            arms: The number of operators to choose from.
        """

    def choose(self) -> int:
        """Choose the next operator.

        Returns:
            Its number, from 0 to `arms` - 1.
        """

    def update(self, arm: int, success: float) -> None:
        """Learn from one use of an operator.

        Args:
            arm: The operator's number.
            success: The reward: True, False or a fraction between 0 and 1.
        """


class Uniform:
    """Chooses at random. It is the control for any policy that claims to learn."""

    takes_fractions = True

    def reset(self, arms: int) -> None:
        self._arms = arms

    def choose(self) -> int:
        return int(random.random() * self._arms) if self._arms > 1 else 0

    def update(self, arm: int, success: float) -> None:
        pass


class Thompson:
    """Draws from each arm's Beta(1 + successes, 1 + failures), and chooses the largest draw."""

    takes_fractions = True

    def reset(self, arms: int) -> None:
        self._beliefs = array("d", [1.0] * 2 * arms)  # each arm's beta, then its alpha

    def choose(self) -> int:
        if len(self._beliefs) == 2:
            return 0
        return largest_draw(self._beliefs, random.getrandbits(62))

    def update(self, arm: int, success: float) -> None:
        self._beliefs[2 * arm] += 1 - success
        self._beliefs[2 * arm + 1] += success


@dataclass
class DynamicThompson(Thompson):
    """Thompson sampling that forgets old rewards. Its name in an algorithm is "dts".

    Each arm has a Beta(alpha, beta) distribution. A reward r adds r to alpha, and 1 - r to beta.
    Once alpha + beta has reached `memory`, each update also multiplies both by memory / (memory +
    1).

    Args:
        memory: About how many of an arm's recent rewards count.

    Raises:
        ValueError: If `memory` is not a finite number above 0.

    Example:
        >>> import maqap_deap as mq
        >>> policy = mq.DynamicThompson(memory=50)
        >>> mq.BanditMate({"pmx": mq.cx_pmx, "cx": mq.cx_cycle}, policy=policy).policy
        DynamicThompson(memory=50)
    """

    memory: float = 100

    def __post_init__(self) -> None:
        positive_number("memory", self.memory)

    def update(self, arm: int, success: float) -> None:
        full = self._beliefs[2 * arm] + self._beliefs[2 * arm + 1] >= self.memory * (1 - 1e-9)
        super().update(arm, success)
        if full:
            for count in (2 * arm, 2 * arm + 1):
                self._beliefs[count] *= self.memory / (self.memory + 1)


@dataclass
class SlidingWindowUCB:
    """Upper confidence bounds over the recent rewards. Its name in an algorithm is "ucb".

    It chooses the arm with the largest mean + exploration * sqrt(2 * ln(N) / n). Here N is the
    number of rewards in the window, n is the arm's number of those, and mean is their mean. An arm
    with no reward in the window is chosen first.

    Args:
        window: How many recent rewards count.
        exploration: A larger value tries the worse arms more often.

    Raises:
        ValueError: If `window` is not a whole number of at least 1, or `exploration` is not above
            0.
    """

    window: int = 500
    exploration: float = 1.0
    takes_fractions = True

    def __post_init__(self) -> None:
        whole_number("window", self.window, 1)
        positive_number("exploration", self.exploration)

    def reset(self, arms: int) -> None:
        self._recent: deque[tuple[int, float]] = deque()
        self._plays, self._wins = [0] * arms, [0.0] * arms

    def choose(self) -> int:
        if len(self._plays) == 1:
            return 0
        # Choose at random, because a loop may make a whole generation before any reward comes.
        if unplayed := [arm for arm, plays in enumerate(self._plays) if not plays]:
            return random.choice(unplayed)
        doubt = 2 * math.log(len(self._recent))
        bounds = [
            wins / plays + self.exploration * math.sqrt(doubt / plays)
            for wins, plays in zip(self._wins, self._plays, strict=True)
        ]
        return _leader(bounds)

    def update(self, arm: int, success: float) -> None:
        self._recent.append((arm, success))
        self._plays[arm] += 1
        self._wins[arm] += success
        if len(self._recent) > self.window:
            arm, success = self._recent.popleft()
            self._plays[arm] -= 1
            self._wins[arm] -= success


@dataclass
class ProbabilityMatching:
    """Chooses each arm in proportion to its quality. Its name in an algorithm is "pm".

    Each arm's quality q starts at 1. A reward r changes it to q + adaptation * (r - q). With K
    arms, an arm's probability is floor + (1 - K * floor) * q / (the sum of all q).

    Args:
        adaptation: The weight of the newest reward, from 0 to 1.
        floor: The least probability of each arm, from 0 to 1 / K. By default it is 1 / (4 * K).

    Raises:
        ValueError: If `adaptation` is out of range. A bandit raises it too if `floor` is out of
            range for its number of operators.
    """

    adaptation: float = 0.3
    floor: float | None = None
    takes_fractions = True

    def __post_init__(self) -> None:
        probability("adaptation", self.adaptation)

    def reset(self, arms: int) -> None:
        self._floor = 1 / (4 * arms) if self.floor is None else self.floor
        if not 0 <= self._floor <= 1 / arms:
            raise ValueError(f"floor must be between 0 and 1/{arms}, not {self.floor!r}")
        self._quality = [1.0] * arms
        self._chances = [1 / arms] * arms

    def choose(self) -> int:
        if len(self._chances) == 1:
            return 0
        return random.choices(range(len(self._chances)), self._chances)[0]

    def update(self, arm: int, success: float) -> None:
        self._quality[arm] += self.adaptation * (success - self._quality[arm])
        self._chances = self._next_chances(spare=1 - len(self._quality) * self._floor)

    def _next_chances(self, spare: float) -> list[float]:
        total = sum(self._quality)
        if total == 0:
            return [1 / len(self._quality)] * len(self._quality)
        return [self._floor + spare * (quality / total) for quality in self._quality]


@dataclass
class AdaptivePursuit(ProbabilityMatching):
    """Chooses the arm of the best quality most of the time. Its name in an algorithm is "ap".

    The qualities are those of `ProbabilityMatching`. With K arms, the best arm's target is 1 - (K -
    1) * floor, and every other arm's target is `floor`. After each reward, each probability p
    changes to p + pursuit * (target - p).

    Args:
        adaptation: The weight of the newest reward in an arm's quality, from 0 to 1.
        floor: The least probability of each arm, from 0 to 1 / K. By default it is 1 / (4 * K).
        pursuit: How fast the probabilities move to their targets, from 0 to 1.

    Raises:
        ValueError: If `adaptation` or `pursuit` is out of range. A bandit raises it too if `floor`
            is out of range for its number of operators.
    """

    pursuit: float = 0.8

    def __post_init__(self) -> None:
        super().__post_init__()
        probability("pursuit", self.pursuit)

    def _next_chances(self, spare: float) -> list[float]:
        leader = _leader(self._quality)
        return [
            chance + self.pursuit * (self._floor + spare * (arm == leader) - chance)
            for arm, chance in enumerate(self._chances)
        ]


def _leader(scores: list[float]) -> int:
    best = max(scores)
    leaders = [arm for arm, score in enumerate(scores) if score == best]
    return random.choice(leaders) if len(scores) > 1 else 0


class AllOrNothing:
    """Rounds fractions to True or False, and carries each remainder over to keep the mean.

    For example, the rewards 0.3, 0.3, 0.3 become False, True, False.
    """

    def __init__(self) -> None:
        self._owed: dict[str, float] = {}

    def round(self, name: str, reward: float) -> bool:
        owed = self._owed.get(name, 0.0) + reward
        success = owed >= 0.5
        self._owed[name] = owed - success
        return success


POLICIES: dict[str, Callable[[], Policy]] = {
    "ts": Thompson,
    "random": Uniform,
    "dts": DynamicThompson,
    "ucb": SlidingWindowUCB,
    "pm": ProbabilityMatching,
    "ap": AdaptivePursuit,
}
# Under the reward `novel`, which is the default, "ts" means a variant for small rewards.
POLICIES_UNDER_NOVEL = POLICIES | {"ts": BenchingThompson}
