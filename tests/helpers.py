"""Small, obvious pieces that several test files use."""

import random
from pathlib import Path

import numpy as np
from deap import base, creator, tools

ROOT = Path(__file__).parents[1]


class Point:
    """An individual that is nothing but its fitness."""

    def __init__(self, values, weights=None):
        self.fitness = base.Fitness.__new__(base.Fitness)
        self.fitness.weights = weights or (-1.0,) * len(values)
        self.fitness.values = tuple(map(float, values))


def points(costs):
    return [Point(row) for row in costs]


def places(chosen, population):
    index = {id(individual): i for i, individual in enumerate(population)}
    return [index[id(individual)] for individual in chosen]


def dominates(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True)) and tuple(a) != tuple(b)


def slow_levels(costs):
    costs = np.asarray(costs).tolist()
    levels, left, level = {}, set(range(len(costs))), 0
    while left:
        front = {i for i in left if not any(dominates(costs[j], costs[i]) for j in left)}
        levels |= dict.fromkeys(front, level)
        left, level = left - front, level + 1
    return [levels[i] for i in range(len(costs))]


def slow_costs(distances, flows, p):
    cells = [(i, j) for i in range(len(p)) for j in range(len(p))]
    a, flows = np.asarray(distances).tolist(), np.asarray(flows).tolist()
    return tuple(sum(a[i][j] * b[p[i]][p[j]] for i, j in cells) for b in flows)


def flows_of(instance):
    names, flow = instance.facilities, instance.flows[0]
    return {f"{names[i]}>{names[j]}": flow[i, j] for i, j in np.argwhere(flow)}


creator.create("Error", base.Fitness, weights=(-1.0,))
creator.create("Position", list, fitness=creator.Error)


def sphere(x):
    return (sum(value * value for value in x),)


def spheres(evaluate=sphere):
    """An ordinary toolbox for six real genes."""
    toolbox = base.Toolbox()
    toolbox.register(
        "individual", lambda: creator.Position(random.uniform(-5, 5) for _ in range(6))
    )
    toolbox.register("evaluate", evaluate)
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.5, indpb=0.3)
    toolbox.register("select", tools.selTournament, tournsize=3)
    return toolbox
