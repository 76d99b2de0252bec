"""A study's report: one self-contained page, and its tables as CSV and LaTeX."""

import base64
from pathlib import Path
from typing import Any

import pandas as pd

from .._support.files import write_beside_if_locked
from ..analysis.speed import SPEED
from ..analysis.statistics import LABELS
from ..study.judging.findings import Findings
from . import charts
from .pages import render_page
from .tables import (
    as_csv,
    as_latex,
    by_instance_table,
    marked_medians,
    medians_label,
    ranking_table,
    rounded,
    shown_ranking,
    shows_medians,
    tests_table,
)


def write_report(study: Findings, folder: Path, indicator: str | None, method: str) -> Path:
    indicator = indicator or study.indicators[0]
    scores, judgement = study.scores, study.judgement(indicator, method=method)
    order = list(judgement.ranking.index)
    by_cell = scores.groupby(["instance", "algorithm"], sort=False)
    columns = ["best_at" if name == SPEED else name for name in study.indicators]
    tables = {
        "ranking": ranking_table(study, judgement, indicator),
        "tests": tests_table(judgement),
        "means": by_cell[[*columns, "seconds"]].mean().reset_index(),
    }
    medians = judgement.medians.reset_index(allow_duplicates=True)
    for name, table in (tables | {"by_instance": medians, "scores": scores}).items():
        write_beside_if_locked(folder / f"{name}.csv", as_csv(table))
    shown = {
        "ranking": shown_ranking(tables["ranking"], judgement),
        "by_instance": by_instance_table(judgement),
        "tests": rounded(tables["tests"]),
        "means": rounded(tables["means"]),
    }
    for name, table in shown.items():
        write_beside_if_locked(folder / f"{name}.tex", as_latex(table))

    own_units = indicator in ("best", SPEED)
    score = "best" if own_units else indicator
    others = [] if own_units else [other for other in study.indicators if other != indicator]
    page = render_page(
        "study.html",
        judgement=judgement,
        label=LABELS[score],
        medians_label=medians_label(judgement, indicator),
        curve_label=LABELS["best" if own_units else "igd_plus"],
        notes=study.notes(order[0]),
        tables=shown,
        medians=marked_medians(judgement) if shows_medians(judgement) else None,
        others=[study.verdict(other, method=method) for other in others],
        curves={
            name: charts.curves(progress, "best" if own_units else "igd_plus", order)
            for name, progress in study.progress().groupby("instance", sort=False)
        },
        fronts=_fronts(study, indicator, order),
        usage=_usage(study.stretches("mate"), order, "matings"),
        mutations=_usage(study.stretches("mutate"), order, "mutations"),
        boxes={
            name: charts.boxes(runs, score, order)
            for name, runs in scores.groupby("instance", sort=False)
        },
        speed_boxes={
            name: charts.boxes(runs, "best_at", order)
            for name, runs in scores.groupby("instance", sort=False)
            if indicator == SPEED
        },
        times=charts.boxes(scores, "seconds", order),
        plan=study.plan,
        releases=study.releases,
    )
    return write_beside_if_locked(folder / "report.html", page)


def _fronts(study: Findings, indicator: str, order: list[str]) -> dict[str, Any]:
    """For each instance of two objectives, the front of each contender's median run."""
    drawn = {}
    for instance, runs in study.scores.groupby("instance", sort=False):
        if len(study.plan.instances[instance].objectives) == 2:
            medians = {}
            for name in order:
                by_score = runs[indicator][runs["algorithm"] == name].to_numpy().argsort()
                medians[name] = study.stored_runs(instance, name)[by_score[len(by_score) // 2]][
                    "objectives"
                ]
            drawn[instance] = charts.fronts(medians)
    return drawn


def _usage(stretches: pd.DataFrame, order: list[str], uses: str) -> str | None:
    """A picture of the contenders that choose among operators, if there are any."""
    counts = stretches.groupby("algorithm").size()
    panels = {name: stretches.loc[name].T for name in order if counts.get(name, 0) > 1}
    for table in panels.values():
        table.index = pd.Index(table.index + 0.5, name="% of the generations")
    if not panels:
        return None
    from .plots import render, usage_plot  # matplotlib takes half a second to import

    picture = render(usage_plot(panels, uses=uses), "svg")
    return "data:image/svg+xml;base64," + base64.b64encode(picture).decode()
