"""What a reader must know beside a study's verdict."""

from collections import defaultdict
from collections.abc import Iterator

from ...analysis.indicators import ROUGH_HYPERVOLUME
from ...analysis.verdict_text import listed
from ..plan import StudyPlan
from .scoring import ContenderScores, RunScores, StudyScores

_MOST_FILES = 3  # that a note names


def doubts(plan: StudyPlan, scored: StudyScores) -> Iterator[str]:
    """Signs that the verdict may be false. `compare` also gives these as warnings."""
    for name, by_contender in scored.items():
        if any(cell.get("noisy") for cell in by_contender.values()):
            yield (
                f"The evaluate of {name} is noisy, so each run's best is its luckiest draw, and "
                "the verdict may be wrong. Problem(..., repeats=20) judges each result afresh."
            )
    if len(scored) > 1 and not any(entry.seed_offset for entry in plan.instances.values()):
        yield (
            "An earlier release made this study, with the same seeds on every instance. So its "
            "p-values over all instances may be too small, most of all if the instances are alike. "
            "The tests on each instance hold. Run the study again for a sound verdict."
        )
    if files := _files_passed_on(scored):
        yield (
            f"A run read {listed(files[:_MOST_FILES])}, which another run wrote. If that is a "
            "checkpoint or a cache of results, the runs are not independent, and the verdict may "
            "be wrong. Let each run start afresh, for example in a tempfile.TemporaryDirectory()."
        )
    for name, entry in plan.contenders.items():
        cells = _cells(name, scored)
        if entry.is_script and cells and all(map(_runs_are_alike, cells)):
            yield (
                f"Every run of {name} gave the same result. If it sets its own seed, its runs are "
                "copies of one run. Remove that seed: we seed random and numpy.random for each run."
            )


def _cells(contender: str, scored: StudyScores) -> list[ContenderScores]:
    return [each[contender] for each in scored.values() if contender in each]


def _files_passed_on(scored: StudyScores) -> list[str]:
    readers: dict[str, set[tuple[str, str, int]]] = defaultdict(set)  # by file, its runs
    writers: dict[str, set[tuple[str, str, int]]] = defaultdict(set)
    for instance, by_contender in scored.items():
        for contender, cell in by_contender.items():
            for users, by_run in (
                (readers, cell.get("read", [])),
                (writers, cell.get("written", [])),
            ):
                for place, files in enumerate(by_run):
                    for file in files:
                        users[file].add((instance, contender, place))
    both = sorted(readers.keys() & writers.keys())
    return [file for file in both if len(readers[file] | writers[file]) > 1]


def _runs_are_alike(cell: ContenderScores) -> bool:
    runs = list(zip([run["igd_plus"] for run in cell["runs"]], cell["progress"], strict=True))
    return len(runs) > 2 and not cell.get("infeasible") and all(run == runs[0] for run in runs)


def remarks(plan: StudyPlan, scored: StudyScores) -> Iterator[str]:
    """How the study was run and judged, where the table does not show it."""
    yield from _on_the_method(plan)
    if hypervolume_is_rough(scored):
        yield ROUGH_HYPERVOLUME
    for name, instance in plan.instances.items():
        if instance.kind == "program":
            yield "These scripts keep their own budgets: make sure that all do equally much work."
        if instance.direction_assumed:
            yield "A lower score counts as better. If higher is better, pass maximise=True."
        if instance.repeats:
            yield f"On {name}, each result is the mean of {instance.repeats} fresh evaluations."
    for name in plan.contenders:
        yield from _on_a_contender(name, plan, _cells(name, scored))


def hypervolume_is_rough(scored: StudyScores) -> bool:
    return any(cell.get("rough_hypervolume") for each in scored.values() for cell in each.values())


def _on_the_method(plan: StudyPlan) -> Iterator[str]:
    if plan.race:
        yield (
            "This was a race, by the default indicator. Each contender was dropped as soon as it "
            "was shown to be worse. The table says how many runs it had."
        )
    entries = plan.contenders.values()
    if any(entry.is_script for entry in entries) and any(entry.archive for entry in entries):
        yield (
            "The study holds a Script, so every contender is judged as a script is: by an archive "
            "of the best individuals that it ever evaluated, and not by its last population."
        )
    if plan.front_sizes:
        sizes = ", ".join(f"{name} {size:,}" for name, size in plan.front_sizes.items())
        yield (
            f"The contenders' population or archive sizes differ ({sizes}), and IGD+ and "
            "hypervolume favour a larger front. Algorithm(archive=N) gives them all one limit."
        )


def _on_a_contender(name: str, plan: StudyPlan, cells: list[ContenderScores]) -> Iterator[str]:
    runs = [run for cell in cells for run in cell.get("runs", [])]
    if failures := sum(run.get("failures", 0) for run in runs):
        yield f"{failures:,} evaluations of {name} failed, and ranked last."
    if empty := sum(cell.get("infeasible", 0) for cell in cells):
        yield f"{empty} of {len(runs)} runs of {name} found nothing feasible, and rank last."
    spent = [run["evaluations"] for run in runs if _ended_early(run, plan)]
    if spent and plan.contenders[name].is_script:
        yield (
            f"{name} ended before its budget in {len(spent)} of {len(runs)} runs, after "
            f"{sum(spent) // len(spent):,} evaluations on average."
        )


def _ended_early(run: RunScores, plan: StudyPlan) -> bool:
    limits = [(run.get("evaluations", 0), plan.evaluations), (run["seconds"], plan.seconds)]
    left = [spent < limit for spent, limit in limits if limit]
    return bool(left) and all(left)
