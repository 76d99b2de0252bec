import random

from deap import base, creator, tools

import maqap_deap as mq

creator.create("StoredGain", base.Fitness, weights=(1.0,))
creator.create("StoredBits", list, fitness=creator.StoredGain)


def plain(a, b):
    return mq.cx_cycle(a, b)


papers = mq.BanditMate({"cx": mq.cx_cycle, "pmx": mq.cx_pmx}, reward="avg")
novel = mq.BanditMate({"cx": mq.cx_cycle, "ox": tools.cxOrdered})
mutations = mq.BanditMutate({"swap": mq.mut_swap, "invert": tools.mutInversion})
with_plain = mq.Algorithm("nsga2", mate=plain)
with_papers = mq.Algorithm("nsga2", mate=papers)
with_novel = mq.Algorithm("nsga2", mate=novel)
with_mutations = mq.Algorithm("nsga2", mutate=mutations)

toolbox = base.Toolbox()
toolbox.register("individual", lambda: creator.StoredBits(random.sample(range(8), 8)))
toolbox.register("evaluate", lambda x: (sum(i * v for i, v in enumerate(x)),))
toolbox.register("mate", tools.cxOrdered)
toolbox.register("mutate", tools.mutInversion)
order = mq.Problem(toolbox, "order")
