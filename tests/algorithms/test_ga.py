import random

from deap import algorithms, base, creator, tools

import maqap_deap as mq

creator.create("Undominated", base.Fitness, weights=(-1.0, 1.0))
creator.create("UndominatedList", list, fitness=creator.Undominated)


def test_cutting_the_hall_of_fame_down_leaves_the_draws_of_deaps_loop():
    seen = []

    def evaluate(x):  # no individual dominates another
        seen.append(sum(x))
        return sum(x), sum(x)

    toolbox = base.Toolbox()
    toolbox.register("individual", tools.initRepeat, creator.UndominatedList, random.random, 3)
    toolbox.register("evaluate", evaluate)
    toolbox.register("mate", tools.cxBlend, alpha=0.5)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=1, indpb=1)
    toolbox.register("select", tools.selTournament, tournsize=3)
    random.seed(5)
    algorithms.eaSimple([toolbox.individual() for _ in range(8)], toolbox, 0.6, 0.5, 6, verbose=0)
    deaps = seen[:]
    algorithm = mq.Algorithm("ga", population=8, crossover_rate=0.6, mutation_rate=0.5)
    mq.solve(mq.Problem(toolbox), algorithm, evaluations=len(deaps), seed=5)
    assert seen[-len(deaps) :] == deaps
