"""From what the user asked for to a study's plan, and the work that it takes."""

import os
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from deap import base

from .. import __version__
from .._support.checks import whole_number
from ..engine.budget import Budget
from ..engine.problem import Problem
from ..formats.front_file import known_front
from ..formats.load import load_problem
from ..qap.instance import Instance
from ..solver.algorithm import Algorithm
from ..solver.checking import check_contender
from .contenders import check_distinct, has_own_code, identify
from .fingerprint import fingerprint
from .shipping import Payload, ship
from .store import Plan

_LIBRARIES = ("deap", "numpy", "numba", "scipy", "moocore")


@dataclass(frozen=True)
class Job:
    """One contender on one instance, for any seed."""

    instance: Instance | None  # a Problem travels in the payload, to share its classes
    payload: Payload  # the algorithm, and the Problem or None
    own_code: bool


def prepare(
    algorithms: dict[str, Algorithm],
    instances: Any,
    runs: int,
    budget: Budget,
    seed: int,
    fronts: Mapping[str, Any],
) -> tuple[Plan, dict[tuple[str, str], Job]]:
    """The plan, and its jobs by instance and contender. Bad input is refused here."""
    problems, seed = _load_all(instances), whole_number("seed", seed, 0)
    for name in fronts.keys() - problems.keys():
        raise ValueError(f"there is a front for {name!r}, but the instances are {list(problems)}")
    alone = {name: _ship(f"contender {name!r}", a, None) for name, a in algorithms.items()}
    jobs = {}
    for title, problem in problems.items():
        for name, algorithm in algorithms.items():
            check_contender(problem, algorithm, budget)
            if isinstance(problem, Problem):
                jobs[title, name] = Job(None, _ship(f"problem {title!r}", algorithm, problem), True)
            else:
                jobs[title, name] = Job(problem, alone[name], has_own_code(algorithm))
    plan = Plan(
        instances={name: _identify(problems[name], fronts.get(name)) for name in problems},
        contenders=_identify_contenders(algorithms, alone, timed=budget.limits()["seconds"]),
        seeds=list(range(seed, seed + whole_number("runs", runs, 1))),
        versions={"maqap-deap": __version__, "python": platform.python_version()}
        | {library: version(library) for library in _LIBRARIES},
        **budget.limits(),
    )
    return plan, jobs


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


def _identify(problem: Instance | Problem, front: Any) -> dict[str, Any]:
    common = {
        "objectives": problem.n_objectives,
        "names": list(problem.objectives),
        "front": None if front is None else known_front(front, problem).tolist(),
    }
    if isinstance(problem, Instance):
        numbers: list[Any] = [problem.distances, problem.flows, *problem.placements]
        if problem.rules and problem.rules.bind:
            numbers += [problem.rules.legal, problem.rules.max_moves]
        key = fingerprint(numbers)
        return {"key": key, "locations": problem.n_locations} | common
    entries = sorted(
        (name, entry) for name, entry in vars(problem.toolbox).items() if name != "map"
    )
    maximise = [weight > 0 for weight in problem.weights]
    return {"key": fingerprint([entries, problem.weights]), "maximise": maximise} | common


def _identify_contenders(
    algorithms: dict[str, Algorithm], payloads: dict[str, Payload], timed: bool
) -> dict[str, dict[str, Any]]:
    contenders = {name: identify(algorithm) for name, algorithm in algorithms.items()}
    owners: dict[str, Payload] = {}
    for name, contender in contenders.items():
        if has_own_code(algorithms[name]):
            # Should a key ever miss a difference, the two contenders still get their own runs.
            if owners.setdefault(contender["key"], payloads[name]) != payloads[name]:
                contender["key"] = fingerprint([contender["key"], name])
            if timed:  # release 0.1 compiled users' operators on the clock
                contender["key"] = fingerprint([contender["key"], "rehearsed"])
    return contenders


def _ship(what: str, algorithm: Algorithm, problem: Problem | None) -> Payload:
    try:
        return ship((algorithm, problem))
    except Exception as error:  # each object that cannot be pickled has an error of its own
        raise ValueError(f"{what} cannot be sent to a worker: {error}") from None
