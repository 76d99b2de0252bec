"""The four stages of Senzaki, Venske and Almeida (2021), and a fifth with two more controls.

Stop it at any time: the same command carries on.
"""

import argparse
import math
import os
from pathlib import Path

import pandas as pd

import maqap_deap as mq
from maqap_deap.qap.generator import PAPER_INSTANCES
from maqap_deap.report.plots import render, usage_plot
from maqap_deap.report.tables import as_text

PLOTTED = ["mqap50-5fl-n25uni", "mqap50-7fl-p00rl", "mqap50-10fl-n75rl"]
QUICK = [*PLOTTED, "mqap50-5fl-p50rl", "mqap50-7fl-n50uni", "mqap50-10fl-p25uni"]
RIVALS = ["moeadd", "moead", "spea2", "nsga2", "moead-dra"]
SCORES = ["instance", "algorithm", "seed", "igd_plus", "hypervolume", "epsilon"]
METHOD = "paper"  # Friedman's test and Holm's procedure, as its authors judge
ALGORITHMS = 17  # the paper's 14, and the fifth stage's 3


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="6 instances, 2 runs, a small budget")
    parser.add_argument("--runs", type=int, help="30 by default")
    parser.add_argument("--evaluations", type=int, help="of a run; 300,000 by default")
    parser.add_argument("--instances", type=int, help="use only the first so many")
    parser.add_argument("--jobs", type=int, help="worker processes; by default one a core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")
    parser.add_argument("--out", type=Path, help="results/paper, or results/paper-quick")
    return parser.parse_args()


def main() -> None:
    options = arguments()
    names, runs, evaluations = (
        (QUICK, 2, 15_000) if options.quick else (PAPER_INSTANCES, 30, 300_000)
    )
    runs = runs if options.runs is None else options.runs
    names, evaluations = names[: options.instances], options.evaluations or evaluations
    out = options.out or Path("results", "paper-quick" if options.quick else "paper")
    instances, scores = [mq.load(name) for name in names], []

    total, cores = ALGORITHMS * len(names) * runs, os.cpu_count() or 1
    sample = mq.solve(instances[-1], evaluations=10_000)
    minutes = total * evaluations * sample.seconds / sample.evaluations / cores / 60
    duration = f"{minutes / 60:.1f} hours" if minutes > 90 else f"{math.ceil(minutes)} min"
    print(f"{total:,} runs take about {duration} on {cores} cores, less any in {out}.", flush=True)

    def stage(label: str, title: str, contenders: list[str]) -> mq.Study:
        study = mq.compare(
            contenders,
            instances,
            runs=runs,
            evaluations=evaluations,
            out=out,
            jobs=options.jobs,
            scheduler=options.scheduler,
        )
        print(f"\nStage {label}: {title}\n\n{as_text(study, method=METHOD)}", flush=True)
        study.report(out / f"stage-{label}", method=METHOD)
        scores.append(study.scores[SCORES].assign(stage=label))
        pd.concat(scores).set_index("stage").to_csv(out / "stages.csv", float_format="%.5g")
        return study

    winners, plotted = [], [name for name in PLOTTED if name in names] or names[:1]
    for reward, table, figure in (("nd", 2, 3), ("avg", 3, 2)):
        variants = [f"nsga3-ts-{reward}-{reset}" for reset in ("v1", "v2", "v3")]
        study = stage(f"1-{reward}", f"resets under the {reward} reward (table {table})", variants)
        winners.append(study.ranking(method=METHOD).index[0])
        panels = {f"{v} on {name}": study.usage(name, v) for name in plotted for v in variants}
        (out / f"figure-{figure}.png").write_bytes(render(usage_plot(panels), "png"))

    best = stage("2", "the rewards (table 4)", winners).ranking(method=METHOD).index[0]
    stage("3", "each crossover alone (table 5)", [best, "nsga3-pmx", "nsga3-2p", "nsga3-cx"])
    stage("4", "the five rivals (table 6)", [best, *RIVALS])
    stage("5-random", "choosing at random", [best, "nsga3-random"])
    stage("5-cx", "the two strongest rivals with CX", [best, "moead-cx", "moead-dra-cx"])
    print(f"\nFigures 2 and 3, each stage's report and stages.csv are in {out}.")


if __name__ == "__main__":
    try:
        main()
    except ValueError as error:
        raise SystemExit(error) from None
