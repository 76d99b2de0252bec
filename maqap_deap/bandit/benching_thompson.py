"""The default policy: Thompson sampling that forgets slowly, and pauses useless operators."""

import math
import random
from array import array

from .._support.compiled import Buffer
from .beta_draws import largest_draw

_MEMORY = 500  # rewards; over this many, the counts shrink by the factor e
_REVIEW_EVERY = 10  # rewards
_WEIGHT = 3  # a fraction varies less than a reward of 0 or 1, so it counts as this many rewards
_BAD_LUCK = 0.01  # an arm is benched after a run of zeros that has this chance for the best arm
_FIRST_PAUSE = 50  # choices until a benched arm's first retry
_BACK_OFF = 3  # each retry makes the next pause this much longer
_LONGEST_PAUSE = 1500
_WRITTEN_OFF = 2  # after this many failed retries, only a reward brings an arm back


class BenchingThompson:
    """Thompson sampling for rewards that are small fractions.

    Each arm is drawn from Beta(0.1 + best mean + 3 * earned, 1 + 3 * (tried - earned)). The counts
    shrink by 2% after every 10 rewards, so the policy follows a run as it changes.

    With shrinking counts alone, a useless arm would be tried again and again. So an arm with a long
    run of zero rewards is *benched*: it is left out of the draws. It gets one retry after 50
    choices, the next after 150, then 450, 1,350, and every 1,500 from then on. Any reward above 0
    brings it back.
    """

    takes_fractions = True
    _beliefs: Buffer  # each playing arm's beta, then its alpha
    _playing: list[int]
    _next_retry: float

    def reset(self, arms: int) -> None:
        self._earned, self._tried = [0.0] * arms, [0.0] * arms  # both shrink over time
        self._paid = [0.0] * arms  # the number of rewards above 0; it shrinks too
        # both since the arm's last reward above 0
        self._zeros, self._retries = [0] * arms, [0] * arms
        self._retry_at: dict[int, int] = {}  # for each benched arm: the choice of its next retry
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
        """Shrink the counts, decide which arms are benched, and update the Beta distributions."""
        arms, fade = range(len(self._tried)), 1 - _REVIEW_EVERY / _MEMORY
        means, best_luck = [], 0.0
        for arm in arms:
            for counts in (self._earned, self._tried, self._paid):
                counts[arm] *= fade
            tries = self._tried[arm] + 3  # to be cautious, add three tries that earned nothing
            means.append(self._earned[arm] / tries)
            best_luck = max(best_luck, self._paid[arm] / tries)
        best_mean = max(means)
        too_many = math.log(_BAD_LUCK) / math.log1p(-best_luck) if best_luck else math.inf
        out = [self._zeros[arm] >= too_many or self._retries[arm] >= _WRITTEN_OFF for arm in arms]
        if all(out):  # at least one arm must stay in play
            out[means.index(best_mean)] = False
        for arm in arms:
            if not out[arm]:
                self._retry_at.pop(arm, None)
            elif arm not in self._retry_at:
                self._pause(arm)
        self._next_retry = min(self._retry_at.values(), default=math.inf)
        self._playing = [arm for arm in arms if arm not in self._retry_at]
        # Rewards are mostly small. With the usual prior Beta(1, 1), whose mean is 0.5, every rarely
        # used arm would look better than the best one.
        self._beliefs = array("d")
        for arm in self._playing:
            self._beliefs.append(1 + _WEIGHT * (self._tried[arm] - self._earned[arm]))
            self._beliefs.append(0.1 + best_mean + _WEIGHT * self._earned[arm])
