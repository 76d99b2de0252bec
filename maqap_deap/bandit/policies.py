"""Policies: which operator next? Operators are arms, numbered from 0.

With one arm none of them draws a random number, so a seeded script runs as it would without.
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
    """What a bandit asks of a policy. Draw from `random`, so that a seed fixes a run."""

    def reset(self, arms: int) -> None:
        """Forget everything, and choose among this many `arms`. Also called at the start."""

    def choose(self) -> int:
        """The arm to play."""

    def update(self, arm: int, success: float) -> None:
        """Learn the outcome of a play of `arm`: `success` is True, False or a fraction."""


class Uniform:
    """Every arm equally often: the control for any policy that claims to learn."""

    takes_fractions = True

    def reset(self, arms: int) -> None:
        self._arms = arms

    def choose(self) -> int:
        return int(random.random() * self._arms) if self._arms > 1 else 0

    def update(self, arm: int, success: float) -> None:
        pass


class Thompson:
    """Draw from each arm's Beta(1 + successes, 1 + failures), and play the largest."""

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
    """Thompson sampling that forgets: once alpha + beta reaches `memory`, each update scales
    both by memory / (memory + 1)."""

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
    """Play the largest mean + exploration * sqrt(2 ln(plays) / own plays), counted over the
    last `window` plays. Arms without a play there go first."""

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
        # At random, since a loop may draw a whole generation before it hears any outcome.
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
    """Play each arm in proportion to its running mean reward, and with a chance of at least
    `floor` (by default 1 / (4 arms))."""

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
    """Move the leading arm's chance towards all that the floors leave, at rate `pursuit`."""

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
    """Turns fractions into True and False with the same mean, by carrying each remainder over."""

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
