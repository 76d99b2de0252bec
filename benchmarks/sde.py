"""The loop `sde` and the public selections: quality, time and memory."""

import argparse
import random
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from unittest import mock

import one_thread  # noqa: F401

# isort: split
import numpy as np
import pandas as pd
import peers
from deap import base, creator, tools
from held_back import TASKS, Task
from pymoo.algorithms.moo.age import AGEMOEA
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.optimize import minimize
from scipy.stats import gmean

import maqap_deap as mq

CORRELATED = ["mqap50-5fl-p75uni", "mqap50-7fl-p75rl"]
OTHERS = ["mqap50-5fl-n75rl", "mqap50-5fl-p00uni", "mqap50-7fl-n25rl", "mqap50-10fl-n50uni"]


def individual_class(m: int) -> type:
    if not hasattr(creator, f"Genes{m}"):
        creator.create(f"Costs{m}", base.Fitness, weights=(-1.0,) * m)
        creator.create(f"Genes{m}", list, fitness=getattr(creator, f"Costs{m}"))
    return getattr(creator, f"Genes{m}")


def with_costs(costs: np.ndarray) -> list:
    population = [individual_class(costs.shape[1])() for _ in costs]
    for individual, row in zip(population, costs.tolist(), strict=True):
        individual.fitness.values = row
    return population


def timed(function: Callable, *arguments: object) -> tuple[float, object]:
    """The CPU seconds of a call, and what it returns."""
    start = time.process_time()
    returned = function(*arguments)
    return time.process_time() - start, returned


def memory(options: argparse.Namespace) -> Iterator[dict]:
    """The peak of this process so far, after choosing half of many individuals, or after a run."""
    size, rng = options.individuals, np.random.default_rng(0)
    cases = {
        "one front": with_costs(rng.dirichlet(np.ones(10), 2 * size)),
        "one objective": with_costs(rng.random((2 * size, 1))),
    }
    selections = mq.sel_sde, mq.sel_neighbours, mq.sel_nsga2, mq.sel_spea2, mq.sort_nondominated
    calls = {
        f"{select.__name__}, {case}": partial(select, population, size)
        for select in selections
        for case, population in cases.items()
    }
    algorithm = mq.Algorithm("sde", population=size)
    calls["a run of sde"] = partial(mq.solve, mq.load(OTHERS[-1]), algorithm, None, 4 * size)
    for name, call in calls.items():
        seconds, _ = timed(call)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
        yield {"call": name, "seconds": seconds, "MB": megabytes}


def selections(options: argparse.Namespace) -> Iterator[dict]:
    """How many times as long DEAP's function takes, to choose half of some random points."""
    pairs = [
        (mq.sel_nsga2, tools.selNSGA2),
        (mq.sel_spea2, tools.selSPEA2),
        (mq.sort_nondominated, tools.sortNondominated),
    ]
    k = options.survivors
    for m in (2, 5, 10):
        population, row = with_costs(np.random.default_rng(m).random((2 * k, m))), {}
        for ours, deaps in pairs:
            quick = min(timed(ours, population, k)[0] for _ in range(20))
            slow = min(timed(deaps, population, k)[0] for _ in range(2))
            row[ours.__name__] = slow / quick
        yield {"objectives": m} | row


def speed(options: argparse.Namespace) -> Iterator[dict]:
    """Microseconds for each evaluation of a whole run, at best."""
    for m in (5, 7, 10):
        instance, row = mq.load(f"mqap50-{m}fl-n25uni"), {"sde": np.inf, "nsga3-ts": np.inf}
        for name in row:
            mq.solve(instance, name, evaluations=600)  # compiles
        for name in [*row] * options.runs:  # in turns, so that a busy spell hits both
            seconds, _ = timed(mq.solve, instance, name, None, options.evaluations)
            row[name] = min(row[name], 1e6 * seconds / options.evaluations)
        yield {"objectives": m, **row, "sde / nsga3-ts": row["sde"] / row["nsga3-ts"]}


