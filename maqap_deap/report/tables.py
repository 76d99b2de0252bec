"""A study's tables, for the terminal and for LaTeX."""

import re
from collections.abc import Iterable
from functools import partial

import pandas as pd
from rich.cells import cell_len

from .._support.digits import NumberText, format_apart
from .._support.files import csv_text
from .._support.terminal import format_cell, format_table, holds_numbers
from ..analysis.statistics import LABELS, Judgement
from ..study.judging.findings import Findings

_WIDTH = 100  # of the text, where we have a choice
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
    if judgement.targets is not None:
        headings["mean"] = "mean best_at"
    return judgement.ranking.rename(columns=headings).reset_index()


def tests_table(judgement: Judgement) -> pd.DataFrame:
    return judgement.tests.rename(columns={"p_holm": "p (Holm)"}).reset_index()


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """The table with no more digits than a reader can use, but enough to tell its scores apart."""
    digits = {name: 1 for name in table if name.startswith("% ")}
    shown = table.round(digits | {"rank": 2, "s/run": 2, "effect": 2})
    if "gap %" in table:
        shown["gap %"] = table["gap %"].round(2).where(table["gap %"].abs() >= 0.01, table["gap %"])
    for name in filter(_is_score, table):
        groups = table[name].groupby(table.get("instance", lambda _: "all"))
        shown[name] = pd.concat(pd.Series(format_apart(x), x.index, object) for _, x in groups)
    return shown


def _is_score(heading: str) -> bool:
    return heading in (*LABELS, "best_at", *LABELS.values()) or heading.startswith("mean ")


def shown_ranking(ranking: pd.DataFrame, judgement: Judgement) -> pd.DataFrame:
    """A ranking for a reader. It has no mean over several instances, whose units may differ, and
    no mean of the evaluations, in which the runs may have reached different values."""
    means = [name for name in ranking if _is_score(name) and shows_medians(judgement)]
    return rounded(ranking.drop(columns=means))


def shows_medians(judgement: Judgement) -> bool:
    """Whether the table by instance is shown, in place of the ranking's mean."""
    return len(judgement.medians) > 1 or judgement.targets is not None


def medians_label(judgement: Judgement, column: str) -> str:
    if judgement.targets is None:
        return LABELS.get(column, column)
    return "best value, or median evaluations where a row says so"


def _row_name(judgement: Judgement, instance: str) -> str:
    if not judgement.targets or instance not in judgement.targets:
        return instance
    return f"{instance} (evaluations to reach {format_apart([judgement.targets[instance]], 6)[0]})"


def marked_medians(judgement: Judgement) -> dict[str, list[tuple[str, str]]]:
    """By instance: each contender's median as text, and its mark "best", "worse" or ""."""
    marks = judgement.decisions.replace("undecided", "")
    return {
        _row_name(judgement, instance): list(
            zip(format_apart(medians), marks.loc[instance], strict=True)
        )
        for instance, medians in judgement.medians.iterrows()
    }


def by_instance_table(judgement: Judgement) -> pd.DataFrame:
    """The medians, each with its mark in front, so that the digits line up on the right."""
    rows = [
        [instance, *(NumberText(f"{mark} {median}".strip()) for median, mark in cells)]
        for instance, cells in marked_medians(judgement).items()
    ]
    return pd.DataFrame(rows, columns=["instance", *judgement.medians], dtype=object)


def _by_instance_as_text(judgement: Judgement, column: str) -> str:
    rows = marked_medians(judgement)
    columns = [pd.Series(list(rows), name="instance", dtype=object)]
    for name, cells in zip(judgement.medians, zip(*rows.values(), strict=True), strict=True):
        width = max(len(median) for median, _ in cells)
        texts = [f" {median:>{width}} {mark}" for median, mark in cells]
        columns.append(pd.Series(texts, name=f" {name!s:>{width}}"))
    return (
        f"Median {medians_label(judgement, column)} ({judgement.direction}). "
        f'"worse" is shown by a test on that instance.\n{format_table(pd.concat(columns, axis=1))}'
    )


def _ranking_as_text(ranking: pd.DataFrame) -> str:
    """If the operators' shares make the table too wide, they follow it, a line for each row."""
    text = format_table(ranking)
    shares = ranking.set_index("algorithm").filter(regex="^% ")
    if shares.empty or max(map(cell_len, text.splitlines())) <= _WIDTH:
        return text
    lines = [
        f"{name}, {kind}: {', '.join(f'{x} {share:.0f}%' for x, share in used.items())}"
        for name, row in shares.iterrows()
        for kind, pattern in (("crossovers", "^% (?!mutation )"), ("mutations", "^% mutation "))
        if len(used := row.filter(regex=pattern).dropna().rename(partial(re.sub, pattern, ""))) > 1
    ]
    return "\n\n".join([format_table(ranking.drop(columns=shares.columns)), "\n".join(lines)])


def judgement_as_text(
    judgement: Judgement, column: str, ranking: pd.DataFrame, notes: Iterable[str] = ()
) -> str:
    parts = [
        _by_instance_as_text(judgement, column) if shows_medians(judgement) else "",
        _ranking_as_text(shown_ranking(ranking, judgement)),
        "\n".join(f"Note: {note}" for note in notes),
        judgement.sentence,
    ]
    return "\n\n".join(filter(None, parts))


def as_text(study: Findings, indicator: str | None = None, method: str = "rank-sum") -> str:
    indicator = indicator or study.indicators[0]
    judgement = study.judgement(indicator, method=method)
    ranking = ranking_table(study, judgement, indicator)
    return judgement_as_text(judgement, indicator, ranking, study.notes(judgement.ranking.index[0]))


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
