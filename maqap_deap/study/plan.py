"""A study's folder. docs/formats.md describes it.

A run's file is named after everything that decides its result, so a changed instance, operator
or budget finds no file, and the earlier runs stay where they are.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from .._support.files import read_json, write_json

_VERSION = 3
_KIND = "maqap-study"


@dataclass(frozen=True)
class Plan:
    """What a study consists of. Instances and contenders are keyed by name."""

    instances: dict[str, dict[str, Any]]  # key, objectives, any known front, and more
    contenders: dict[str, dict[str, Any]]  # key, description, and whether its name is bare
    seeds: list[int]
    evaluations: int | None
    seconds: float | None
    versions: dict[str, str]
    race: dict[str, Any] | None = None  # the fields of its `Race`
    tuned: dict[str, dict[str, Any]] | None = None  # by contender: the settings that tuning chose

    def seeds_of(self, contender: str) -> list[int]:
        """In a race, those of the rounds that it has run in."""
        return self.seeds[: self.race["runs"][contender]] if self.race else self.seeds

    def run_file(self, folder: Path, instance: str, contender: str, seed: int) -> Path:
        limits = f"e{self.evaluations or 0}-s{self.seconds or 0}"
        entry = self.contenders[contender]
        own = "own" if "maximise" in self.instances[instance] and entry["bare"] else ""
        name = f"{entry['key']}{own}-{limits}-{seed}.npz"
        return folder / "runs" / self.instances[instance]["key"] / name

    def signs(self, instance: str) -> list[int]:
        return signs_of(self.instances[instance])

    def changes_since(self, earlier: "Plan") -> list[str]:
        """What makes the earlier plan's runs of no use to this one."""
        budgets = [(plan.evaluations, plan.seconds) for plan in (self, earlier)]
        changes = ["the budget"] if budgets[0] != budgets[1] else []
        for kind in ("instance", "contender"):
            now, then = getattr(self, f"{kind}s"), getattr(earlier, f"{kind}s")
            shared = [name for name in now if name in then]
            changes += [
                f"{kind} {name!r}" for name in shared if now[name]["key"] != then[name]["key"]
            ]
        return changes

    def write(self, folder: Path) -> None:
        write_json(folder / "study.json", _KIND, _VERSION, asdict(self))

    @classmethod
    def read(cls, folder: Path) -> "Plan":
        path = folder / "study.json"
        if not path.is_file():
            raise ValueError(f"{folder} holds no study: it has no study.json")
        document = read_json(path, _KIND, _VERSION)
        document = {"race": None, "tuned": None} | document  # new in version 3
        try:
            return cls(**{name: document[name] for name in cls.__dataclass_fields__})
        except KeyError as error:
            raise ValueError(f"{path} is damaged: it has no {error}") from None


def signs_of(instance: dict[str, Any]) -> list[int]:
    """By objective: what turns it into a cost."""
    return [
        -1 if larger else 1 for larger in instance.get("maximise", [0] * instance["objectives"])
    ]


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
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
