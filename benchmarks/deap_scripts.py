"""Ordinary DEAP scripts, on which the bandit is measured. They use nothing of ours but it."""

import math
import operator
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import moocore
import numpy as np
from deap import algorithms, base, benchmarks, creator, gp, tools

import maqap_deap as mq

POPULATION = 80


@dataclass
class Task:
    genes: Callable[[], Any]
    evaluate: Callable[[Any], tuple]
    weights: tuple[float, ...]
    crossovers: dict[str, Callable]
    mutate: Callable
    container: type = list
    worst: tuple[float, ...] = ()  # with two objectives, the corner for the hypervolume


def permutations(n: int, evaluate: Callable, weights: tuple = (-1.0,), worst: tuple = ()) -> Task:
    crossovers = {
        "pmx": tools.cxPartialyMatched,
        "ox": tools.cxOrdered,
        "cx": mq.cx_cycle,
        "upmx": partial(tools.cxUniformPartialyMatched, indpb=0.3),
    }
    mutate = partial(tools.mutShuffleIndexes, indpb=1.5 / n)
    genes = partial(random.sample, range(n), n)
    return Task(genes, evaluate, weights, crossovers, mutate, worst=worst)


def reals(n: int, reach: float, evaluate: Callable) -> Task:
    crossovers = {
        "two-point": tools.cxTwoPoint,
        "uniform": partial(tools.cxUniform, indpb=0.5),
        "blend": partial(tools.cxBlend, alpha=0.5),
        "sbx": partial(tools.cxSimulatedBinary, eta=15),
    }
    mutate = partial(tools.mutGaussian, mu=0, sigma=reach / 10, indpb=2 / n)
    return Task(
        lambda: [random.uniform(-reach, reach) for _ in range(n)],
        evaluate, (-1.0,), crossovers, mutate,
    )  # fmt: skip


def bits(n: int, evaluate: Callable, weights: tuple = (1.0,), worst: tuple = ()) -> Task:
    crossovers = {
        "one-point": tools.cxOnePoint,
        "two-point": tools.cxTwoPoint,
        "uniform": partial(tools.cxUniform, indpb=0.5),
    }
    genes, mutate = partial(random.choices, (0, 1), k=n), partial(tools.mutFlipBit, indpb=2 / n)
    return Task(genes, evaluate, weights, crossovers, mutate, worst=worst)


def trees(functions: Sequence[Callable], inputs: np.ndarray, error: Callable) -> Task:
    primitives = gp.PrimitiveSet("main", len(inputs))
    for function in functions:
        primitives.addPrimitive(function, 2)
    columns = dict(zip(primitives.arguments, inputs, strict=True))

    def evaluate(tree: gp.PrimitiveTree) -> tuple:
        stack: list = []
        for node in reversed(tree):
            call = primitives.context[node.name] if node.arity else None
            stack.append(call(stack.pop(), stack.pop()) if call else columns[node.name])
        return (float(error(stack[0])) + (1e3 if len(tree) > 60 else 0),)  # against bloat

    def leaves(first: Any, second: Any) -> tuple:
        return gp.cxOnePointLeafBiased(first, second, termpb=0.9)

    crossovers = {
        "subtree": gp.cxOnePoint,
        "inner": partial(gp.cxOnePointLeafBiased, termpb=0.1),
        "leaves": leaves,
    }
    mutate = partial(gp.mutUniform, expr=partial(gp.genFull, min_=0, max_=2), pset=primitives)
    genes = partial(gp.genHalfAndHalf, primitives, 1, 3)
    return Task(genes, evaluate, (-1.0,), crossovers, mutate, gp.PrimitiveTree)


def _tour_length(rng: np.random.Generator, n: int) -> Callable[[list], float]:
    cities = rng.random(n) + 1j * rng.random(n)
    legs = np.abs(cities[:, None] - cities).tolist()
    return lambda tour: sum(legs[tour[i - 1]][tour[i]] for i in range(n))


def tour(rng: np.random.Generator) -> Task:
    length = _tour_length(rng, 40)
    return permutations(40, lambda cities: (length(cities),))


def two_tours(rng: np.random.Generator) -> Task:
    one, two = _tour_length(rng, 30), _tour_length(rng, 30)
    return permutations(30, lambda cities: (one(cities), two(cities)), (-1.0, -1.0), (20, 20))


def flow_shop(rng: np.random.Generator) -> Task:
    times = rng.integers(1, 100, (5, 30))

    def flow_time(order: list) -> tuple:
        done = np.zeros(30)
        for machine in times[:, order]:
            busy = machine.cumsum()
            done = busy + np.maximum.accumulate(done - busy + machine)
        return (float(done.sum()),)

    return permutations(30, flow_time)


def assignment(rng: np.random.Generator) -> Task:
    return permutations(30, mq.Instance(*rng.integers(0, 50, (2, 30, 30))).evaluate)


def linear_ordering(rng: np.random.Generator) -> Task:
    gains, ahead = rng.integers(0, 100, (35, 35)), np.triu(np.ones((35, 35)), 1)
    return permutations(35, lambda p: (float(np.vdot(gains[p][:, p], ahead)),), (1.0,))


def rastrigin(rng: np.random.Generator) -> Task:
    return reals(20, 5.12, benchmarks.rastrigin)


