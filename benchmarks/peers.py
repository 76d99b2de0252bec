"""The peers that the benchmarks run beside us: geatpy-rs, pymoo, and a plain DEAP script."""

import random
from collections.abc import Callable
from typing import Any
from unittest import mock

import geatpy
import numba
import numpy as np
from deap import algorithms, base, creator, tools
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize

import maqap_deap as mq

MUTATION_RATE = mq.Algorithm().mutation_rate


def population_size(instance: mq.Instance) -> int:
    points = len(mq.reference_points(instance.n_objectives))
    return points + points % 2


class VectorisedQAP(Problem):
    """A whole population's costs in one gather and one matrix product."""

    def __init__(self, instance: mq.Instance) -> None:
        n, m = instance.n_locations, instance.n_objectives
        super().__init__(n_var=n, n_obj=m, xl=0, xu=n - 1, vtype=int)
        self.distances = instance.distances.astype(float)
        self.flows = instance.flows.reshape(m, -1).T.astype(float)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        location = np.argsort(x, axis=1)
        travelled = self.distances[location[:, :, None], location[:, None, :]]
        out["F"] = travelled.reshape(len(x), -1) @ self.flows


class Vectorised(Problem):
    """A problem whose `costs` function takes a whole generation."""

    def __init__(self, costs: Callable[[np.ndarray], np.ndarray], n: int, m: int) -> None:
        super().__init__(n_var=n, n_obj=m)
        self.costs = costs

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self.costs(x).astype(float)


class DeapMutation(Mutation):
    """A DEAP mutation that works in place, by default our swap."""

    def __init__(self, mutate: Callable = mq.mut_swap, rate: float = MUTATION_RATE) -> None:
        super().__init__()
        self.mutate, self.rate = mutate, rate

    def _do(self, problem: Problem, x: np.ndarray, **kwargs: Any) -> np.ndarray:
        x = x.copy()
        for row in x:
            if random.random() < self.rate:
                self.mutate(row)
        return x


class DeapCrossover(Crossover):
    """One of our crossovers, for a comparison in which only the algorithm differs."""

    def __init__(self, mate: Callable[[Any, Any], Any]) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=1.0)
        self.mate = mate

    def _do(self, problem: Problem, x: np.ndarray, **kwargs: Any) -> np.ndarray:
        pairs = [self.mate(*pair) for pair in x.swapaxes(0, 1).tolist()]
        return np.array(pairs).swapaxes(0, 1)


def run_pymoo(instance: mq.Instance, algorithm: Any, evaluations: int, seed: int) -> tuple:
    """The front's permutations and costs, and the evaluations spent."""
    random.seed(seed)
    result = minimize(VectorisedQAP(instance), algorithm, ("n_eval", evaluations), seed=seed)
    spent = result.algorithm.evaluator.n_eval
    return result.pop.get("X"), result.pop.get("F"), spent


def pymoo_nsga3(instance: mq.Instance, evaluations: int) -> tuple:
    algorithm = NSGA3(
        mq.reference_points(instance.n_objectives),
        pop_size=population_size(instance),
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(prob=1.0),
        mutation=DeapMutation(),
        eliminate_duplicates=False,  # we eliminate none, and it would slow pymoo down
    )
    return run_pymoo(instance, algorithm, evaluations, seed=1)


def plain_deap(instance: mq.Instance, evaluations: int) -> tuple:
    """NSGA-III as DEAP's documentation writes it, with NumPy costs."""
    n, m, size = instance.n_locations, instance.n_objectives, population_size(instance)
    creator.create(f"Fitness{m}", base.Fitness, weights=(-1.0,) * m)
    creator.create(f"Layout{m}", list, fitness=getattr(creator, f"Fitness{m}"))
    flows = instance.flows.reshape(m, -1).astype(float)
    points = mq.reference_points(m)
    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxPartialyMatched)
    toolbox.register("mutate", mq.mut_swap)

    def evaluated(layouts: list) -> list:
        for layout in layouts:
            location = np.argsort(layout)
            travelled = instance.distances[location][:, location]
            layout.fitness.values = (flows @ travelled.ravel()).tolist()
        return layouts

    random.seed(1)
    new = getattr(creator, f"Layout{m}")
    population = evaluated([new(random.sample(range(n), n)) for _ in range(size)])
    generations = evaluations // size
    for _ in range(generations - 1):
        offspring = evaluated(algorithms.varAnd(population, toolbox, 1.0, MUTATION_RATE))
        population = tools.selNSGA3(population + offspring, size, points)
    return population, [layout.fitness.values for layout in population], generations * size


@numba.njit(fastmath=True)
def _batch_costs(layouts: np.ndarray, distances: np.ndarray, flows: np.ndarray) -> np.ndarray:
    """`flows` holds each objective's lower triangle, doubled: the benchmark is symmetric."""
    costs, travelled = np.empty((len(layouts), len(flows))), np.empty(flows.shape[1], np.int32)
    for row, layout in enumerate(layouts):
        location, pair = np.empty(len(layout), np.uint32), np.uint64(0)
        for i, facility in enumerate(layout):
            location[facility] = i
        for i in range(len(layout)):
            for j in range(i):
                travelled[pair] = distances[location[i], location[j]]
                pair += np.uint64(1)
        for k, flow in enumerate(flows):
            total = np.int32(0)
            for place in range(len(flow)):
                total = np.int32(total + travelled[place] * flow[place])
            costs[row, k] = total
    return costs


def geatpy_nsga3(instance: mq.Instance, evaluations: int) -> tuple:
    """geatpy-rs with PMX, a swap, our reference points and compiled costs for a batch."""
    n, m, points = (
        instance.n_locations,
        instance.n_objectives,
        mq.reference_points(instance.n_objectives),
    )
    distances = instance.distances.astype(np.int32)
    flows = np.ascontiguousarray(2 * instance.flows[:, *np.tril_indices(n, -1)], np.int32)
    problem = geatpy.Problem(
        "mqap", m, [1] * m, n, [1] * n, [0] * n, [n - 1] * n,
        evalVars=lambda layouts: _batch_costs(layouts.astype(np.int64), distances, flows),
    )  # fmt: skip
    population = geatpy.Population("P", NIND=population_size(instance))
    algorithm = geatpy.moea_NSGA3_templet(
        problem, population, MAXEVALS=evaluations, logTras=0, verbose=False, drawing=0
    )
    population.Field = geatpy.crtfld("P", problem.varTypes, problem.ranges, problem.borders)
    algorithm.mutOper = geatpy.Mutswap(Pm=MUTATION_RATE)
    with mock.patch.object(geatpy, "crtup", lambda *_: (points, population_size(instance))):
        _, last = algorithm.run()
    return last.Chrom.astype(int), last.ObjV, algorithm.evalsNum
