"""Carry out the runs of a plan that are not stored yet."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from ..._support.files import write_atomically
from ..._support.terminal import notify, track
from ...engine.budget import Budget
from ..identity.repeatability import package_source
from ..plan import RunName, StudyPlan
from ..run_file import is_stored
from .child_process import Failure
from .in_worker import Jobs, Order
from .messages import Messages
from .stale_runs import Group, group_runs, set_aside, set_aside_changed, set_aside_unrepeated
from .workers import Workers


class Executor:
    """The folder and the workers of one call of `compare` or `tune`.

    The folder `is_kept` if the user has named it. Otherwise it goes when the study does.
    """

    def __init__(self, folder: Path, workers: Workers, is_kept: bool) -> None:
        self.folder, self.workers, self.is_kept = folder, workers, is_kept
        self._messages = Messages(folder, is_kept)
        self._source = package_source()
        self._current: set[Path] = set()  # the runs that this call has made or checked

    def run_all(self, plan: StudyPlan, jobs: Jobs) -> None:
        """A run that fails does not stop the others. It raises a `ValueError` at the end."""
        runs = plan.runs()
        wanted = len({plan.run_file(self.folder, run) for run in runs})
        self.check_stored(plan, jobs, runs)
        missing = self.missing(plan, runs)
        if len(missing) < wanted and not plan.race:  # a race would find its own earlier rounds
            notify(f"{wanted - len(missing):,} of {wanted:,} runs are already in {self.folder}.")
        reports: dict[str, str] = {}
        failed = 0
        for run, failure in track(self.carry_out(plan, jobs, missing), "Running", len(missing)):
            if failure:
                where = f"on {run.instance} with seed {run.seed}"
                report = f"Contender {run.contender!r} failed {where}:\n{failure.report()}"
                reports.setdefault(run.contender, report)
                failed += 1
        if failed:
            others = f"; the others are stored in {self.folder}" if failed < wanted else ""
            heading = f"{failed} of {wanted} runs failed{others}."
            raise ValueError("\n\n".join([heading, *reports.values()]))

    def check_stored(self, plan: StudyPlan, jobs: Jobs, runs: Iterable[RunName]) -> bool:
        """Repeat one stored run of each of these contenders on each of these instances, and set
        aside the stale ones. Returns whether there were any.

        The stored runs of other seeds are checked too. Otherwise new runs could join old ones that
        other code has made, and a later check of one run would not hold for all.
        """
        pairs = {run[:2]: run for run in runs}.values()
        stored = {path: each for run in pairs for path, each in self._unchecked(plan, run).items()}
        self._current |= stored.keys()
        set_aside_changed({path: plan.signatures(run) for path, run in stored.items()})
        if plan.seconds:  # such a run depends on the machine's load
            return False
        groups = [
            group
            for group in group_runs({path: run for path, run in stored.items() if path.exists()})
            if jobs[group.first[:2]].has_users_code or group.source != self._source
        ]
        return bool(set_aside_unrepeated(groups, partial(self._repeat, plan, jobs)))

    def _unchecked(self, plan: StudyPlan, run: RunName) -> dict[Path, RunName]:
        """The stored runs that differ from this one only in their seeds."""
        file = plan.run_file(self.folder, run)
        stem = file.stem.rpartition("-")[0]
        seeds = {path: path.stem[len(stem) + 1 :] for path in file.parent.glob(f"{stem}-*.npz")}
        return {
            path: run._replace(seed=int(seed))
            for path, seed in sorted(seeds.items())
            if seed.isdigit() and path not in self._current and is_stored(path)
        }

    def _repeat(
        self, plan: StudyPlan, jobs: Jobs, groups: list[Group]
    ) -> Iterator[tuple[Group, bytes | Failure]]:
        tasks = ((group, _task(plan, jobs, group.first, group.is_long)) for group in groups)
        for group, outcome in track(self.workers.run(tasks), "Checking", len(groups)):
            yield group, outcome.value

    def distrust(self, plan: StudyPlan, runs: Iterable[RunName]) -> None:
        """Set these runs aside, unless this call has made or checked them."""
        paths = {plan.run_file(self.folder, run) for run in runs} - self._current
        set_aside(filter(Path.exists, paths))

    def missing(self, plan: StudyPlan, runs: Iterable[RunName]) -> dict[Path, RunName]:
        """Those of the `runs` that are not stored, by the files that they will get."""
        wanted = {plan.run_file(self.folder, run): run for run in runs}
        unchecked = [path for path in wanted.keys() - self._current if is_stored(path)]
        set_aside_changed({path: plan.signatures(wanted[path]) for path in unchecked})
        return {path: run for path, run in wanted.items() if not is_stored(path)}

    def carry_out(
        self, plan: StudyPlan, jobs: Jobs, runs: dict[Path, RunName]
    ) -> Iterator[tuple[RunName, Failure | None]]:
        """Store each run as it finishes, and yield it with its failure, if any."""
        abandoned: dict[tuple[str, str], Failure] = {}  # by instance and contender
        waiting = dict(runs)
        tasks = (
            (path, _task(plan, jobs, run)) for path, run in runs.items() if run[:2] not in abandoned
        )
        for path, outcome in self.workers.run(tasks):
            run = waiting.pop(path)
            if not isinstance(outcome.value, Failure):
                write_atomically(path, outcome.value)  # first, as a warning may be made an error
                self._current.add(path)
            failure = self._messages.take(run, outcome)
            if failure and failure.abandoned:  # its further runs would only take as long again
                abandoned[run[:2]] = failure
            yield run, failure
        for run in waiting.values():
            yield run, abandoned[run[:2]]


def _task(
    plan: StudyPlan, jobs: Jobs, run: RunName, only_the_start: bool = False
) -> Callable[[], bytes]:
    budget = Budget.of(plan.evaluations, plan.seconds)
    return partial(jobs[run[:2]].run, Order(run, budget, plan.signatures(run), only_the_start))
