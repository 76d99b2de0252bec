"""Studies that releases 0.1 to 0.3 stored or pickled, in today's form."""

from typing import Any, TypeAlias

Fields: TypeAlias = dict[str, Any]

# A race of release 0.3 kept nothing of its 5% for carrying on. We grant it 1% more.
_UNSPENT_IN_0_3 = 0.01


def upgrade_plan(plan: Fields) -> Fields:
    """The fields of a plan of version 1 to 3, as those of version 4."""
    return plan | {
        "instances": {name: _instance(entry) for name, entry in plan["instances"].items()},
        "contenders": {name: _contender(entry) for name, entry in plan["contenders"].items()},
        "race": plan.get("race") and plan["race"] | {"unspent": _UNSPENT_IN_0_3},
    }


def _instance(entry: Fields) -> Fields:
    count = entry["objectives"]
    kind = "problem" if "maximise" in entry else "instance"
    return {
        "key": entry["key"],
        "kind": "program" if entry.get("programs") else kind,
        "objectives": entry.get("names", [f"objective {k + 1}" for k in range(count)]),
        "maximise": entry.get("maximise", [False] * count),
        "front": entry["front"],
        "locations": entry.get("locations"),
        "repeats": entry.get("repeats"),
        "direction_assumed": not entry.get("told", True),
    }


def _contender(entry: Fields) -> Fields:
    return {
        "key": entry["key"],
        "description": entry["description"],
        "is_script": entry.get("script", False),
        "keeps_own_crossover": entry.get("bare", False),
        "traits": entry.get("traits", {}),
    }


def upgrade_pickled_study(state: Fields) -> Fields:
    """Release 0.1 had no snapshots, and had summed the operators' usage over the instances."""
    if "_plan" not in state:
        return state
    usage: Fields = {}
    for (algorithm, operator), uses in state["_usage"].iterrows():
        usage.setdefault(algorithm, {"usage": {}, "mutations": {}})["usage"][operator] = list(uses)
    return {name: state[name] for name in ("folder", "scores", "_files")} | {
        "plan": state["_plan"],
        "releases": state["_releases"],
        "indicators": ["igd_plus", "hypervolume", "epsilon"],
        "_scored": {"all": usage},
        "_curves": [],
    }
