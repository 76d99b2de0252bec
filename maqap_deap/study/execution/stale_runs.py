"""Finding stored runs that today's code would not give, and setting them aside.

A run's key covers the user's code as far as we can see it. Two checks cover the rest. The first
compares the files that a run loaded. The second needs no knowledge of the cause: it makes one
stored run again, and compares the results.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..._support.terminal import notify
from ..._support.wording import counted
from ..identity.loaded_files import digest
from ..identity.repeatability import agree
from ..plan import RunName
from ..run_file import StoredRun, decode_run, read_run
from .child_process import Failure

_QUICK_SECONDS = 0.25  # a run that took no longer is repeated whole


@dataclass(frozen=True, eq=False)
class Group:
    """Stored runs that differ only in their seeds. The first one stands for them all."""

    first: RunName
    source: str  # the digest of our own code that made them; empty before release 0.4
    paths: list[Path]

    @property
    def is_long(self) -> bool:
        run = read_run(self.paths[0], ["seconds", "snapshots"])
        return "snapshots" in run and bool(run["seconds"] > _QUICK_SECONDS)


# Makes the first run of each group again, and gives the content of its file.
Repeat = Callable[[list[Group]], Iterable[tuple[Group, bytes | Failure]]]


def set_aside(paths: Iterable[Path]) -> None:
    for path in paths:
        path.replace(path.with_suffix(f".{digest(str(path))}.stale"))


def set_aside_changed(signatures: dict[Path, str]) -> None:
    """Check these runs' files, and their functions' parameters against today's `signatures`."""
    now, changed = cache(digest), set()
    for path, today in signatures.items():
        run = read_run(path, ["files", "signatures"])
        causes = {str(file) for file, then in run.get("files", ()) if now(file) != then}
        if run.get("signatures", today) != today:
            causes.add("the parameters of a function")
        if causes:
            changed |= causes
            set_aside([path])
    if changed:
        notify(
            f"Changed since the runs that used them: {', '.join(sorted(changed))}. "
            "Those runs are kept, but not used."
        )


def group_runs(runs: dict[Path, RunName]) -> list[Group]:
    groups: dict[tuple[str, str, str], Group] = {}
    for path, run in runs.items():
        source = str(read_run(path, ["source"]).get("source", ""))
        group = groups.setdefault((run.instance, run.contender, source), Group(run, source, []))
        group.paths.append(path)
    return list(groups.values())


def set_aside_unrepeated(groups: list[Group], repeat: Repeat) -> list[Group]:
    """Repeat a run of each group. Returns the groups that were stale."""
    if not groups:
        return []
    count = counted(len(groups), "stored run")
    notify(f"Repeating {count}, to check that the code still gives the same results.")
    today = _repeated(groups, repeat)
    differing = [group for group in groups if not agree(read_run(group.paths[0]), today[group])]
    # Code that gives two results for one seed differs from its stored runs even without an edit.
    again = _repeated(differing, repeat)
    stale = [group for group in differing if agree(today[group], again[group])]
    if erratic := [group for group in differing if group not in stale]:
        notify(
            f"A seed does not give one result for {_named(erratic)}. So we cannot check those "
            "stored runs, and reuse them. If you have changed something, use a new folder."
        )
    if stale:
        notify(
            f"The results have changed for {_named(stale)}: a repeated run differs from the stored "
            "one. Those runs are made again. The earlier ones are kept, but not used."
        )
    set_aside(path for group in stale for path in group.paths)
    return stale


def _repeated(groups: list[Group], repeat: Repeat) -> dict[Group, StoredRun]:
    runs = {}
    for group, outcome in repeat(groups):
        if isinstance(outcome, Failure):
            raise ValueError(
                f"{_named([group])} has stored runs, but fails now with seed {group.first.seed}:\n"
                f"{outcome.report()}"
            )
        runs[group] = decode_run(outcome, group.paths[0])
    return runs


def _named(groups: list[Group]) -> str:
    """Such as "'mine' on tour, 'ga' on 3 instances"."""
    instances = defaultdict(set)
    for group in groups:
        instances[group.first.contender].add(group.first.instance)
    return ", ".join(
        f"{contender!r} on {min(names) if len(names) == 1 else f'{len(names)} instances'}"
        for contender, names in instances.items()
    )
