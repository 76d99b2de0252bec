"""Refusing a run that cannot work, and warning of one that may not be what the user means."""

import inspect
import warnings
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeAlias

from deap import base

from .._support.user_files import name_of, unwrap
from ..algorithms.names import LOOPS, parse
from ..bandit.wrapping import functions_in
from ..engine.budget import Budget
from ..engine.problem import Problem
from ..qap.instance import Instance
from ..selection.directions import weight_vectors
from .algorithm import Algorithm
from .script import Script, check_call

Contender: TypeAlias = Algorithm | Script


def population_size(problem: Instance | Problem, algorithm: Algorithm) -> int:
    return algorithm.population or len(weight_vectors(problem.n_objectives))


def check_contender(
    problem: Instance | Problem,
    contender: Contender,
    budget: Budget,
    toolbox: base.Toolbox | None = None,
) -> None:
    if isinstance(contender, Script):
        check_call(contender, with_toolbox=True)
        return
    if isinstance(problem, Problem) and parse(contender.name).loop == "memetic":
        raise ValueError(
            f"memetic cannot run on {problem.name!r}: its swap search needs the distances and "
            "flows of an Instance. Every other loop can"
        )
    budget.check_covers(population_size(problem, contender), problem.name)
    if contender.mate and contender.crossover_rate:
        _check_crossover(contender.mate)
    _warn_of_lost_decorators(problem, toolbox, contender)


def _check_crossover(mate: Callable[..., Any]) -> None:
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
            f"{name_of(mate)!r} stands where a crossover does, but {fault}. Give a mutation as "
            "Algorithm(mutate=...), a loop of your own as Script(...), and further arguments "
            "with functools.partial"
        )


def _warn_of_lost_decorators(
    problem: Instance | Problem, given: base.Toolbox | None, algorithm: Algorithm
) -> None:
    """`Toolbox.decorate` keeps no record, so we cannot apply them to the new operator."""
    usual = problem.toolbox if isinstance(problem, Problem) else None
    toolbox = given or usual
    # A name's mating replaces only the problem's own `mate`, not one that was given with the run.
    usual_mate = getattr(toolbox, "mate", None) is getattr(usual, "mate", None)
    names_a_mating = usual_mate and algorithm.is_named and algorithm.name not in LOOPS
    for entry, replacement in (("mate", algorithm.mate), ("mutate", algorithm.mutate)):
        if replacement is None and not (entry == "mate" and names_a_mating):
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
                stacklevel=4,
            )


def _wrappers(entry: Any) -> list[FunctionType]:
    """The nested functions in a toolbox entry that hold a further function, as decorators make."""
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
