"""Does the bandit pay its way in ordinary DEAP scripts, and on the mQAP?

Regret is 0 at the best single crossover's mean result, and 1 at the worst's.
"""

import argparse
import random
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import one_thread  # noqa: F401

# isort: split
import deap_scripts
import loky
import numpy as np
import pandas as pd
from deap import base, creator, tools

import maqap_deap as mq

CHOOSERS = ["random", "avg", "novel", "novel + 16 useless"]
INSTANCES = [
    f"mqap40-{m}fl-{kind}" for m in (2, 3, 5) for kind in ("n50uni", "p50uni", "n50rl", "p50rl")
]


def useless(task: deap_scripts.Task) -> dict[str, Callable]:
    def ruin(first: Any, second: Any) -> tuple:
        return task.genes(), task.genes()

    return {f"idle {i}": lambda *pair: pair for i in range(8)} | {
        f"ruin {i}": ruin for i in range(8)
    }


def new_mate(task: deap_scripts.Task, chooser: str) -> Callable:
    if chooser in task.crossovers:
        return task.crossovers[chooser]
    if chooser == "random":
        crossovers = list(task.crossovers.values())
        return lambda first, second: random.choice(crossovers)(first, second)
    if chooser == "avg":
        return mq.BanditMate(task.crossovers, reward="avg")
    return mq.BanditMate(task.crossovers | ({} if chooser == "novel" else useless(task)))


def regrets(options: argparse.Namespace, script: tuple[str, str]) -> dict[str, Any]:
    task, seeds = deap_scripts.task(script[0]), range(1, options.seeds + 1)
    results = pd.DataFrame(
        {
            chooser: [
                deap_scripts.run(*script, new_mate(task, chooser), seed, options.generations)
                for seed in seeds
            ]
            for chooser in [*task.crossovers, *CHOOSERS]
        }
    )
    singles = results[list(task.crossovers)].mean()
    scaled = (results[CHOOSERS] - singles.min()) / (np.ptp(singles) or 1)
    return {"script": ", ".join(script), **scaled.mean(), "error": scaled["novel"].sem()}


def scripts(options: argparse.Namespace, problems: list[Callable]) -> pd.DataFrame:
    names = [problem.__name__ for problem in problems]
    wanted = [(name, loop) for name in names for loop in deap_scripts.loops(name)]
    mapper = map if options.jobs == 1 else loky.get_reusable_executor(options.jobs).map
    table = pd.DataFrame(mapper(partial(regrets, options), wanted)).set_index("script")
    summary = table.agg(["mean", "median"])
    summary["error"] = np.linalg.norm(table["error"]) / len(wanted), np.nan
    return pd.concat([table, summary])


def timid(first: list, second: list) -> tuple:
    """Each child makes one swap towards its other parent."""
    for child, other in ((first, second[:]), (second, first[:])):
        if differing := [i for i in range(len(child)) if child[i] != other[i]]:
            i = random.choice(differing)
            j = child.index(other[i])
            child[i], child[j] = child[j], child[i]
    return first, second


def mqap(options: argparse.Namespace) -> mq.Study:
    ours = mq.cx_pmx, mq.cx_cycle, mq.cx_two_point, mq.cx_uniform_like, mq.cx_swap_path
    pool = {crossover.__name__: crossover for crossover in (*ours, timid)}
    contenders = {
        "novel": mq.BanditMate(pool),
        "avg": mq.BanditMate(pool, reward="avg"),
        "random": mq.BanditMate(pool, policy="random", reward="avg"),
        "cx alone": "nsga3-cx",
    }
    return mq.compare(
        contenders, INSTANCES[: options.instances],
        runs=options.runs, evaluations=options.evaluations, jobs=options.jobs,
    )  # fmt: skip


def overhead(options: argparse.Namespace) -> pd.DataFrame:
    """Microseconds that the bandit adds to a mating of 50 genes, in a loop of the user's."""
    creator.create("Costs", base.Fitness, weights=(-1.0, -1.0))
    creator.create("Genes", list, fitness=creator.Costs)

    def timed(mate: Callable, genes: Callable) -> float:
        seconds = 0.0
        for _ in range(20):
            population = [creator.Genes(genes()) for _ in range(100)]
            for individual in population:
                individual.fitness.values = random.random(), random.random()
            start = time.perf_counter()
            for pair in zip(population[::2], population[1::2], strict=True):
                mate(*pair)
            seconds += time.perf_counter() - start
            for child in population:
                child.fitness.values = random.random(), random.random()
        return seconds * 1e3

    pool = dict.fromkeys("abc", tools.cxTwoPoint)
    mates = {reward: mq.BanditMate(pool, reward=reward) for reward in ("avg", "novel")}
    kinds = {
        "integers": lambda: random.sample(range(50), 50),
        "reals": lambda: [random.random() for _ in range(50)],
    }
    rows = [
        (name, reward, timed(mate, genes))
        for _ in range(options.runs)
        for name, genes in kinds.items()
        for reward, mate in (mates | {"bare": tools.cxTwoPoint}).items()
    ]
    times = pd.DataFrame(rows, columns=["genes", "reward", "time"])
    least = times.pivot_table("time", "genes", "reward", "min")
    return least[list(mates)].sub(least["bare"], axis=0)


PARTS = {
    "tuned": partial(scripts, problems=deap_scripts.TUNED),
    "held-out": partial(scripts, problems=deap_scripts.HELD_OUT),
    "mqap": mqap,
    "overhead": overhead,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seeds", type=int, default=60, help="for each script")
    parser.add_argument("--generations", type=int, default=60, help="of each script")
    parser.add_argument("--instances", type=int, default=len(INSTANCES), help="of the mQAP")
    parser.add_argument("--runs", type=int, default=20, help="on each mQAP instance")
    parser.add_argument("--evaluations", type=int, default=50_000, help="of each mQAP run")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    for name in options.parts:
        outcome = PARTS[name](options)
        text = outcome if isinstance(outcome, mq.Study) else outcome.round(2).to_string()
        print(f"\n{name}\n{text}", flush=True)


if __name__ == "__main__":
    main()
