"""A hand-written DEAP loop over our toolbox. The bandit follows it without being told anything."""

import random

from deap import algorithms, tools

import maqap_deap as mq

random.seed(1)
toolbox = mq.make_toolbox(mq.load("mqap30-3fl-p50rl"))
front = tools.ParetoFront()

population = toolbox.population(n=92)
for individual in population:
    individual.fitness.values = toolbox.evaluate(individual)

for _ in range(50):
    random.shuffle(population)
    offspring = algorithms.varAnd(population, toolbox, cxpb=1.0, mutpb=0.2)
    for child in offspring:
        child.fitness.values = toolbox.evaluate(child)
    population = toolbox.select(population + offspring, 92)
    front.update(offspring)

print(f"{len(front)} non-dominated layouts")
print(toolbox.mate.summary())
