import functools

from deap import tools

import maqap_deap as mq


def plain(a, b):
    return mq.cx_cycle(a, b)


uniform = tools.cxUniformPartialyMatched
wrapped = functools.update_wrapper(functools.partial(uniform, indpb=0.3), uniform)
papers = mq.BanditMate({"cx": mq.cx_cycle, "pmx": mq.cx_pmx}, reward="avg")
default = mq.BanditMate({"cx": mq.cx_cycle, "ox": tools.cxOrdered})
