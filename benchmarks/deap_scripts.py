"""Ordinary DEAP scripts, on which the bandit is measured."""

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


@dataclass(frozen=True)
class Settings:
    population: int
    generations: int
    crossover_rate: float
    mutation_rate: float


@dataclass
class Task:
    genes: Callable[[], Any]
    evaluate: Callable[[Any], tuple]
    weights: tuple[float, ...]
    crossovers: dict[str, Callable]
    mutate: Callable
    mutations: dict[str, dict[str, Callable]]  # a pool of "kinds", and one of "rates"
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
    kinds = {
        "swap": mq.mut_swap,
        "invert": tools.mutInversion,
        "insert": mq.mut_insert,
        "scramble": _scramble,
    }
    rates = {str(k): partial(tools.mutShuffleIndexes, indpb=k / n) for k in (0.7, 2, 6)}
    pools = {"kinds": kinds, "rates": rates}
    return Task(genes, evaluate, weights, crossovers, mutate, pools, worst=worst)


def _scramble(order: list) -> tuple:
    i, j = sorted(random.sample(range(len(order) + 1), 2))
    order[i:j] = random.sample(order[i:j], j - i)
    return (order,)


def _change_one(new: Callable[[Any], Any], genes: list) -> tuple:
    i = random.randrange(len(genes))
    genes[i] = new(genes[i])
    return (genes,)


def _flip_block(genes: list) -> tuple:
    i = random.randrange(len(genes) - 7)
    genes[i : i + 8] = [1 - bit for bit in genes[i : i + 8]]
    return (genes,)


def reals(n: int, reach: float, evaluate: Callable) -> Task:
    crossovers = {
        "two-point": tools.cxTwoPoint,
        "uniform": partial(tools.cxUniform, indpb=0.5),
        "blend": partial(tools.cxBlend, alpha=0.5),
        "sbx": partial(tools.cxSimulatedBinary, eta=15),
    }
    mutate = partial(tools.mutGaussian, mu=0, sigma=reach / 10, indpb=2 / n)
    kinds = {
        "a few": mutate,
        "all": partial(tools.mutGaussian, mu=0, sigma=reach / 10, indpb=1),
        "redraw": partial(_change_one, lambda _: random.uniform(-reach, reach)),
    }
    rates = {
        str(share): partial(tools.mutGaussian, mu=0, sigma=share * reach, indpb=0.3)
        for share in (0.004, 0.04, 0.4)
    }

    def genes() -> list[float]:
        return [random.uniform(-reach, reach) for _ in range(n)]

    return Task(genes, evaluate, (-1.0,), crossovers, mutate, {"kinds": kinds, "rates": rates})


def bits(n: int, evaluate: Callable, weights: tuple = (1.0,), worst: tuple = ()) -> Task:
    crossovers = {
        "one-point": tools.cxOnePoint,
        "two-point": tools.cxTwoPoint,
        "uniform": partial(tools.cxUniform, indpb=0.5),
    }
    genes, mutate = partial(random.choices, (0, 1), k=n), partial(tools.mutFlipBit, indpb=2 / n)
    kinds = {
        "one": partial(_change_one, lambda bit: 1 - bit),
        "swap": mq.mut_swap,
        "block": _flip_block,
        "invert": tools.mutInversion,
    }
    rates = {str(k): partial(tools.mutFlipBit, indpb=k / n) for k in (1, 4, 16)}
    pools = {"kinds": kinds, "rates": rates}
    return Task(genes, evaluate, weights, crossovers, mutate, pools, worst=worst)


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
    kinds = {
        "subtree": mutate,
        "node": partial(gp.mutNodeReplacement, pset=primitives),
        "insert": partial(gp.mutInsert, pset=primitives),
        "shrink": gp.mutShrink,
    }
    rates = {
        str(depth): partial(
            gp.mutUniform, expr=partial(gp.genFull, min_=depth, max_=depth), pset=primitives
        )
        for depth in (0, 1, 4)
    }
    pools = {"kinds": kinds, "rates": rates}
    return Task(genes, evaluate, (-1.0,), crossovers, mutate, pools, gp.PrimitiveTree)


