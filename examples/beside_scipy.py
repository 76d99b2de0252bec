"""A DEAP loop beside SciPy's differential evolution, on the same budget of evaluations.

Any optimiser can take part, as long as it evaluates through the toolbox that it is given.
"""

import math
import random

from deap import algorithms, base, creator, tools
from scipy.optimize import differential_evolution

import maqap_deap as mq

GENES, LIMIT = 10, 5.12
creator.create("Height", base.Fitness, weights=(-1.0,))
creator.create("Point", list, fitness=creator.Height)


def rastrigin(point):
    return (sum(x * x + 10 - 10 * math.cos(2 * math.pi * x) for x in point),)


toolbox = base.Toolbox()
toolbox.register("gene", random.uniform, -LIMIT, LIMIT)
toolbox.register("individual", tools.initRepeat, creator.Point, toolbox.gene, GENES)
toolbox.register("evaluate", rastrigin)
problem = mq.Problem(toolbox, "rastrigin")


def genetic(toolbox, size=50, sigma=0.5):
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=sigma, indpb=0.2)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [toolbox.individual() for _ in range(size)]
    algorithms.eaSimple(population, toolbox, cxpb=0.7, mutpb=0.3, ngen=10**6, verbose=False)


def differential(toolbox, popsize=5):
    """SciPy draws from `numpy.random`, which each run seeds."""
    bounds = [(-LIMIT, LIMIT)] * GENES
    differential_evolution(lambda x: toolbox.evaluate(x)[0], bounds, popsize=popsize, tol=0)


deap_script, scipy_script = mq.Script(genetic), mq.Script(differential)

if __name__ == "__main__":
    print(mq.compare({"DEAP": deap_script, "SciPy": scipy_script}, [problem], evaluations=5000))
