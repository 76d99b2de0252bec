"""A user's own problem: an ordinary DEAP toolbox, with a name."""

import copy
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

import numpy as np
from deap import base

from .._support.checks import function, look_up, whole_number
from .._support.deap_types import DeapIndividual
from .._support.user_files import users_traceback
from .._support.wording import counted
from .cloning import clone_any
from .evaluation import Evaluator
from .pools import users_map
from .process import seeded

MAX_OBJECTIVES = 30


class Problem:
    """A problem of your own, which `solve`, `compare` and `tune` take in place of an instance.

    Args:
        toolbox: A DEAP toolbox with `evaluate`, and with `individual` or `population`. The weights
            of the individuals' fitness say what is minimised and what is maximised. Our loops also
            use its `mate` and `mutate`, and `ga` uses its `select`. The problem keeps the entries
            as they are now: registering another `evaluate` later does not change it.
        name: What results and reports call it.
        objectives: A name for each objective.
        on_error: What happens if `evaluate` raises or returns NaN. "raise" ends the run, and
            "worst" ranks that individual last.
        repeats: For a noisy `evaluate`. Each individual of a result then gets the mean of this many
            fresh evaluations, which do not count towards the budget.
        feasible: A function of an evaluated individual. If it returns false, that individual never
            enters a result, and our own loops rank it last.

    Raises:
        ValueError: If the toolbox lacks an entry or cannot make an individual, or if the fitness
            does not have 1 to 30 weights, all other than 0.

    Example:
        >>> import random
        >>> from deap import base, creator, tools
        >>> creator.create("OnesCount", base.Fitness, weights=(1.0,))
        >>> creator.create("Byte", list, fitness=creator.OnesCount)
        >>> toolbox = base.Toolbox()
        >>> toolbox.register("individual", lambda: creator.Byte(random.choices([0, 1], k=8)))
        >>> toolbox.register("evaluate", lambda bits: (sum(bits),))
        >>> toolbox.register("mate", tools.cxTwoPoint)
        >>> toolbox.register("mutate", tools.mutFlipBit, indpb=0.1)
        >>> problem = mq.Problem(toolbox, feasible=lambda bits: bits[0] == 0)
        >>> mq.solve(problem, "ga", evaluations=1000).individuals
        [[0, 1, 1, 1, 1, 1, 1, 1]]
    """

    # An earlier release's pickle lacks some of these, and then gets the default.
    on_error: str = "raise"
    repeats: int | None = None
    feasible: Callable[[DeapIndividual], bool] | None = None
    original: base.Toolbox | None = None  # the toolbox that `toolbox` is a copy of

    def __init__(
        self,
        toolbox: base.Toolbox,
        name: str = "problem",
        *,
        objectives: Sequence[str] | None = None,
        on_error: str = "raise",
        repeats: int | None = None,
        feasible: Callable[[DeapIndividual], bool] | None = None,
    ) -> None:
        if not isinstance(toolbox, base.Toolbox):
            raise ValueError(f"a Problem needs a DEAP Toolbox, not {toolbox!r:.60}")
        self.toolbox, self.name = copy.copy(toolbox), str(name)
        self.original = toolbox
        self.on_error = look_up("on_error", on_error, {"raise": "raise", "worst": "worst"})
        self.repeats = None if repeats is None else whole_number("repeats", repeats, 1)
        self.feasible = None if feasible is None else function("feasible", feasible)
        if not hasattr(toolbox, "evaluate"):
            raise ValueError(f"the toolbox of {self.name!r} has no 'evaluate'")
        fitness = getattr(self.sample(), "fitness", None)
        if not isinstance(fitness, base.Fitness):
            raise ValueError(
                f"the individuals of {self.name!r} have no fitness; make their class with "
                "creator.create(..., fitness=...)"
            )
        self.weights = tuple(map(float, islice(fitness.weights, MAX_OBJECTIVES + 1)))  # may not end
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

    def evaluator(self, toolbox: base.Toolbox) -> Evaluator:
        """An evaluator for one run, which calls that `toolbox`'s `evaluate`."""
        return Evaluator(toolbox.evaluate, self.weights, tolerant=self.on_error == "worst")

    def evaluate_again(
        self, toolbox: base.Toolbox, individual: DeapIndividual, times: int
    ) -> tuple[tuple[float, ...], int]:
        """Evaluate an individual this many `times`. Returns the mean of the evaluations that
        succeed, and the number that fail. One infinite penalty makes the mean infinite.
        """
        evaluator, copies = self.evaluator(toolbox), [clone_any(individual) for _ in range(times)]
        if mapper := users_map(toolbox):
            evaluator.score_through(mapper, copies)
        else:
            evaluator.score(copies)
        values = [x.fitness.values for x in copies if x.fitness.values != evaluator.worst]
        no_penalty = len(values) + evaluator.failures == times
        mean = np.mean(values, axis=0).tolist() if values and no_penalty else evaluator.worst
        return tuple(mean), evaluator.failures

    def sample(self, seed: int = 0) -> Any:
        """One individual, made without disturbing the script's random numbers."""
        toolbox = self.toolbox
        if not hasattr(toolbox, "individual") and not hasattr(toolbox, "population"):
            raise ValueError(f"the toolbox of {self.name!r} has no 'individual' or 'population'")
        try:
            with seeded(seed):
                alone = hasattr(toolbox, "individual")
                return toolbox.individual() if alone else toolbox.population(n=1)[0]
        except Exception as error:
            raise ValueError(
                f"{self.name!r} could not make an individual:\n{users_traceback(error)}"
            ) from error

    def __getstate__(self) -> dict[str, Any]:
        toolbox = self.toolbox
        if users_map(toolbox):  # it may hold a pool, which cannot be sent to another process
            toolbox = copy.copy(toolbox)
            toolbox.register("map", map)
        return vars(self) | {"toolbox": toolbox, "original": None}

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {counted(self.n_objectives, 'objective')}>"
