"""Where each contender is good: who is best on each instance, and who is shown to be worse."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from .._support.compiled import Array
from .._support.digits import without_noise
from .rank_sums import PairwiseWins, holm, p_value


def defeats(instances: Sequence[PairwiseWins], p_against_first: Array, level: float) -> Array:
    """By instance, loser and winner: whether a test on that instance shows the defeat.

    The data decide who is best on each instance. So Holm's correction covers all pairs on all
    instances, and the chance of any false defeat is at most `level`. The pairs with the first
    contender keep the more cautious p-values of `Judgement.tests`, so that the two agree.
    """
    k = len(instances[0].sizes)
    pairs = list(combinations(range(k), 2))  # (0, j) come first
    p = holm(np.array([p_value([instance], *pair) for instance in instances for pair in pairs]))
    p = p.reshape(len(instances), -1)
    p[:, : k - 1] = p_against_first.reshape(len(instances), -1)
    differ, (i, j) = np.zeros((len(instances), k, k), bool), np.transpose(pairs)
    differ[:, i, j] = differ[:, j, i] = p < level
    return differ & np.array([instance.wins < instance.wins.T for instance in instances])


def decisions_by_instance(median_losses: pd.DataFrame, defeated: Array) -> pd.DataFrame:
    """A contender is "worse" where it is defeated. Of the others, the best median is "best"."""
    worse = defeated.any(axis=2)
    best = median_losses.map(without_noise).mask(worse).rank(axis=1, method="min") == 1
    words = np.select([worse, best], ["worse", "best"], "undecided")
    return pd.DataFrame(words, median_losses.index, median_losses.columns)
