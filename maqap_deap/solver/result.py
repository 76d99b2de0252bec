"""What a run found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from deap import tools

from .._support.compiled import Array
from .._support.terminal import format_table
from ..engine.problem import Problem
from ..qap.individual import evaluated_individual
from ..qap.instance import Instance
from ..qap.layout import Front, Layout, Weights
from ..qap.scene import Scene


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The non-dominated solutions of a run: row i of `objectives` belongs to `individuals[i]`, and
    for an instance to row i of `permutations`. `evaluations` and `seconds` are what it spent."""

    instance: Instance | Problem
    permutations: Any = field(repr=False)  # None for a Problem
    objectives: Array = field(repr=False)
    evaluations: int
    seconds: float
    history: pd.DataFrame = field(repr=False)
    logbook: tools.Logbook = field(repr=False)
    settings: dict[str, Any]
    mutation_history: pd.DataFrame | None = field(default=None, repr=False)
    snapshots: Sequence[tuple[int, Array]] = field(default=(), repr=False)  # see Snapshots
    own_individuals: list[Any] | None = field(default=None, repr=False)
    failures: int = 0  # evaluations that failed, under on_error="worst"

    @property
    def individuals(self) -> list[Any]:
        """The solutions, each with its fitness. A `Problem`'s are of its own class."""
        if self.own_individuals is not None:
            return self.own_individuals
        return list(map(evaluated_individual, self.permutations.tolist(), self.objectives.tolist()))

    @property
    def usage(self) -> pd.DataFrame:
        """The number of matings, by generation (rows) and operator (columns)."""
        return uses_by_generation(self.history, self.settings["crossovers"])

    @property
    def mutation_usage(self) -> pd.DataFrame:
        """The same for the operators of a `BanditMutate`; empty without one."""
        if self.mutation_history is None:
            return pd.DataFrame()
        return uses_by_generation(self.mutation_history, self.settings["mutations"])

    @property
    def signs(self) -> Array:
        """By objective: what turns it into a cost, so -1 if it is maximised."""
        weights = getattr(self.instance, "weights", [-1] * self.instance.n_objectives)
        return -np.sign(weights).astype(int)

    def front(self, *, drawn: bool = False) -> Front:
        if isinstance(self.instance, Problem):
            raise ValueError(
                f"{self.instance.name!r} is no layout problem; choose from the result's "
                "`individuals` by its `objectives`"
            )
        names = self.instance.locations, self.instance.facilities, self.instance.objectives
        scene = Scene.of(self.instance, drawn=drawn)
        return Front(self.permutations, self.objectives, *names, scene, self.instance)

    def pick(
        self, weights: Weights = None, *, max_moves: int | None = None, seconds: float | None = None
    ) -> Layout:
        """One layout: by default the balanced compromise.

        Args:
            weights: By objective, in order or by name. One that is not named has 1.
            max_moves: How many facilities may leave their present location.
            seconds: Search on from that layout for this long, by the same rule and within the
                same limits. What it finds is never worse.
        """
        return self.front().pick(weights, max_moves, seconds=seconds)

    def summary(self) -> str:
        """What `maqap solve` prints."""
        stopped = "Interrupted. " if self.settings["interrupted"] else ""
        count, costs = len(self.objectives), self.objectives * self.signs
        best, worst = costs.min(axis=0) * self.signs, costs.max(axis=0) * self.signs
        ranges = pd.DataFrame({"objective": self.instance.objectives, "best": best, "worst": worst})
        noun = "solution" if isinstance(self.instance, Problem) else "layout"
        heading = (
            f"{stopped}{self.settings['algorithm']} on {self.instance.name}: "
            f"{count} non-dominated {noun}{'s' * (count > 1)} from {self.evaluations:,} "
            f"evaluations in {self.seconds:.1f} s"
        )
        remarks = [
            self.settings["crossovers"] and f"Crossovers: {_shares(self.usage)}",
            self.mutation_history is not None and f"Mutations: {_shares(self.mutation_usage)}",
            self.failures and f"{self.failures:,} evaluations failed, and ranked last.",
        ]
        parts = heading, format_table(ranges), "\n".join(map(str, filter(None, remarks)))
        return "\n\n".join(filter(None, parts))


def uses_by_generation(history: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    return history["uses"].unstack(fill_value=0).reindex(columns=names, fill_value=0)


def _shares(usage: pd.DataFrame) -> str:
    uses = usage.sum()
    if not uses.sum():
        return "none used"
    return ", ".join(f"{name} {n / uses.sum():.0%}" for name, n in uses.items())


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds the front so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return Interrupted, (self.result,)
