"""Run a study in rounds, as a race."""

from dataclasses import replace
from pathlib import Path

from ...analysis.race import Race
from ..judging.findings import Findings
from ..plan import PLAN_FILE, Plan
from .in_worker import Jobs
from .missing_runs import run_missing
from .workers import Workers


def run_race(plan: Plan, folder: Path, jobs: Jobs, workers: Workers) -> Plan:
    """Returns the plan with the race's outcome. Each look sees only the runs of the rounds so far,
    even if more are stored, so carrying a race on repeats its earlier decisions."""
    race = Race.of(list(plan.contenders), len(plan.instances), len(plan.seeds))
    replace(plan, race=race).write(folder / PLAN_FILE)
    while not race.is_over:
        race.start_round()
        plan = replace(plan, race=race)
        run_missing(plan, folder, jobs, workers)
        findings = Findings(plan, folder, workers)
        race.look(findings.scores, findings.indicators[0])
        plan = replace(plan, race=race)
        plan.write(folder / PLAN_FILE)
    return plan