def rotated_ellipsoid(rng: np.random.Generator) -> Task:
    axes = np.linalg.qr(rng.normal(size=(15, 15)))[0] * np.logspace(0, 1.5, 15)[:, None]
    return reals(15, 5, lambda x: (float(((axes @ x) ** 2).sum()),))


def ackley(rng: np.random.Generator) -> Task:
    return reals(25, 30, benchmarks.ackley)


def zdt1(rng: np.random.Generator) -> Task:
    task = reals(20, 1, lambda x: benchmarks.zdt1([min(abs(value), 1) for value in x]))
    task.weights, task.worst = (-1.0, -1.0), (1.1, 6)
    return task


def trap(rng: np.random.Generator) -> Task:
    worth = (3, 2, 1, 0, 4)
    return bits(100, lambda x: (sum(worth[sum(x[i : i + 4])] for i in range(0, 100, 4)),))


def _knapsack(rng: np.random.Generator, m: int) -> Callable[[list], tuple]:
    table = rng.integers(10, 100, (m + 1, 150))
    capacity = table[0].sum() / 2

    def profits(chosen: list) -> tuple:
        weight, *gains = (table @ chosen).tolist()
        return tuple(gain - 5 * max(weight - capacity, 0) for gain in gains)

    return profits


def knapsack(rng: np.random.Generator) -> Task:
    return bits(150, _knapsack(rng, 1))


def two_knapsacks(rng: np.random.Generator) -> Task:
    return bits(150, _knapsack(rng, 2), (1.0, 1.0), (3500, 3500))


def max_sat(rng: np.random.Generator) -> Task:
    variables, signs = rng.integers(0, 120, (3, 600)), rng.integers(0, 2, (3, 600))
    return bits(120, lambda x: (int((np.array(x)[variables] == signs).any(axis=0).sum()),))


def regression(rng: np.random.Generator) -> Task:
    x, y = inputs = rng.uniform(-1, 1, (2, 30))
    wanted = x**4 + x**3 * y + y**2 + 2 * x
    functions = operator.add, operator.sub, operator.mul
    return trees(functions, inputs, lambda found: math.dist(found, wanted))


def parity(rng: np.random.Generator) -> Task:
    def nand(a: int, b: int) -> int:
        return ~(a & b)

    def nor(a: int, b: int) -> int:
        return ~(a | b)

    # Each integer holds a column of the truth table, a bit for each of its 16 rows.
    inputs = [sum((row >> bit & 1) << row for row in range(16)) for bit in range(4)]
    wanted = inputs[0] ^ inputs[1] ^ inputs[2] ^ inputs[3]
    functions = operator.and_, operator.or_, nand, nor
    return trees(functions, inputs, lambda found: ((found ^ wanted) & 0xFFFF).bit_count())


TUNED = [tour, two_tours, flow_shop, assignment, rastrigin, rotated_ellipsoid, zdt1, trap, knapsack]
TUNED += [regression]
HELD_OUT = [linear_ordering, ackley, max_sat, two_knapsacks, parity]
_MAKERS = {make.__name__: make for make in TUNED + HELD_OUT}


@cache
def task(name: str) -> Task:
    made = _MAKERS[name](np.random.default_rng(0))
    creator.create(f"{name}_fitness", base.Fitness, weights=made.weights)
    creator.create(name, made.container, fitness=getattr(creator, f"{name}_fitness"))
    return made


def loops(name: str) -> list[str]:
    several = len(task(name).weights) > 1
    return ["eaMuPlusLambda", "NSGA-II"] if several else ["eaSimple", "eaMuPlusLambda"]


def _clone(individual: Any) -> Any:
    """What `deepcopy` gives here, and several times as fast."""
    twin = type(individual)(individual)
    twin.fitness.wvalues = individual.fitness.wvalues
    return twin


def _nsga2(population: list, toolbox: base.Toolbox, generations: int) -> None:
    """The loop of DEAP's own NSGA-II example."""
    offspring, population[:] = population[:], []
    for _ in range(generations + 1):
        for child in offspring:
            child.fitness.values = toolbox.evaluate(child)
        population[:] = toolbox.select(population + offspring, POPULATION)
        offspring = algorithms.varAnd(
            tools.selTournamentDCD(population, POPULATION), toolbox, 0.9, 0.3
        )


def run(name: str, loop: str, mate: Callable, seed: int, generations: int) -> float:
    """The script's result, where less is better: its best value, or minus its hypervolume."""
    problem, toolbox = task(name), base.Toolbox()
    toolbox.evaluate, toolbox.mutate, toolbox.clone = problem.evaluate, problem.mutate, _clone
    toolbox.mate, best = mate, tools.HallOfFame(1)
    tournament = partial(tools.selTournament, tournsize=3)
    toolbox.select = partial(tools.selNSGA2, nd="log") if problem.worst else tournament
    random.seed(seed)
    population = [getattr(creator, name)(problem.genes()) for _ in range(POPULATION)]
    if loop == "NSGA-II":
        _nsga2(population, toolbox, generations)
    else:
        sizes = () if loop == "eaSimple" else (POPULATION, POPULATION)
        evolve = getattr(algorithms, loop)
        evolve(population, toolbox, *sizes, 0.7, 0.2, generations, halloffame=best, verbose=False)
    if not problem.worst:
        return -best[0].fitness.wvalues[0]
    costs = -np.array([individual.fitness.wvalues for individual in population])
    return -moocore.hypervolume(costs, ref=-np.multiply(problem.worst, problem.weights))
