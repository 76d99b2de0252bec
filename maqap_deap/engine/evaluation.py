"""Calling the user's `evaluate`, directly or through their `map`, and checking what it returns."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._support.deap_types import DeapIndividual
from .._support.functions import name_of
from .._support.user_files import users_traceback
from .._support.wording import counted
from .pools import Portable, is_pool

Values: TypeAlias = tuple[float, ...]
Map: TypeAlias = Callable[..., Any]


class Evaluator:
    """Evaluates the individuals of a user's own problem.

    A value may be infinitely bad, as a penalty, but not infinitely good. If the evaluator is
    `tolerant`, an exception or a NaN gives the `worst` values, and is counted in `failures`.
    """

    def __init__(
        self, evaluate: Callable[..., Any], weights: Sequence[float], tolerant: bool = False
    ) -> None:
        if type(evaluate) is partial:  # during a Script, the toolbox's own entry calls the meter
            evaluate = copy.copy(evaluate)
        self.evaluate, self.weights, self.tolerant = evaluate, weights, tolerant
        self.worst = tuple(-math.inf * weight for weight in weights)
        self.failed = (math.nan,) * len(weights)  # stands for what a failed call would return
        # `evaluate`, except that it returns `failed` for an exception that is tolerated
        self.attempt = partial(_or_if_it_fails, evaluate, self.failed) if tolerant else evaluate
        self.failures = 0
        # If this is false for an individual, `score` gives it the `worst` values.
        self.feasible: Callable[[DeapIndividual], bool] | None = None
        # Those of this generation. The result needs them if the generation fails.
        self.scored: list[DeapIndividual] = []

    def __call__(self, individual: DeapIndividual) -> Values:
        try:
            returned = self.attempt(individual)
        except Exception as error:
            raise self.explain(error, individual) from error
        return self.checked(returned)

    def score(self, individuals: Sequence[DeapIndividual]) -> None:
        for individual in individuals:
            self._assign(individual, self(individual))

    def score_through(self, users_map: Map, individuals: Sequence[DeapIndividual]) -> None:
        """Give all the individuals their fitness, with one call of the user's `map`."""
        results = self.results_through(users_map, individuals)
        for individual in individuals:
            try:
                returned = next(results)
            except Exception as error:
                raise self.explain(error, None) from error
            self._assign(individual, self.checked(returned))

    def _assign(self, individual: DeapIndividual, values: Values) -> None:
        individual.fitness.values = values
        if self.feasible and not self.feasible(individual):
            individual.fitness.values = self.worst
        self.scored.append(individual)

    def results_through(
        self, users_map: Map, individuals: Sequence[DeapIndividual]
    ) -> Iterator[Any]:
        """What `evaluate` returns for each individual, not yet checked.

        A `map` that is no pool gets the user's function itself, without any wrapper. It may be a
        vectorised one, which calls that function once for all the individuals.
        """
        if is_pool(users_map):
            yield from users_map(Portable(self.attempt), individuals)
        elif self.tolerant:
            yield from self._each_or_nan(users_map, individuals)
        else:
            yield from users_map(self.evaluate, individuals)
        raise ValueError(f"map ({name_of(users_map)!r}) must return a result for each individual")

    def _each_or_nan(self, users_map: Map, individuals: Sequence[DeapIndividual]) -> Iterator[Any]:

        def alone(individual: DeapIndividual) -> Any:
            return next(iter(users_map(self.evaluate, [individual])))

        done = 0
        try:
            for returned in users_map(self.evaluate, individuals):
                done += 1
                yield returned
        except Exception:  # one failure has stopped the map, so the rest go one by one
            for individual in individuals[done:]:
                yield _or_if_it_fails(alone, self.failed, individual)

    def checked(self, returned: Any) -> Values:
        values = as_numbers(returned)
        if len(values) == len(self.weights):
            for value, weight in zip(values, self.weights):  # noqa: B905
                if not value * weight < math.inf:
                    break
            else:
                return values
            if self.tolerant and any(map(math.isnan, values)):
                self.failures += 1
                return self.worst
        m = len(self.weights)
        advice = '; on_error="worst" ranks a NaN last' if any(map(math.isnan, values)) else ""
        raise ValueError(
            f"evaluate ({name_of(self.evaluate)!r}) must return a tuple of "
            f"{counted(m, 'number')}, one for each fitness weight and none of them NaN, "
            f"not {returned!r:.60}{advice}"
        )

    def explain(self, error: Exception, individual: DeapIndividual) -> Exception:
        where = "in the toolbox's map" if individual is None else f"on {individual!r:.60}"
        return ValueError(
            f"evaluate ({name_of(self.evaluate)!r}) failed {where}:\n{users_traceback(error)}\n"
            'With Problem(..., on_error="worst"), such an individual ranks last.'
        )


def _or_if_it_fails(
    evaluate: Callable[..., Any], failed: Values, /, *arguments: object, **keywords: object
) -> Any:
    try:
        return evaluate(*arguments, **keywords)
    except Exception:
        return failed


def as_numbers(returned: Any) -> Values:
    """What `evaluate` returned, as floats; or an empty tuple if it is no sequence of numbers.

    A number may come as an array of one element, as a model's prediction does.
    """
    try:
        # Adding 0 refuses text, which `float` would read.
        return tuple([float(x.item() if type(x) is np.ndarray else x + 0) for x in returned])
    except (TypeError, ValueError):
        return ()
