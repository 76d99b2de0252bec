"""How often does a real study call one of two equal contenders worse?

Each study goes through `compare` or `tune`. Its contenders are random searches that differ only in
how many random numbers they throw away first, so they are exactly equally good.
"""

import argparse
import math
import random
import tempfile
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr
from functools import partial
from io import StringIO

import one_thread  # noqa: F401

# isort: split
from deap import base, benchmarks, creator
from inline_workers import run_studies_inline

import maqap_deap as mq

creator.create("OneCost", base.Fitness, weights=(-1.0,))
creator.create("ThreeCosts", base.Fitness, weights=(-1.0,) * 3)
creator.create("Single", list, fitness=creator.OneCost)
creator.create("Triple", list, fitness=creator.ThreeCosts)

FUNCTIONS = [
    benchmarks.sphere,
    benchmarks.ackley,
    benchmarks.rastrigin,
    benchmarks.griewank,
    benchmarks.bohachevsky,
]
SPACE = {"skip": (0, 5000)}


def problem(name: str, evaluate: Callable, kind: type, low: float, high: float) -> mq.Problem:
    toolbox = base.Toolbox()
    toolbox.individual = lambda: kind(random.uniform(low, high) for _ in range(10))
    toolbox.evaluate = evaluate
    return mq.Problem(toolbox, name)


def plateau(genes: list[float], share: float) -> tuple[float]:
    """This `share` of all individuals have the optimum, 0."""
    return (max(genes[0] - share, 0),)


def search(toolbox: base.Toolbox, skip: int) -> None:
    random.getrandbits(64 * skip)
    while True:
        toolbox.evaluate(toolbox.individual())


RELATED = [problem(function.__name__, function, creator.Single, -5, 5) for function in FUNCTIONS]
DTLZ2 = problem("dtlz2", partial(benchmarks.dtlz2, obj=3), creator.Triple, 0, 1)
# In 10 evaluations, 89% of the runs reach the optimum of SOLVED, and 52% that of HALF_SOLVED. So
# on the latter, chance decides whether the default verdict goes by speed.
SOLVED = problem("solved", partial(plateau, share=0.2), creator.Single, 0, 1)
HALF_SOLVED = problem("half solved", partial(plateau, share=0.07), creator.Single, 0, 1)
EQUAL = {"a": mq.Script(search, skip=0), "b": mq.Script(search, skip=1000)}
compare = partial(mq.compare, EQUAL, evaluations=10, jobs=1)


def carried_on(seed: int) -> mq.Study:
    with tempfile.TemporaryDirectory() as out:
        for runs in (10, 20, 40, 80):
            study = compare(RELATED[0], runs=runs, race=True, out=out, seed=seed)
    return study


def tuned_against_the_start(seed: int) -> mq.Study:
    options = {"runs": 8, "final_runs": 10, "evaluations": 10, "jobs": 1, "seed": seed}
    return mq.tune(EQUAL["a"], SPACE, RELATED[0], **options).study


STUDIES: dict[str, Callable[..., mq.Study]] = {
    "one instance": partial(compare, RELATED[0]),
    "five related instances": partial(compare, RELATED),
    "three objectives": partial(compare, DTLZ2),
    "speed: most runs reach the optimum": partial(compare, SOLVED),
    "speed: about half of the runs reach it": partial(compare, HALF_SOLVED),
    "speed: a race on one solved instance and one other": partial(
        compare, [SOLVED, RELATED[0]], race=True
    ),
    "a race, carried on to 10, 20, 40 and 80 runs": carried_on,
    "tuned contenders": partial(compare, RELATED[0], tune=SPACE, tuning_runs=8),
    "tune: the winner against the start": tuned_against_the_start,
}


def is_false(study: Callable[..., mq.Study], seed: int) -> bool:
    with redirect_stderr(StringIO()), warnings.catch_warnings(action="ignore"):
        return bool(study(seed=seed).ranking()["decision"].isin(["worse", "mixed"]).any())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=400, help="of each kind")
    parser.add_argument("--only", default="", help="the kinds whose names hold this text")
    options = parser.parse_args()
    run_studies_inline()
    error = 100 * math.sqrt(0.05 * 0.95 / options.studies)
    print(f"False verdicts in {options.studies} studies. A rate of 5% has an error of {error:.1f}.")
    for kind in (kind for kind in STUDIES if options.only in kind):
        false = sum(is_false(STUDIES[kind], 1000 * number) for number in range(options.studies))
        print(f"{false / options.studies:6.1%}  {kind}", flush=True)


if __name__ == "__main__":
    main()
