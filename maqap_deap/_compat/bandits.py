"""Bandits as earlier releases pickled them."""

from typing import Any, TypeAlias

State: TypeAlias = dict[str, Any]  # the attributes in a pickle, by name
# The caller passes these, since this package lies below the bandits.
Bandit: TypeAlias = Any
Use: TypeAlias = Any


class StoredPart:
    """Holds the attributes of a private class of version 2, which no longer exists."""


def arguments_in(state: State) -> State:
    """The arguments for a new bandit that `restore` can turn into this one of version 1 or 2."""
    if state["version"] == 1:
        operators, reward, distance = state["_named"].values(), state["_reward"], None
    else:
        judge = state["_judge"]
        operators, reward = state["_arms"], getattr(judge, "reward", "novel")
        distance = judge.ruler.own_distance
    # The stored policy is left out, because a new bandit makes its policy forget everything.
    arguments = {"operators": dict(operators), "reward": reward, "distance": distance}
    return arguments | {name: state[f"_{name}"] for name in ("reset", "generations", "evaluations")}


def restore(bandit: Bandit, state: State, use_class: type[Use]) -> None:
    """Give a new bandit all that a bandit of version 1 or 2 had learnt."""
    state = dict(state)
    restore_version = _restore_version_1 if state.pop("version") == 1 else _restore_version_2
    for stored in restore_version(bandit, state):
        bandit._pending.append(_use(use_class, stored))
    bandit.policy = state.pop("policy")
    bandit._history.judged, bandit._history.children = state.pop("_judged"), state.pop("_evaluated")
    for name in (
        "reset",
        "generations",
        "evaluations",
        "progress",
        "marked",
        "new_generation",
        "period",
    ):
        setattr(bandit._schedule, name, state.pop(f"_{name}"))
    bandit._schedule.last_copy = state.pop("_witness", ())
    if alarms := state.pop("_alarms", None):
        bandit._diagnostics.__setstate__(dict(vars(alarms)))
    for name, value in state.items():  # the attributes that are left are the user's own
        setattr(bandit, name, value)


def _restore_version_1(bandit: Bandit, state: State) -> list[State]:
    """Take from `state` what only version 1 has. Returns the uses that were pending."""
    history = bandit._history
    for tallies in state.pop("_tallies"):
        for tally in tallies:
            tally[2] += tally[1]  # it held the failures, and now holds failures plus successes
        history.generations.append(dict(zip(history.names, tallies, strict=True)))
    pending = []
    for one, two, _, _, arm, parents, tally in state.pop("_waiting"):
        # The children were not stored. Any object stands for a child that still exists.
        stored = {"name": history.names[arm], "tally": tally, "parents": parents, "copies": 0}
        stored |= {"steps": [None, None], "children": [object], "verdict": None}
        pending.append(stored | {"fitnesses": [one, two]})
    del state["_named"], state["_reward"], state["_lost"], state["_warned"]
    return pending


def _restore_version_2(bandit: Bandit, state: State) -> list[State]:
    """Take from `state` what only version 2 has. Returns the uses that were pending."""
    learner, history = bandit._learner, bandit._history
    learner.rounding, learner.recent = state.pop("_rounding"), state.pop("_recent")
    ledger, judge = state.pop("_ledger"), state.pop("_judge")
    history.names, history.generations = list(ledger.names), ledger.generations
    credit = vars(bandit._credit)
    if hasattr(judge, "reward"):
        credit["latest"] = judge.latest
    else:
        scale = dict(vars(judge._yardstick))
        scale["_unrelated_step"] = scale.pop("_strange_step")
        vars(credit["scale"]).update(scale)
    del state["_arms"], state["_arm_of"], state["_unjudged"]
    return [vars(trial) for trial in state.pop("_waiting")]


def _use(use_class: type[Use], stored: State) -> Use:
    use, fitnesses, children = object.__new__(use_class), stored["fitnesses"], stored["children"]
    known = stored["verdict"] and (tuple(stored["verdict"][0]), stored["verdict"][1])
    ends = {"first": fitnesses[0], "last": fitnesses[-1], "children": [children[0], children[-1]]}
    use.__setstate__(stored | ends | {"known": known})
    return use
