"""The first step from a toolbox to a run: a copy of it, with the algorithm's operators in it."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from deap import base

from .._support.user_files import name_of, without_wrappers
from ..algorithms.names import LOOPS, parse
from ..bandit.mate import BanditMate, Crossover
from ..bandit.wrapping import bandit_in
from ..engine.problem import Problem
from ..operators.crossover import CROSSOVERS, PAPERS_CROSSOVERS
from ..qap.instance import Instance
from ..qap.search.cohesion import Cohesion
from ..qap.toolbox import make_toolbox, stock_entries
from .algorithm import OPERATORS, Algorithm


@dataclass(frozen=True)
class Registered:
    toolbox: base.Toolbox
    replaced: set[str]  # the entries that the user put in place of the problem's usual ones
    crossover_name: str


def register(
    problem: Instance | Problem, algorithm: Algorithm, given: base.Toolbox | None
) -> Registered:
    """Unless the user has replaced `mate`, the algorithm's name may give one."""
    if isinstance(problem, Problem):
        toolbox, usual = copy.copy(given or problem.toolbox), vars(problem.toolbox)
    else:
        toolbox = copy.copy(given or make_toolbox(problem))
        usual = stock_entries(toolbox)
    for entry in OPERATORS:
        if getattr(algorithm, entry) is not None:
            setattr(toolbox, entry, getattr(algorithm, entry))
    if algorithm.setup:
        algorithm.setup(toolbox, problem)
    replaced = {name for name, entry in vars(toolbox).items() if entry is not usual.get(name)}
    replaced.discard("_stock")

    keeps_its_own = "mate" in replaced or (isinstance(problem, Problem) and not algorithm.is_named)
    mating = None if keeps_its_own else _named_mating(toolbox, problem, algorithm.name)
    if mating:
        toolbox.mate = mating
    for entry, rate in (("mate", "crossover_rate"), ("mutate", "mutation_rate")):
        if not hasattr(toolbox, entry) and getattr(algorithm, rate):
            raise ValueError(
                f"the toolbox for {problem.name} has no {entry!r}; register one, or set {rate}=0"
            )
        vars(toolbox).setdefault(entry, none)
    if not hasattr(toolbox, "evaluate"):
        raise ValueError(f"the toolbox for {problem.name} has no 'evaluate'")
    named_crossover = parse(algorithm.name).crossover if mating else None
    return Registered(toolbox, replaced, named_crossover or name_of(toolbox.mate))


def none(*individuals: Any) -> tuple[Any, ...]:
    """Stands for an operator that the toolbox lacks, and that a rate of 0 never calls for."""
    return individuals


def _named_mating(
    toolbox: base.Toolbox, problem: Instance | Problem, name: str
) -> Crossover | None:
    """The mating that the name asks for, or None if the toolbox's own is to run."""
    if isinstance(problem, Problem):
        return _mating_for_problem(toolbox, problem, name)
    parts, operators = parse(name), _entries(toolbox, *PAPERS_CROSSOVERS)
    if parts.loop == "memetic":
        operators |= _entries(toolbox, "uniform_like") | Cohesion(problem).crossovers()
    elif parts[1:] == ("ts", "avg", "v1") and toolbox.mate.operators == operators:
        return None  # the toolbox's own bandit runs, so that its summary shows the run
    return _mating(toolbox, name, operators)


def _mating_for_problem(toolbox: base.Toolbox, problem: Problem, name: str) -> Crossover | None:
    if name in LOOPS:
        return None
    bandit = bandit_in(getattr(toolbox, "mate", None))
    if bandit and not parse(name).crossover:
        return _mating(toolbox, name, dict(bandit.operators))
    if _is_permutation(problem.sample()):
        return _mating(toolbox, name, _entries(toolbox, *PAPERS_CROSSOVERS))
    if name == "nsga3-ts":  # release 0.2 could not tell this from no name at all, and let it run
        return None
    raise ValueError(
        f"{name!r} crosses permutations, which the individuals of {problem.name!r} are not; "
        f"name the loop alone, {parse(name).loop!r}, to use the problem's own `mate`"
    )


def _mating(toolbox: base.Toolbox, name: str, operators: dict[str, Crossover]) -> Crossover:
    """The name's one crossover, or else its bandit over the `operators`."""
    parts = parse(name)
    if parts.crossover:
        return _entries(toolbox, parts.crossover)[parts.crossover]
    plain = {entry: without_wrappers(operator) for entry, operator in operators.items()}
    return BanditMate(plain, policy=parts.mating, reward=parts.reward, reset=parts.reset)


def _entries(toolbox: base.Toolbox, *names: str) -> dict[str, Callable[..., Any]]:
    """These crossovers as the toolbox has them, or else ours."""
    return {name: getattr(toolbox, name, CROSSOVERS[name]) for name in names}


def _is_permutation(individual: Any) -> bool:
    try:
        labels = set(individual)
    except TypeError:
        return False
    discrete = all(isinstance(label, str) or hasattr(label, "__index__") for label in labels)
    return discrete and hasattr(individual, "__getitem__") and len(labels) == len(individual)
