"""Problems of 2 to 10 objectives on which `sde` was not designed. All objectives are minimised."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import moocore
import numpy as np
from deap import tools
from pymoo.problems import get_problem

import maqap_deap as mq

FRONT_SAMPLES = 5000


@dataclass(frozen=True)
class Task:
    objectives: int
    genes: Callable[[], list]  # of one random individual
    costs: Callable[[np.ndarray], np.ndarray]  # of a whole generation
    mate: Callable
    mutate: Callable
    mutation_rate: float
    front: np.ndarray | None = None  # the true one, where it is known


def real_valued(name: str, m: int, n: int, optimum: float | None) -> Task:
    """On the true front, all genes after the first m - 1 are at the `optimum`. Without an
    `optimum`, the front is part of a sphere, which the WFG problems stretch."""
    problem = get_problem(name) if name.startswith("zdt") else get_problem(name, n_var=n, n_obj=m)
    low, high, rng = problem.xl.tolist(), problem.xu.tolist(), np.random.default_rng(0)
    if optimum is None:
        front = np.abs(rng.normal(size=(FRONT_SAMPLES, m)))
        front *= getattr(problem, "S", 1) / np.linalg.norm(front, axis=1, keepdims=True)
    else:
        genes = np.full((FRONT_SAMPLES, n), optimum)
        genes[:, : m - 1] = rng.random((FRONT_SAMPLES, m - 1))
        front = moocore.filter_dominated(problem.evaluate(genes))
    return Task(
        m,
        lambda: list(map(random.uniform, low, high)),
        problem.evaluate,
        partial(tools.cxSimulatedBinaryBounded, eta=20, low=low, up=high),
        partial(tools.mutPolynomialBounded, eta=20, low=low, up=high, indpb=1 / n),
        mutation_rate=1,
        front=front,
    )


def flow_shop(jobs: int = 30, machines: int = 10) -> Task:
    """The makespan, the summed finishing times and the summed lateness of an order of jobs."""
    rng = np.random.default_rng(0)
    times = rng.integers(1, 100, (jobs, machines))
    due = rng.uniform(0.3, 1, jobs) * 50 * (jobs + machines)

    def costs(orders: np.ndarray) -> np.ndarray:
        finish = np.zeros(orders.shape)
        for machine in range(machines):
            own = times[orders, machine]
            busy = own.cumsum(axis=1)
            finish = busy + np.maximum.accumulate(finish - (busy - own), axis=1)
        late = np.maximum(finish - due[orders], 0)
        return np.c_[finish[:, -1], finish.sum(axis=1), late.sum(axis=1)]

    return Task(3, lambda: random.sample(range(jobs), jobs), costs, mq.cx_pmx, mq.mut_swap, 0.2)


def max_sat(m: int, bits: int = 80, clauses: int = 340) -> Task:
    """The number of unsatisfied clauses in each of m random 3-SAT formulas."""
    rng = np.random.default_rng(0)
    variables, signs = (rng.integers(bound, size=(m, clauses, 3)) for bound in (bits, 2))
    return Task(
        m,
        lambda: random.choices((0, 1), k=bits),
        lambda rows: (rows[:, variables] != signs).all(axis=3).sum(axis=2),
        partial(tools.cxUniform, indpb=0.5),
        partial(tools.mutFlipBit, indpb=1 / bits),
        mutation_rate=1,
    )


def linear_ordering(m: int, items: int = 30) -> Task:
    """For each of m random matrices, the summed weights of the pairs that are in that order."""
    weights = np.random.default_rng(0).integers(100, size=(items * items, m)).astype(float)

    def costs(orders: np.ndarray) -> np.ndarray:
        place = orders.argsort(axis=1)
        return (place[:, :, None] < place[:, None]).reshape(len(orders), -1) @ weights

    genes = partial(random.sample, range(items), items)
    return Task(m, genes, costs, mq.cx_two_point, mq.mut_swap, 0.2)


TASKS = {
    "zdt3": partial(real_valued, "zdt3", 2, 30, 0.0),
    "zdt4": partial(real_valued, "zdt4", 2, 10, 0.0),
    "dtlz5": partial(real_valued, "dtlz5", 3, 12, 0.5),
    "dtlz7": partial(real_valued, "dtlz7", 4, 23, 0.0),
    "wfg4": partial(real_valued, "wfg4", 5, 18, None),
    "wfg9": partial(real_valued, "wfg9", 3, 14, None),
    "dtlz4": partial(real_valued, "dtlz4", 10, 19, None),
    "flow-shop": flow_shop,
    "max-sat": partial(max_sat, 5),
    "ordering": partial(linear_ordering, 6),
}
