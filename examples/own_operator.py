"""A crossover of your own as a fourth arm of the bandit: does it get chosen?

For a verdict on it alone:
    maqap compare nsga3-ts nsga3-cx examples/own_operator.py:keep_common \
        --instance mqap50-5fl-n25uni --evaluations 30000
"""

import random

import maqap_deap as mq


def keep_common(first, second):
    """Keep what the parents agree on, and shuffle the rest."""
    differing = [i for i in range(len(first)) if first[i] != second[i]]
    for child in (first, second):
        values = random.sample([child[i] for i in differing], len(differing))
        for i, value in zip(differing, values, strict=True):
            child[i] = value
    return first, second


if __name__ == "__main__":
    instance = mq.load("mqap30-3fl-p50rl")
    toolbox = mq.make_toolbox(instance)
    toolbox.mate = mq.BanditMate({**toolbox.mate.operators, "keep_common": keep_common})
    mq.solve(instance, toolbox=toolbox, evaluations=10_000)
    print(toolbox.mate.summary())
