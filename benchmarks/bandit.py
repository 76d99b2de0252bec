"""Does the bandit pay its way in ordinary DEAP scripts, and on the mQAP?

Regret is 0 at the best single operator's mean result, and 1 at the worst's.
"""

import argparse
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import one_thread  # noqa: F401

# isort: split
import deap_scripts
import loky
import numpy as np
import pandas as pd
from deap import base, creator, tools

import maqap_deap as mq

CROSSOVER_SETTINGS = deap_scripts.Settings(80, 60, crossover_rate=0.7, mutation_rate=0.2)
MUTATION_SETTINGS = deap_scripts.Settings(48, 60, crossover_rate=0.6, mutation_rate=0.4)
INSTANCES = [
    f"mqap40-{m}fl-{kind}" for m in (2, 3, 5) for kind in ("n50uni", "p50uni", "n50rl", "p50rl")
]


def useless(task: deap_scripts.Task) -> dict[str, Callable]:
    def ruin(first: Any, second: Any) -> tuple:
        return task.genes(), task.genes()

    return {f"idle {i}": lambda *pair: pair for i in range(8)} | {
        f"ruin {i}": ruin for i in range(8)
    }


class Case(NamedTuple):
    """One script, with one pool of operators to choose from."""

    problem: str
    loop: str
    pool: str  # "crossovers"; or of mutations, "kinds" or "rates"
    beside: bool = False  # whether a BanditMate chooses the crossover meanwhile

    def __str__(self) -> str:
        return ", ".join([*self[:3], *["beside a BanditMate"] * self.beside])

    def operators(self) -> dict[str, Callable]:
        task = deap_scripts.task(self.problem)
        return task.crossovers if self.pool == "crossovers" else task.mutations[self.pool]


def crossover_cases(problems: list[str]) -> Iterator[Case]:
    for name in problems:
        other = "NSGA-II" if deap_scripts.has_two_objectives(name) else "eaSimple"
        yield from (Case(name, loop, "crossovers") for loop in (other, "eaMuPlusLambda"))


def mutation_cases(problems: list[str]) -> Iterator[Case]:
    """With one objective, every other case is beside a BanditMate. With two, there are both."""
    for place, name in enumerate(problems):
        for turn, pool in enumerate(("kinds", "rates"), place):
            if deap_scripts.has_two_objectives(name):
                yield from (Case(name, "NSGA-II", pool, beside) for beside in (False, True))
            else:
                loops = enumerate(("eaSimple", "eaMuPlusLambda", "keep best"), turn)
                yield from (Case(name, loop, pool, count % 2 == 1) for count, loop in loops)


def chooser_for(case: Case, chooser: str) -> Callable:
    pool = case.operators()
    bandit = mq.BanditMate if case.pool == "crossovers" else mq.BanditMutate
    if chooser in pool:
        return pool[chooser]
    if chooser == "random":
        operators = list(pool.values())
        return lambda *individuals: random.choice(operators)(*individuals)
    if chooser == "avg":
        return bandit(pool, reward="avg")
    return bandit(pool if chooser == "novel" else pool | useless(deap_scripts.task(case.problem)))


def results_of(case: Case, chooser: str, options: argparse.Namespace) -> list[float]:
    crossovers = deap_scripts.task(case.problem).crossovers
    settings = CROSSOVER_SETTINGS if case.pool == "crossovers" else MUTATION_SETTINGS
    settings = replace(settings, generations=options.generations or settings.generations)
    results = []
    for seed in range(1, options.seeds + 1):
        operators = {"mate": chooser_for(case, chooser)}
        if case.pool != "crossovers":
            mate = mq.BanditMate(crossovers) if case.beside else next(iter(crossovers.values()))
            operators = {"mate": mate, "mutate": operators["mate"]}
        results.append(deap_scripts.run(case.problem, case.loop, settings, seed, **operators))
    return results


