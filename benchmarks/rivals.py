"""Are our loops as good as pymoo's, given the same operators and budget?"""

import argparse
import warnings

import one_thread  # noqa: F401

# isort: split
import pandas as pd
import peers
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from scipy.stats import mannwhitneyu

import maqap_deap as mq
from maqap_deap.analysis.indicators import score_fronts

INSTANCES = ["mqap30-3fl-p00rl", "mqap50-5fl-n25uni"]
ALGORITHMS = ["nsga2", "spea2", "moead", "nsga3-pmx"]


def pymoo_algorithm(name: str, instance: mq.Instance) -> object:
    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": peers.DeapCrossover(mq.cx_pmx),
        "mutation": peers.Swap(),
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
    igd = pd.DataFrame(score_fronts(ours + theirs))["igd_plus"]
    return {
        "instance": instance.name,
        "algorithm": name,
        "IGD+ ours": igd[:runs].mean(),
        "IGD+ pymoo": igd[runs:].mean(),
        "ratio": igd[:runs].mean() / igd[runs:].mean(),
        "rank-sum p": mannwhitneyu(igd[:runs], igd[runs:]).pvalue,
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


if __name__ == "__main__":
    main()
