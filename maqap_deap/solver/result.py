"""What a run found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from deap import tools

from .._support.compiled import Array
from .._support.deap_types import DeapIndividual
from .._support.terminal import format_table
from .._support.wording import counted
from ..engine.problem import Problem
from ..qap.individual import evaluated_individual
from ..qap.instance import Instance
from ..qap.layout import Front, Layout, Weights
from ..qap.scene import Scene


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What `solve` returns: the non-dominated solutions of a run, best first on objective 1.

    Attributes:
        instance: The `Instance` or `Problem` that was solved.
        objectives: The values of the solutions. Row i belongs to `individuals[i]`.
        permutations: For an instance, a row for each solution, with the facility at each location.
            For a `Problem` it is None.
        evaluations: How many the run made.
        seconds: How long it took, without compiling.
        failures: How many evaluations failed, under `Problem(on_error="worst")`.
        best_at: With one objective, the evaluation at which the run first reached its best value.
            Otherwise None.
        no_permutation: If the first individuals were permutations and a solution is none: why not.
            Otherwise None.
        history: The uses of each crossover by generation, and a bandit's successes.
        mutation_history: The same for a `BanditMutate`, and otherwise None.
        logbook: A DEAP logbook, with a record for each generation.
        settings: The algorithm's name, the budget, the seed, and its further settings.
    """

    instance: Instance | Problem
    permutations: Any = field(repr=False)
    objectives: Array = field(repr=False)
    evaluations: int
    seconds: float
    history: pd.DataFrame = field(repr=False)
    logbook: tools.Logbook = field(repr=False)
    settings: dict[str, Any]
    mutation_history: pd.DataFrame | None = field(default=None, repr=False)
    snapshots: Sequence[tuple[int, Array]] = field(default=(), repr=False)  # see Snapshots
    own_individuals: list[DeapIndividual] | None = field(default=None, repr=False)
    failures: int = 0
    best_at: int | None = None
    no_permutation: str | None = None

    @property
    def individuals(self) -> list[DeapIndividual]:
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
        """The number of mutations, by generation and operator. Empty without a `BanditMutate`."""
        if self.mutation_history is None:
            return pd.DataFrame()
        return uses_by_generation(self.mutation_history, self.settings["mutations"])

    @property
    def signs(self) -> Array:
        """By objective: the factor that turns it into a cost. It is -1 for a maximised one."""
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
        """Choose one layout from the front. By default it is a balanced compromise.

        Args:
            weights: How much each objective matters, in a list or by name. An objective that is
                not named has the weight 1.
            max_moves: How many facilities may leave their present location.
            seconds: Search for a better layout for this long, starting from the chosen one. The
                search keeps the same weights and limits, and its result is never worse.

        Returns:
            The layout, with its costs and its moves.

        Raises:
            ValueError: If the result is of a `Problem`, a weight is wrong, or no layout of the
                front keeps `max_moves`.
        """
        return self.front().pick(weights, max_moves, seconds=seconds)

    def summary(self) -> str:
        """Describe the run and the range of each objective.

        Returns:
            The text that `maqap solve` prints.
        """
        stopped = "Interrupted. " if self.settings["interrupted"] else ""
        count, costs = len(self.objectives), self.objectives * self.signs
        best, worst = costs.min(axis=0) * self.signs, costs.max(axis=0) * self.signs
        ranges = pd.DataFrame({"objective": self.instance.objectives, "best": best, "worst": worst})
        noun = "solution" if isinstance(self.instance, Problem) else "layout"
        heading = (
            f"{stopped}{self.settings['algorithm']} on {self.instance.name}: "
            f"{counted(count, f'non-dominated {noun}')} from {self.evaluations:,} "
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
    """The `KeyboardInterrupt` that `solve` raises on Ctrl-C.

    Args:
        result: The front so far. It becomes the attribute `result`.
    """

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[object, ...]:
        return Interrupted, (self.result,)
