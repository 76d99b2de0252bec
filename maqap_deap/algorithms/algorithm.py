"""An algorithm is a loop and a mating, named together: nsga3-ts-nd-v3, moead-cx."""

import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from deap import base

from ..bandit.mate import BanditMate, Crossover
from ..bandit.policies import POLICIES
from ..bandit.resets import RESETS
from ..bandit.rewards import REWARDS
from ..checks import probability
from ..engine.fixed import FixedMate
from ..engine.guards import direct, name_of
from ..engine.run import Loop, Selection
from ..qap.instance import Instance
from ..qap.toolbox import crossovers, duplicate, is_stock, make_toolbox
from .memetic import memetic
from .moead import moead, moead_dra
from .moeadd import moeadd
from .nsga3 import nsga3
from .tournament import nsga2, spea2

# Each loop, with the mating that it has when the name gives none.
LOOPS: dict[str, tuple[Loop, str]] = {
    "nsga3": (nsga3, "ts"),
    "nsga2": (nsga2, "pmx"),
    "spea2": (spea2, "pmx"),
    "moead": (moead, "pmx"),
    "moead-dra": (moead_dra, "pmx"),
    "moeadd": (moeadd, "pmx"),
    "memetic": (memetic, "ts"),
}
_FIXED = {"pmx": "pmx", "cx": "cx", "2p": "two_point"}
_NAME = re.compile(
    "({})(?:-(?:({})|({})(?:-({}))?(?:-({}))?))?".format(
        *map("|".join, ([*LOOPS], [*_FIXED], [*POLICIES], [*REWARDS], [*RESETS]))
    )
)


@dataclass(frozen=True)
class Algorithm:
    """A named algorithm with other operators or rates.

    `setup(toolbox, instance)` runs last, to register operators that depend on the instance.
    """

    name: str = "nsga3-ts"
    _: KW_ONLY
    mate: Crossover | None = None
    mutate: Callable[[Any], Any] | None = None
    select: Selection | None = None
    mutation_rate: float = 0.2
    crossover_rate: float = 1.0
    setup: Callable[[base.Toolbox, Instance], object] | None = None

    def __post_init__(self) -> None:
        parse(self.name)
        probability("mutation_rate", self.mutation_rate)
        probability("crossover_rate", self.crossover_rate)
        for entry in ("mate", "mutate", "select", "setup"):
            if not (getattr(self, entry) is None or callable(getattr(self, entry))):
                raise ValueError(f"{entry} must be a function, not {getattr(self, entry)!r}")


def parse(name: str) -> tuple[str, str, str, str]:
    """The loop, the crossover or policy, the reward and the reset, with defaults filled in."""
    match = _NAME.fullmatch(name) if isinstance(name, str) else None
    if match is None:
        raise ValueError(
            f"unknown algorithm {name!r}. A name is a loop ({', '.join(LOOPS)}), optionally with "
            f"a crossover ({', '.join(_FIXED)}) or with a policy ({', '.join(POLICIES)}), a "
            f"reward ({', '.join(REWARDS)}) and a reset ({', '.join(RESETS)}): for example "
            "nsga3-ts, nsga3-ts-nd-v3, nsga3-cx, nsga3-random, moead-cx"
        )
    loop, fixed, policy, reward, reset = match.groups()
    return loop, fixed or policy or LOOPS[loop][1], reward or "avg", reset or "v1"


def equip(
    algorithm: Algorithm, instance: Instance, toolbox: base.Toolbox | None
) -> tuple[base.Toolbox, BanditMate | FixedMate]:
    """The toolbox that a run uses, and the bandit in its `mate`. The user's is left as it is."""
    toolbox = make_toolbox(instance) if toolbox is None else duplicate(toolbox)
    for entry in ("mate", "mutate", "select"):
        if getattr(algorithm, entry) is not None:
            setattr(toolbox, entry, getattr(algorithm, entry))
    if algorithm.setup:
        algorithm.setup(toolbox, instance)
    selects = [] if algorithm.name.startswith("moead") else ["select"]
    for entry in ("population", "evaluate", "mate", "mutate", *selects):
        if not hasattr(toolbox, entry):
            raise ValueError(f"the toolbox has no {entry!r}; start from make_toolbox(instance)")

    if all(is_stock(toolbox, entry) for entry in vars(toolbox) if entry != "_stock"):
        toolbox.register("individual", toolbox.individual, packed=True)
    if is_stock(toolbox, "mate"):
        _, mating, reward, reset = parse(algorithm.name)
        operators = crossovers(toolbox)
        if mating in _FIXED:
            toolbox.mate = FixedMate(_FIXED[mating], direct(operators[_FIXED[mating]]))
        elif (mating, reward, reset, operators) != ("ts", "avg", "v1", toolbox.mate.operators):
            toolbox.mate = BanditMate(operators, policy=mating, reward=reward, reset=reset)
    bandit = _find_bandit(toolbox.mate)
    if bandit is None:
        bandit = toolbox.mate = FixedMate(name_of(toolbox.mate), toolbox.mate)
    return toolbox, bandit


def _find_bandit(mate: Any, depth: int = 6) -> BanditMate | FixedMate | None:
    """The bandit behind `Toolbox.register` and any decorators."""
    if isinstance(mate, BanditMate | FixedMate):
        return mate
    wrapped = [mate.func] if isinstance(mate, partial) else []
    wrapped += [cell.cell_contents for cell in getattr(mate, "__closure__", None) or ()]
    found = (_find_bandit(inner, depth - 1) for inner in wrapped if depth)
    return next((bandit for bandit in found if bandit), None)
