"""From what the user asked for to a study's plan, and the work that it takes."""

import os
import platform
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any, TypeAlias

from deap import base

from .. import __version__
from .._support.checks import whole_number
from ..bandit.children import attributes_of
from ..engine.budget import Budget
from ..engine.evaluation import Map
from ..engine.pools import is_pool, users_map
from ..engine.problem import Problem
from ..formats.front_file import known_front
from ..formats.load import load_problem
from ..qap.instance import Instance
from ..solver.checking import Contender, check_contender
from ..solver.program import Program
from ..solver.script import Script, check_call
from .contenders import check_distinct, has_own_code, identify
from .execution.shipping import Payload, ship
from .identity.fingerprint import fingerprint
from .judging.differences import traits_of
from .plan import Plan

Target: TypeAlias = Instance | Problem | Program
Source: TypeAlias = Instance | Problem | str | os.PathLike[str]

_LIBRARIES = ("deap", "numpy", "numba", "scipy", "moocore")


@dataclass(frozen=True)
class Job:
    """One contender on one instance, for any seed."""

    target: Instance | Program | None  # a Problem travels in the payload, to share its classes
    payload: Payload  # the Problem and its `map`, or None twice; and the contender
    own_code: bool


Jobs: TypeAlias = dict[tuple[str, str], Job]  # by instance and contender


class Testbed:
    """The instances and the budget, checked. Without instances, contenders are whole programs."""

    def __init__(
        self,
        instances: Iterable[Source] | Source | None,
        evaluations: int | None,
        seconds: float | None,
        maximise: bool | None = None,
        fronts: Mapping[str, Any] | None = None,
    ) -> None:
        fronts = fronts or {}
        self.budget = Budget.of(evaluations, seconds)
        self.limits = self.budget.limits()
        self.targets: Mapping[str, Target]
        if instances is None:
            if evaluations is not None or seconds is not None:
                raise ValueError(
                    "without instances, scripts keep their own budgets; leave out evaluations and "
                    "seconds, or give a Problem, whose evaluations we count"
                )
            self.targets, self.limits = (
                {Program.name: Program(maximise)},
                dict.fromkeys(self.limits),
            )
        elif maximise is not None:
            raise ValueError(
                "maximise is for scripts without instances; a problem's fitness weights say it"
            )
        else:
            self.targets = _load_all(instances)
        for name in fronts.keys() - self.targets.keys():
            raise ValueError(
                f"there is a front for {name!r}, but the instances are {list(self.targets)}"
            )
        self._maps = {name: _map_that_travels(target) for name, target in self.targets.items()}
        self.entries = {
            name: _identify(target, self._maps[name], fronts.get(name))
            for name, target in self.targets.items()
        }

    def check(self, contender: Contender) -> None:
        for target in self.targets.values():
            if not isinstance(target, Program):
                check_contender(target, contender, self.budget)
            elif isinstance(contender, Script):
                check_call(contender, with_toolbox=False)

    def prepare(self, contenders: dict[str, Contender], seeds: Iterable[int]) -> tuple[Plan, Jobs]:
        alone = {
            name: _ship(f"contender {name!r}", None, None, each)
            for name, each in contenders.items()
        }
        jobs = {}
        for title, target in self.targets.items():
            for name, contender in contenders.items():
                if isinstance(target, Problem):
                    payload = _ship(f"problem {title!r}", target, self._maps[title], contender)
                    jobs[title, name] = Job(None, payload, own_code=True)
                else:
                    jobs[title, name] = Job(target, alone[name], has_own_code(contender))
        plan = Plan(
            instances=self.entries,
            contenders=self._identify_all(contenders, alone),
            seeds=list(seeds),
            versions=_versions(),
            **self.limits,
        )
        return plan, jobs

    def _identify_all(
        self, contenders: dict[str, Contender], payloads: dict[str, Payload]
    ) -> dict[str, dict[str, Any]]:
        on_problems = any(isinstance(target, Problem) for target in self.targets.values())
        owners: dict[str, Payload] = {}
        entries = {}
        for name, contender in contenders.items():
            entry = entries[name] = identify(contender)
            entry["traits"] = traits_of(contender, on_problems)
            if has_own_code(contender):
                # Should a key ever miss a difference, the two contenders still get their own runs.
                if owners.setdefault(entry["key"], payloads[name]) != payloads[name]:
                    entry["key"] = fingerprint([entry["key"], name])
                if self.limits["seconds"]:  # release 0.1 compiled users' operators on the clock
                    entry["key"] = fingerprint([entry["key"], "rehearsed"])
        return entries


def seeds_from(seed: int, runs: int) -> range:
    first = whole_number("seed", seed, 0)
    return range(first, first + whole_number("runs", runs, 1))


@cache
def _versions() -> dict[str, str]:
    ours = {"maqap-deap": __version__, "python": platform.python_version()}
    return ours | {library: version(library) for library in _LIBRARIES}


def _load_all(instances: Any) -> dict[str, Instance | Problem]:
    lone = isinstance(instances, Instance | Problem | base.Toolbox | str | os.PathLike)
    loaded = list(map(load_problem, [instances] if lone else instances))
    if not loaded:
        raise ValueError("a comparison needs at least one instance")
    unnamed = ("instance", "problem") if len(loaded) > 1 else ()
    names = [
        f"{p.name} {place}" if p.name in unnamed else p.name for place, p in enumerate(loaded, 1)
    ]
    check_distinct("instances", names)
    return dict(zip(names, loaded, strict=True))


def _map_that_travels(target: Target) -> Map | None:
    """A problem's own `map`, unless it is a pool or holds one: a study has its own workers."""
    own = users_map(target.toolbox) if isinstance(target, Problem) else None
    if own and not is_pool(own):
        with suppress(Exception):  # each kind of pool refuses to be pickled in its own way
            ship(own)
            return own
    return None


def _identify(target: Target, own_map: Map | None, front: Any) -> dict[str, Any]:
    common = {"objectives": target.n_objectives, "names": list(target.objectives), "front": None}
    if isinstance(target, Program):
        direction = {"maximise": [bool(target.maximise)], "told": target.maximise is not None}
        return {"key": "programs", "programs": True} | direction | common
    if front is not None:
        common["front"] = known_front(front, target).tolist()
    if isinstance(target, Instance):
        numbers: list[Any] = [target.distances, target.flows, *target.placements]
        if target.rules and target.rules.bind:
            numbers += [target.rules.legal, target.rules.max_moves]
        return {"key": fingerprint(numbers), "locations": target.n_locations} | common
    entries = sorted((name, entry) for name, entry in vars(target.toolbox).items() if name != "map")
    # Only what differs from release 0.2 enters the key, so that its other runs are still found.
    news = {
        "map": own_map,
        "tolerant": target.on_error == "worst",
        "repeats": target.repeats,
        "mutants keep their attributes": bool(attributes_of(target.sample())),
    }
    key = fingerprint([entries, target.weights, *(item for item in news.items() if item[1])])
    maximise = [weight > 0 for weight in target.weights]
    return {"key": key, "maximise": maximise, "repeats": target.repeats} | common


def _ship(what: str, problem: Problem | None, own_map: Map | None, contender: Contender) -> Payload:
    try:
        return ship((problem, own_map, contender))
    except Exception as error:  # each object that cannot be pickled has an error of its own
        raise ValueError(f"{what} cannot be sent to a worker: {error}") from None
