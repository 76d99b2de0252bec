"""Reading an algorithm's name, which is a loop, a mating and a mutation: ga-edge-invert."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..bandit.credit import REWARD_NAMES
from ..bandit.mate import Crossover
from ..bandit.policies import POLICIES
from ..bandit.resets import RESETS
from ..engine.run import Loop
from ..operators.crossover import CROSSOVERS
from ..operators.mutation import MUTATIONS
from ..qap.instance import Instance
from ..qap.search.cohesion import Cohesion
from ..qap.search.memetic import memetic
from .ga import ga
from .moead import moead, moead_dra
from .moeadd import moeadd
from .nsga3 import nsga3
from .sde import sde
from .tournament import nsga2, spea2


class LoopEntry(NamedTuple):
    """A loop, with what it needs and offers."""

    run: Loop
    mating: str = "pmx"  # on an instance, if the name gives none
    reward: str = "avg"  # of that mating
    selects_parents: bool = False  # as a toolbox's own `select` does; the others choose survivors
    has_archive: bool = False  # of its own, which is its result
    has_searches: bool = False  # they need an instance's matrices, and can run in several jobs
    # For its bandit, beyond the paper's three: crossovers by name, and those made for an instance.
    crossovers: tuple[str, ...] = ()
    crossovers_for: Callable[[Instance], dict[str, Crossover]] = lambda _: {}


LOOPS = {
    "nsga3": LoopEntry(nsga3, "ts"),
    "nsga2": LoopEntry(nsga2),
    "spea2": LoopEntry(spea2),
    "moead": LoopEntry(moead),
    "moead-dra": LoopEntry(moead_dra),
    "moeadd": LoopEntry(moeadd),
    "ga": LoopEntry(ga, selects_parents=True),
    "memetic": LoopEntry(
        memetic,
        "ts",
        "novel",
        has_archive=True,
        has_searches=True,
        crossovers=("uniform_like",),
        crossovers_for=lambda instance: Cohesion(instance).crossovers(),
    ),
    "sde": LoopEntry(sde, "ts"),
}
# The paper calls its two-point crossover 2P.
_FIXED = {"2p" if entry == "two_point" else entry: entry for entry in CROSSOVERS}
_NAME = re.compile(
    "({})(?:-(?:({})|({})(?:-({}))?(?:-({}))?))?(?:-({}))?".format(
        *map("|".join, ([*LOOPS], [*_FIXED], [*POLICIES], REWARD_NAMES, [*RESETS], [*MUTATIONS]))
    )
)


class Name(NamedTuple):
    """The parts of a name, with the defaults filled in."""

    loop: str
    mating: str  # a crossover or a policy
    reward: str
    reset: str
    mutation: str | None  # if the name gives one
    gives_mating: bool  # if not, a `Problem` keeps its own crossover

    @property
    def crossover(self) -> str | None:
        """The toolbox entry of the crossover, or None if a bandit chooses it."""
        return _FIXED.get(self.mating)

    @property
    def full_mating(self) -> tuple[str, str, str]:
        return self.mating, self.reward, self.reset

    @property
    def entry(self) -> LoopEntry:
        return LOOPS[self.loop]


def parse(name: str) -> Name:
    match = _NAME.fullmatch(name) if isinstance(name, str) else None
    if match is None:
        raise ValueError(
            f"unknown algorithm {name!r}. A name is a loop ({', '.join(LOOPS)}), optionally with "
            f"a crossover ({', '.join(_FIXED)}) or with a policy ({', '.join(POLICIES)}), a "
            f"reward ({', '.join(REWARD_NAMES)}) and a reset ({', '.join(RESETS)}). It may end in "
            f"a mutation ({', '.join(MUTATIONS)}). For example: nsga3-ts, nsga3-ts-novel, "
            "nsga3-cx, nsga3-random, moead-cx, ga-edge-invert"
        )
    loop, fixed, policy, reward, reset, mutation = match.groups()
    given, usual = fixed or policy, LOOPS[loop]
    reward = reward or ("avg" if given else usual.reward)  # a named policy has the paper's reward
    return Name(loop, given or usual.mating, reward, reset or "v1", mutation, bool(given))
