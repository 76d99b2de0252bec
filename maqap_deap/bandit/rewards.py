"""Rewards that compare the children's fitness with their parents'. `credit.py` names them.

A reward gets the `wvalues` of both parents and of the one or two evaluated children. Larger
`wvalues` are better, whatever the signs of the weights. It returns True, False or a fraction.
"""

from collections.abc import Callable, Sequence
from operator import ge, ne
from typing import TypeAlias

WeightedValues: TypeAlias = Sequence[tuple[float, ...]]
Reward: TypeAlias = Callable[[WeightedValues, WeightedValues], float]


def average(parents: WeightedValues, children: WeightedValues) -> bool:
    """Whether the children's mean over all objectives is strictly better than the parents'."""
    # A single child is both first and last, so each side of the comparison is twice a mean.
    return sum(children[0]) + sum(children[-1]) > sum(parents[0]) + sum(parents[1])


def dominance(parents: WeightedValues, children: WeightedValues) -> bool:
    """Whether a child dominates a parent.

    If none of the four dominates another, `average` decides.
    """
    for child in children:
        if _dominates(child, parents[0]) or _dominates(child, parents[1]):
            return True
    if not average(parents, children):
        return False
    family = (*parents, *children)
    return not any(_dominates(one, other) for one in family for other in family)


def _dominates(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    return one > other and all(map(ge, one, other))  # the quick first test rules out half


def has_nan(wvalues: Sequence[float]) -> bool:
    return wvalues[0] != wvalues[0] if len(wvalues) == 1 else any(map(ne, wvalues, wvalues))
