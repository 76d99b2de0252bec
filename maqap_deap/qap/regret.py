"""The rule by which `pick` prefers one layout to another. plan.js follows the same rule."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._support.compiled import Array


@dataclass(frozen=True)
class Regret:
    """A cost's regret is (cost - best) / (worst - best), with a front's best and worst cost."""

    best: Array
    span: Array
    weights: Array

    @classmethod
    def of(cls, front: Array, weights: Array | None = None) -> Self:
        span = np.ptp(front, axis=0)
        weights = np.ones(len(span)) if weights is None else weights
        return cls(front.min(axis=0), np.where(span > 0, span, 1), weights)

    def plain(self, costs: Array) -> Array:
        return (costs - self.best) / self.span

    def weighted(self, costs: Array) -> Array:
        return self.plain(costs) * self.weights

    def order(self, costs: Array) -> Array:
        """The rows, best first. The largest weighted regret decides, and the sums break ties."""
        plain, weighted = self.plain(costs), self.weighted(costs)
        return np.lexsort((plain.sum(axis=1), weighted.sum(axis=1), weighted.max(axis=1)))
