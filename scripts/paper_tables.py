"""The tables of docs/paper.md, computed from the scores that reproduce_paper.py records."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import maqap_deap as mq

RECORD = Path(__file__).parents[1] / "docs" / "paper-scores.csv"
INDICATORS = {"igd_plus": "IGD+", "hypervolume": "Hypervolume", "epsilon": "Epsilon"}
BANDIT = "nsga3-ts"
# Each group of instances, and what its names contain.
GROUPS = {
    "All": "mqap",
    "5 objectives": "-5fl-",
    "7 objectives": "-7fl-",
    "10 objectives": "-10fl-",
    "Strongly correlated flows (`p75`)": "-p75",
    "Strongly opposed flows (`n75`)": "-n75",
}
Row = dict[str, str]  # cells by heading


def read_stages(path: Path) -> dict[str, pd.DataFrame]:
    """Each stage's scores, with a row for each run."""
    record = pd.read_csv(path, dtype={"stage": str})
    labels = ["stage", "instance", "algorithm"]
    scores = pd.wide_to_long(record, list(INDICATORS), labels, "run", sep="_").reset_index()
    return dict(list(scores.groupby("stage", sort=False)))


def means_of(scores: pd.DataFrame, indicator: str) -> pd.DataFrame:
    """A row for each instance, and a column for each algorithm."""
    return scores.pivot_table(indicator, "instance", "algorithm")


def wins(ratios: pd.Series, indicator: str) -> int:
    """On how many instances the numerator is the better score."""
    return int((ratios > 1 if indicator == "hypervolume" else ratios < 1).sum())


def with_interval(ratios: pd.Series) -> str:
    """The geometric mean, and its 95% interval by Student's t over the instances."""
    low, high = np.exp(stats.ttest_1samp(np.log(ratios), 0).confidence_interval())
    return f"{stats.gmean(ratios):.2f} ({low:.2f} to {high:.2f})"


def with_wins(ratios: pd.Series, indicator: str) -> str:
    return f"{stats.gmean(ratios):.2f} ({wins(ratios, indicator)})"


def decision(standing: pd.Series) -> str:
    if standing.decision == "best":
        return "best"
    p = standing.p_holm
    shown = "p < 0.001" if p < 0.001 else f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"
    return f"{standing.decision}, {shown}"


def ranking(scores: pd.DataFrame, indicator: str) -> Iterator[Row]:
    papers = mq.judge(scores, indicator, method="paper").ranking
    ours, means = mq.judge(scores, indicator).ranking, means_of(scores, indicator)
    best = papers.index[0]
    for name, standing in papers.iterrows():
        ratios = means[name] / means[best]
        yield {
            "Algorithm": f"`{name}`",
            "Rank": f"{standing['rank']:.2f}",
            "The paper's test": decision(standing),
            "Our test": decision(ours.loc[name]),
            "Ratio to the best": "" if name == best else with_interval(ratios),
            "Wins": "" if name == best else str(wins(ratios, indicator)),
        }


def papers_stages(stages: dict[str, pd.DataFrame]) -> Iterator[Row]:
    for stage, scores in stages.items():
        if stage not in ("random", "sde"):
            yield from ({"Stage": stage} | row for row in ranking(scores, "igd_plus"))


def bandit_against_each_rival(scores: pd.DataFrame) -> Iterator[Row]:
    means = means_of(scores, "igd_plus")
    objectives = means.index.str.extract(r"(\d+)fl", expand=False).astype(int)
    for rival in means.drop(columns=BANDIT):
        ratios = means[BANDIT] / means[rival]
        row = {"Rival": f"`{rival}`", "All": with_interval(ratios)}
        row["Wins"] = str(wins(ratios, "igd_plus"))
        yield row | {
            f"{m} objectives": with_wins(part, "igd_plus") for m, part in ratios.groupby(objectives)
        }


def by_each_indicator(scores: pd.DataFrame) -> Iterator[Row]:
    for indicator, label in INDICATORS.items():
        yield from ({"Indicator": label} | row for row in ranking(scores, indicator))


def sde_against_the_best_rival(scores: pd.DataFrame) -> Iterator[Row]:
    for group, part_of_name in GROUPS.items():
        members = scores[scores.instance.str.contains(part_of_name)]
        if members.empty:
            continue
        row = {"Instances": group, "Number": str(members.instance.nunique())}
        for indicator, label in INDICATORS.items():
            means = means_of(members, indicator)
            rivals = means.drop(columns=["sde", BANDIT])
            ratios = means.sde / rivals.agg("max" if indicator == "hypervolume" else "min", axis=1)
            row[label] = with_wins(ratios, indicator)
        yield row


def print_table(rows: Iterator[Row]) -> None:
    table = pd.DataFrame(rows)
    heading, *body = (f"| {' | '.join(cells)} |" for cells in [table.columns, *table.to_numpy()])
    print(heading, "|---" * len(table.columns) + "|", *body, "", sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", nargs="?", type=Path, default=RECORD, help="a paper-scores.csv")
    stages = read_stages(parser.parse_args().record)
    if stages.keys() - {"random", "sde"}:
        print_table(papers_stages(stages))
    if "4" in stages:
        print_table(bandit_against_each_rival(stages["4"]))
    if "random" in stages:
        print_table(by_each_indicator(stages["random"]))
    if "sde" in stages:
        print_table(by_each_indicator(stages["sde"]))
        print_table(sde_against_the_best_rival(stages["sde"]))


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        raise SystemExit(error) from None
