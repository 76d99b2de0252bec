"""Users' checkpoints name the modules that our classes lived in. This keeps those importable."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "algorithms.algorithm": "solver.algorithm",
    "algorithms.result": "solver.result",
    "operators.local_search": "qap.swap_search",
    "problem": "qap",
    "problem.costs": "qap.costs",
    "problem.instance": "qap.instance",
    "problem.layout": "qap.layout",
    "toolbox": "qap.toolbox",
}
_HOMES = {f"{__package__}.{old}": f"{__package__}.{new}" for old, new in _MOVED.items()}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in _HOMES else None

    def exec_module(self, module: ModuleType) -> None:
        home = import_module(_HOMES[module.__name__])
        vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})


def forward_old_modules() -> None:
    sys.meta_path.insert(0, _Forwarder())
