"""Run `maqap ARGUMENTS`, a script, or code from standard input (-), on tiny budgets."""

import runpy
import sys
from importlib import import_module
from pathlib import Path

from deap import base, tools

from maqap_deap.engine.budget import Budget


def of(evaluations, seconds):
    return Budget(400, float("inf"))


sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
Budget.of = of
import_module("inline_workers").run_studies_inline()
target, *arguments = sys.argv[1:]
if target == "maqap":
    from maqap_deap.cli import main

    main(arguments)
elif target == "-":
    known = {"toolbox": base.Toolbox(), "tools": tools}  # what a DEAP user has already
    exec(sys.stdin.read(), known | {"__name__": "__main__"})
else:
    runpy.run_path(target, run_name="__main__")
