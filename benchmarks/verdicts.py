"""How often is a verdict false, and how often does it find a true difference? By simulation.

Each run's score is normal, around a level of its instance's own. For the power, one contender is
better than all others by `--shift` standard deviations; it counts if it is found to beat them all.
"""

import argparse
from functools import partial

import one_thread  # noqa: F401

# isort: split
import loky
import numpy as np
import pandas as pd

import maqap_deap as mq

SHAPES = [(k, instances, 10) for k in (2, 5, 10, 20) for instances in (1, 6, 42)]
SHAPES += [(2, 1, 30), (10, 1, 30), (20, 1, 30), (2, 20, 1), (10, 42, 1)]


def rates(options: argparse.Namespace, shape: tuple[int, int, int]) -> dict:
    contenders, instances, runs = shape
    rng, cells = np.random.default_rng(shape), [range(instances), range(contenders), range(runs)]
    table = pd.MultiIndex.from_product(cells, names=["instance", "algorithm", "run"]).to_frame()

    def decisions(shift: float) -> pd.Series:
        cost = table["instance"] + rng.normal(size=len(table)) - shift * (table["algorithm"] == 0)
        return mq.judge(table.assign(cost=cost), "cost").ranking["decision"]

    false = [decisions(0).isin(["worse", "mixed"]).any() for _ in range(options.studies)]
    shifted = [decisions(options.shift).drop(0) == "worse" for _ in range(options.studies // 5 + 1)]
    return dict(zip(("contenders", "instances", "runs"), shape, strict=True)) | {
        "false %": 100 * np.mean(false),
        "beats a given rival %": 100 * np.mean(shifted),
        "beats all %": 100 * np.mean(np.all(shifted, axis=1)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=500, help="for each shape")
    parser.add_argument("--shift", type=float, default=1.0)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    mapper = map if options.jobs == 1 else loky.get_reusable_executor(options.jobs).map
    print(pd.DataFrame(mapper(partial(rates, options), SHAPES)).round(1).to_string(index=False))


if __name__ == "__main__":
    main()
