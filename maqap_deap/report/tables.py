"""A study's tables, for the terminal and for LaTeX."""

import pandas as pd

from .._support.digits import format_apart
from .._support.files import csv_text
from .._support.terminal import format_cell, format_table, holds_numbers
from ..analysis.statistics import LABELS, Judgement
from ..study.judging.findings import Findings

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\n": " "}
    | {"[": "{[}", "*": "{*}"}  # at the start of a row, \\ would take these for its own
)


def ranking_table(study: Findings, judgement: Judgement, indicator: str) -> pd.DataFrame:
    table = verdict_table(judgement, indicator).set_index("algorithm")
    table["s/run"] = study.scores.groupby("algorithm")["seconds"].mean()
    if tuned := study.plan.tuned:
        settings = {
            name: (f"{key}={value}" for key, value in tuned[name].items()) for name in tuned
        }
        table["settings"] = pd.Series({name: ", ".join(pairs) for name, pairs in settings.items()})
    shares = study.shares()
    # An operator gets a column only if some contender chooses between it and others.
    shared = shares.loc[:, shares[shares.count(axis=1) > 1].notna().any()]
    table = table.join(100 * shared.add_prefix("% "))
    return table.join(100 * study.shares("mutate").add_prefix("% mutation ")).reset_index()


def verdict_table(judgement: Judgement, column: str) -> pd.DataFrame:
    headings = {"mean": LABELS.get(column, f"mean {column}"), "p_holm": "p (Holm)", "gap": "gap %"}
    return judgement.ranking.rename(columns=headings).reset_index()


def tests_table(judgement: Judgement) -> pd.DataFrame:
    return judgement.tests.rename(columns={"p_holm": "p (Holm)"}).reset_index()


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """The table with no more digits than a reader can use, but enough to tell its scores apart."""
    digits = {name: 1 for name in table if name.startswith("% ")}
    shown = table.round(digits | {"rank": 2, "s/run": 2, "effect": 2})
    if "gap %" in table:
        shown["gap %"] = table["gap %"].round(2).where(table["gap %"].abs() >= 0.01, table["gap %"])
    for name in table:
        if name in LABELS or name in LABELS.values() or name.startswith("mean "):
            groups = table[name].groupby(table.get("instance", lambda _: "all"))
            texts = (pd.Series(format_apart(x), x.index, object) for _, x in groups)
            shown[name] = pd.concat(texts)
    return shown


def as_text(study: Findings, indicator: str | None = None, method: str = "rank-sum") -> str:
    indicator = indicator or study.indicators[0]
    judgement = study.judgement(indicator, method=method)
    tables = [ranking_table(study, judgement, indicator)]
    if 1 < study.scores["instance"].nunique() < 6:
        tables.append(tests_table(judgement))
    notes = "\n".join(f"Note: {note}" for note in study.notes(judgement.ranking.index[0]))
    parts = [format_table(rounded(table)) for table in tables]
    return "\n\n".join(filter(None, [*parts, notes, judgement.sentence]))


def as_csv(table: pd.DataFrame) -> str:
    cells = table.astype(object).where(table.notna(), "")
    return csv_text([table.columns, *cells.itertuples(index=False)])


def as_latex(table: pd.DataFrame) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(cell.translate(_LATEX).replace("--", "-{}-") for cell in cells) + r" \\"

    alignment = "".join("r" if holds_numbers(column) else "l" for _, column in table.items())
    body = [line(list(map(format_cell, row))) for row in table.itertuples(index=False)]
    head = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", line(list(table)), r"\hline"]
    return "\n".join([*head, *body, r"\hline", r"\end{tabular}", ""])
