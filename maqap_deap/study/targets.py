"""What a study runs its contenders on: an `Instance`, a `Problem`, or nothing, where each
contender is a whole program. All three stand behind one interface."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import TypeAlias

from deap import base
from numpy.typing import ArrayLike

from .._compat.revisions import MUTANTS_ATTRIBUTES
from .._support.children import attributes_of
from .._support.functions import unwrap
from ..engine.budget import Budget
from ..engine.evaluation import Map
from ..engine.pools import is_pool, users_map
from ..engine.problem import Problem
from ..formats.front_file import known_front
from ..formats.load import load_problem
from ..qap.instance import Instance
from ..qap.toolbox import entries_for_key
from ..solver.driver import Request
from ..solver.script import Script, check_call
from ..solver.solve import adapter_for, check
from .contenders import Contender, check_distinct
from .execution.in_worker import InstanceJob, Job, ProblemJob, ProgramJob
from .execution.probing import Probe
from .execution.shipping import Payload, ship
from .identity.fingerprint import Fingerprint, fingerprint
from .plan import InstanceEntry

Source: TypeAlias = Instance | Problem | str | os.PathLike[str]
KnownFront: TypeAlias = ArrayLike | str | os.PathLike[str]


class Target(ABC):
    @abstractmethod
    def entry(self, front: KnownFront | None) -> InstanceEntry:
        """Its entry in the study's plan, with the known `front` if there is one."""

    @abstractmethod
    def check(self, contender: Contender, budget: Budget) -> None:
        """Refuse a contender that cannot run on it."""

    @abstractmethod
    def job(self, contender: Contender, packed: Payload) -> Job:
        """What a worker needs to run the contender on it. `packed` holds the contender alone."""

    def probe(self) -> Probe | None:
        """For a target whose `evaluate` is the user's."""
        return None


class InstanceTarget(Target):
    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def entry(self, front: KnownFront | None) -> InstanceEntry:
        instance = self._instance
        numbers: list[object] = [instance.distances, instance.flows, *instance.placements]
        if instance.rules and instance.rules.bind:
            numbers += [instance.rules.legal, instance.rules.max_moves]
        return InstanceEntry(
            key=fingerprint(numbers),
            kind="instance",
            objectives=list(instance.objectives),
            maximise=[False] * instance.n_objectives,
            front=None if front is None else known_front(front, instance).tolist(),
            locations=instance.n_locations,
        )

    def check(self, contender: Contender, budget: Budget) -> None:
        check(contender.runs, Request(adapter_for(self._instance), None, budget))

    def job(self, contender: Contender, packed: Payload) -> Job:
        return InstanceJob(packed, contender.has_users_code, self._instance)


class ProblemTarget(Target):
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @cached_property
    def _map(self) -> Map | None:
        """The problem's own `map`, unless it is a pool or holds one: a study has its workers."""
        own = users_map(self._problem.toolbox)
        if own and not is_pool(own):
            with suppress(Exception):  # each kind of pool refuses to be pickled in its own way
                ship(own)
                return own
        return None

    def entry(self, front: KnownFront | None) -> InstanceEntry:
        problem = self._problem
        entries = sorted(x for x in entries_for_key(problem.toolbox).items() if x[0] != "map")
        # An option enters the key only when it is in use. So a new one leaves stored runs valid.
        options = {
            "map": self._map,
            "tolerant": problem.on_error == "worst",
            "repeats": problem.repeats,
            MUTANTS_ATTRIBUTES: bool(attributes_of(problem.sample())),
            "feasible": problem.feasible,
        }
        in_use = [(name, value) for name, value in options.items() if value]
        return InstanceEntry(
            **Fingerprint.of([entries, problem.weights, *in_use])._asdict(),
            kind="problem",
            objectives=list(problem.objectives),
            maximise=[weight > 0 for weight in problem.weights],
            front=None if front is None else known_front(front, problem).tolist(),
            repeats=problem.repeats,
        )

    def check(self, contender: Contender, budget: Budget) -> None:
        check(contender.runs, Request(adapter_for(self._problem), None, budget))

    def job(self, contender: Contender, packed: Payload) -> Job:
        # In one pickle, so that the problem and the contender still share their objects.
        together = self._problem, self._map, contender
        return ProblemJob(
            pack(f"problem {self._problem.name!r}", together, self._problem.original),
            has_users_code=True,
        )

    def probe(self) -> Probe | None:
        module = getattr(unwrap(self._problem.toolbox.evaluate), "__module__", None) or ""
        return None if module.startswith("maqap_deap.") else Probe(self._problem, self._map)


class ProgramTarget(Target):
    def __init__(self, maximise: bool | None) -> None:
        self._maximise = maximise

    def entry(self, front: KnownFront | None) -> InstanceEntry:
        return InstanceEntry(
            key="programs",
            kind="program",
            objectives=[ProgramJob.instance_name],
            maximise=[bool(self._maximise)],
            direction_assumed=self._maximise is None,
        )

    def check(self, contender: Contender, budget: Budget) -> None:
        assert isinstance(contender.runs, Script)
        check_call(contender.runs, with_toolbox=False)

    def job(self, contender: Contender, packed: Payload) -> Job:
        return ProgramJob(packed, has_users_code=True)


def load_targets(sources: Iterable[Source] | Source) -> dict[str, Target]:
    """By name. Where several have no name of their own, they are numbered."""
    if isinstance(sources, str) or not isinstance(sources, Iterable):
        sources = [sources]
    loaded = list(map(load_problem, sources))
    if not loaded:
        raise ValueError("a comparison needs at least one instance")
    unnamed = ("instance", "problem") if len(loaded) > 1 else ()
    names = [
        f"{each.name} {place}" if each.name in unnamed else each.name
        for place, each in enumerate(loaded, 1)
    ]
    check_distinct("instances", names)
    return {
        name: ProblemTarget(each) if isinstance(each, Problem) else InstanceTarget(each)
        for name, each in zip(names, loaded, strict=True)
    }


def pack(what: str, value: object, toolbox: base.Toolbox | None = None) -> Payload:
    """`ship`, with an error that names `what` the value is."""
    try:
        return ship(value, toolbox)
    except Exception as error:  # each object that cannot be pickled has an error of its own
        raise ValueError(f"{what} cannot be sent to a worker: {error}") from None
