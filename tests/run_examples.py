"""Run the examples that standard input lists as JSON, and print a list of what each one printed.

An example is Python code, or the arguments of `maqap`. Each has a tiny budget, except the code of a
page that shows its output, which is run with --real-budgets.
"""

import gc
import io
import json
import sys
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from deap import base, tools

from maqap_deap.cli import main
from maqap_deap.engine.budget import Budget
from maqap_deap.study import planning

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
from inline_workers import run_studies_inline


@contextmanager
def tiny_budgets():
    seeds_from = planning.seeds_from
    with (
        patch.object(Budget, "of", lambda evaluations, seconds: Budget(400, float("inf"))),
        patch.object(planning, "seeds_from", lambda seed, runs: seeds_from(seed, runs)[:4]),
    ):
        yield


def output_of(example, names):
    with redirect_stdout(io.StringIO()) as output:
        if isinstance(example, str):
            with nullcontext() if "--real-budgets" in sys.argv else tiny_budgets():
                exec(example, names)
        else:
            try:
                with tiny_budgets():
                    main(example)
            except SystemExit as end:
                if end.code:
                    raise
    return output.getvalue()


gc.freeze()
gc.set_threshold(20_000)  # as in conftest.py
run_studies_inline()
known = {"toolbox": base.Toolbox(), "tools": tools, "__name__": "__main__"}  # a DEAP user has these
print(json.dumps([output_of(example, known) for example in json.load(sys.stdin)]))
