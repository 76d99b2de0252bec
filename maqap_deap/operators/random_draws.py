"""Quick random draws. One call of `random.sample` takes as long as an evaluation."""

from math import floor
from random import getrandbits, random

from .._support.compiled import shuffled, stream


def distinct_pair(bound: int) -> tuple[int, int]:
    """Two different numbers below `bound`, each ordered pair equally likely."""
    first = floor(random() * bound)
    second = floor(random() * (bound - 1))
    return first, second + (second >= first)


def distinct_triple(bound: int) -> tuple[int, int, int]:
    first, second = distinct_pair(bound)
    third = floor(random() * (bound - 2))
    third += third >= min(first, second)
    return first, second, third + (third >= max(first, second))


def random_order(n: int) -> list[int]:
    return shuffled(stream(getrandbits(62)), n).tolist()
