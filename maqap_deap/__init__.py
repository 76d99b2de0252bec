"""A DEAP toolbox for the many-objective quadratic assignment problem.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .algorithms.algorithm import Algorithm as Algorithm
    from .algorithms.result import Interrupted as Interrupted
    from .algorithms.result import Result as Result
    from .algorithms.solve import solve as solve
    from .analysis.result_folder import save_result as save_result
    from .analysis.study import Study as Study
    from .analysis.study import load_study as load_study
    from .bandit.mate import BanditMate as BanditMate
    from .bandit.policies import AdaptivePursuit as AdaptivePursuit
    from .bandit.policies import DynamicThompson as DynamicThompson
    from .bandit.policies import Policy as Policy
    from .bandit.policies import ProbabilityMatching as ProbabilityMatching
    from .bandit.policies import SlidingWindowUCB as SlidingWindowUCB
    from .operators.crossover import cx_cycle as cx_cycle
    from .operators.crossover import cx_pmx as cx_pmx
    from .operators.crossover import cx_two_point as cx_two_point
    from .operators.mutation import mut_swap as mut_swap
    from .problem.instance import Instance as Instance
    from .problem.layout import Layout as Layout
    from .problem.load import load as load
    from .selection.directions import reference_points as reference_points
    from .selection.nsga3 import sel_nsga3 as sel_nsga3
    from .study.compare import compare as compare
    from .toolbox import make_toolbox as make_toolbox

# Imported on first use, so that `maqap --help` does not wait for Numba and pandas.
_MODULES = {
    "AdaptivePursuit": "bandit.policies",
    "Algorithm": "algorithms.algorithm",
    "BanditMate": "bandit.mate",
    "DynamicThompson": "bandit.policies",
    "Instance": "problem.instance",
    "Interrupted": "algorithms.result",
    "Layout": "problem.layout",
    "Policy": "bandit.policies",
    "ProbabilityMatching": "bandit.policies",
    "Result": "algorithms.result",
    "SlidingWindowUCB": "bandit.policies",
    "Study": "analysis.study",
    "compare": "study.compare",
    "cx_cycle": "operators.crossover",
    "cx_pmx": "operators.crossover",
    "cx_two_point": "operators.crossover",
    "load": "problem.load",
    "load_study": "analysis.study",
    "make_toolbox": "toolbox",
    "mut_swap": "operators.mutation",
    "reference_points": "selection.directions",
    "save_result": "analysis.result_folder",
    "sel_nsga3": "selection.nsga3",
    "solve": "algorithms.solve",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_MODULES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
