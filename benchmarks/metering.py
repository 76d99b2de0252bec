"""What a Script's meter costs, and what a pool gains."""

import argparse
import multiprocessing
import random
import time
import tracemalloc
from collections.abc import Iterator

import one_thread  # noqa: F401

# isort: split
import pandas as pd
from deap import base, creator, tools

import maqap_deap as mq

creator.create("Metered", base.Fitness, weights=(-1.0,))
creator.create("Sample", list, fitness=creator.Metered)


def new_toolbox() -> base.Toolbox:
    toolbox = base.Toolbox()
    toolbox.register("individual", tools.initRepeat, creator.Sample, random.random, 30)
    toolbox.register("evaluate", lambda genes: (random.random(),))
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=1, indpb=0.1)
    return toolbox


def repeat(toolbox: base.Toolbox, times: int) -> None:
    individual = toolbox.individual()
    for _ in range(times):
        toolbox.evaluate(individual)


def meter(options: argparse.Namespace) -> Iterator[dict]:
    """Microseconds that it adds to an evaluation, and the run's peak of memory."""
    toolbox = new_toolbox()
    for times in (options.evaluations // 100, options.evaluations):
        problem, script = mq.Problem(toolbox), mq.Script(repeat, times=times)
        by_hand = metered = float("inf")
        for _ in range(3):
            start = time.perf_counter()
            repeat(toolbox, times)
            by_hand = min(by_hand, time.perf_counter() - start)
            metered = min(metered, mq.solve(problem, script, evaluations=times).seconds)
        tracemalloc.start()
        mq.solve(problem, script, evaluations=times)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield {"evaluations": times, "added": 1e6 * (metered - by_hand) / times, "kB": peak / 1e3}


def papers_loop(toolbox: base.Toolbox, generations: int, size: int = 106) -> None:
    population = toolbox.population(n=size)
    for layout in population:
        layout.fitness.values = toolbox.evaluate(layout)
    for _ in range(generations):
        children = []
        while len(children) < size:
            for child in toolbox.mate(*map(toolbox.clone, random.sample(population, 2))):
                if random.random() < 0.2:
                    toolbox.mutate(child)
                child.fitness.values = toolbox.evaluate(child)
                children.append(child)
        population = toolbox.select(population + children, size)


def five_objectives(options: argparse.Namespace) -> Iterator[dict]:
    """Seconds of the paper's loop at 5 objectives, by hand and inside a Script. The least of 5."""
    instance, generations = mq.load("mqap50-5fl-n25uni"), options.evaluations // 400
    script = mq.Script(papers_loop, generations=generations)
    by_hand = inside = float("inf")
    for _ in range(5):
        random.seed(1)
        start = time.perf_counter()
        papers_loop(mq.make_toolbox(instance), generations)
        middle = time.perf_counter()
        mq.solve(instance, script, evaluations=106 * (generations + 1))
        by_hand, inside = min(by_hand, middle - start), min(inside, time.perf_counter() - middle)
    yield {"by hand": by_hand, "as a Script": inside, "ratio": inside / by_hand}


def slow(genes: list, seconds: float) -> tuple[float]:
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass
    return (sum(genes),)


def pool(options: argparse.Namespace) -> Iterator[dict]:
    """A run of 500 costly evaluations, alone and with a pool of two."""
    toolbox = new_toolbox()
    toolbox.register("evaluate", slow, seconds=options.seconds)
    with multiprocessing.Pool(2) as workers:
        for loop in ("ga", "nsga3"):
            times = []
            for mapper in (map, workers.map):
                toolbox.register("map", mapper)
                times.append(mq.solve(mq.Problem(toolbox), loop, evaluations=500).seconds)
            yield {
                "loop": loop,
                "alone": times[0],
                "pool": times[1],
                "speed-up": times[0] / times[1],
            }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=200_000)
    parser.add_argument("--seconds", type=float, default=0.01, help="of a costly evaluation")
    options = parser.parse_args()
    for part in (meter, five_objectives, pool):
        print(f"\n{part.__doc__}\n{pd.DataFrame(part(options)).round(2).to_string(index=False)}")


if __name__ == "__main__":
    main()
