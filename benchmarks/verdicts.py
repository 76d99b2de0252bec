"""How often does a verdict find a true difference, and how many runs does a race save?

This feeds simulated scores to the tests, which is quick enough for large studies. A verdict is
false if it calls any of equal contenders worse. For the power, one contender is better than all
others by `--shift` standard deviations. false_verdicts.py runs real studies.
"""

import argparse
from functools import partial
from typing import NamedTuple

import one_thread  # noqa: F401

# isort: split
import loky
import numpy as np
import pandas as pd

import maqap_deap as mq
from maqap_deap.analysis.race import Race

# From normal scores: as they are; rounded to a few values; and the same but for 1 run in 20.
SCORES = {"normal": lambda x: x, "rounded": np.round, "rarely lucky": lambda x: -1.0 * (x < -1.645)}


class Shape(NamedTuple):
    contenders: int
    instances: int
    runs: int
    scores: str = "normal"
    stops: tuple[int, ...] = ()  # the runs at which a race ends, and is then carried on

    def draw(self, rng: np.random.Generator, means: np.ndarray) -> pd.DataFrame:
        cells = range(self.instances), range(self.contenders), range(self.runs)
        table = pd.MultiIndex.from_product(cells, names=["instance", "algorithm", "run"])
        table = table.to_frame(index=False)
        return table.assign(cost=SCORES[self.scores](rng.normal(means[table["algorithm"]])))


def decisions(scores: pd.DataFrame) -> pd.Series:
    return mq.judge(scores, "cost").ranking["decision"]


def raced(scores: pd.DataFrame, shape: Shape) -> Race:
    stops = [*shape.stops, shape.runs]
    race = Race.of(list(range(shape.contenders)), shape.instances, stops[0])
    for most_runs in stops:
        race.plan_rounds(shape.instances, most_runs)
        while not race.is_over:
            race.start_round()
            race.look(scores[scores["run"] < max(race.runs.values())], "cost")
    return race


def study(options: argparse.Namespace, shape: Shape) -> dict:
    rng, equal = np.random.default_rng(shape[:3]), np.zeros(shape.contenders)
    better = np.r_[-options.shift, equal[1:]]
    false = [
        decisions(shape.draw(rng, equal)).isin(["worse", "mixed"]).any()
        for _ in range(options.studies)
    ]
    found = [
        decisions(shape.draw(rng, better)).drop(0) == "worse"
        for _ in range(options.studies // 5 + 1)
    ]
    return shape._asdict() | {
        "false %": 100 * np.mean(false),
        "beats a given rival %": 100 * np.mean(found),
        "beats all %": 100 * np.mean(np.all(found, axis=1)),
    }


def race(options: argparse.Namespace, shape: Shape) -> dict:
    """False verdicts; and the race beside a full study, on contenders 8 deviations apart."""
    rng, k = np.random.default_rng(shape[:3]), shape.contenders
    false = [
        len(raced(shape.draw(rng, np.zeros(k)), shape).remaining) < k
        for _ in range(options.studies)
    ]
    rows = []
    for _ in range(options.studies // 3 + 1 if shape.scores != "rarely lucky" else 0):
        scores = shape.draw(rng, np.linspace(0, 8, k))
        outcome = raced(scores, shape)
        rows.append(
            {
                "race drops": k - len(outcome.remaining),
                "full study drops": (decisions(scores) == "worse").sum(),
                "% of the runs": 100 * sum(outcome.runs.values()) / (k * shape.runs),
            }
        )
    return shape._asdict() | {"false %": 100 * np.mean(false), **pd.DataFrame(rows).mean()}


PARTS = {
    study: [
        *(Shape(k, instances, 10) for k in (2, 10) for instances in (1, 6)),
        Shape(10, 1, 30),
        Shape(5, 42, 1),
        *(
            Shape(k, 1, runs, tied)
            for tied in list(SCORES)[1:]
            for k, runs in ((2, 50), (5, 30), (2, 300))
        ),
        *(Shape(2, 6, 30, tied) for tied in list(SCORES)[1:]),
    ],
    race: [
        Shape(2, 1, 40),
        Shape(10, 1, 40),
        Shape(10, 1, 40, stops=(10, 20)),
        Shape(2, 1, 40, "rarely lucky"),
        Shape(3, 3, 20, "rounded"),
    ],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=1000, help="for each shape")
    parser.add_argument("--shift", type=float, default=1.0)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--only", choices=[part.__name__ for part in PARTS])
    options = parser.parse_args()
    mapper = map if options.jobs == 1 else loky.get_reusable_executor(options.jobs).map
    for part, shapes in PARTS.items():
        if options.only not in (None, part.__name__):
            continue
        table = pd.DataFrame(mapper(partial(part, options), shapes))
        print(f"\n{part.__name__}\n{table.round(2).to_string(index=False)}", flush=True)


if __name__ == "__main__":
    main()
