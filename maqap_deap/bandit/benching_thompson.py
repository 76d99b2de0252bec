"""The default policy: Thompson sampling that fades, and benches the arms that do not pay."""

import math
import random
from array import array

from .._support.compiled import Buffer
from .beta_draws import largest_draw

_MEMORY = 500  # rewards; counts fade by a factor e over this many, about 1,000 children
_REVIEW_EVERY = 10  # rewards
_WEIGHT = 3  # a fraction varies less than an outcome of 0 or 1, so it counts as this many
_BAD_LUCK = 0.01  # an arm is benched for a run of zeros that the best arm would have this rarely
_FIRST_PAUSE = 50  # choices until a benched arm's first retry
_BACK_OFF = 3  # each retry makes the next pause this much longer
_LONGEST_PAUSE = 1500
_WRITTEN_OFF = 2  # failed retries, after which only a reward brings an arm back


class BenchingThompson:
    """Fading alone would bring every useless arm back for a new tryout, again and again. A benched
    arm gets a single retry after each pause, and plays again as soon as one earns something."""

    takes_fractions = True
    _beliefs: Buffer  # each playing arm's beta, then its alpha
    _playing: list[int]
    _next_retry: float

    def reset(self, arms: int) -> None:
        self._earned, self._tried = [0.0] * arms, [0.0] * arms  # both fade
        self._paid = [0.0] * arms  # how many of the rewards were above 0; fades too
        self._zeros, self._retries = [0] * arms, [0] * arms  # since it last earned something
        self._retry_at: dict[int, int] = {}  # by benched arm, in choices
        self._choices = self._rewards = 0
        self._review()

    @property
    def benched(self) -> list[int]:
        return sorted(self._retry_at)

    def choose(self) -> int:
        self._choices += 1
        if self._choices >= self._next_retry:
            arm = min(self._retry_at, key=self._retry_at.__getitem__)
            self._retries[arm] += 1
            self._pause(arm)
            self._next_retry = min(self._retry_at.values())
            return arm
        if len(self._playing) == 1:
            return self._playing[0]
        return self._playing[largest_draw(self._beliefs, random.getrandbits(62))]

    def update(self, arm: int, success: float) -> None:
        self._tried[arm] += 1
        if success:
            self._earned[arm] += success
            self._paid[arm] += 1
            self._zeros[arm] = self._retries[arm] = 0
        else:
            self._zeros[arm] += 1
        self._rewards += 1
        if self._rewards % _REVIEW_EVERY == 0:
            self._review()

    def _pause(self, arm: int) -> None:
        pause = _FIRST_PAUSE * _BACK_OFF ** min(self._retries[arm], 10)
        self._retry_at[arm] = self._choices + min(pause, _LONGEST_PAUSE)

    def _review(self) -> None:
        arms, fade = range(len(self._tried)), 1 - _REVIEW_EVERY / _MEMORY
        means, best_luck = [], 0.0
        for arm in arms:
            for counts in (self._earned, self._tried, self._paid):
                counts[arm] *= fade
            tries = self._tried[arm] + 3  # as if a few more had earned nothing, to be cautious
            means.append(self._earned[arm] / tries)
            best_luck = max(best_luck, self._paid[arm] / tries)
        best_mean = max(means)
        too_many = math.log(_BAD_LUCK) / math.log1p(-best_luck) if best_luck else math.inf
        out = [self._zeros[arm] >= too_many or self._retries[arm] >= _WRITTEN_OFF for arm in arms]
        if all(out):  # one must play
            out[means.index(best_mean)] = False
        for arm in arms:
            if not out[arm]:
                self._retry_at.pop(arm, None)
            elif arm not in self._retry_at:
                self._pause(arm)
        self._next_retry = min(self._retry_at.values(), default=math.inf)
        self._playing = [arm for arm in arms if arm not in self._retry_at]
        # Rewards are mostly small, so the usual even prior would keep every idle arm attractive.
        self._beliefs = array("d")
        for arm in self._playing:
            self._beliefs.append(1 + _WEIGHT * (self._tried[arm] - self._earned[arm]))
            self._beliefs.append(0.1 + best_mean + _WEIGHT * self._earned[arm])
