"""A user's own problem: an ordinary DEAP toolbox, with a name."""

import copy
from collections.abc import Sequence
from typing import Any

from deap import base

from .._support.user_files import users_traceback
from .process import seeded

MAX_OBJECTIVES = 30


class Problem:
    """What `solve` and `compare` take in place of an instance."""

    def __init__(
        self,
        toolbox: base.Toolbox,
        name: str = "problem",
        *,
        objectives: Sequence[str] | None = None,
    ) -> None:
        """
        Args:
            toolbox: With `individual` or `population`, `evaluate`, `mate` and `mutate`. The
                individuals' fitness weights say what is minimised and what is maximised. Its
                `select` serves the loop `ga`. Entries registered later have no effect.
            name: What results and reports call it.
            objectives: A name for each objective.
        """
        if not isinstance(toolbox, base.Toolbox):
            raise ValueError(f"a Problem needs a DEAP Toolbox, not {toolbox!r:.60}")
        self.toolbox, self.name = copy.copy(toolbox), str(name)
        if not hasattr(toolbox, "evaluate"):
            raise ValueError(f"the toolbox of {self.name!r} has no 'evaluate'")
        fitness = getattr(self.sample(), "fitness", None)
        if not isinstance(fitness, base.Fitness):
            raise ValueError(
                f"the individuals of {self.name!r} have no fitness; make their class with "
                "creator.create(..., fitness=...)"
            )
        self.weights = tuple(map(float, fitness.weights))
        self.n_objectives = m = len(self.weights)
        if not 1 <= m <= MAX_OBJECTIVES or 0 in self.weights:
            raise ValueError(
                f"{self.name!r} needs 1 to {MAX_OBJECTIVES} fitness weights, none of them 0, "
                f"not {self.weights}"
            )
        numbered = [f"objective_{k + 1}" for k in range(m)]
        self.objectives = tuple(numbered if objectives is None else map(str, objectives))
        if not len(self.objectives) == len(set(self.objectives)) == m:
            raise ValueError(f"objectives must be {m} different names, not {objectives!r}")

    def sample(self) -> Any:
        """One individual, made without disturbing the script's random numbers."""
        toolbox = self.toolbox
        if not hasattr(toolbox, "individual") and not hasattr(toolbox, "population"):
            raise ValueError(f"the toolbox of {self.name!r} has no 'individual' or 'population'")
        try:
            with seeded(0):
                alone = hasattr(toolbox, "individual")
                return toolbox.individual() if alone else toolbox.population(n=1)[0]
        except Exception as error:
            raise ValueError(
                f"{self.name!r} could not make an individual:\n{users_traceback(error)}"
            ) from error

    def __getstate__(self) -> dict[str, Any]:
        toolbox = copy.copy(self.toolbox)
        toolbox.map = map  # a pool cannot be sent to another process
        return vars(self) | {"toolbox": toolbox}

    def __repr__(self) -> str:
        m = self.n_objectives
        return f"<Problem {self.name!r}: {m} objective{'s' * (m > 1)}>"
