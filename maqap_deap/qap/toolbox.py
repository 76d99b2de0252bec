"""The DEAP toolbox for an instance."""

import copy
from typing import Any

from deap import base, tools

from ..bandit.mate import BanditMate, Crossover
from ..checks import look_up
from ..individual import clone, random_individual
from ..operators.crossover import cx_cycle, cx_pmx, cx_two_point
from ..operators.mutation import mut_swap
from ..selection.directions import reference_points
from ..selection.nsga3 import sel_nsga3
from .instance import Instance
from .swap_search import SwapSearch

_SELECTIONS = {"compiled": sel_nsga3, "deap": tools.selNSGA3}


def make_toolbox(instance: Instance, *, selection: str = "compiled") -> base.Toolbox:
    """A toolbox with individual, population, clone, evaluate, pmx, cx, two_point, mate, mutate,
    local_search and select. `selection="deap"` registers DEAP's own `selNSGA3` as select."""
    if not isinstance(instance, Instance):
        raise ValueError(f"expected an Instance, such as load() returns, not {instance!r:.60}")
    select = look_up("selection", selection, _SELECTIONS)
    m = instance.n_objectives
    # DEAP's default sorting crashes on a single objective.
    options = {"nd": "standard"} if selection == "deap" and m == 1 else {}

    toolbox = base.Toolbox()
    toolbox.register("individual", random_individual, instance.n_locations, m)
    toolbox.register("population", _population, toolbox)
    toolbox.register("clone", clone)
    toolbox.register("evaluate", instance.cost_function.evaluate)
    toolbox.register("pmx", cx_pmx)
    toolbox.register("cx", cx_cycle)
    toolbox.register("two_point", cx_two_point)
    toolbox.mate = BanditMate(crossovers(toolbox))
    toolbox.register("mutate", mut_swap)
    toolbox.register("local_search", SwapSearch(instance).improve)
    toolbox.register("select", select, ref_points=reference_points(m), **options)
    toolbox._stock = dict(vars(toolbox))
    return toolbox


def crossovers(toolbox: base.Toolbox) -> dict[str, Crossover]:
    return {name: getattr(toolbox, name) for name in ("pmx", "cx", "two_point")}


def is_stock(toolbox: base.Toolbox, entry: str) -> bool:
    """Whether the entry is still what `make_toolbox` registered, and so no choice of the user's."""
    return getattr(toolbox, entry, None) is getattr(toolbox, "_stock", {}).get(entry, False)


def duplicate(toolbox: base.Toolbox) -> base.Toolbox:
    """A copy in which entries can be replaced without touching the original."""
    twin = copy.copy(toolbox)
    if is_stock(toolbox, "population"):
        twin.register("population", _population, twin)
        twin._stock = toolbox._stock | {"population": twin.population}
    return twin


def _population(toolbox: base.Toolbox, n: int) -> list[Any]:
    return [toolbox.individual() for _ in range(n)]  # looked up now: users may register their own
