"""The report: one self-contained page, and its tables as CSV and LaTeX."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..analysis.statistics import FRIEDMAN_FROM, LABELS, critical_difference, judge
from ..files import write_atomically, write_csv
from ..study.findings import Findings
from ..terminal import format_cell
from .plots import critical_difference_plot, render, usage_plot
from .tables import as_latex, ranking_table, rounded, tests_table


def write_report(study: Findings, folder: Path, indicator: str) -> Path:
    scores, judgement = study.scores, judge(study.scores, indicator)
    order = list(judgement.ranking.index)
    means = scores.groupby(["instance", "algorithm"], sort=False)[[*LABELS, "seconds"]].mean()
    tables = {
        "ranking": ranking_table(study, judgement, indicator),
        "tests": tests_table(judgement),
        "means": means.reset_index(),
    }
    for name, table in (tables | {"scores": scores}).items():
        cells = table.astype(object).where(table.notna(), "")
        write_csv(folder / f"{name}.csv", [table.columns, *cells.itertuples(index=False)])
    for name, table in tables.items():
        write_atomically(folder / f"{name}.tex", as_latex(rounded(table)))

    usage = {name: study.matings.loc[name].T for name in order if len(study.matings.loc[name]) > 1}
    for table in usage.values():
        table.index = pd.Index(table.index + 0.5, name="% of the generations")
    difference = critical_difference(scores["instance"].nunique(), len(order))
    environment = jinja2.Environment(loader=jinja2.PackageLoader(__package__, ""), autoescape=True)
    environment.filters["cell"] = format_cell
    page = environment.get_template("study.html").render(
        judgement=judgement,
        label=LABELS[indicator],
        larger_is_better=indicator == "hypervolume",
        friedman_from=FRIEDMAN_FROM,
        shortfall=study.shortfall(),
        tables={name: rounded(table) for name, table in tables.items()},
        others={LABELS[other]: study.verdict(other) for other in LABELS if other != indicator},
        diagram=_image(critical_difference_plot(judgement.ranking["rank"], difference)),
        usage=_image(usage_plot(usage)) if usage else None,
        boxes={
            name: _boxes(runs, indicator, order)
            for name, runs in scores.groupby("instance", sort=False)
        },
        times=_boxes(scores, "seconds", order),
        plan=study.plan,
        releases=study.releases,
    )
    write_atomically(folder / "report.html", page)
    return folder / "report.html"


def _image(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(figure, "svg")).decode()


def _boxes(runs: pd.DataFrame, column: str, order: list[str]) -> dict[str, Any]:
    """Box plots for the page to draw itself: matplotlib would need a minute for a large study."""
    samples = dict(iter(runs.groupby("algorithm")[column]))
    low, high = runs[column].min(), runs[column].max()
    rows = []
    for name in order:
        five = np.percentile(samples[name], [0, 25, 50, 75, 100])
        rows.append((name, five[2], (100 * (five - low) / (high - low or 1)).round(1)))
    return {"low": low, "high": high, "rows": rows}
