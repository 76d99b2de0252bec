"""A pickled bandit's state, as earlier releases stored it."""

import copyreg
from collections import deque
from typing import Any

from .._support.files import check_version
from .credit import Credit, FitnessCredit, NoveltyCredit
from .diagnostics import Diagnostics
from .history import EARNED, JUDGED, History
from .learner import Learner
from .pending import Use
from .schedule import Schedule

VERSION = 3


class StoredPart:
    """What each of the private classes of version 2 is unpickled as: its attributes alone."""


def upgraded(state: dict[str, Any], owner: str) -> dict[str, Any]:
    state = dict(state)
    version = state.pop("version")
    check_version("this bandit's checkpoint", version, VERSION)
    if version == VERSION:
        return state
    parts = _from_version_1(state) if version == 1 else _from_version_2(state)
    parts["_history"].judged = state.pop("_judged")
    parts["_history"].children = state.pop("_evaluated")
    parts["_schedule"] = Schedule(
        state.pop("_reset"),
        state.pop("_generations"),
        state.pop("_evaluations"),
        progress=state.pop("_progress"),
        marked=state.pop("_marked"),
        new_generation=state.pop("_new_generation"),
        period=state.pop("_period"),
        last_copy=state.pop("_witness", ()),
    )
    parts["_diagnostics"] = Diagnostics(owner)
    if alarms := state.pop("_alarms", None):
        parts["_diagnostics"].__setstate__(vars(alarms))
    return state | parts  # what is left are attributes of the user's


def _from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    learner = Learner(dict(state.pop("_named").values()), state.pop("policy"), rounded=False)
    history = History(learner.arm_of)
    for tallies in state.pop("_tallies"):
        for tally in tallies:
            tally[JUDGED] += tally[EARNED]  # it held the failures
        history.generations.append(dict(zip(history.names, tallies, strict=True)))
    pending: deque[Use] = deque()
    for one, two, _, _, arm, parents, tally in state.pop("_waiting"):
        # The children were not stored. Anything but None stands for one that is still alive.
        stored = {"name": history.names[arm], "tally": tally, "parents": parents, "copies": 0}
        stored |= {"steps": [None, None], "children": [object], "verdict": None}
        pending.append(_use(stored | {"fitnesses": [one, two]}))
    del state["_lost"], state["_warned"]
    credit = FitnessCredit(state.pop("_reward"))
    return {"_learner": learner, "_history": history, "_pending": pending, "_credit": credit}


def _from_version_2(state: dict[str, Any]) -> dict[str, Any]:
    learner = Learner(dict(state.pop("_arms")), state.pop("policy"), rounded=False)
    learner.rounding, learner.recent = state.pop("_rounding"), state.pop("_recent")
    ledger = state.pop("_ledger")
    history = History(ledger.names)
    history.generations = ledger.generations
    pending = deque(_use(vars(trial)) for trial in state.pop("_waiting"))
    del state["_arm_of"], state["_unjudged"]  # the second was filled only during our own runs
    judge = state.pop("_judge")
    credit: Credit
    if hasattr(judge, "reward"):
        credit = FitnessCredit(judge.reward, judge.ruler.own_distance)
        credit.latest = judge.latest
    else:
        credit = NoveltyCredit(judge.ruler.own_distance)
        scale = dict(vars(judge._yardstick))
        scale["_unrelated_step"] = scale.pop("_strange_step")
        vars(credit.scale).update(scale)
    return {"_learner": learner, "_history": history, "_pending": pending, "_credit": credit}


def _use(stored: dict[str, Any]) -> Use:
    use, fitnesses, children = Use.__new__(Use), stored["fitnesses"], stored["children"]
    known = stored["verdict"] and (tuple(stored["verdict"][0]), stored["verdict"][1])
    ends = {"first": fitnesses[0], "last": fitnesses[-1], "children": [children[0], children[-1]]}
    use.__setstate__(stored | ends | {"known": known})
    return use


def key_parts(kind: type, fresh: dict[str, Any]) -> list[Any]:
    """A fresh bandit's state, for the keys of a study's runs. One that behaves as it did in version
    1 is described as it was then, so that its stored runs are still found."""
    credit, learner, schedule = fresh["_credit"], fresh["_learner"], fresh["_schedule"]
    papers = kind.__name__ == "BanditMate" and isinstance(credit, FitnessCredit)
    if not papers or credit.distances.own or len(learner.arms) == 1:
        return [kind, {name: value for name, value in fresh.items() if name != "_diagnostics"}]
    state = {
        "_evaluated": 0,
        "_evaluations": schedule.evaluations,
        "_generations": schedule.generations,
        "_judged": 0,
        "_lost": 0,
        "_marked": False,
        "_named": dict(enumerate(learner.arms)),
        "_new_generation": True,
        "_period": None,
        "_progress": None,
        "_reset": schedule.reset,
        "_reward": credit.rule,
        "_tallies": [],
        "_waiting": deque(),
        "_warned": False,
        "policy": learner.policy,
        "version": 1,
    }
    return [copyreg.__newobj__, (kind,), state, [], []]  # type: ignore[attr-defined]
