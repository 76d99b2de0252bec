"""Run a study in rounds, as a race."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..._support.digests import short_digest
from ..._support.files import PLAN_FILE
from ..._support.terminal import notify
from ...analysis.race import Race
from ...analysis.speed import SPEED
from ..judging.findings import Findings
from ..plan import StudyPlan
from ..run_file import is_stored, read_run
from .executor import Executor
from .in_worker import Jobs


def run_race(plan: StudyPlan, jobs: Jobs, executor: Executor) -> StudyPlan:
    """Carry on the race that the folder holds, or else start one. Returns the plan with the race's
    outcome."""
    folder, most_runs = executor.folder, len(plan.seeds)
    race = _stored_race(plan, jobs, executor)
    if race:
        race.plan_rounds(len(plan.instances), most_runs)
    else:
        race = Race.of(list(plan.contenders), len(plan.instances), most_runs)
    plan = _with_race(plan, race)
    plan.write(folder / PLAN_FILE)
    while not race.is_over:
        race.start_round()
        executor.run_all(plan, jobs)
        findings = Findings(plan, folder, executor.workers)
        race.look(findings.scores, findings.indicators[0])
        race.evidence = _evidence(plan, folder)
        # Another study in this folder would overwrite the plan, so the race has a file of its own.
        plan.write(_race_file(plan, folder))
        plan.write(folder / PLAN_FILE)
    return plan


def _with_race(plan: StudyPlan, race: Race) -> StudyPlan:
    first = plan.seeds[0]
    return replace(plan, race=race, seeds=list(range(first, first + race.looks[-1])))


def _stored_race(plan: StudyPlan, jobs: Jobs, executor: Executor) -> Race | None:
    """The race that earlier calls ran with this plan, if the results that it saw are still true."""
    folder = executor.folder
    files = [path for path in (_race_file(plan, folder), folder / PLAN_FILE) if path.exists()]
    earlier = StudyPlan.read(files[0]) if files else None
    if not earlier or not earlier.race or not earlier.race.standing:
        return None
    if _race_file(earlier, folder) == _race_file(plan, folder):
        so_far = _with_race(plan, earlier.race)
        seen = earlier.race.evidence or _evidence(so_far, folder)
        executor.run_all(so_far, jobs)  # makes stale runs again
        if _evidence(so_far, folder) == seen:
            return earlier.race
    notify(
        f"This is a new race, because it differs from the last one in {folder} in its contenders, "
        "instances, budget, seed or results. It reuses stored runs, but no earlier decision, and "
        "has its own 5% chance of a false verdict."
    )
    return None


def _race_file(plan: StudyPlan, folder: Path) -> Path:
    """The name is a hash of the instances, the contenders, the first seed and the budget. It leaves
    out the number of runs, so that a race can go on with more."""
    terms = [
        sorted([x.key, x.seed_offset, x.maximise, x.front or []] for x in plan.instances.values()),
        sorted([name, entry.key] for name, entry in plan.contenders.items()),
        [plan.seeds[0], plan.evaluations, plan.seconds],
    ]
    return folder / "races" / f"{short_digest(json.dumps(terms).encode())}.json"


def _evidence(plan: StudyPlan, folder: Path) -> str:
    return short_digest(_results(plan, folder))


def _results(plan: StudyPlan, folder: Path) -> Iterator[bytes]:
    by_speed = plan.race and plan.race.indicator == SPEED
    for path in filter(is_stored, sorted(plan.run_file(folder, run) for run in plan.runs())):
        run = read_run(path, ["objectives", "best_at"])
        yield run["objectives"].tobytes()
        if by_speed:
            yield str(run.get("best_at")).encode()
