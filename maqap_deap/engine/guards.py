"""Checks around the operators that users register, so that a fault names its operator.

Our own operators are tested, and run unchecked.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ..bandit.mate import BanditMate, Crossover
from ..compiled import pack
from ..operators.crossover import cx_cycle, cx_pmx, cx_two_point
from ..operators.mutation import mut_swap, overwrite
from ..qap.costs import permutation_fault
from ..qap.instance import Instance
from .fixed import FixedMate

_OURS = (cx_cycle, cx_pmx, cx_two_point, mut_swap)


def unwrap(entry: Any) -> Any:
    """The function behind a toolbox entry."""
    return unwrap(entry.func) if isinstance(entry, partial) else entry


def direct(entry: Any) -> Any:
    """The entry without the wrappers that only pass a call on, which take a tenth of a run."""
    if isinstance(entry, partial) and not entry.args and not entry.keywords:
        return direct(entry.func)
    return entry.__call__ if isinstance(entry, BanditMate | FixedMate) else entry


def name_of(entry: Any) -> str:
    return getattr(unwrap(entry), "__name__", type(unwrap(entry)).__name__)


def permutation_check(n: int) -> Callable[[Any, str, str], None]:
    everyone = frozenset(range(n))

    def check(values: Any, kind: str, name: str) -> None:
        packed = pack(values)
        if len(packed) == n and set(packed) == everyone:
            return
        fault = permutation_fault(values, n) if hasattr(values, "__len__") else "no sequence"
        raise ValueError(f"the {kind} {name!r} returned an individual that is {fault}")

    return check


def checked_mate(mate: Crossover, bandit: BanditMate | FixedMate, n: int) -> Crossover:
    if unwrap(mate) is bandit and all(
        unwrap(entry) in _OURS for entry in bandit.operators.values()
    ):
        return direct(mate)
    check = permutation_check(n)

    def checked(first: Any, second: Any) -> Any:
        children = mate(first, second)
        name = getattr(children[0].fitness, "bred_by", None) or next(iter(bandit.operators))
        if children[0] is children[1]:
            raise ValueError(f"the crossover {name!r} returned the same object as both children")
        for child in children:
            check(child, "crossover", name)
        return children

    return checked


def checked_in_place(operator: Callable[..., Any], kind: str, n: int) -> Callable[..., Any]:
    """A mutation or a search that leaves its result in its argument, where the bandit looks."""
    if unwrap(operator) in _OURS:
        return direct(operator)
    check, name = permutation_check(n), name_of(operator)

    def checked(individual: Any, *arguments: Any) -> None:
        returned = operator(individual, *arguments)
        if not isinstance(returned, tuple | list) or len(returned) != 1:
            raise ValueError(
                f"the {kind} {name!r} must return a tuple of one individual, not {returned!r:.60}"
            )
        check(returned[0], kind, name)
        if returned[0] is not individual:
            overwrite(individual, list(returned[0]))

    return checked


def checked_evaluate(evaluate: Callable[[Any], Any], instance: Instance) -> Callable[[Any], Any]:
    if unwrap(evaluate) == instance.cost_function.evaluate:
        return direct(evaluate)
    return partial(_checked_costs, evaluate, instance.n_objectives)  # a pool can pickle this


def _checked_costs(evaluate: Callable[[Any], Any], m: int, individual: Any) -> Any:
    costs = evaluate(individual)
    try:
        if len(costs) == m and all(map(math.isfinite, costs)):
            return costs
    except TypeError:
        pass
    raise ValueError(
        f"evaluate ({name_of(evaluate)!r}) must return a tuple of {m} finite costs, not {costs!r}"
    )
