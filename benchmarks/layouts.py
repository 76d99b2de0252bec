"""How good are `memetic`'s layouts? On one core, with its defaults throughout.

DATA is a folder of public instances, searched at any depth: those with an exact front beside
them (.PO), and those with a best-known solution (.sln).
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import one_thread  # noqa: F401

# isort: split
import numpy as np
import pandas as pd
from scipy.optimize import quadratic_assignment

import maqap_deap as mq
from maqap_deap.analysis.indicators import score_fronts
from maqap_deap.formats.front_file import known_front
from maqap_deap.qap.generator import PAPER_INSTANCES


def paired(options: argparse.Namespace, suffix: str) -> Iterator[tuple[mq.Instance, Path]]:
    for answer in sorted(options.data.rglob(f"*{suffix}")):
        wanted = not options.only or answer.stem in options.only
        if wanted and answer.with_suffix(".dat").exists():
            yield mq.load(answer.with_suffix(".dat")), answer


def exact_fronts(options: argparse.Namespace) -> Iterator[dict]:
    for instance, answer in paired(options, ".PO"):
        exact = set(map(tuple, known_front(answer, instance)))
        result = mq.solve(instance, "memetic", seconds=options.seconds, seed=options.seed)
        found = len(exact & set(map(tuple, result.objectives)))
        yield {"instance": instance.name, "exact points": len(exact), "found": found}


def scipy_restarts(instance: mq.Instance, seconds: float, seed: int) -> float:
    settings = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    matrices = instance.distances.astype(float), instance.flows[0].astype(float)
    best, deadline = np.inf, time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        layout = quadratic_assignment(*matrices, options=settings).col_ind
        best = min(best, *instance.evaluate(layout))
    return best


def best_known(options: argparse.Namespace) -> Iterator[dict]:
    for instance, answer in paired(options, ".sln"):
        known = int(answer.read_text().split()[1])
        result = mq.solve(instance, "memetic", seconds=options.seconds, seed=options.seed)
        ours, theirs = (
            result.objectives.min(),
            scipy_restarts(instance, options.seconds, options.seed),
        )
        yield {
            "instance": instance.name,
            "best known": known,
            "memetic": ours,
            "gap %": 100 * (ours - known) / max(known, 1),
            "SciPy gap %": 100 * (theirs - known) / max(known, 1),
        }


def against_the_paper(options: argparse.Namespace) -> Iterator[dict]:
    for name in PAPER_INSTANCES:
        if not options.only or name in options.only:
            instance = mq.load(name)
            ours = mq.solve(instance, "memetic", seconds=1, seed=options.seed)
            paper = mq.solve(instance, "nsga3-ts", seed=options.seed)
            a, b = (s["igd_plus"] for s in score_fronts([ours.objectives, paper.objectives]))
            yield {"instance": name, "IGD+ memetic": a, "IGD+ nsga3-ts": b, "ratio": a / b}


PARTS = {"fronts": exact_fronts, "qaplib": best_known, "mqap50": against_the_paper}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--only", nargs="+", metavar="INSTANCE")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not options.data.is_dir():
        parser.error(f"{options.data} is no folder")
    for part in options.parts:
        table = pd.DataFrame(PARTS[part](options))
        print(
            f"\n{part}\n{table.round(4).to_string(index=False) if len(table) else 'no instances'}"
        )
        if "ratio" in table:
            print(f"ratio: median {table['ratio'].median():.4f}, worst {table['ratio'].max():.4f}")


if __name__ == "__main__":
    main()
