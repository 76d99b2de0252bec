"""Does `tune` find better settings than the usual ones, a random search and plain Optuna?

Each searches the population and the two rates of DEAP's eaSimple, with as many runs. Its winner is
then judged on fresh seeds. A gain is in standard deviations of the usual settings' runs.
"""

import argparse
import math
import random
import time
from collections.abc import Callable
from functools import partial

import one_thread  # noqa: F401

# isort: split
import deap_scripts
import numpy as np
import optuna
import pandas as pd
from deap import algorithms, base, creator, tools

import maqap_deap as mq

PROBLEMS = ["tour", "assignment", "linear_ordering", "rastrigin", "knapsack", "max_sat"]
SPACE = {"size": (4, 200), "cxpb": (0.0, 1.0), "mutpb": (0.05, 1.0)}


def evolve(toolbox: base.Toolbox, size: int = 100, cxpb: float = 0.7, mutpb: float = 0.2) -> None:
    population = [toolbox.individual() for _ in range(size)]
    algorithms.eaSimple(population, toolbox, cxpb, mutpb, ngen=10**9, verbose=False)


def problem_of(name: str) -> mq.Problem:
    task, toolbox = deap_scripts.task(name), base.Toolbox()
    kind, genes = getattr(creator, name), task.genes
    toolbox.individual = lambda: kind(genes())
    toolbox.evaluate, toolbox.mutate, toolbox.clone = task.evaluate, task.mutate, deap_scripts.clone
    toolbox.mate = next(iter(task.crossovers.values()))
    toolbox.register("select", tools.selTournament, tournsize=3)
    return mq.Problem(toolbox, name)


def by_optuna(sampler: optuna.samplers.BaseSampler, cost: Callable, runs: int, seed: int) -> dict:
    """The settings of the best trial, as a plain script would take them."""

    def objective(trial: optuna.Trial) -> float:
        settings = {
            "size": trial.suggest_int("size", *SPACE["size"], log=True),
            "cxpb": trial.suggest_float("cxpb", *SPACE["cxpb"]),
            "mutpb": trial.suggest_float("mutpb", *SPACE["mutpb"], log=True),
        }
        return cost(settings, 10_000 * seed + trial.number)

    study = optuna.create_study(sampler=sampler)
    study.optimize(objective, n_trials=runs)
    return study.best_params


def gains(options: argparse.Namespace) -> pd.DataFrame:
    rows = []
    for problem in map(problem_of, options.problems):

        def cost(settings: dict, seed: int, problem: mq.Problem = problem) -> float:
            result = mq.solve(
                problem, mq.Script(evolve, **settings), None, options.evaluations, seed=seed
            )
            return -result.individuals[0].fitness.wvalues[0]

        def judged(settings: dict, cost: Callable = cost) -> list[float]:
            return [cost(settings, seed) for seed in range(500, 500 + options.fresh)]

        usual = judged({})
        for seed in range(1, options.repeats + 1):
            search = partial(by_optuna, cost=cost, runs=options.runs, seed=seed)
            tuned = mq.tune(
                mq.Script(evolve),
                SPACE,
                problem,
                runs=options.runs,
                evaluations=options.evaluations,
                seed=1000 * seed,
                jobs=options.jobs,
                final_runs=1,
            )
            winners = {
                "tune": tuned.settings,
                "random search": search(optuna.samplers.RandomSampler(seed)),
                "plain Optuna": search(optuna.samplers.TPESampler(seed=seed)),
            }
            row = {name: np.mean(usual) - np.mean(judged(x)) for name, x in winners.items()}
            rows.append(pd.Series(row, name=problem.name) / np.std(usual, ddof=1))
    table = pd.DataFrame(rows)
    table["tune - Optuna"] = table["tune"] - table["plain Optuna"]
    within = table - table.groupby(level=0).transform("mean")
    error = within.std() / math.sqrt(max(len(table) - len(options.problems), 1))
    means = table.groupby(level=0, sort=False).mean()
    return pd.concat([means, pd.DataFrame({"mean": table.mean(), "error": error}).T])


def busy(seconds: float, x: float = 0.5, y: float = 0.5, size: int = 50) -> float:
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass
    return x + y + math.log(size) + random.random()


def overhead(options: argparse.Namespace) -> pd.DataFrame:
    """The share of a whole call of `tune` that its runs do not take."""
    space, rows = {"x": (0.0, 1.0), "y": (0.0, 1.0), "size": (4, 200)}, []
    for jobs in (1, 2):
        start = time.perf_counter()
        tuned = mq.tune(
            mq.Script(busy, seconds=options.seconds), space, runs=options.runs, jobs=jobs
        )
        elapsed, runs = time.perf_counter() - start, len(tuned.trials) + len(tuned.study.scores)
        share = 1 - runs * options.seconds / jobs / elapsed
        rows.append({"jobs": jobs, "runs": runs, "seconds": elapsed, "overhead": share})
    return pd.DataFrame(rows).set_index("jobs")


PARTS = {"gains": gains, "overhead": overhead}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--problems", nargs="+", default=PROBLEMS)
    parser.add_argument("--runs", type=int, default=60, help="of each search")
    parser.add_argument("--repeats", type=int, default=6, help="of each search")
    parser.add_argument("--fresh", type=int, default=20, help="seeds that judge a winner")
    parser.add_argument("--evaluations", type=int, default=2000)
    parser.add_argument("--seconds", type=float, default=0.1, help="of a run, for the overhead")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    for name in options.parts:
        print(f"\n{name}\n{PARTS[name](options).round(2).to_string()}", flush=True)


if __name__ == "__main__":
    main()
