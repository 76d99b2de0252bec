"""Ordinary DEAP loops on permutation problems, and the operators that are measured in them."""

import random
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import numpy as np
from deap import algorithms, base, tools

import maqap_deap as mq
from maqap_deap.operators.crossover import CROSSOVERS
from maqap_deap.operators.mutation import MUTATIONS

# The pool and its reward were designed on these problems.
DESIGN = mq.PERMUTATION_BENCHMARKS
# These were first run when the design was final. The last three are of other kinds.
HELD_OUT = (
    *("tsp120", "atsp30", "vrp80", "flowshop70", "tardiness30", "jobshop100", "ordering80"),
    *("queens30", "mqap40-1fl-p00rl", "repairman50", "arrangement60"),
)


def _repairman(n: int) -> Callable:
    """The sum of the times at which a traveller reaches each of n customers."""
    stops = np.random.default_rng(0).random((n + 1, 2)) @ [1000, 1000j]
    return lambda tour: (float(np.abs(np.diff(stops[[n, *tour]])).cumsum().sum()),)


def _arrangement(n: int) -> Callable:
    """The total length of a random graph's edges, if its n nodes stand in a row."""
    ends, other_ends = np.random.default_rng(0).integers(n, size=(2, 2 * n))

    def length(row: list[int]) -> tuple[float]:
        place = np.argsort(row)
        return (float(np.abs(place[ends] - place[other_ends]).sum()),)

    return length


@cache
def toolbox_of(name: str) -> base.Toolbox:
    family = name.rstrip("0123456789")
    if family.startswith("mqap"):
        return mq.make_toolbox(mq.load(name))
    own = {"repairman": _repairman, "arrangement": _arrangement}.get(family)
    toolbox = mq.benchmark(name.replace(family, "queens") if own else name).toolbox
    if own:
        toolbox.evaluate = own(int(name.removeprefix(family)))
    return toolbox


def simple(toolbox: base.Toolbox) -> None:
    toolbox.select = partial(tools.selTournament, tournsize=3)
    algorithms.eaSimple(toolbox.population(80), toolbox, 0.7, 0.2, 10**9, verbose=False)


def mu_plus_lambda(toolbox: base.Toolbox) -> None:
    toolbox.select = partial(tools.selTournament, tournsize=3)
    population = toolbox.population(80)
    algorithms.eaMuPlusLambda(population, toolbox, 80, 80, 0.7, 0.3, 10**9, verbose=False)


def large_with_elite(toolbox: base.Toolbox) -> None:
    """300 individuals, of which the best 30 pass unchanged into the next generation."""
    population = toolbox.population(300)
    while True:
        for individual in population:
            if not individual.fitness.valid:
                individual.fitness.values = toolbox.evaluate(individual)
        parents = tools.selTournament(population, 270, tournsize=2)
        population = tools.selBest(population, 30) + algorithms.varAnd(parents, toolbox, 0.9, 0.1)


# Each loop, and its evaluations. The last has only about 40 generations.
LOOPS = {
    "eaSimple": (simple, 6000),
    "eaMuPlusLambda": (mu_plus_lambda, 6000),
    "300 with elite": (large_with_elite, 10_000),
}
PAIRS = [f"{crossover}+{mutation}" for crossover in CROSSOVERS for mutation in MUTATIONS]
DEAPS = ["DEAP PMX", "DEAP OX", "DEAP UPMX 2/n", "DEAP UPMX 0.3"]


def operators(contender: str, n: int) -> tuple[Callable, Callable]:
    """A contender is one of PAIRS or DEAPS, "line", "random", "with NAME" or "without NAMES"."""
    if contender in PAIRS:
        crossover, mutation = contender.split("+")
        return CROSSOVERS[crossover], MUTATIONS[mutation]
    if contender in DEAPS:
        uniform = [partial(tools.cxUniformPartialyMatched, indpb=p) for p in (2 / n, 0.3)]
        mate = [tools.cxPartialyMatched, tools.cxOrdered, *uniform][DEAPS.index(contender)]
        return mate, partial(tools.mutShuffleIndexes, indpb=2 / n)
    mate, mutate = mq.permutation_bandits()
    change, *names = contender.split()
    for name in names:
        mate.add(name, CROSSOVERS[name]) if change == "with" else mate.remove(name)
    if change == "random":
        mutate = mq.BanditMutate(mutate.operators, policy="random", distance=mutate.distance)
        options = {"policy": "random", "distance": mate.distance, "mutate_copies": mutate}
        mate = mq.BanditMate(mate.operators, **options)
    return mate, mutate


class Spent(Exception):
    """Ends a loop after its last evaluation."""


def best_cost(problem: str, loop: str, contender: str, seed: int, share: float = 1.0) -> float:
    """The least cost that one run finds with this `share` of its evaluations."""
    own, (evolve, evaluations), costs = toolbox_of(problem), LOOPS[loop], []

    def evaluate(individual: list[int]) -> tuple[float]:
        if len(costs) >= share * evaluations:
            raise Spent
        costs.append(own.evaluate(individual))
        return costs[-1]

    toolbox = base.Toolbox()
    toolbox.population, toolbox.clone, toolbox.evaluate = own.population, own.clone, evaluate
    toolbox.mate, toolbox.mutate = operators(contender, len(own.individual()))
    random.seed(seed)
    with suppress(Spent):
        evolve(toolbox)
    return min(costs)[0]