def regrets(options: argparse.Namespace, case: Case) -> dict[str, Any]:
    """Whether a case counts is decided by the single operators alone. If not, no bandit runs."""
    singles = pd.DataFrame({name: results_of(case, name, options) for name in case.operators()})
    means, errors = singles.mean(), singles.sem()
    gap, noise = np.ptp(means), np.hypot(errors[means.idxmin()], errors[means.idxmax()])
    row = {
        "script": str(case),
        "loop": case.loop,
        "counts": gap > options.errors * np.nan_to_num(noise),
    }
    if not row["counts"]:
        return row
    choosers = ["random", "novel", *(options.also if case.pool == "crossovers" else ())]
    results = pd.DataFrame({name: results_of(case, name, options) for name in choosers})
    scaled = (results - means.min()) / gap
    return row | {**scaled.mean(), "error": scaled["novel"].sem()}


def scripts(options: argparse.Namespace, cases: Callable, problems: list[Callable]) -> str:
    wanted = list(cases([problem.__name__ for problem in problems]))
    mapper = map if options.jobs == 1 else loky.get_reusable_executor(options.jobs).map
    table = pd.DataFrame(mapper(partial(regrets, options), wanted)).set_index("script")
    counted, tied = table[table.pop("counts")], table.index[table["novel"].isna()]
    everyone = pd.concat([counted, counted.assign(loop="all")]).groupby("loop")
    summary = everyone.mean().assign(scripts=everyone.size())
    summary["error"] = everyone["error"].agg(np.linalg.norm) / summary["scripts"]
    tables = (each.round(2).to_string() for each in (counted.drop(columns="loop"), summary))
    return "\n\n".join([*tables, f"Their operators tie, so these do not count: {'; '.join(tied)}"])


def mqap(options: argparse.Namespace) -> mq.Study:
    ours = mq.cx_pmx, mq.cx_cycle, mq.cx_two_point, mq.cx_uniform_like, mq.cx_swap_path
    pool = {crossover.__name__: crossover for crossover in (*ours, mq.cx_one_position)}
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

    kinds = {
        "integers": (lambda: random.sample(range(50), 50), tools.cxOrdered),
        "reals": (lambda: [random.random() for _ in range(50)], tools.cxTwoPoint),
    }
    rewards, rows = ["avg", "novel"], []
    for name, (genes, crossover) in kinds.items():
        mates = {x: mq.BanditMate(dict.fromkeys("abc", crossover), reward=x) for x in rewards}
        for _ in range(options.runs):
            rows += [(name, x, timed(m, genes)) for x, m in (mates | {"bare": crossover}).items()]
    times = pd.DataFrame(rows, columns=["genes", "reward", "time"])
    least = times.pivot_table("time", "genes", "reward", "min")
    return least[rewards].sub(least["bare"], axis=0)


PARTS = {
    "crossovers": partial(scripts, cases=crossover_cases, problems=deap_scripts.TUNED),
    "crossovers-held-out": partial(scripts, cases=crossover_cases, problems=deap_scripts.HELD_OUT),
    "mutations": partial(scripts, cases=mutation_cases, problems=deap_scripts.TUNED),
    "mutations-held-out": partial(scripts, cases=mutation_cases, problems=deap_scripts.HELD_OUT),
    "mqap": mqap,
    "overhead": overhead,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seeds", type=int, default=20, help="for each script")
    parser.add_argument("--generations", type=int, help="of each script; 60 by default")
    parser.add_argument(
        "--errors",
        type=float,
        default=5,
        help="that a script's best and worst operators must lie apart",
    )
    parser.add_argument(
        "--also",
        nargs="+",
        choices=["avg", "useless"],
        default=[],
        help="for crossovers: the paper's reward, or 16 useless operators more",
    )
    parser.add_argument("--instances", type=int, default=len(INSTANCES), help="of the mQAP")
    parser.add_argument("--runs", type=int, default=20, help="on each mQAP instance")
    parser.add_argument("--evaluations", type=int, default=50_000, help="of each mQAP run")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    for name in options.parts:
        outcome = PARTS[name](options)
        text = outcome if isinstance(outcome, mq.Study | str) else outcome.round(2).to_string()
        print(f"\n{name}\n{text}", flush=True)


if __name__ == "__main__":
    main()
