"""Checks around the operators that users register, so that a fault names its operator."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from deap import base

from .._support.children import move_into, unpack
from .._support.deap_types import DeapIndividual
from .._support.functions import name_of

# Raises `Malformed` if the individual is not valid for the problem. It may repair one in place.
Check: TypeAlias = Callable[[DeapIndividual], object]


class Malformed(ValueError):
    """An invalid individual. `fault` ends the sentence "It returned an individual that is ..."."""

    def __init__(self, fault: str, whose: str = "", bred_by: str | None = None) -> None:
        super().__init__(whose + fault)
        self.fault, self.bred_by = fault, bred_by

    def blame(self, kind: str, name: str) -> ValueError:
        return ValueError(f"the {kind} {name!r} returned an individual that is {self.fault}")


def guard_crossover(mate: Callable[..., Any], check: Check | None) -> Callable[..., Sequence[Any]]:
    """Wrap the crossover, so that it always returns one or two checked individuals."""
    name = name_of(mate)

    def guarded(first: DeapIndividual, second: DeapIndividual) -> Sequence[DeapIndividual]:
        children = mate(first, second)
        in_place = type(children) is tuple and len(children) == 2
        if not (in_place and children[0] is first and children[1] is second):
            children = unpack(children, (first, second), name)[:2]
            if (
                len(children) == 2
                and children[0] is children[1]
                and hasattr(children[0], "fitness")
            ):
                who = getattr(children[0].fitness, "bred_by", name)
                raise ValueError(f"the crossover {who!r} returned the same object as both children")
            if not all(
                type(child) is type(first) and hasattr(child, "fitness") for child in children
            ):
                # It has returned bare genes, or individuals of another class. We move them into the
                # parents, and keep any fitness object, since a bandit may be watching that.
                moved = move_into((first, second), children, name)
                for parent, child in zip(moved, children, strict=True):
                    if isinstance(getattr(child, "fitness", None), base.Fitness):
                        parent.fitness = child.fitness
                children = moved
        if check:
            for child in children:
                _check(check, child, "crossover", name)
        return children

    return guarded


def guard_in_place(
    operator: Callable[..., Any], kind: str, check: Check | None
) -> Callable[..., Any]:
    """Wrap a mutation or a search, so that its result is always left in its argument."""
    name = name_of(operator)

    def guarded(individual: DeapIndividual, *arguments: Any) -> None:
        if check:  # if the child is invalid already, then the crossover is to blame
            check(individual)
        returned = operator(individual, *arguments)
        if not isinstance(returned, tuple | list) or len(returned) != 1 or returned is individual:
            raise ValueError(
                f"the {kind} {name!r} must return a tuple of one individual, not {returned!r:.60}"
            )
        if returned[0] is not individual:
            move_into([individual], returned, name)
        if check:
            _check(check, individual, kind, name, own_mark=hasattr(operator, "summary"))

    return guarded


def _check(
    check: Check, individual: DeapIndividual, kind: str, name: str, own_mark: bool = True
) -> None:
    """Name the operator in the error. For a bandit, it is the one that `bred_by` names."""
    try:
        check(individual)
    except Malformed as error:
        raise error.blame(kind, (own_mark and error.bred_by) or name) from None
