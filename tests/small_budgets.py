"""Run `maqap ARGUMENTS`, a script, or code from standard input (-), on tiny budgets."""

import runpy
import sys
import threading

from deap import base, tools

from maqap_deap.engine.budget import Budget


def run_studies_inline():
    """A worker takes seconds to start. tests/study has real ones."""
    from maqap_deap.study.execution import child_process, workers

    lock = threading.Lock()

    def attempt(task):
        with lock:
            return child_process.Outcome(child_process.attempt(task))

    workers._in_child = attempt


def of(evaluations, seconds):
    if "maqap_deap.study.execution.workers" in sys.modules:
        run_studies_inline()
    return Budget(400, float("inf"))


Budget.of = of
target, *arguments = sys.argv[1:]
if target == "maqap":
    from maqap_deap.cli import main

    main(arguments)
elif target == "-":
    known = {"toolbox": base.Toolbox(), "tools": tools}  # what a DEAP user has already
    exec(sys.stdin.read(), known | {"__name__": "__main__"})
else:
    runpy.run_path(target, run_name="__main__")