def standard(name: str) -> Task:
    problem = mq.benchmark(name)
    return permutations(len(problem.sample()), problem.toolbox.evaluate)


def tour(rng: np.random.Generator) -> Task:
    return standard("tsp40")


def two_tours(rng: np.random.Generator) -> Task:
    """On the second map, the cities have changed places."""
    length, place = standard("tsp30").evaluate, rng.permutation(30).tolist()

    def lengths(cities: list) -> tuple:
        return length(cities) + length([place[city] for city in cities])

    return permutations(30, lengths, (-1.0, -1.0), (20_000, 20_000))


def flow_shop(rng: np.random.Generator) -> Task:
    return standard("flowshop30")


def assignment(rng: np.random.Generator) -> Task:
    return permutations(30, mq.Instance(*rng.integers(0, 50, (2, 30, 30))).evaluate)


def linear_ordering(rng: np.random.Generator) -> Task:
    return standard("ordering35")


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


def has_two_objectives(name: str) -> bool:
    return len(task(name).weights) > 1


def clone(individual: Any) -> Any:
    """What `deepcopy` gives here, and several times as fast."""
    twin = type(individual)(individual)
    twin.fitness.wvalues = individual.fitness.wvalues
    return twin


def _nsga2(population: list, toolbox: base.Toolbox, generations: int, mutation_rate: float) -> None:
    """The loop of DEAP's own NSGA-II example."""
    offspring, population[:], size = population[:], [], len(population)
    for _ in range(generations + 1):
        for child in offspring:
            child.fitness.values = toolbox.evaluate(child)
        population[:] = toolbox.select(population + offspring, size)
        parents = tools.selTournamentDCD(population, size)
        offspring = algorithms.varAnd(parents, toolbox, 0.9, mutation_rate)


def _keep_best(population: list, toolbox: base.Toolbox, generations: int) -> None:
    """Cross, mutate every child, and keep the best of parents and children."""
    offspring, population[:], size = population[:], [], len(population)
    for _ in range(generations + 1):
        for child in offspring:
            child.fitness.values = toolbox.evaluate(child)
        population[:] = tools.selBest(population + offspring, size)
        offspring = algorithms.varAnd(tools.selTournament(population, size, 2), toolbox, 0.85, 1)


def run(name: str, loop: str, settings: Settings, seed: int, **operators: Callable) -> float:
    """The script's result, where less is better: its best value, or minus its hypervolume.
    The `operators` are its `mate`, and perhaps its `mutate`."""
    problem, toolbox, best = task(name), base.Toolbox(), tools.HallOfFame(1)
    vars(toolbox).update({"evaluate": problem.evaluate, "mutate": problem.mutate} | operators)
    toolbox.clone = clone
    tournament = partial(tools.selTournament, tournsize=3)
    toolbox.select = partial(tools.selNSGA2, nd="log") if problem.worst else tournament
    random.seed(seed)
    size, generations = settings.population, settings.generations
    population = [getattr(creator, name)(problem.genes()) for _ in range(size)]
    if loop == "NSGA-II":
        # DEAP's example mutates every child. Where crossovers are measured, they get more say.
        _nsga2(population, toolbox, generations, 1 if "mutate" in operators else 0.3)
    elif loop == "keep best":
        _keep_best(population, toolbox, generations)
        best.update(population)
    else:
        sizes = () if loop == "eaSimple" else (size, size)
        rates = settings.crossover_rate, settings.mutation_rate
        evolve = getattr(algorithms, loop)
        evolve(population, toolbox, *sizes, *rates, generations, halloffame=best, verbose=False)
    if not problem.worst:
        return -best[0].fitness.wvalues[0]
    costs = -np.array([individual.fitness.wvalues for individual in population])
    return -moocore.hypervolume(costs, ref=-np.multiply(problem.worst, problem.weights))
