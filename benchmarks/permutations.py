"""What `permutation_bandits` gains over fixed operators, and what it costs.

A gain is the difference of two mean costs, in standard deviations of a run. More is better.
"""

import argparse
import random
import time
from array import array
from collections.abc import Callable
from functools import partial
from itertools import product

import one_thread  # noqa: F401

# isort: split
import loky
import numpy as np
import pandas as pd
from deap import algorithms, base, creator, tools
from permutation_runs import DEAPS, DESIGN, HELD_OUT, LOOPS, PAIRS, best_cost, operators
from scipy.stats import mannwhitneyu

import maqap_deap as mq

ABLATIONS = ["without one_position", "without one_edge", "without cx", "with order"]
INSTANCES = [f"mqap50-{m}fl-{kind}" for m in (3, 5) for kind in ("n50uni", "p50uni", "p00rl")]


def costs_of(case: tuple[str, str], contender: str, seeds: range, share: float) -> np.ndarray:
    return np.array([best_cost(*case, contender, seed, share) for seed in seeds])


def gain(ours: np.ndarray, theirs: np.ndarray) -> float:
    spread = np.sqrt((ours.var(ddof=1) + theirs.var(ddof=1)) / 2)
    return (theirs.mean() - ours.mean()) / spread if spread else 0.0


def best_pair(case: tuple[str, str], share: float) -> str:
    """The best fixed operators in hindsight: two runs of each pair, and six more of the best five.
    The seeds differ from those that are reported."""
    totals = {pair: costs_of(case, pair, range(1000, 1002), share).sum() for pair in PAIRS + DEAPS}
    return min(
        sorted(totals, key=totals.__getitem__)[:5],
        key=lambda pair: totals[pair] + costs_of(case, pair, range(1002, 1008), share).sum(),
    )


def quality_row(options: argparse.Namespace, case: tuple[str, str]) -> dict[str, object]:
    pair = best_pair(case, options.share)
    contenders = dict.fromkeys(["line", "random", pair, *DEAPS])
    costs = {x: costs_of(case, x, range(options.seeds), options.share) for x in contenders}
    line, deaps = costs["line"], min(DEAPS, key=lambda name: costs[name].mean())
    worse = [x for x in DEAPS if mannwhitneyu(line, costs[x], alternative="greater").pvalue < 0.05]
    return {
        "problem": case[0],
        "loop": case[1],
        "best pair": pair,
        "line": line.mean(),
        "pair": costs[pair].mean(),
        "DEAP": costs[deaps].mean(),
        "random": costs["random"].mean(),
        "gain on pair": gain(line, costs[pair]),
        "gain on DEAP": gain(line, costs[deaps]),
        "gain on random": gain(line, costs["random"]),
        "clearly worse than": ", ".join(worse),
    }


def ablation_row(options: argparse.Namespace, case: tuple[str, str]) -> dict[str, object]:
    run = partial(costs_of, case, seeds=range(options.seeds), share=options.share)
    line = run("line")
    gains = {f"gain on '{variant}'": gain(line, run(variant)) for variant in ABLATIONS}
    return {"problem": case[0], "loop": case[1]} | gains


def tables(row: Callable, problems: tuple[str, ...], options: argparse.Namespace) -> str:
    mapper = map if options.jobs == 1 else loky.get_reusable_executor(options.jobs).map
    cases = product(problems[: options.problems], LOOPS)
    table = pd.DataFrame(mapper(partial(row, options), cases)).set_index(["problem", "loop"])
    gains = table.filter(like="gain")
    overall = gains.agg(["mean", "sem", "min"])
    parts = table, gains.groupby("problem").mean(), gains.groupby("loop").mean(), overall
    return "\n\n".join(part.round(2).to_string() for part in parts)


def seconds_for_each_evaluation(
    contender: str, kind: type, labels: list, evaluations: int
) -> float:
    """In `eaSimple`, with DEAP's own `clone`. The cost is that of a tour along a line."""
    at = dict(zip(labels, random.sample(range(len(labels)), len(labels)), strict=True))
    toolbox = base.Toolbox()
    toolbox.evaluate = lambda x: (sum(abs(at[x[i - 1]] - at[x[i]]) for i in range(len(x))),)
    toolbox.select = partial(tools.selTournament, tournsize=3)
    toolbox.mate, toolbox.mutate = operators(contender, len(labels))
    population = [kind(random.sample(labels, len(labels))) for _ in range(min(100, evaluations))]
    generations, start = max(1, evaluations // len(population)), time.process_time()
    log = algorithms.eaSimple(population, toolbox, 0.7, 0.2, generations, verbose=False)[1]
    return (time.process_time() - start) / sum(log.select("nevals"))


def times(options: argparse.Namespace) -> str:
    """Microseconds for each evaluation. DEAP's PMX always gets labels from 0, as it needs them."""
    creator.create("Short", base.Fitness, weights=(-1.0,))
    creator.create("ListTour", list, fitness=creator.Short)
    creator.create("ArrayTour", array, typecode="i", fitness=creator.Short)
    creator.create("NumpyTour", np.ndarray, fitness=creator.Short)
    cases = {
        "50 in a list": (creator.ListTour, range(50)),
        "50 from 1, in a list": (creator.ListTour, range(1, 51)),
        "50 strings in a list": (creator.ListTour, map(str, range(50))),
        "50 in an array.array": (creator.ArrayTour, range(50)),
        "50 in a NumPy array": (creator.NumpyTour, range(50)),
    } | {f"{n} in an array.array": (creator.ArrayTour, range(n)) for n in options.sizes}
    rows = {}
    for name, (kind, labels) in cases.items():
        labels = list(labels)
        n = len(labels)
        evaluations = max(4, int(options.share * max(300, 250_000 // n)))
        trials = [
            [
                1e6 * seconds_for_each_evaluation(contender, kind, own, evaluations)
                for contender, own in (("line", labels), ("DEAP PMX", list(range(n))))
            ]
            for _ in range(options.seeds)
        ]
        line, deaps = np.min(trials, axis=0)
        rows[name] = {"line": line, "DEAP": deaps, "ratio": line / deaps, "per label": line / n}
    return pd.DataFrame(rows).T.round(2).to_string()


def mqap(options: argparse.Namespace) -> mq.Study:
    mate, mutate = mq.permutation_bandits()
    contenders = {"sde": "sde", "sde with the line": mq.Algorithm("sde", mate=mate, mutate=mutate)}
    return mq.compare(
        contenders,
        INSTANCES[: options.problems],
        runs=options.seeds,
        evaluations=int(50_000 * options.share),
        jobs=options.jobs,
    )


PARTS = {
    "design": partial(tables, quality_row, DESIGN),
    "held-out": partial(tables, quality_row, HELD_OUT),
    "ablation": partial(tables, ablation_row, DESIGN),
    "time": times,
    "mqap": mqap,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seeds", type=int, default=10, help="runs of each contender")
    parser.add_argument("--share", type=float, default=1.0, help="of each run's evaluations")
    parser.add_argument("--problems", type=int, help="only the first so many of each part")
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 1000, 10_000], help="to time")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    for name in options.parts:
        print(f"\n{name}\n{PARTS[name](options)}", flush=True)


if __name__ == "__main__":
    main()