def geatpy(options: argparse.Namespace) -> Iterator[dict]:
    """How soon sde reaches the IGD+ of the final front of geatpy-rs's NSGA-III."""
    for instance in map(mq.load, options.instances):
        peers.geatpy_nsga3(instance, 600)  # compiles
        their_seconds, (_, theirs, _) = timed(peers.geatpy_nsga3, instance, options.evaluations)
        final = mq.solve(instance, "sde", evaluations=options.evaluations).objectives
        known, budget = np.vstack([theirs, final]), max(600, options.evaluations // 100)
        while True:
            seconds, result = timed(mq.solve, instance, "sde", None, budget)
            ours, target = mq.score_fronts([result.objectives, theirs], known)["igd_plus"]
            if ours <= target or budget >= options.evaluations:
                break
            budget = int(1.25 * budget)
        yield {
            "instance": instance.name,
            "reached": ours <= target,
            "evaluations": budget,
            "share of its time": seconds / their_seconds,
        }


def random_couples(population: list) -> Iterator[list[int]]:
    while True:
        yield random.sample(range(len(population)), 2)


def ablation(options: argparse.Namespace) -> Iterator[dict]:
    """sde without each of its parts: geometric means of the indicators, as multiples of sde's."""
    scores = []
    for instance in map(mq.load, options.instances):
        niching = partial(mq.sel_nsga3, ref_points=mq.reference_points(instance.n_objectives))
        # Two of the parts have no public switch.
        random_mating = mock.patch("maqap_deap.algorithms.sde.couples", random_couples)
        copies = mock.patch("maqap_deap.engine.run.Run.avoid_copies")
        variants = {
            "sde": ("sde", nullcontext()),
            "NSGA-III's survival": (mq.Algorithm("sde", select=niching), nullcontext()),
            "random parents": ("sde", random_mating),
            "copies evaluated": ("sde", copies),
            "no bandit": ("sde-random", nullcontext()),
            "nsga3-ts": ("nsga3-ts", nullcontext()),
        }
        fronts = {}
        for name, (algorithm, patch) in variants.items():
            with patch:
                for seed in range(options.runs):
                    result = mq.solve(instance, algorithm, None, options.evaluations, seed=seed)
                    fronts[name, seed] = result.objectives
        means = mq.score_fronts(fronts).groupby(lambda key: key[0], sort=False).mean()
        group = "correlated" if "p75" in instance.name else "others"
        scores.append((means / means.loc["sde"]).assign(group=group))
    table = pd.concat(scores).rename_axis("variant")
    for group, rows in [("all", table), *table.groupby("group")]:
        means = rows.drop(columns="group").groupby("variant", sort=False).agg(gmean)
        yield from means.reset_index().assign(instances=group).to_dict("records")


def our_front(task: Task, loop: str, evaluations: int, seed: int) -> np.ndarray:
    toolbox = base.Toolbox()
    toolbox.register("individual", tools.initIterate, individual_class(task.objectives), task.genes)
    toolbox.register("evaluate", task.costs)
    toolbox.register("map", lambda evaluate, rows: evaluate(np.array(rows)).tolist())
    toolbox.mate, toolbox.mutate = task.mate, task.mutate
    algorithm = mq.Algorithm(loop, mutation_rate=task.mutation_rate)
    return mq.solve(mq.Problem(toolbox), algorithm, None, evaluations, seed=seed).objectives


def pymoos_front(task: Task, make: Callable, evaluations: int, seed: int) -> np.ndarray:
    random.seed(seed)
    points = mq.reference_points(task.objectives)
    size = len(points) + len(points) % 2
    first = np.array([task.genes() for _ in range(size)])
    algorithm = make(
        **{"ref_dirs": points} if make is RVEA else {},
        pop_size=size,
        sampling=first,
        crossover=peers.DeapCrossover(task.mate),
        mutation=peers.DeapMutation(task.mutate, task.mutation_rate),
    )
    problem = peers.Vectorised(task.costs, first.shape[1], task.objectives)
    return minimize(problem, algorithm, ("n_gen", evaluations // size), seed=seed).pop.get("F")


def problems(options: argparse.Namespace) -> Iterator[dict]:
    """Mean IGD+ on other problems. All algorithms have the same operators and population size."""
    contestants = {
        "sde": (our_front, "sde"),
        "nsga3": (our_front, "nsga3"),
        "AGE-MOEA": (pymoos_front, AGEMOEA),
        "RVEA": (pymoos_front, RVEA),
    }
    ratios = []
    for name in options.problems:
        task = TASKS[name]()
        points = len(mq.reference_points(task.objectives))
        evaluations = options.generations * (points + points % 2)
        fronts = {
            (who, seed): run(task, algorithm, evaluations, seed)
            for who, (run, algorithm) in contestants.items()
            for seed in range(options.runs)
        }
        scores = mq.score_fronts(fronts, task.front)["igd_plus"]
        igd = scores.groupby(lambda key: key[0], sort=False).mean()
        ratios.append(
            {
                "sde / nsga3": igd["sde"] / igd["nsga3"],
                "sde / pymoo's best": igd["sde"] / min(igd["AGE-MOEA"], igd["RVEA"]),
            }
        )
        yield {"problem": name, "objectives": task.objectives, **igd, **ratios[-1]}
    yield {"problem": "geometric mean", **pd.DataFrame(ratios).agg(gmean)}


# `memory` comes first, since the peak of a process never falls.
PARTS = {part.__name__: part for part in (memory, selections, speed, geatpy, ablation, problems)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--instances", nargs="+", default=CORRELATED + OTHERS)
    parser.add_argument("--evaluations", type=int, default=300_000, help="on an instance")
    parser.add_argument("--problems", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--generations", type=int, default=150, help="on those problems")
    parser.add_argument("--individuals", type=int, default=10_000, help="to keep, for memory")
    parser.add_argument("--survivors", type=int, default=100, help="to keep, for selections")
    options = parser.parse_args()
    warnings.simplefilter("ignore", RuntimeWarning)  # pymoo divides by zero
    for name, part in PARTS.items():
        if name in options.parts:
            table = pd.DataFrame(part(options)).round(4).to_string(index=False, na_rep="")
            print(f"\n{name}: {part.__doc__}\n{table}", flush=True)


if __name__ == "__main__":
    main()
