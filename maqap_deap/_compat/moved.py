"""Users' pickles name the modules that our classes lived in. This lets those pickles load.

If Python finds no module of a former name, we supply one that has only the names listed here. So an
outdated import in our own code still fails, and mypy reports it.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PACKAGE = "maqap_deap"
_STORED_PART = "_compat.bandits.StoredPart"
# By former module: each name that a pickle may hold, and where that is now.
_MOVED: dict[str, dict[str, str]] = {
    "algorithms.algorithm": {"Algorithm": "solver.algorithm.Algorithm"},
    "algorithms.result": {"Result": "solver.result.Result"},
    "algorithms.solve": {"solve": "solver.solve.solve"},
    "analysis.study": {"Study": "comparison.Study"},
    "operators.local_search": {"SwapSearch": "qap.search.swap_search.SwapSearch"},
    "problem": {},
    "problem.costs": {"CostFunction": "qap.costs.CostFunction"},
    "problem.instance": {"Instance": "qap.instance.Instance"},
    "problem.layout": {"Front": "qap.layout.Front", "Layout": "qap.layout.Layout"},
    "problem.load": {"load": "formats.load.load"},
    "study.store": {"Plan": "study.plan.StudyPlan"},
    "toolbox": {
        "_population": "qap.toolbox._population",
        "make_toolbox": "qap.toolbox.make_toolbox",
    },
    "compiled": {"Packed": "_support.compiled.Packed"},
    "individual": {
        name: f"qap.individual.{name}"
        for name in ("Costs", "Individual", "_new_fitness", "clone", "random_individual")
    },
    "qap.swap_search": {"SwapSearch": "qap.search.swap_search.SwapSearch"},
    "bandit.bench": {"BenchingThompson": "bandit.benching_thompson.BenchingThompson"},
    "bandit.stand_ins": {"StandIns": "bandit.best_children.StandIns"},
    "bandit.alarms": {"Alarms": _STORED_PART},
    "bandit.following": {"Trial": _STORED_PART},
    "bandit.judges": {"FitnessJudge": _STORED_PART, "NovelJudge": _STORED_PART},
    "bandit.ledger": {"Ledger": _STORED_PART},
    "bandit.novel": {"Ruler": _STORED_PART, "Yardstick": _STORED_PART},
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package, _dot, module = name.partition(".")
        moved = package == _PACKAGE and module in _MOVED
        return ModuleSpec(name, self, is_package=True) if moved else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_find, module.__name__.partition(".")[2])


def _find(former_module: str, name: str) -> Any:
    if name not in _MOVED[former_module]:
        raise AttributeError(f"{_PACKAGE}.{former_module} has moved, and has no {name!r}")
    module, _, name = _MOVED[former_module][name].rpartition(".")
    return getattr(import_module(f"{_PACKAGE}.{module}"), name)


def forward_old_modules() -> None:
    sys.meta_path.append(_Forwarder())
