import random

from deap import base, creator, tools

import maqap_deap as mq

creator.create("SortedCost", base.Fitness, weights=(-1.0,))
creator.create("SortedOrder", list, fitness=creator.SortedCost)

toolbox = base.Toolbox()
toolbox.register("individual", lambda: creator.SortedOrder(random.sample(range(1, 7), 6)))
toolbox.register("evaluate", lambda x: (sum(i * v for i, v in enumerate(x)),))
toolbox.register("mate", mq.cx_order)
toolbox.register("mutate", mq.mut_swap)

sorting = mq.Problem(toolbox, "sorting")
mate, mutate = mq.permutation_bandits()
line = mq.Algorithm("ga", mate=mate, mutate=mutate, population=10)
broken = mq.Algorithm("ga", mate=tools.cxTwoPoint, population=10)
plain = mq.Algorithm("ga", population=10)
