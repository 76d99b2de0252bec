"""What a study consists of, and where its files lie. docs/formats.md describes the folder.

A run's file is named after everything that decides its result. So a changed instance, operator or
budget finds no file, and the earlier runs stay where they are.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self, TypeAlias

from filelock import FileLock, Timeout

from .._compat.studies import upgrade_plan
from .._support.files import read_json, write_json
from ..analysis.race import Race

# What a contender is made of. For each thing, such as "loop": a label for people, and a key that
# tells two values with one label apart.
Traits: TypeAlias = dict[str, list[str]]
Label: TypeAlias = str | float | None  # a setting's value, as a table shows it

_KIND, _VERSION = "maqap-study", 5


class RunName(NamedTuple):
    instance: str
    contender: str
    seed: int


@dataclass(frozen=True, kw_only=True)
class InstanceEntry:
    key: str  # changes when the instance does
    signatures: str = ""  # see Fingerprint
    kind: Literal["instance", "problem", "program"]
    objectives: list[str]
    maximise: list[bool]  # by objective
    seed_offset: int = 0  # is added to each of the plan's seeds
    front: list[list[float]] | None = None  # the known front, if the user gave one
    locations: int | None = None  # of an Instance
    repeats: int | None = None  # of a noisy Problem
    direction_assumed: bool = False  # for programs: the user has not said `maximise`

    @property
    def signs(self) -> list[int]:
        """By objective: the factor that turns it into a cost."""
        return [-1 if larger else 1 for larger in self.maximise]


@dataclass(frozen=True, kw_only=True)
class ContenderEntry:
    key: str  # changes when the contender does
    signatures: str = ""  # see Fingerprint
    description: str
    is_script: bool = False
    keeps_own_crossover: bool = False  # on a Problem, it runs that problem's `mate`
    archive: int | None = None  # of an Algorithm
    traits: Traits = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class StudyPlan:
    instances: dict[str, InstanceEntry]  # by name
    contenders: dict[str, ContenderEntry]  # by name
    seeds: list[int]  # those of the first instance
    evaluations: int | None
    seconds: float | None
    versions: dict[str, str]  # by library
    front_sizes: dict[str, int] | None = None  # by contender: its limit, if the limits differ
    race: Race | None = None
    tuned: dict[str, dict[str, Label]] | None = None  # by contender: what tuning chose

    def runs(self) -> list[RunName]:
        """All the runs, seed by seed, so that a study that is stopped early is balanced. In a race,
        a contender has those of the rounds that it took part in."""
        return [
            RunName(instance, contender, seed + entry.seed_offset)
            for done, seed in enumerate(self.seeds)
            for instance, entry in self.instances.items()
            for contender in self.contenders
            if not self.race or done < self.race.runs[contender]
        ]

    def run_file(self, folder: Path, run: RunName) -> Path:
        instance, contender = self.instances[run.instance], self.contenders[run.contender]
        own = "own" if instance.kind != "instance" and contender.keeps_own_crossover else ""
        limits = f"e{self.evaluations or 0}-s{self.seconds or 0}"
        return folder / "runs" / instance.key / f"{contender.key}{own}-{limits}-{run.seed}.npz"

    def signatures(self, run: RunName) -> str:
        return self.instances[run.instance].signatures + self.contenders[run.contender].signatures

    def changes_since(self, earlier: Self) -> list[str]:
        """What makes the runs of the `earlier` plan useless for this one."""
        same_budget = (self.evaluations, self.seconds) == (earlier.evaluations, earlier.seconds)
        return [
            *([] if same_budget else ["the budget"]),
            *_changed("instance", self.instances, earlier.instances),
            *_changed("contender", self.contenders, earlier.contenders),
        ]

    def write(self, path: Path) -> None:
        write_json(path, _KIND, _VERSION, asdict(self))

    @classmethod
    def read(cls, path: Path) -> Self:
        document = read_json(path, _KIND, _VERSION)
        try:
            return cls._of(document if document["version"] >= 4 else upgrade_plan(document))
        except KeyError as error:
            raise ValueError(f"{path} is damaged: it has no {error}") from None
        except (TypeError, AttributeError) as error:
            raise ValueError(f"{path} is damaged: {error}") from None

    @classmethod
    def _of(cls, stored: dict[str, Any]) -> Self:
        known = {each.name: stored[each.name] for each in fields(cls) if each.name in stored}
        known["instances"] = {name: InstanceEntry(**x) for name, x in stored["instances"].items()}
        known["contenders"] = {
            name: ContenderEntry(**x) for name, x in stored["contenders"].items()
        }
        known["race"] = stored["race"] and Race(**stored["race"])
        return cls(**known)

    def __getstate__(self) -> dict[str, Any]:
        return asdict(self) | {"version": _VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(self._of(state if "version" in state else upgrade_plan(state))))


def _changed(
    kind: str,
    now: Mapping[str, InstanceEntry | ContenderEntry],
    then: Mapping[str, InstanceEntry | ContenderEntry],
) -> list[str]:
    return [f"{kind} {name!r}" for name in now if name in then and now[name].key != then[name].key]


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Lock a study's folder. The system drops the lock when we die, even by `kill -9`."""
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
