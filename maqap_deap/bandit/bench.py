"""The default policy: Thompson sampling that fades, and benches the arms that do not pay."""

import math
import random
from array import array

from ..compiled import Buffer
from .policies import largest_draw

_MEMORY = 500  # rewards; counts fade by a factor e over this many, about 1,000 children
_REVIEW_EVERY = 10  # rewards
_YOUTH = 0.3
_PRIOR = 1.0  # the weight, in rewards, of the belief that an arm is as good as the best
_WEIGHT = 3.0
_BAD_LUCK = 0.01  # an arm is benched for a run of zeros that the best arm would have this rarely
_FIRST_PAUSE = 50  # choices until a benched arm's first retry
_BACK_OFF = 3  # each retry that earns nothing makes the next pause this much longer
_LONGEST_PAUSE = 3000


class BenchingThompson:
    """Fading alone would bring every useless arm back for a new tryout, again and again. A benched
    arm gets a single retry after each pause, and plays again as soon as one earns something."""

    _beliefs: Buffer  # each playing arm's beta, then its alpha
    _playing: list[int]
    _next_retry: float

    def reset(self, arms: int) -> None:
        self._earned, self._tried = [0.0] * arms, [0.0] * arms  # both fade
        self._paid = [0.0] * arms  # how many of the rewards were above 0; fades too
        self._zeros = [0] * arms  # in a row
        self._pause = [_FIRST_PAUSE] * arms
        self._retry_at: dict[int, int] = {}  # by benched arm
        self._choices = self._rewards = 0
        self._review()

    @property
    def benched(self) -> list[int]:
        return sorted(self._retry_at)

    def choose(self) -> int:
        self._choices += 1
        if self._choices >= self._next_retry:
            arm = min(self._retry_at, key=self._retry_at.__getitem__)
            self._pause[arm] = min(self._pause[arm] * _BACK_OFF, _LONGEST_PAUSE)
            self._retry_at[arm] = self._choices + self._pause[arm]
            self._next_retry = min(self._retry_at.values())
            return arm
        if len(self._playing) == 1:
            return self._playing[0]
        return self._playing[largest_draw(self._beliefs, random.getrandbits(62))]

    def update(self, arm: int, success: float) -> None:
        self._earned[arm] += success
        self._tried[arm] += 1
        self._paid[arm] += success > 0
        self._zeros[arm] = 0 if success else self._zeros[arm] + 1
        self._rewards += 1
        if self._rewards % _REVIEW_EVERY == 0:
            fade = 1 - _REVIEW_EVERY / min(_MEMORY, 2 * _REVIEW_EVERY + _YOUTH * self._rewards)
            for counts in (self._earned, self._tried, self._paid):
                counts[:] = [count * fade for count in counts]
            self._review()

    def _review(self) -> None:
        arms = range(len(self._tried))
        # The best arm's figures are taken as if it had had a few more tries that earned nothing.
        best_mean = max(self._earned[arm] / (self._tried[arm] + 3) for arm in arms)
        best_luck = max(self._paid[arm] / (self._tried[arm] + 3) for arm in arms)
        too_many = math.log(_BAD_LUCK) / math.log1p(-best_luck) if best_luck else math.inf
        for arm in arms:
            if self._zeros[arm] < too_many:
                if self._retry_at.pop(arm, None):
                    self._pause[arm] = _FIRST_PAUSE
            elif arm not in self._retry_at and len(self._retry_at) < len(arms) - 1:
                self._retry_at[arm] = self._choices + self._pause[arm]
        self._next_retry = min(self._retry_at.values(), default=math.inf)
        self._playing = [arm for arm in arms if arm not in self._retry_at]
        self._beliefs = array("d")
        for arm in self._playing:
            earned = self._earned[arm]
            self._beliefs.append(1 + _WEIGHT * (self._tried[arm] - earned))
            self._beliefs.append(_PRIOR * (0.1 + best_mean) + _WEIGHT * earned)
