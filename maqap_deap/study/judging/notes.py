"""What a reader must know beside a study's verdict."""

from ..plan import Plan
from .scoring import ContenderScores, RunScores, StudyScores


def doubts(plan: Plan, scored: StudyScores) -> list[str]:
    """Signs that the verdict may be false. These are warnings too."""
    noisy = [
        name for name, entries in scored.items() if any(x.get("noisy") for x in entries.values())
    ]
    lines = [
        f"The evaluate of {name} is noisy, so each run's best is its luckiest draw, and the "
        "verdict may be wrong. Problem(..., repeats=20) judges each result afresh."
        for name in noisy
    ]
    if len(scored) > 1 and not any(entry.seed_offset for entry in plan.instances.values()):
        lines.append(
            "An earlier release made this study, with the same seeds on every instance. So its "
            "p-values over all instances may be too small, most of all if the instances are alike. "
            "The tests on each instance hold. Run the study again for a sound verdict."
        )
    for name, entry in plan.contenders.items():
        cells = [entries[name] for entries in scored.values() if name in entries]
        if entry.is_script and cells and all(map(_runs_are_alike, cells)):
            lines.append(
                f"Every run of {name} gave the same result. If it seeds a generator itself, those "
                "are one run and prove nothing: draw from random or numpy.random, which we seed."
            )
    return lines


def _runs_are_alike(cell: ContenderScores) -> bool:
    runs = [
        (run["igd_plus"], curve) for run, curve in zip(cell["runs"], cell["progress"], strict=True)
    ]
    return len(runs) > 2 and all(run == runs[0] for run in runs)


def remarks(plan: Plan, scored: StudyScores) -> list[str]:
    lines = []
    if plan.race:
        lines.append(
            "This was a race, by the default indicator. A contender left once it was shown to be "
            "worse, after the runs in the table."
        )
    for name, instance in plan.instances.items():
        if instance.kind == "program":
            lines.append("These scripts keep their own budgets: see that each does as much work.")
            if instance.direction_assumed:
                lines.append("A lower score counts as better; maximise=True says otherwise.")
        if repeats := instance.repeats:
            lines.append(
                f"On {name}, a result counts with the mean of {repeats} fresh evaluations."
            )
    for name, entry in plan.contenders.items():
        runs = [run for entries in scored.values() for run in entries.get(name, {}).get("runs", [])]
        if failures := sum(run.get("failures", 0) for run in runs):
            lines.append(f"{failures:,} evaluations of {name} failed, and ranked last.")
        cells = [entries[name] for entries in scored.values() if name in entries]
        if empty := sum(cell.get("infeasible", 0) for cell in cells):
            lines.append(
                f"{empty} of {len(runs)} runs of {name} found nothing feasible, and rank last."
            )
        if entry.is_script and (
            spent := [run["evaluations"] for run in runs if _ended_early(run, plan)]
        ):
            lines.append(
                f"{name} ended before its budget in {len(spent)} of {len(runs)} runs, after "
                f"{sum(spent) // len(spent):,} evaluations on average."
            )
    return lines


def _ended_early(run: RunScores, plan: Plan) -> bool:
    limits = [(run.get("evaluations", 0), plan.evaluations), (run["seconds"], plan.seconds)]
    left = [spent < limit for spent, limit in limits if limit]
    return bool(left) and all(left)
