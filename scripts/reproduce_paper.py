"""The four stages of Senzaki, Venske and Almeida (2021), and two more of our own.

The stage `random` asks whether the bandit beats random choice. The stage `sde` sets our loop beside
the paper's algorithm and its five rivals. Stop this at any time: the same command carries on.
"""

import argparse
import os
import statistics
from pathlib import Path

import pandas as pd

import maqap_deap as mq
from maqap_deap.report.plots import render, usage_plot
from maqap_deap.report.tables import as_text

INSTANCES = [
    f"mqap50-{flows}fl-{correlation}{kind}"
    for flows in (5, 7, 10)
    for correlation in ("n75", "n50", "n25", "p00", "p25", "p50", "p75")
    for kind in ("uni", "rl")
]
PLOTTED = ["mqap50-5fl-n25uni", "mqap50-7fl-p00rl", "mqap50-10fl-n75rl"]
QUICK = [*PLOTTED, "mqap50-5fl-p50rl", "mqap50-7fl-n50uni", "mqap50-10fl-p25uni"]

BANDIT = "nsga3-ts"  # the paper's winner: the reward avg, and no reset
RIVALS = ["moeadd", "moead", "spea2", "nsga2", "moead-dra"]
RESETS = ("v1", "v2", "v3")
# Each stage has the contenders that the paper has there. So no stage depends on another's outcome.
STAGES = {
    "1-nd": [f"nsga3-ts-nd-{reset}" for reset in RESETS],
    "1-avg": [f"nsga3-ts-avg-{reset}" for reset in RESETS],
    "2": ["nsga3-ts-avg-v1", "nsga3-ts-nd-v3"],
    "3": [BANDIT, "nsga3-pmx", "nsga3-2p", "nsga3-cx"],
    "4": [BANDIT, *RIVALS],
    "random": [BANDIT, "nsga3-random"],
    "sde": ["sde", BANDIT, *RIVALS],
}
FIGURES = {"1-avg": "figure-2.png", "1-nd": "figure-3.png"}  # numbered as in the paper
INDICATORS = ["igd_plus", "hypervolume", "epsilon"]
METHOD = "paper"  # Friedman's test and Holm's procedure
SAMPLE = 10_000  # evaluations of the runs from which we estimate the time
STAGE_SECONDS = 6  # roughly, to start a stage's workers and write its report


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="use 6 instances, and 2 runs of 15,000 evaluations")
    add("--stages", nargs="+", choices=STAGES, default=list(STAGES), help="run only these stages")
    add("--runs", type=int, help="runs of each algorithm on each instance; 30 by default")
    add("--evaluations", type=int, help="evaluations in each run; 300,000 by default")
    add("--instances", type=int, metavar="N", help="use only the first N instances")
    add("--jobs", type=int, help="worker processes; by default one for each core")
    add("--scheduler", metavar="ADDRESS", help="make the runs on this Dask cluster")
    add("--out", type=Path, help="the folder; results/paper, or with --quick results/paper-quick")
    return parser.parse_args()


def seconds_a_run(algorithm: str, instances: list[mq.Instance], evaluations: int) -> float:
    """The mean over the instances. We time one short run for each number of objectives."""
    samples = {instance.n_objectives: instance for instance in instances}
    short = min(SAMPLE, evaluations)
    seconds = {
        m: mq.solve(each, algorithm, evaluations=short).seconds for m, each in samples.items()
    }
    return statistics.mean(seconds[each.n_objectives] for each in instances) * evaluations / short


def announce_time(
    stages: list[str], instances: list[mq.Instance], runs: int, evaluations: int, cores: int
) -> None:
    # nsga3-ts and nsga3-ts-avg-v1 are one algorithm, and share their runs.
    algorithms = {name.removesuffix("-avg-v1") for stage in stages for name in STAGES[stage]}
    each = len(instances) * runs
    running = each * sum(seconds_a_run(x, instances, evaluations) for x in algorithms) / cores
    minutes = (running + STAGE_SECONDS * len(stages)) / 60
    duration = f"{minutes / 60:.1f} hours" if minutes > 90 else f"{minutes:.2g} min"
    total = each * len(algorithms)
    print(f"{total:,} runs take about {duration} on {cores} cores, less any stored.", flush=True)


def draw_usage(study: mq.Study, contenders: list[str], names: list[str], path: Path) -> None:
    plotted = [name for name in PLOTTED if name in names] or names[:1]
    panels = {f"{x} on {name}": study.usage(name, x) for name in plotted for x in contenders}
    path.write_bytes(render(usage_plot(panels), "png"))


def write_scores(scores: pd.DataFrame, out: Path) -> None:
    """stages.csv has a row for each run. paper-scores.csv has the same scores in less space,
    because it has a column for each run, such as `igd_plus_1`."""
    runs = scores.set_index(["stage", "instance", "algorithm", "run"])[INDICATORS]
    runs.to_csv(out / "stages.csv", float_format="%.4g")
    record = runs.unstack("run").loc[runs.index.droplevel("run").unique()]
    record.columns = [f"{indicator}_{run}" for indicator, run in record.columns]
    record.to_csv(out / "paper-scores.csv", float_format="%.4g")


def main() -> None:
    options = arguments()
    names, runs, evaluations = (QUICK, 2, 15_000) if options.quick else (INSTANCES, 30, 300_000)
    runs = runs if options.runs is None else options.runs
    names, evaluations = names[: options.instances], options.evaluations or evaluations
    out = options.out or Path("results", "paper-quick" if options.quick else "paper")
    instances, scores = [mq.load(name) for name in names], []
    announce_time(options.stages, instances, runs, evaluations, options.jobs or os.cpu_count() or 1)

    for stage in options.stages:
        study = mq.compare(
            STAGES[stage],
            instances,
            runs=runs,
            evaluations=evaluations,
            out=out,
            jobs=options.jobs,
            scheduler=options.scheduler,
        )
        print(f"\nStage {stage}\n\n{as_text(study, method=METHOD)}", flush=True)
        study.report(out / f"stage-{stage}", method=METHOD)
        scores.append(study.scores.assign(stage=stage))
        write_scores(pd.concat(scores), out)
        if stage in FIGURES:
            draw_usage(study, STAGES[stage], names, out / FIGURES[stage])
    print(f"\nEach stage's report, any figures, and the scores are in {out}.")


if __name__ == "__main__":
    try:
        main()
    except ValueError as error:
        raise SystemExit(error) from None
