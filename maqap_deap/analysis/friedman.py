"""The paper's procedure: Friedman's test on the instances' ranks, then Holm's against the best."""

import numpy as np

from .._support.compiled import Array
from .rank_sums import holm


def friedman(ranks: Array) -> float:
    """The p-value of Friedman's test, corrected for ties, for two or more columns."""
    from scipy.special import chdtrc

    k = ranks.shape[1]
    centred = ranks - (k + 1) / 2
    spread = (centred**2).sum()
    statistic = (k - 1) * (centred.sum(axis=0) ** 2).sum() / spread if spread else 0.0
    return float(chdtrc(k - 1, statistic))


def against_the_first(ranks: Array) -> Array:
    """Holm's p-value for each further column's mean rank against the first's (Demsar, 2006)."""
    from scipy.special import ndtr

    (instances, k), means = ranks.shape, ranks.mean(axis=0)
    error = np.sqrt(k * (k + 1) / (6 * instances))
    return holm(2 * ndtr((means[0] - means[1:]) / error))
