"""How good are `memetic`'s layouts? With its defaults throughout.

DATA is a folder of public instances, searched at any depth: those with an exact front beside
them (.PO), a best-known front (.front) or a best-known solution (.sln), and the rugged ones.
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
from maqap_deap.formats.front_file import known_front
from maqap_deap.qap.generator import PAPER_INSTANCES
from maqap_deap.qap.regret import Regret

# The optimum, or for Taillard's the least cost that we know of.
RUGGED = {
    "dre56": 1086,
    "dre90": 1838,
    "tai75e01": 14488,
    "tai125e01": 35426,
    "Inst50": 1840356,
    "sko100a": 152002,
}


def paired(options: argparse.Namespace, suffix: str) -> Iterator[tuple[mq.Instance, Path]]:
    for answer in sorted(options.data.rglob(f"*{suffix}")):
        wanted = not options.only or answer.stem in options.only
        if wanted and answer.with_suffix(".dat").exists():
            yield mq.load(answer.with_suffix(".dat"), flows_first=False), answer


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
            ours = mq.solve(instance, "memetic", seconds=options.seconds / 5, seed=options.seed)
            paper = mq.solve(
                instance, "nsga3-ts", evaluations=options.evaluations, seed=options.seed
            )
            a, b = mq.score_fronts([ours.objectives, paper.objectives])["igd_plus"]
            yield {
                "instance": name,
                "IGD+ memetic": a,
                "IGD+ nsga3-ts": b,
                "ratio": a / b if b else np.inf,
            }


def long_fronts(options: argparse.Namespace) -> Iterator[dict]:
    for answer in sorted(options.data.rglob("*.front")):
        instance = mq.load(answer.with_suffix(""))
        found = mq.solve(
            instance, "memetic", seconds=2 * options.seconds, seed=options.seed
        ).objectives
        matched = [(found <= point).all(axis=1).any() for point in known_front(answer, instance)]
        yield {
            "instance": instance.name,
            "published": len(matched),
            "ours": len(found),
            "matched %": 100 * np.mean(matched),
        }


def rugged(options: argparse.Namespace) -> Iterator[dict]:
    for name, known in RUGGED.items():
        for path in (
            options.data.rglob(f"{name}.*") if not options.only or name in options.only else ()
        ):
            instance, seeds = (
                mq.load(path, flows_first=False),
                range(options.seed, options.seed + 5),
            )
            costs = [
                mq.solve(instance, "memetic", seconds=2 * options.seconds, seed=s).objectives.min()
                for s in seeds
            ]
            gaps = 100 * (np.array(costs) / known - 1)
            yield {
                "instance": name,
                "mean gap %": gaps.mean(),
                "least": gaps.min(),
                "most": gaps.max(),
            }


def campus(n: int, m: int, seed: int) -> mq.Instance:
    """Random points, and flows between 1 to 2% of the pairs."""
    rng = np.random.default_rng([n, seed])
    points = rng.random((n, 2)) * 1000
    used = rng.random((m, n, n)) < np.linspace(0.01, 0.02, m)[:, None, None]
    distances = np.abs(points[:, None] - points).sum(axis=2).round()
    return mq.Instance(distances, rng.integers(1, 100, (m, n, n)) * used, name=f"campus {n}")


def large(options: argparse.Namespace) -> Iterator[dict]:
    """Beside one whole run of SciPy's FAQ on the summed flows. The spread is how far the best on
    each flow lies below the balanced layout's cost for it, at the least."""
    mq.solve(campus(100, 3, 0), "memetic", evaluations=1000)  # loads the kernels
    for n in options.sizes:
        instance, start = campus(n, 3, options.seed), time.perf_counter()
        costs = mq.solve(instance, "memetic", seconds=options.seconds, seed=options.seed).objectives
        middle, balanced = time.perf_counter(), costs[costs.sum(axis=1).argmin()]
        faq = quadratic_assignment(
            instance.distances * 1.0,
            instance.flows.sum(axis=0) * 1.0,
            options={"rng": np.random.default_rng(0)},
        ).fun
        yield {
            "locations": n,
            "above FAQ %": 100 * (balanced.sum() / faq - 1),
            "seconds": middle - start,
            "FAQ seconds": time.perf_counter() - middle,
            "layouts": len(costs),
            "spread %": 100 * (1 - costs.min(axis=0) / balanced).min(),
        }


def cores(options: argparse.Namespace) -> Iterator[dict]:
    """The work that two jobs do in the same time, as a multiple of one's."""
    names = ["mqap30-3fl-p00rl", "mqap50-1fl-p00uni", "mqap50-5fl-n25uni", "mqap100-2fl-p00uni"]
    for instance in [*map(mq.load, names), campus(options.sizes[0] * 3, 3, options.seed)]:
        one, two = (
            mq.solve(instance, "memetic", seconds=options.seconds, jobs=jobs).evaluations
            for jobs in (1, 2)
        )
        yield {"instance": instance.name, "work": two / one}


def refined(options: argparse.Namespace) -> Iterator[dict]:
    """After a run of 3 s, by how much 1 s of searching on lowers the largest weighted regret."""
    kinds = ("n50uni", "p50rl", "n75rl", "p00uni")
    names = [
        f"mqap{n}-{m}fl-{kind}" for n, m in ((50, 7), (30, 8), (60, 9), (50, 10)) for kind in kinds
    ]
    for name in [name for name in names if not options.only or name in options.only]:
        result = mq.solve(
            mq.load(name), "memetic", seconds=0.6 * options.seconds, seed=options.seed
        )
        layouts = result.pick(), result.pick(seconds=0.2 * options.seconds)
        regret = Regret.of(result.objectives)
        before, after = (regret.plain(layout.costs["cost"].to_numpy()).max() for layout in layouts)
        yield {
            "instance": name,
            "picked": before,
            "searched on": after,
            "lower %": 100 * (1 - after / before),
        }


PARTS = {
    "fronts": exact_fronts,
    "long": long_fronts,
    "qaplib": best_known,
    "rugged": rugged,
    "large": large,
    "mqap50": against_the_paper,
    "cores": cores,
    "refined": refined,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--only", nargs="+", metavar="INSTANCE")
    parser.add_argument("--seconds", type=float, default=5, help="twice this for long and rugged")
    parser.add_argument("--evaluations", type=int, default=300_000, help="of nsga3-ts")
    parser.add_argument("--sizes", type=int, nargs="+", default=[200, 500, 1000, 2000])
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
