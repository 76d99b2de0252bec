"""From what the user asked for to a study's plan, and the jobs that carry it out."""

import platform
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import version

from .. import __version__
from .._compat.revisions import WARM_UP
from .._support.checks import whole_number
from ..engine.budget import Budget
from .contenders import Contender
from .execution.in_worker import Jobs, ProgramJob
from .execution.probing import check_problems
from .execution.shipping import Payload
from .execution.workers import Workers
from .identity.fingerprint import fingerprint
from .plan import ContenderEntry, StudyPlan
from .targets import KnownFront, ProgramTarget, Source, Target, load_targets, pack

_LIBRARIES = ("deap", "numpy", "numba", "scipy", "moocore")


class Testbed:
    """The instances and the budget, checked. Without instances, contenders are whole programs."""

    def __init__(
        self,
        instances: Iterable[Source] | Source | None,
        evaluations: int | None,
        seconds: float | None,
        maximise: bool | None = None,
        fronts: Mapping[str, KnownFront] | None = None,
    ) -> None:
        fronts = fronts or {}
        self.budget = Budget.of(evaluations, seconds)
        self._limits = self.budget.limits()
        self.targets: dict[str, Target]
        if instances is None:
            if evaluations is not None or seconds is not None:
                raise ValueError(
                    "without instances, scripts keep their own budgets; leave out evaluations and "
                    "seconds, or give a Problem, whose evaluations we count"
                )
            self.targets = {ProgramJob.instance_name: ProgramTarget(maximise)}
            self._limits = dict.fromkeys(self._limits)
        elif maximise is not None:
            raise ValueError(
                "maximise is for scripts without instances; a problem's fitness weights say it"
            )
        else:
            self.targets = load_targets(instances)
        if strays := [name for name in fronts if name not in self.targets]:
            raise ValueError(
                f"there is a front for {strays[0]!r}, but the instances are {list(self.targets)}"
            )
        self.entries = {
            name: replace(target.entry(fronts.get(name)), seed_offset=_seed_offset(name, place))
            for place, (name, target) in enumerate(self.targets.items())
        }

    def check(self, contender: Contender) -> None:
        for target in self.targets.values():
            target.check(contender, self.budget)

    def check_problems(self, workers: Workers) -> None:
        probes = {name: probe for name, x in self.targets.items() if (probe := x.probe())}
        check_problems(probes, {name: self.entries[name].key for name in probes}, workers)

    def prepare(
        self, contenders: dict[str, Contender], seeds: Iterable[int]
    ) -> tuple[StudyPlan, Jobs]:
        packed = {name: pack(f"contender {name!r}", each) for name, each in contenders.items()}
        jobs = {
            (instance, name): target.job(contender, packed[name])
            for instance, target in self.targets.items()
            for name, contender in contenders.items()
        }
        plan = StudyPlan(
            instances=self.entries,
            contenders=self._entries_of(contenders, packed),
            seeds=list(seeds),
            versions=_versions(),
            front_sizes=self._unequal_fronts(contenders),
            **self._limits,
        )
        return plan, jobs

    def _unequal_fronts(self, contenders: dict[str, Contender]) -> dict[str, int] | None:
        """The contenders' largest fronts, on the first instance where those differ."""
        for m in (len(entry.objectives) for entry in self.entries.values()):
            sizes = {name: size for name, x in contenders.items() if (size := x.largest_front(m))}
            if m > 1 and len(set(sizes.values())) > 1:
                return sizes
        return None

    def _entries_of(
        self, contenders: dict[str, Contender], packed: dict[str, Payload]
    ) -> dict[str, ContenderEntry]:
        on_problems = any(entry.kind == "problem" for entry in self.entries.values())
        first_with_key: dict[str, Payload] = {}
        entries = {}
        for name, contender in contenders.items():
            entry = contender.entry(on_problems)
            key = entry.key
            if contender.has_users_code:
                # If a key ever misses a difference, the two contenders still get their own runs.
                if first_with_key.setdefault(key, packed[name]) != packed[name]:
                    key = fingerprint([key, name])
                if self._limits["seconds"]:
                    key = fingerprint([key, WARM_UP])
            entries[name] = replace(entry, key=key)
        return entries


def _seed_offset(instance: str, place: int) -> int:
    """The test takes the runs on different instances to be independent, so each instance needs
    seeds of its own. They follow from its name, and so stay when other instances come and go."""
    return zlib.crc32(instance.encode(errors="replace")) if place else 0


def seeds_from(seed: int, runs: int) -> range:
    first = whole_number("seed", seed, 0)
    return range(first, first + whole_number("runs", runs, 1))


@cache
def _versions() -> dict[str, str]:
    ours = {"maqap-deap": __version__, "python": platform.python_version()}
    return ours | {library: version(library) for library in _LIBRARIES}
