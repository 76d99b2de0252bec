"""Run every contender on every instance with every seed, and judge them."""

import os
import pickle
import platform
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from shutil import rmtree
from typing import Any

from filelock import FileLock, Timeout

from .. import __version__
from ..algorithms.algorithm import Algorithm
from ..algorithms.budget import Budget
from ..analysis.study import Study
from ..checks import whole_number
from ..problem.front_file import known_front
from ..problem.instance import Instance
from ..problem.load import load
from ..selection.directions import weight_vectors
from ..terminal import notify
from .contenders import check_distinct, identify, resolve
from .runs import run_missing
from .store import Plan
from .user_code import fingerprint, ship
from .workers import start_workers

_LIBRARIES = ("deap", "numpy", "numba", "scipy", "moocore")


def compare(
    contenders: Mapping[str, Any] | Iterable[Any],
    instances: Iterable[Instance | str | os.PathLike[str]],
    *,
    runs: int = 10,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    fronts: Mapping[str, Any] | None = None,
) -> Study:
    """Compare algorithm names, crossovers, `BanditMate`s and `Algorithm`s, on all cores.

    Runs are stored in `out` as they finish, with a report at the end, and a later call computes
    only what is missing. `scheduler` is a Dask address or client. `fronts` maps an instance's
    name to its known front (an array or a file), to judge against that.
    """
    algorithms, problems = resolve(contenders), _load_all(instances)
    budget, first_seed = Budget.of(evaluations, seconds), whole_number("seed", seed, 0)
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

    folder = Path(tempfile.mkdtemp(prefix="maqap-") if out is None else out).expanduser()
    with start_workers(jobs, scheduler) as workers, _exclusive(folder):
        if (folder / "study.json").exists() and (changes := plan.changes_since(Plan.read(folder))):
            notify(f"Changed since the last study in {folder}: {', '.join(changes)}. "
                   "Runs from before the change are kept, but not used.")  # fmt: skip
        plan.write(folder)
        run_missing(plan, folder, problems, shipped, workers)
        study = Study(folder, workers)
        if out is None:
            weakref.finalize(study, rmtree, folder, ignore_errors=True)
        else:
            study.report()
    return study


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


@contextmanager
def _exclusive(folder: Path) -> Iterator[None]:
    """The system drops this lock when its holder dies, so `kill -9` leaves none behind."""
    if folder.is_file():
        raise ValueError(f"{folder} is a file; a study needs a folder")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise ValueError(f"another study is running in {folder}; wait for it to end") from None
    with lock:
        for leftover in folder.glob("runs/*/.*.partial"):
            leftover.unlink()
        yield
