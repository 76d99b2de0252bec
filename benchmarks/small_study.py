"""How long does a study with almost no work take, as a ratio to importing its libraries?

Each figure is the least wall-clock time of several new interpreters, which take turns.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict

IMPORTS = "import numpy, pandas, scipy.stats, deap.base, deap.creator, deap.tools"
TOUR = """
import random, sys
from deap import base, creator, tools
import maqap_deap as mq
creator.create("Length", base.Fitness, weights=(-1.0,))
creator.create("Tour", list, fitness=creator.Length)
toolbox = base.Toolbox()
toolbox.individual = lambda: creator.Tour(random.sample(range(10), 10))
toolbox.evaluate = lambda t: (sum(abs(t[i - 1] - t[i]) for i in range(10)),)
toolbox.mutate = tools.mutInversion
contenders = {"ox": tools.cxOrdered, "pmx": tools.cxPartialyMatched}
print(mq.compare(contenders, mq.Problem(toolbox), runs=2, evaluations=200, out=sys.argv[1]))
"""
NAMES = """
import sys, maqap_deap as mq
names = ["nsga3-cx", "nsga3-pmx"]
print(mq.compare(names, "mqap8-2fl-p00uni", runs=2, evaluations=200, out=sys.argv[1]))
"""
PROGRAMS = """
import random, sys, maqap_deap as mq
print(mq.compare({"a": lambda: random.random(), "b": lambda: -random.random()}, out=sys.argv[1]))
"""
STUDIES = {"problem": TOUR, "instance": NAMES, "programs": PROGRAMS}


def seconds(code: str, *arguments: str) -> float:
    # An installed package has its bytecode on disk, so a clone may write it too.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    start = time.perf_counter()
    command = [sys.executable, "-c", code, *arguments]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=STUDIES, default=list(STUDIES))
    options = parser.parse_args()
    times = defaultdict(list)
    for _ in range(options.repeats):
        for name in options.only:
            times[name, "imports"].append(seconds(IMPORTS))
            with tempfile.TemporaryDirectory() as folder:
                for state in ("fresh", "stored"):
                    times[name, state].append(seconds(STUDIES[name], folder))
    imports = min(min(times[name, "imports"]) for name in options.only)
    print(f"The imports take {imports:.2f} s. A study takes this many times as long:")
    for name in options.only:
        fresh, stored = (min(times[name, state]) / imports for state in ("fresh", "stored"))
        print(f"{name:<9} fresh {fresh:.2f}, all runs stored {stored:.2f}")


if __name__ == "__main__":
    main()
