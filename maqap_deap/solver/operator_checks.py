"""Checks on the operators that a user gives to an `Algorithm`."""

import inspect
import warnings
from collections.abc import Callable
from types import FunctionType

from deap import base

from .._support.functions import name_of, unwrap
from ..algorithms.names import parse
from ..bandit.wrapping import functions_in
from .algorithm import Algorithm


def check_crossover(mate: Callable[..., object]) -> None:
    deaps_mutation = getattr(unwrap(mate), "__module__", "") == "deap.tools.mutation"
    try:
        inspect.signature(mate, follow_wrapped=False).bind("first", "second")
        fault = "is a mutation" if deaps_mutation else ""
    except TypeError as error:
        fault = f"cannot be called with two individuals ({error})"
    except ValueError:  # some compiled functions have no signature
        return
    if fault:
        raise ValueError(
            f"{name_of(mate)!r} was taken as a crossover, but {fault}. Give a mutation as "
            "Algorithm(mutate=...), a loop of your own as Script(...), and further arguments "
            "with functools.partial"
        )


def warn_of_lost_decorators(
    algorithm: Algorithm, given: base.Toolbox | None, usual: base.Toolbox | None
) -> None:
    """Warn if the algorithm replaces a decorated entry of the `given` toolbox, or else of the
    problem's `usual` one. `Toolbox.decorate` keeps no record, so we cannot decorate the new one."""
    toolbox = given or usual
    named = {"mate": algorithm.names_a_mating, "mutate": parse(algorithm.name).mutation}
    for entry, replacement in (("mate", algorithm.mate), ("mutate", algorithm.mutate)):
        # A name such as nsga2-cx replaces the problem's own entry. It leaves one that the user has
        # put into the `given` toolbox.
        is_usual = getattr(toolbox, entry, None) is getattr(usual, entry, None)
        if replacement is None and not (named[entry] and is_usual):
            continue
        kept = [getattr(function, "__code__", None) for function in _wrappers(replacement)]
        lost = [
            each for each in _wrappers(getattr(toolbox, entry, None)) if each.__code__ not in kept
        ]
        if lost:
            decorator = lost[0].__code__.co_qualname.partition(".")[0]
            warnings.warn(
                f"The toolbox's {entry} seems to be decorated, by {decorator}. An algorithm's own "
                f"{entry} replaces it whole, with any bounds or repairs. To keep those, decorate "
                f"the new one too: Algorithm({entry}=decorator(operator)).",
                stacklevel=5,
            )


def _wrappers(entry: object) -> list[FunctionType]:
    """What decorators have made of a toolbox entry: nested functions that hold another function."""
    nested = [
        function
        for function in functions_in(entry)
        if type(function) is FunctionType and "<locals>" in function.__code__.co_qualname
    ]
    return [
        function
        for function in nested
        if any(not issubclass(type(inner), type) for inner in list(functions_in(function))[1:])
    ]
