"""Evaluating a few random individuals of each problem before a study, here and in a worker.

We cannot foresee all that a worker may rebuild wrongly, so we compare the values.
"""

import copy
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._support.deap_types import DeapIndividual
from ..._support.terminal import notify
from ...engine.evaluation import Evaluator, Map, Values
from ...engine.pools import users_map
from ...engine.problem import Problem
from ...engine.process import seeded
from ...solver.problem_adapter import ProblemAdapter
from ..identity.fingerprint import fingerprint
from .child_process import Failure
from .forking import in_a_fork
from .in_worker import fresh_problem, isolated
from .shipping import Payload, ship
from .workers import Workers, with_hash_seed

Outcome: TypeAlias = Values | str  # of one evaluation: its values, or its error

_INDIVIDUALS = 8  # or fewer, once evaluating them has taken `_SECONDS`
_SECONDS = 0.5
_PATIENCE = 20.0  # seconds that we wait for the values in the user's process
_REPEATS = 8  # equal values on each side, which show that a difference is no noise
_HASH_SEEDS = (1, 2, 3)  # other orders of sets, which may explain a difference
_TOLERANCE = 1e-6  # a worker has one thread, so it may add numbers in another order


class _Sample(NamedTuple):
    payload: Payload  # with the individuals
    outcomes: list[Outcome]  # in the user's process


@dataclass(frozen=True)
class Probe:
    problem: Problem
    own_map: Map | None  # as the runs get it

    def sample(self) -> _Sample:
        individuals = self._individuals()
        payload = ship((self.problem, self.own_map, individuals), self.problem.original)
        outcomes, start = [], perf_counter()
        for individual in individuals:
            outcomes.append(self._outcome(individual))
            if perf_counter() - start > _SECONDS:
                break
        return _Sample(payload, outcomes)

    def repeats(self, place: int, outcome: Outcome) -> bool:
        """Whether the individual at this place of the sample always has this outcome."""
        individual = self._individuals()[place]
        return all(self._outcome(individual) == outcome for _ in range(_REPEATS))

    def _individuals(self) -> list[DeapIndividual]:
        with ProblemAdapter(self.problem).in_effect():
            return list(map(self.problem.sample, range(_INDIVIDUALS)))

    def _outcome(self, individual: DeapIndividual) -> Outcome:
        problem = copy.copy(self.problem)  # which has no pool as its `map`
        problem.original = self.problem.original
        if self.own_map:
            problem.toolbox.map = self.own_map
        with ProblemAdapter(problem).in_effect():
            return _outcome(problem, individual)


def _outcome(problem: Problem, individual: DeapIndividual) -> Outcome:
    evaluator = Evaluator(problem.toolbox.evaluate, problem.weights)
    try:
        with seeded(0):
            twin = copy.deepcopy(individual)  # `evaluate` may repair it
            results = evaluator.results_through(users_map(problem.toolbox) or map, [twin])
            return evaluator.checked(next(results))
    except Exception as error:
        return repr(error)


def _outcomes_in_worker(payload: Payload, count: int, seed: int) -> list[Outcome]:
    with isolated(payload):
        problem, individuals = fresh_problem(payload, seed)
        return [_outcome(problem, individual) for individual in individuals[:count]]


def check_problems(probes: dict[str, Probe], keys: dict[str, str], workers: Workers) -> None:
    """Refuse a problem that has other values in a worker, and warn of problems that are the same.
    The `probes` and the problems' `keys` are by name."""
    samples = {}
    for name, probe in probes.items():
        if sample := in_a_fork(probe.sample, _PATIENCE):
            samples[name] = sample
        else:
            notify(f"We could not check that the workers evaluate {name!r} as this process does.")
    tasks = (
        (name, partial(_outcomes_in_worker, payload, len(outcomes), 0))
        for name, (payload, outcomes) in samples.items()
    )
    for name, result in list(workers.run(tasks)):
        if not isinstance(result.value, Failure):  # the runs will report that
            _check_values(name, probes[name], samples[name], result.value, workers)
    for names in _same_problems(probes, keys, samples):
        warnings.warn(
            f"{', '.join(map(repr, names))} seem to be the same problem: their evaluate gives the "
            "same values. If you made them in a loop, each reads the last value of the loop's "
            'variables. Bind the data instead: toolbox.register("evaluate", cost, data=data).',
            stacklevel=4,
        )


def _check_values(
    name: str, probe: Probe, sample: _Sample, in_worker: list[Outcome], workers: Workers
) -> None:
    differing = [place for place, x in enumerate(in_worker) if _differ(sample.outcomes[place], x)]
    if not differing:
        return
    place = differing[0]
    here, there = sample.outcomes[place], in_worker[place]

    def repeats_there(seed: int) -> bool:
        task = partial(_outcomes_in_worker, sample.payload, place + 1, seed)
        ((_, result),) = workers.run([(name, task)])
        return result.value == in_worker[: place + 1]

    is_steady = all(map(repeats_there, range(1, _REPEATS)))
    if not (is_steady and in_a_fork(partial(probe.repeats, place, here), _PATIENCE * _REPEATS)):
        return
    again = partial(_outcomes_in_worker, sample.payload, len(in_worker), 0)
    for seed in _HASH_SEEDS:
        outcomes = with_hash_seed(seed, again)
        if not isinstance(outcomes, Failure) and any(map(_differ, outcomes, in_worker)):
            notify(
                f"The values of {name!r} depend on the order of a set of strings. All runs have "
                "the same order, but this process has another. Sort the set before you walk it."
            )
            return
    raise ValueError(
        f"problem {name!r} does not arrive in the workers as it is here: for one individual, "
        f"evaluate gives {here} in this process, but {there} in a worker. Keep its data in "
        "plain lists, dictionaries or arrays, or build it inside evaluate. Make any change to "
        "a library inside evaluate too, and sort a set of strings before you walk it"
    )


def _differ(here: Outcome, there: Outcome) -> bool:
    if isinstance(here, str):  # a script may have to prepare `evaluate`, or give it more arguments
        return False
    return isinstance(there, str) or not np.allclose(here, there, rtol=_TOLERANCE, atol=0)


def _same_problems(
    probes: dict[str, Probe], keys: dict[str, str], samples: dict[str, _Sample]
) -> Iterator[list[str]]:
    """Different problems may well give all random individuals one penalty, or one of a few values.
    So unless each individual has a value of its own, their code and data must be the same too."""
    groups: dict[object, list[str]] = defaultdict(list)
    for name, (_, outcomes) in samples.items():
        is_telling = len(set(outcomes)) == _INDIVIDUALS and str not in map(type, outcomes)
        problem = probes[name].problem
        values = tuple(outcomes), problem.weights, fingerprint(problem.feasible)
        groups[values if is_telling else keys[name]].append(name)
    return (names for names in groups.values() if len(names) > 1)
