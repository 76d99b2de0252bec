"""Are our loops as good as pymoo's, given the same operators and budget?"""

import argparse
import random
import warnings
from functools import partial

import one_thread  # noqa: F401

# isort: split
import moocore
import numpy as np
import pandas as pd
import peers
from deap import base, creator, tools
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.many.dtlz import ScaledProblem
from scipy.stats import mannwhitneyu

import maqap_deap as mq

INSTANCES = ["mqap30-3fl-p00rl", "mqap50-5fl-n25uni"]
ALGORITHMS = ["nsga2", "spea2", "moead", "nsga3-pmx"]


def pymoo_algorithm(name: str, instance: mq.Instance) -> object:
    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": peers.DeapCrossover(mq.cx_pmx),
        "mutation": peers.DeapMutation(),
    }
    points = mq.reference_points(instance.n_objectives)
    if name == "moead":
        return MOEAD(points, 20, Tchebicheff(), prob_neighbor_mating=0.9, **operators)
    options = {"pop_size": peers.population_size(instance), "eliminate_duplicates": False}
    if name == "spea2":  # the default survival object would carry its state from run to run
        return SPEA2(survival=SPEA2Survival(normalize=True), **options, **operators)
    if name == "nsga3-pmx":
        return NSGA3(points, **options, **operators)
    return NSGA2(**options, **operators)


def quality(name: str, instance: mq.Instance, runs: int, evaluations: int) -> dict:
    seeds = range(1, runs + 1)
    ours = [mq.solve(instance, name, evaluations=evaluations, seed=s).objectives for s in seeds]
    theirs = [
        peers.run_pymoo(instance, pymoo_algorithm(name, instance), evaluations, s)[1] for s in seeds
    ]
    igd = mq.score_fronts(ours + theirs)["igd_plus"]
    return {
        "instance": instance.name,
        "algorithm": name,
        "IGD+ ours": igd[:runs].mean(),
        "IGD+ pymoo": igd[runs:].mean(),
        "ratio": igd[:runs].mean() / igd[runs:].mean(),
        "rank-sum p": mannwhitneyu(igd[:runs], igd[runs:]).pvalue,
    }


def scaled_dtlz(name: str, m: int, factor: int, options: argparse.Namespace) -> dict:
    """Mean IGD+ of NSGA-III under each rule for the intercepts, and of pymoo's. Objective k is
    multiplied by the factor to the power k. DTLZ5's front is a curve, and so degenerate."""
    plain = get_problem(name, n_obj=m, n_var=m + (4 if name == "dtlz1" else 9))
    n, scales, points = plain.n_var, float(factor) ** np.arange(m), mq.reference_points(m)
    size, evaluations = len(points), 3 * options.evaluations
    curve = np.c_[np.linspace(0, 1, 200), np.full((200, n - 1), 0.5)]
    front = plain.evaluate(curve) if name == "dtlz5" else plain.pareto_front(points)

    creator.create(f"Fitness{name}{m}", base.Fitness, weights=(-1.0,) * m)
    creator.create(f"Point{name}{m}", list, fitness=getattr(creator, f"Fitness{name}{m}"))
    toolbox = base.Toolbox()
    toolbox.register(
        "individual", tools.initRepeat, getattr(creator, f"Point{name}{m}"), random.random, n
    )
    toolbox.register("evaluate", lambda rows: plain.evaluate(np.array(rows)) * scales)
    toolbox.register("map", lambda evaluate, rows: evaluate(rows).tolist())
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=30, low=0, up=1)
    toolbox.register("mutate", tools.mutPolynomialBounded, eta=20, low=0, up=1, indpb=1 / n)

    def ours(rule: str, seed: int) -> np.ndarray:
        select = partial(mq.sel_nsga3, ref_points=points, intercepts=rule)
        algorithm = mq.Algorithm("nsga3", select=select, mutation_rate=1, population=size)
        return mq.solve(mq.Problem(toolbox), algorithm, None, evaluations, seed=seed).objectives

    def theirs(seed: int) -> np.ndarray:
        scaled = ScaledProblem(plain, factor)
        return minimize(scaled, NSGA3(points), ("n_eval", evaluations), seed=seed).pop.get("F")

    runs = {"positive": partial(ours, "positive"), "deap": partial(ours, "deap"), "pymoo": theirs}
    return {"problem": name, "objectives": m, "factor": factor} | {
        who: np.mean(
            [moocore.igd_plus(run(seed) / scales, ref=front) for seed in range(options.runs)]
        )
        for who, run in runs.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithms", nargs="+", choices=ALGORITHMS, default=ALGORITHMS)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--evaluations", type=int, default=10_000)
    options = parser.parse_args()
    warnings.simplefilter("ignore", RuntimeWarning)  # pymoo's SPEA2 divides by zero
    rows = [
        quality(name, mq.load(instance), options.runs, options.evaluations)
        for instance in INSTANCES
        for name in options.algorithms
    ]
    print(pd.DataFrame(rows).round(3).to_string(index=False))
    problems = ("dtlz1", 3, 10), ("dtlz2", 3, 10), ("dtlz2", 5, 10), ("dtlz5", 3, 1)
    rows = [scaled_dtlz(*problem, options) for problem in problems]
    print(f"\n{pd.DataFrame(rows).round(4).to_string(index=False)}")


if __name__ == "__main__":
    main()
