"""Putting an algorithm's operators into a copy of the toolbox."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from deap import base

from .._support.functions import name_of, without_wrappers
from ..algorithms.names import parse
from ..bandit.mate import BanditMate, Crossover
from ..engine.operators import Population
from ..engine.problem import Problem
from ..operators.crossover import CROSSOVERS
from ..operators.mutation import MUTATIONS
from ..qap.instance import Instance
from .algorithm import OPERATORS, Algorithm


@dataclass(frozen=True)
class Registered:
    toolbox: base.Toolbox
    replaced: set[str]  # the entries that the user put in place of the usual ones
    crossover_name: str

    def population(self, one_by_one: bool, n: int) -> Population:
        if one_by_one:
            return [self.toolbox.individual() for _ in range(n)]
        return list(self.toolbox.population(n=n))


def register(
    problem: Instance | Problem,
    algorithm: Algorithm,
    toolbox: base.Toolbox,
    usual: Mapping[str, object],
    named_mating: Callable[[base.Toolbox, Algorithm], Crossover | None],
) -> Registered:
    """Fill in the `toolbox`, which must be a copy. `usual` holds the problem's own entries.

    Unless the user has replaced `mate`, `named_mating` gives the crossover that the algorithm's
    name asks for, or None if the toolbox's own is to run.
    """
    for entry in OPERATORS:
        if getattr(algorithm, entry) is not None:
            setattr(toolbox, entry, getattr(algorithm, entry))
    if algorithm.setup:
        algorithm.setup(toolbox, problem)
    replaced = {name for name, entry in vars(toolbox).items() if entry is not usual.get(name)}
    replaced.discard("_stock")

    named = None if "mate" in replaced else named_mating(toolbox, algorithm)
    if named:
        toolbox.mate = named
    if (mutation := parse(algorithm.name).mutation) and "mutate" not in replaced:
        toolbox.mutate = MUTATIONS[mutation]
    for entry, rate in (("mate", "crossover_rate"), ("mutate", "mutation_rate")):
        if not hasattr(toolbox, entry) and getattr(algorithm, rate):
            raise ValueError(
                f"the toolbox for {problem.name} has no {entry!r}; register one, or set {rate}=0"
            )
        vars(toolbox).setdefault(entry, none)
    if not hasattr(toolbox, "evaluate"):
        raise ValueError(f"the toolbox for {problem.name} has no 'evaluate'")
    named_crossover = parse(algorithm.name).crossover if named else None
    return Registered(toolbox, replaced, named_crossover or name_of(toolbox.mate))


def none(*individuals: Any) -> tuple[Any, ...]:
    """Stands for an operator that the toolbox lacks. Its rate is 0, so it is never called."""
    return individuals


def mating(toolbox: base.Toolbox, name: str, operators: dict[str, Crossover]) -> Crossover:
    """The one crossover that the `name` holds, or else its bandit over the `operators`."""
    parts = parse(name)
    if parts.crossover:
        return crossovers(toolbox, parts.crossover)[parts.crossover]
    plain = {entry: without_wrappers(operator) for entry, operator in operators.items()}
    return BanditMate(plain, policy=parts.mating, reward=parts.reward, reset=parts.reset)


def crossovers(toolbox: base.Toolbox, *names: str) -> dict[str, Crossover]:
    """These crossovers as the toolbox has them, or else ours."""
    return {name: getattr(toolbox, name, CROSSOVERS[name]) for name in names}
