"""The tables of docs/paper.md, computed from the scores that reproduce_paper.py records."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import maqap_deap as mq
from maqap_deap.formats.xlsx_file import read_sheet

RECORD = Path(__file__).parents[1] / "docs" / "paper-scores.csv"
LABELS = ["stage", "instance", "algorithm"]
INDICATORS = {"igd_plus": "IGD+", "hypervolume": "Hypervolume", "epsilon": "Epsilon"}
BANDIT = "nsga3-ts"
# Each group of instances, and what its names contain.
GROUPS = {
    "All": "mqap",
    "5 objectives": "-5fl-",
    "7 objectives": "-7fl-",
    "10 objectives": "-10fl-",
    "Flows with correlation +0.75": "-p75",
    "Flows with correlation -0.75": "-n75",
}
Row = dict[str, str]  # cells by heading


def read_stages(path: Path) -> dict[str, pd.DataFrame]:
    """Each stage's scores, with a row for each run."""
    sheet = read_sheet(path)
    headings, rows = sheet.headed(*LABELS, *(f"{indicator}_1" for indicator in INDICATORS))
    if not rows:
        raise ValueError(f"{path} is not a paper-scores.csv as reproduce_paper.py writes it")
    record: dict[str, list[object]] = {}
    for key, heading in headings.items():
        if key in LABELS:
            record[key] = [cell.text for cell in sheet.cells_under(heading, rows)]
        elif key.rpartition("_")[0] in INDICATORS:
            record[key] = [sheet.number(cell) for cell in sheet.cells_under(heading, rows)]
    scores = pd.wide_to_long(pd.DataFrame(record), list(INDICATORS), LABELS, "run", sep="_")
    return dict(list(scores.reset_index().groupby("stage", sort=False)))


def means_of(scores: pd.DataFrame, indicator: str) -> pd.DataFrame:
    """A row for each instance, and a column for each algorithm."""
    return scores.pivot_table(indicator, "instance", "algorithm")


def column_of(means: pd.DataFrame, algorithm: str) -> pd.Series:
    if algorithm not in means:
        raise ValueError(f"the stage with {', '.join(means)} lacks the scores of {algorithm}")
    return means[algorithm]


def wins(ratios: pd.Series, indicator: str) -> int:
    """On how many instances the numerator is the better score."""
    return int((ratios > 1 if indicator == "hypervolume" else ratios < 1).sum())


def with_interval(ratios: pd.Series) -> str:
    """The geometric mean, and its 95% interval by Student's t over the instances."""
    mean = f"{stats.gmean(ratios):.2f}"
    if len(ratios) == 1:
        return mean
    low, high = np.exp(stats.ttest_1samp(np.log(ratios), 0).confidence_interval())
    return f"{mean} ({low:.2f} to {high:.2f})"


def decision(standing: pd.Series) -> str:
    if standing.decision == "best":
        return "first"
    p = standing.p_holm
    shown = "p < 0.001" if p < 0.001 else f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"
    return f"{standing.decision}, {shown}"


def ranking(scores: pd.DataFrame, indicator: str) -> Iterator[Row]:
    papers = mq.judge(scores, indicator, method="paper").ranking
    ours, means = mq.judge(scores, indicator).ranking, means_of(scores, indicator)
    first = papers.index[0]
    for name, standing in papers.iterrows():
        ratios = means[name] / means[first]
        yield {
            "Algorithm": f"`{name}`",
            "Mean rank": f"{standing['rank']:.2f}",
            "The paper's test": decision(standing),
            "Our test": decision(ours.loc[name]),
            "Ratio to the first": "" if name == first else with_interval(ratios),
            "Wins against the first": "" if name == first else str(wins(ratios, indicator)),
        }


def papers_stages(stages: dict[str, pd.DataFrame]) -> Iterator[Row]:
    for stage, scores in stages.items():
        if stage not in ("random", "sde"):
            yield from ({"Stage": stage} | row for row in ranking(scores, "igd_plus"))


def bandit_against_each(stages: dict[str, pd.DataFrame]) -> Iterator[Row]:
    for stage in sorted(stages.keys() & {"3", "4", "random"}):
        means = means_of(stages[stage], "igd_plus")
        objectives = means.index.str.extract(r"(\d+)fl", expand=False).astype(int)
        bandit = column_of(means, BANDIT)
        for name in means.drop(columns=BANDIT):
            ratios = bandit / means[name]
            yield {
                "Stage": stage,
                "Against": f"`{name}`",
                f"Wins of `{BANDIT}`": str(wins(ratios, "igd_plus")),
                "All instances": with_interval(ratios),
                **{f"{m} objectives": with_interval(x) for m, x in ratios.groupby(objectives)},
            }


def by_each_indicator(scores: pd.DataFrame) -> Iterator[Row]:
    for indicator, label in INDICATORS.items():
        yield from ({"Indicator": label} | row for row in ranking(scores, indicator))


def sde_against_the_best_rival(scores: pd.DataFrame) -> Iterator[Row]:
    for group, part_of_name in GROUPS.items():
        members = scores[scores.instance.str.contains(part_of_name)]
        if members.empty:
            continue
        row = {"Instances": group, "Count": str(members.instance.nunique())}
        for indicator, label in INDICATORS.items():
            means = means_of(members, indicator)
            rivals = means.drop(columns=["sde", BANDIT], errors="ignore")
            best = rivals.max(axis=1) if indicator == "hypervolume" else rivals.min(axis=1)
            ratios = column_of(means, "sde") / best
            row[label] = f"{stats.gmean(ratios):.2f} ({wins(ratios, indicator)})"
        yield row


def print_table(title: str, rows: Iterator[Row]) -> None:
    table = pd.DataFrame(rows)
    if len(table):
        head, *body = (f"| {' | '.join(cells)} |" for cells in [table.columns, *table.to_numpy()])
        print(f"## {title}", head, "|---" * len(table.columns) + "|", *body, "", sep="\n")


def print_tables(stages: dict[str, pd.DataFrame]) -> None:
    print_table("The paper's stages, by IGD+", papers_stages(stages))
    print_table(f"The IGD+ of {BANDIT}, divided by each other's", bandit_against_each(stages))
    if "random" in stages:
        print_table("Stage random", by_each_indicator(stages["random"]))
    if "sde" in stages:
        print_table("Stage sde", by_each_indicator(stages["sde"]))
        print_table("sde, divided by the best rival", sde_against_the_best_rival(stages["sde"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "scores", nargs="?", type=Path, default=RECORD, help="by default docs/paper-scores.csv"
    )
    path = parser.parse_args().scores
    try:
        print_tables(read_stages(path))
    except (OSError, ValueError) as error:
        raise SystemExit(error) from None


if __name__ == "__main__":
    main()
