"""Reading an algorithm's name, which is a loop and a mating: nsga3-ts-nd-v3 or moead-cx."""

import re
from typing import NamedTuple

from ..bandit.credit import REWARD_NAMES
from ..bandit.policies import POLICIES
from ..bandit.resets import RESETS
from ..engine.run import Loop
from ..operators.crossover import CROSSOVERS
from ..qap.search.memetic import memetic
from .ga import ga
from .moead import moead, moead_dra
from .moeadd import moeadd
from .nsga3 import nsga3
from .sde import sde
from .tournament import nsga2, spea2

# Each loop, and its default mating on an instance.
LOOPS: dict[str, tuple[Loop, str]] = {
    "nsga3": (nsga3, "ts"),
    "nsga2": (nsga2, "pmx"),
    "spea2": (spea2, "pmx"),
    "moead": (moead, "pmx"),
    "moead-dra": (moead_dra, "pmx"),
    "moeadd": (moeadd, "pmx"),
    "ga": (ga, "pmx"),
    "memetic": (memetic, "ts"),
    "sde": (sde, "ts"),
}
# The paper calls its two-point crossover 2P.
_FIXED = {"2p" if entry == "two_point" else entry: entry for entry in CROSSOVERS}
_NAME = re.compile(
    "({})(?:-(?:({})|({})(?:-({}))?(?:-({}))?))?".format(
        *map("|".join, ([*LOOPS], [*_FIXED], [*POLICIES], REWARD_NAMES, [*RESETS]))
    )
)


class Name(NamedTuple):
    """The parts of a name, with the defaults filled in."""

    loop: str
    mating: str  # a crossover or a policy
    reward: str
    reset: str

    @property
    def crossover(self) -> str | None:
        """The toolbox entry of the crossover, or None if a bandit chooses it."""
        return _FIXED.get(self.mating)


def parse(name: str) -> Name:
    match = _NAME.fullmatch(name) if isinstance(name, str) else None
    if match is None:
        raise ValueError(
            f"unknown algorithm {name!r}. A name is a loop ({', '.join(LOOPS)}), optionally with "
            f"a crossover ({', '.join(_FIXED)}) or with a policy ({', '.join(POLICIES)}), a "
            f"reward ({', '.join(REWARD_NAMES)}) and a reset ({', '.join(RESETS)}): for example "
            "nsga3-ts, nsga3-ts-novel, nsga3-cx, nsga3-random, moead-cx"
        )
    loop, fixed, policy, reward, reset = match.groups()
    # The default reward is the paper's "avg". Only the bare name "memetic" has "novel".
    usual = "novel" if name == "memetic" else "avg"
    return Name(loop, fixed or policy or LOOPS[loop][1], reward or usual, reset or "v1")
