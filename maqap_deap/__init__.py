"""Solve many-objective problems with DEAP, let a bandit choose operators, and compare operators.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._compat.moved import forward_old_modules

__version__ = "0.4.0"

forward_old_modules()

if TYPE_CHECKING:
    from .analysis.indicators import score_fronts as score_fronts
    from .analysis.statistics import Judgement as Judgement
    from .analysis.statistics import judge as judge
    from .bandit.mate import BanditMate as BanditMate
    from .bandit.mutate import BanditMutate as BanditMutate
    from .bandit.policies import AdaptivePursuit as AdaptivePursuit
    from .bandit.policies import DynamicThompson as DynamicThompson
    from .bandit.policies import Policy as Policy
    from .bandit.policies import ProbabilityMatching as ProbabilityMatching
    from .bandit.policies import SlidingWindowUCB as SlidingWindowUCB
    from .comparing import compare as compare
    from .comparison import Study as Study
    from .comparison import load_study as load_study
    from .engine.problem import Problem as Problem
    from .formats.load import load as load
    from .operators.crossover import cx_cycle as cx_cycle
    from .operators.crossover import cx_pmx as cx_pmx
    from .operators.crossover import cx_swap_path as cx_swap_path
    from .operators.crossover import cx_two_point as cx_two_point
    from .operators.crossover import cx_uniform_like as cx_uniform_like
    from .operators.mutation import mut_swap as mut_swap
    from .qap.instance import Instance as Instance
    from .qap.layout import Layout as Layout
    from .qap.toolbox import make_toolbox as make_toolbox
    from .report.saving import save_result as save_result
    from .selection.directions import reference_points as reference_points
    from .selection.nsga2 import sel_nsga2 as sel_nsga2
    from .selection.nsga3 import sel_nsga3 as sel_nsga3
    from .selection.ranking import sort_nondominated as sort_nondominated
    from .selection.sde import sel_neighbours as sel_neighbours
    from .selection.sde import sel_sde as sel_sde
    from .selection.spea2 import sel_spea2 as sel_spea2
    from .solver.algorithm import Algorithm as Algorithm
    from .solver.result import Interrupted as Interrupted
    from .solver.result import Result as Result
    from .solver.script import Script as Script
    from .solver.solve import solve as solve
    from .tuning import Tuned as Tuned
    from .tuning import tune as tune

# Imported on first use, so that `maqap --help` does not wait for Numba and pandas.
_MODULES = {
    "AdaptivePursuit": "bandit.policies",
    "Algorithm": "solver.algorithm",
    "BanditMate": "bandit.mate",
    "BanditMutate": "bandit.mutate",
    "DynamicThompson": "bandit.policies",
    "Instance": "qap.instance",
    "Interrupted": "solver.result",
    "Judgement": "analysis.statistics",
    "Layout": "qap.layout",
    "Policy": "bandit.policies",
    "ProbabilityMatching": "bandit.policies",
    "Problem": "engine.problem",
    "Result": "solver.result",
    "Script": "solver.script",
    "SlidingWindowUCB": "bandit.policies",
    "Study": "comparison",
    "Tuned": "tuning",
    "compare": "comparing",
    "cx_cycle": "operators.crossover",
    "cx_pmx": "operators.crossover",
    "cx_swap_path": "operators.crossover",
    "cx_two_point": "operators.crossover",
    "cx_uniform_like": "operators.crossover",
    "judge": "analysis.statistics",
    "load": "formats.load",
    "load_study": "comparison",
    "make_toolbox": "qap.toolbox",
    "mut_swap": "operators.mutation",
    "reference_points": "selection.directions",
    "save_result": "report.saving",
    "score_fronts": "analysis.indicators",
    "sel_neighbours": "selection.sde",
    "sel_nsga2": "selection.nsga2",
    "sel_nsga3": "selection.nsga3",
    "sel_sde": "selection.sde",
    "sel_spea2": "selection.spea2",
    "solve": "solver.solve",
    "sort_nondominated": "selection.ranking",
    "tune": "tuning",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_MODULES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
