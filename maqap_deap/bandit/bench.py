"""The default policy: Thompson sampling that fades, and benches the arms that do not pay."""

import math
import random
from array import array

from .policies import Thompson, largest_draw

_MEMORY = 500  # rewards; counts fade by a factor e over this many, about 1,000 children
_REVIEW_EVERY = 10  # rewards
_TRYOUT = 4  # rewards that an arm gets before it can be benched
_PAYS = 0.5  # the share of the best arm's mean reward that an arm must be able to reach
_RETRY = 0.02  # the share of the choices that goes to the bench


class BenchingThompson(Thompson):
    """Fading alone would bring every useless arm back for a new tryout, again and again. So a
    benched arm's counts stand still, and all of the bench shares a few retries."""

    def reset(self, arms: int) -> None:
        super().reset(arms)
        self.benched: list[int] = []
        self._playing = list(range(arms))
        self._rewards = 0

    def choose(self) -> int:
        if self.benched and random.random() < _RETRY:
            return random.choice(self.benched)
        if len(self._playing) == 1:
            return self._playing[0]
        beliefs = self._beliefs
        if self.benched:
            beliefs = array("d", [beliefs[2 * arm + i] for arm in self._playing for i in (0, 1)])
        return self._playing[largest_draw(beliefs, random.getrandbits(62))]

    def update(self, arm: int, success: float) -> None:
        if arm in self.benched:  # so that a few good retries can outweigh a long bad record
            self._fade(arm, 0.95)
        super().update(arm, success)
        self._rewards += 1
        if self._rewards % _REVIEW_EVERY == 0:
            self._review()

    def _review(self) -> None:
        for arm in self._playing:
            self._fade(arm, 1 - _REVIEW_EVERY / _MEMORY)
        earned = [alpha - 1 for alpha in self._beliefs[1::2]]
        tried = [gain + beta - 1 for gain, beta in zip(earned, self._beliefs[::2], strict=True)]
        # The best arm is taken at a cautious mean and the others at a hopeful one.
        bar = _PAYS * max(gain / (uses + _TRYOUT) for gain, uses in zip(earned, tried, strict=True))
        self.benched = [
            arm
            for arm, (gain, uses) in enumerate(zip(earned, tried, strict=True))
            if uses >= _TRYOUT and (gain + math.sqrt(gain) + 0.5) / uses < bar
        ]
        self._playing = [arm for arm in range(len(tried)) if arm not in self.benched]

    def _fade(self, arm: int, factor: float) -> None:
        for count in (2 * arm, 2 * arm + 1):
            self._beliefs[count] = 1 + (self._beliefs[count] - 1) * factor
