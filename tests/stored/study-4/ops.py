import random

from deap import algorithms, base, creator, tools

import maqap_deap as mq

creator.create("RacedCost", base.Fitness, weights=(-1.0,))
creator.create("RacedOrder", list, fitness=creator.RacedCost)


def problem(name, power):
    toolbox = base.Toolbox()
    toolbox.register("individual", lambda: creator.RacedOrder(random.sample(range(12), 12)))
    toolbox.register("evaluate", lambda x: (sum(i**power * v for i, v in enumerate(x)),))
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutInversion)
    toolbox.register("select", tools.selTournament, tournsize=3)
    return mq.Problem(toolbox, name)


def evolve(toolbox, select=None, mutpb=0.2):
    toolbox.select = select or toolbox.select
    orders = [toolbox.individual() for _ in range(10)]
    algorithms.eaSimple(orders, toolbox, 0.7, mutpb, 10**6, verbose=False)


linear, square = problem("linear", 1), problem("square", 2)
selective, blind = mq.Script(evolve), mq.Script(evolve, select=tools.selRandom)
