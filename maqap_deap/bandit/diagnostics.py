"""Warnings for scripts in which a bandit cannot learn. Each warning is given only once."""

import inspect
import os
import warnings
from collections import Counter
from collections.abc import Sequence
from typing import Any
from weakref import WeakValueDictionary

from .._support.deap_types import DeapIndividual
from .._support.user_files import POOL_PACKAGES
from .genes import snapshot
from .history import History
from .resets import every_generation, never
from .schedule import Schedule

_PATIENCE = 20  # uses or generations before a warning
_MESSAGES = {
    "parts": "is not learning: it gets objects without a fitness, such as parts of individuals. "
    "Give it the whole individuals, and operators that work on the part.",
    "unevaluated": "is not learning: most parents have no valid fitness, which this reward needs. "
    "Evaluate them first, or use reward='novel'.",
    "replaced": "is not learning: the children that it returns are never evaluated. "
    "Mutate them in place, and do not copy them before they have their fitness.",
    "bare": "is not learning: an operator returns one child without a fitness. "
    "Write that child into the first parent, and return it.",
    "steady": "counts each use as a new generation, because this loop evaluates after each use. "
    "Call its next_generation() at the start of every generation.",
    "forgets": "chooses at random. This loop makes a whole generation before it evaluates, and "
    "reset 'v2' forgets the rewards before the next generation can use them. Try policy='dts'.",
    "overrun": "has seen more generations than `generations` says. It counts the generations of "
    "all demes together. So multiply by the number of demes, or call its "
    "next_generation() once for all demes.",
    "uncloned": "has overwritten the same individual twice: this loop does not clone its parents, "
    "and children that come back without a fitness are written into them. "
    "Clone the parents first, or let the operator return individuals.",
    "written": "writes what its operator {!r} returns into the individuals that it was given, "
    "because the operator returns genes without a fitness. If your loop ignores what an operator "
    "returns, then this operator has no effect without the bandit, and to compare the two is "
    "unfair. Let the operator change its individuals in place.",
    "broken": "has a broken operator: {!r} turned a permutation into something else ({}). "
    "Such a child may seem better than it is, and the bandit would reward that.",
    "islands": "was not used in this process. Worker processes get copies of it, and what those "
    "learn stays there. Give each island a bandit, and return it with the island's population.",
}
_forks: list[None] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_parent=lambda: _forks.append(None))


class Diagnostics:
    def __init__(self, owner: str) -> None:
        self._owner = owner
        self.heard = 0  # uses whose children were evaluated
        self._given: set[str] = set()
        self._lost: Counter[str] = Counter()
        self._overwritten: WeakValueDictionary[int, DeapIndividual] = WeakValueDictionary()
        self._forks_before, self._sent = len(_forks), False

    def warn(self, cause: str, *details: str) -> None:
        """The `details` fill the gaps in the message. If there are any, the first is an operator's
        name, and each operator gets the warning once."""
        key = " ".join([cause, *details[:1]])
        if key not in self._given:
            self._given.add(key)
            warnings.warn(f"{self._owner} {_MESSAGES[cause].format(*details)}", stacklevel=2)

    def note_written_back(
        self, name: str, parents: Sequence[DeapIndividual], children: Sequence[object]
    ) -> None:
        """Warn that the bandit must write the children into the parents, unless they are equal."""
        if f"written {name}" not in self._given:
            genes = list(map(snapshot, children))
            if None in genes or genes != list(map(snapshot, parents[: len(children)])):
                self.warn("written", name)

    def note_unjudged(self, cause: str, uses: int = 1) -> None:
        """Count uses that could get no reward. Warn if they are 20 times as many as the others."""
        self._lost[cause] += uses
        # A loop may well drop its first children unevaluated, so that warning waits longer.
        if self._lost[cause] >= _PATIENCE * (self.heard + (3 if cause == "replaced" else 1)):
            self.warn(cause)

    def note_overwritten(self, parents: tuple[DeapIndividual, ...]) -> None:
        """Warn if a parent comes a second time. A clone would be a new object each time."""
        for parent in parents:
            if id(parent) in self._overwritten:
                self.warn("uncloned")
            if hasattr(parent, "__weakref__"):
                self._overwritten[id(parent)] = parent

    def check_schedule(self, schedule: Schedule, history: History) -> None:
        """Warn if the reset relies on a wrong count of generations. Called as each one starts."""
        opened, each_generation = len(history.generations), schedule.reset is every_generation
        if schedule.marked or not (each_generation or schedule.generations):
            return
        if history.judged == opened >= min(_PATIENCE, schedule.generations or _PATIENCE):
            self.warn("steady")
        elif each_generation and history.judged > opened:
            self.warn("forgets")
        elif opened == schedule.generations and schedule.reset is not never:
            self.warn("overrun")

    def note_unused(self) -> None:
        """Warn if the bandit was never used here, but other processes may have used copies."""
        if self._sent or len(_forks) > self._forks_before:
            self.warn("islands")

    def __getstate__(self) -> dict[str, Any]:
        frame = inspect.currentframe()
        while frame and not self._sent:  # find out whether a process pool is pickling us
            self._sent = frame.f_globals.get("__name__", "").partition(".")[0] in POOL_PACKAGES
            frame = frame.f_back
        return {name: vars(self)[name] for name in ("heard", "_owner", "_given", "_lost")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Diagnostics.__init__(self, state["_owner"])
        vars(self).update(state)
