"""Speed and memory on one thread, beside geatpy-rs, pymoo and a plain DEAP script."""

import argparse
import platform
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version

import one_thread  # noqa: F401

# isort: split
import numpy as np
import pandas as pd
import peers
from deap import tools

import maqap_deap as mq

SIZES = [f"mqap50-{m}fl-n25uni" for m in (5, 7, 10)]


def ours(instance: mq.Instance, evaluations: int, algorithm: str | mq.Algorithm) -> tuple:
    result = mq.solve(instance, algorithm, evaluations=evaluations)
    return result.permutations, result.objectives, result.evaluations


def microseconds(run: Callable[..., tuple], instance: mq.Instance, evaluations: int) -> float:
    """A whole run's time for each evaluation. Its answers are checked, but not on the clock."""
    start = time.perf_counter()
    permutations, costs, spent = run(instance, evaluations)
    elapsed = time.perf_counter() - start
    if not np.array_equal([instance.evaluate(p) for p in permutations], costs):
        raise SystemExit(f"{run} reports wrong costs")
    return 1e6 * elapsed / spent


def speed(options: argparse.Namespace) -> Iterator[dict]:
    """Microseconds for each evaluation, at best. The slow contestants get a smaller budget."""
    python_crossover = mq.Algorithm(mate=tools.cxPartialyMatched)
    contestants = {
        "nsga3-ts": (partial(ours, algorithm="nsga3-ts"), 1),
        "nsga3-pmx": (partial(ours, algorithm="nsga3-pmx"), 1),
        "geatpy-rs": (peers.geatpy_nsga3, 1),
        "pymoo": (peers.pymoo_nsga3, options.peer_share),
        "Python crossover": (partial(ours, algorithm=python_crossover), options.peer_share),
        "plain DEAP": (peers.plain_deap, options.peer_share / 10),
    }
    for instance in map(mq.load, SIZES):
        row = dict.fromkeys(contestants, np.inf)
        for run, _ in contestants.values():
            run(instance, 600)  # imports and compilation
        for _ in range(options.repeats):  # in turns, so that a busy spell hits everyone
            for name, (run, share) in contestants.items():
                budget = max(600, int(options.evaluations * share))
                row[name] = min(row[name], microseconds(run, instance, budget))
        yield {
            "instance": instance.name,
            **row,
            "geatpy-rs / ts": row["geatpy-rs"] / row["nsga3-ts"],
            "geatpy-rs / pmx": row["geatpy-rs"] / row["nsga3-pmx"],
            "pymoo / ts": row["pymoo"] / row["nsga3-ts"],
        }


def ownership(options: argparse.Namespace) -> Iterator[dict]:
    """The same cycle crossover by name, as a function, and behind a lambda."""
    forms = {
        "name": "nsga3-cx",
        "function": mq.Algorithm(mate=mq.cx_cycle),
        "lambda": mq.Algorithm(mate=lambda first, second: mq.cx_cycle(first, second)),
    }
    instance, times = mq.load(SIZES[0]), dict.fromkeys(forms, np.inf)
    for _ in range(2 * options.repeats):
        for form, algorithm in forms.items():
            spent = microseconds(partial(ours, algorithm=algorithm), instance, options.evaluations)
            times[form] = min(times[form], spent)
    for form, spent in times.items():
        yield {"form": form, "microseconds": spent, "ratio": spent / times["name"]}


def rivals(options: argparse.Namespace) -> Iterator[dict]:
    """Each loop at 10 objectives."""
    instance, budget = mq.load(SIZES[-1]), max(600, int(options.evaluations * options.peer_share))
    times = {}
    for name in ("nsga3-ts", "nsga2", "spea2", "moead", "moead-dra", "moeadd"):
        ours(instance, 600, name)
        times[name] = microseconds(partial(ours, algorithm=name), instance, budget)
        yield {
            "algorithm": name,
            "microseconds": times[name],
            "ratio": times[name] / times["nsga3-ts"],
        }


def growth(options: argparse.Namespace) -> Iterator[dict]:
    """One evaluation, and a whole run for each of its evaluations, as n grows."""
    for n in (50, 500):
        instance = mq.load(f"mqap{n}-5fl-n25uni")
        evaluate = partial(instance.evaluate, np.random.default_rng(0).permutation(n).tolist())
        alone = min(timeit.repeat(evaluate, number=100, repeat=5)) * 1e4
        in_run = microseconds(
            partial(ours, algorithm="nsga3-ts"), instance, min(5000, options.evaluations)
        )
        yield {"n": n, "evaluate": alone, "in a run": in_run, "ns / n^2": 1e3 * alone / n**2}


def workers(options: argparse.Namespace) -> Iterator[dict]:
    """A study of 20 runs, from the start of its workers to its scores."""
    times = {}
    for jobs in (1, 2):
        start = time.perf_counter()
        mq.compare(
            ["nsga3-ts", "nsga3-cx"],
            SIZES[:1],
            evaluations=max(106, options.evaluations // 5),
            jobs=jobs,
        )
        times[jobs] = time.perf_counter() - start
        yield {"workers": jobs, "seconds": times[jobs], "speed-up": times[1] / times[jobs]}


def memory(options: argparse.Namespace) -> Iterator[dict]:
    """The peak of `maqap solve` with its defaults, plots included."""
    # A child's peak starts at its parent's size, so a small process stands in between.
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    solve = [sys.executable, "-m", "maqap_deap", "solve", "--evaluations", str(options.evaluations)]
    with tempfile.TemporaryDirectory() as folder:
        peak = subprocess.check_output([sys.executable, "-c", measure, *solve, "--out", folder])
    yield {"MB": int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6}


PARTS = {part.__name__: part for part in (speed, ownership, rivals, growth, workers, memory)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--evaluations", type=int, default=300_000)
    parser.add_argument("--peer-share", type=float, default=0.1, help="of those, for slow runs")
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    libraries = ", ".join(
        f"{name} {version(name)}" for name in ("deap", "numba", "numpy", "pymoo", "geatpy-rs")
    )
    print(f"Python {platform.python_version()}, {libraries}")
    for name, part in PARTS.items():
        if name in options.parts:
            table = pd.DataFrame(part(options)).round(2).to_string(index=False)
            print(f"\n{name}: {part.__doc__}\n{table}", flush=True)


if __name__ == "__main__":
    main()
