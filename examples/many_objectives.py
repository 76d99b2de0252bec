"""A plain DEAP loop for many objectives: the bandit, `sel_neighbours` and `sel_sde`."""

from deap import algorithms

import maqap_deap as mq

toolbox = mq.make_toolbox(mq.load("mqap30-5fl-n25uni"))  # or a DEAP toolbox of your own
toolbox.mate = mq.BanditMate({"pmx": mq.cx_pmx, "cycle": mq.cx_cycle, "2p": mq.cx_two_point})
toolbox.register("select", mq.sel_sde)

population, offspring = [], toolbox.population(n=100)
for _ in range(100):
    for child in offspring:
        child.fitness.values = toolbox.evaluate(child)
    population = toolbox.select(population + offspring, 100)
    offspring = algorithms.varAnd(mq.sel_neighbours(population, 100), toolbox, 1.0, 0.2)

front = mq.sort_nondominated(population, 100, first_front_only=True)[0]
print(f"{len(front)} non-dominated layouts")
print(toolbox.mate.summary())
