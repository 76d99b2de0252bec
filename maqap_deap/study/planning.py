"""From what the user asked for to a study's plan."""

import os
import pickle
import platform
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from .. import __version__
from ..checks import whole_number
from ..engine.budget import Budget
from ..formats.front_file import known_front
from ..formats.load import load
from ..qap.instance import Instance
from ..selection.directions import weight_vectors
from ..solver.algorithm import Algorithm
from .contenders import check_distinct, identify, resolve
from .store import Plan
from .user_code import fingerprint, ship

_LIBRARIES = ("deap", "numpy", "numba", "scipy", "moocore")


def prepare(
    contenders: Any,
    instances: Any,
    runs: int,
    budget: Budget,
    seed: int,
    fronts: Mapping[str, Any] | None,
) -> tuple[Plan, dict[str, Instance], dict[str, bytes]]:
    """The plan, its instances, and its contenders packed for the workers."""
    algorithms, problems = resolve(contenders), _load_all(instances)
    first_seed = whole_number("seed", seed, 0)
    for name, problem in problems.items():
        budget.check_covers(len(weight_vectors(problem.n_objectives)), name)
    for name in set(fronts or ()) - problems.keys():
        raise ValueError(f"there is a front for {name!r}, but the instances are {list(problems)}")
    shipped = {name: _ship(name, algorithm) for name, algorithm in algorithms.items()}
    plan = Plan(
        instances={name: _identify(problems[name], (fronts or {}).get(name)) for name in problems},
        contenders={name: identify(algorithm) for name, algorithm in algorithms.items()},
        seeds=list(range(first_seed, first_seed + whole_number("runs", runs, 1))),
        versions={"maqap-deap": __version__, "python": platform.python_version()}
        | {library: version(library) for library in _LIBRARIES},
        **budget.limits(),
    )
    return plan, problems, shipped


def _load_all(instances: Any) -> dict[str, Instance]:
    sources = [instances] if isinstance(instances, Instance | str | os.PathLike) else instances
    loaded = [source if isinstance(source, Instance) else load(source) for source in sources]
    if not loaded:
        raise ValueError("a comparison needs at least one instance")
    names = [
        f"instance {place}" if instance.name == "instance" and len(loaded) > 1 else instance.name
        for place, instance in enumerate(loaded, 1)
    ]
    check_distinct("instances", names)
    return dict(zip(names, loaded, strict=True))


def _identify(instance: Instance, front: Any) -> dict[str, Any]:
    return {
        "key": fingerprint([instance.distances, instance.flows]),
        "locations": instance.n_locations,
        "objectives": instance.n_objectives,
        "front": None if front is None else known_front(front, instance).tolist(),
    }


def _ship(name: str, algorithm: Algorithm) -> bytes:
    try:
        return ship(algorithm)
    except (TypeError, pickle.PicklingError) as error:
        raise ValueError(f"contender {name!r} cannot be sent to a worker: {error}") from None
