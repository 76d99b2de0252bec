"""Quick random draws. One call of `random.sample` takes as long as an evaluation."""

from math import floor
from random import getrandbits, random

from .._support.compiled import shuffled, stream


def distinct_pair(bound: int) -> tuple[int, int]:
    """Two different numbers below `bound`, each ordered pair equally likely."""
    first = floor(random() * bound)
    second = floor(random() * (bound - 1))
    return first, second + (second >= first)


def random_order(n: int) -> list[int]:
    return shuffled(stream(getrandbits(62)), n).tolist()
