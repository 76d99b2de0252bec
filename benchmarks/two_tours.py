"""The README's picture: DEAP's TSP example on `tsp120`, with its own operators and with ours.

As in that example, `eaSimple` has 300 individuals, tournaments of 3, and the rates 0.7 and 0.2.
"""

import argparse
import random
from functools import partial

import numpy as np
from deap import algorithms, tools
from matplotlib.figure import Figure

import maqap_deap as mq
from maqap_deap.standard.families import Draws

NAME, CITIES = "tsp120", 120
CONTENDERS = {
    "PMX and mutShuffleIndexes": lambda: (
        tools.cxPartialyMatched,
        partial(tools.mutShuffleIndexes, indpb=0.05),
    ),
    "mq.permutation_bandits()": mq.permutation_bandits,
}


def best_tour(contender: str, generations: int, seed: int) -> list[int]:
    toolbox, best = mq.benchmark(NAME).toolbox, tools.HallOfFame(1)
    toolbox.mate, toolbox.mutate = CONTENDERS[contender]()
    random.seed(seed)
    algorithms.eaSimple(toolbox.population(300), toolbox, 0.7, 0.2, generations, None, best, False)
    return best[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=11)
    parser.add_argument("--out", default="tours.png")
    options = parser.parse_args()
    x, y = Draws(NAME).between(0, 999, 2, CITIES)
    figure = Figure(figsize=(7, 3.7), layout="constrained")
    colours = "tab:gray", "tab:blue"
    for axes, contender, colour in zip(figure.subplots(1, 2), CONTENDERS, colours, strict=True):
        tours = [best_tour(contender, options.generations, seed) for seed in range(options.seeds)]
        tours.sort(key=lambda tour: tour.fitness.values)
        median = tours[len(tours) // 2]
        length, stops = median.fitness.values[0], np.array([*median, median[0]])
        print(f"{contender}: the median length is {length:,.0f}")
        axes.plot(x[stops], y[stops], "o-", color=colour, markersize=3, linewidth=1)
        axes.set(title=f"{contender}\nlength {length:,.0f}", aspect=1, xticks=[], yticks=[])
    figure.savefig(options.out, dpi=90)


if __name__ == "__main__":
    main()
