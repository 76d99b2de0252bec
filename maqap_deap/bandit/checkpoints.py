"""A pickled bandit's state, as earlier releases stored it."""

import copyreg
from collections import deque
from typing import Any

from .._support.files import check_version
from .alarms import Alarms
from .following import Trial
from .judges import FitnessJudge
from .ledger import EARNED, JUDGED, Ledger

VERSION = 2
_VERSION_1 = (
    "_evaluated",
    "_evaluations",
    "_generations",
    "_judged",
    "_lost",
    "_marked",
    "_named",
    "_new_generation",
    "_period",
    "_progress",
    "_reset",
    "_reward",
    "_tallies",
    "_waiting",
    "_warned",
    "policy",
    "version",
)


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    state = dict(state)
    version = state.pop("version")
    check_version("this bandit's checkpoint", version, VERSION)
    return _from_version_1(state) if version == 1 else state


def _from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    arms = list(state.pop("_named").values())
    ledger = Ledger(name for name, _ in arms)
    for tallies in state.pop("_tallies"):
        for tally in tallies:
            tally[JUDGED] += tally[EARNED]  # it held the failures
        ledger.generations.append(dict(zip(ledger.names, tallies, strict=True)))
    waiting: deque[Trial] = deque()
    for one, two, _, _, arm, parents, tally in state["_waiting"]:
        waiting.append(Trial(ledger.names[arm], tally, parents, [], [None, None]))
        # The children were not stored. `object()` is never None, so they are presumed alive.
        waiting[-1].fitnesses, waiting[-1].children = [one, two], [object, object]
    del state["_lost"], state["_warned"]
    judge = FitnessJudge(state.pop("_reward"))
    return state | {
        "_alarms": Alarms("BanditMate"),
        "_arm_of": {name: arm for arm, name in enumerate(ledger.names)},
        "_arms": arms,
        "_judge": judge,
        "_ledger": ledger,
        "_recent": deque(maxlen=1000),
        "_rounding": None,
        "_unjudged": deque(),
        "_waiting": waiting,
        "_witness": (),
    }


def settings_of(kind: type, fresh: dict[str, Any]) -> list[Any]:
    """A fresh bandit's state, for the keys of a study's runs. One that behaves as it did in version
    1 is described as it was then, so that its stored runs are still found."""
    judge, arms = fresh["_judge"], fresh["_arms"]
    plain = kind.__name__ == "BanditMate" and isinstance(judge, FitnessJudge)
    if not plain or judge.ruler.own_distance or len(arms) == 1:
        return [kind, {name: value for name, value in fresh.items() if name != "_alarms"}]
    gone = {"_lost": 0, "_named": dict(enumerate(arms)), "_reward": judge.reward, "_tallies": []}
    state = fresh | gone | {"_warned": False, "version": 1}
    return [copyreg.__newobj__, (kind,), {name: state[name] for name in _VERSION_1}, [], []]  # type: ignore[attr-defined]
