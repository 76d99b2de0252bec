"""Columns that show that a table's rows are not all runs of one score on one instance."""

import re
from collections.abc import Iterable

import pandas as pd

from .._support.names import name_key

# What a study measures for each run. Equal values in these say nothing about groups.
_MEASURED = {
    *("igd_plus", "hypervolume", "epsilon", "best", "best_at"),
    *("seconds", "failures", "no_permutation", "release"),
}
_RUN = re.compile(r"(?:random)?(?:run|seed|execution|trial|rep(?:eat|etition|licat[a-z]+)?)(?:id)?")
_INSTANCE = re.compile(r"inst|prob|func|bench|data|dim|size|^f_?id$")


def grouping_columns(scores: pd.DataFrame, column: str) -> list[str]:
    """The unused columns that split one algorithm's rows on one instance into groups."""
    naming = [name for name in ("instance", "algorithm") if name in scores]
    known = {*naming, column, *_MEASURED}
    if "run" in scores and not scores.duplicated([*naming, "run"]).any():
        known.add("evaluations")  # with a single row for each run, this marks no checkpoints
    return [
        name
        for name in scores
        if name not in known and _splits(scores[naming].assign(value=scores[name]), str(name))
    ]


def _splits(rows: pd.DataFrame, heading: str) -> bool:
    """A group's label recurs, whereas a measurement hardly does. A run's number recurs too, but
    only once for each algorithm."""
    key = name_key(heading)
    rows = rows.assign(value=[str(value) for value in rows["value"]])
    cell = [name for name in rows if name != "value"]
    varies = len(rows.drop_duplicates()) > len(rows.drop_duplicates(cell))
    if not varies or _RUN.fullmatch(re.sub(r"[\W_]", "", key)):
        return False
    if rows["value"].str.isdecimal().all() and not rows.duplicated().any():
        numbers = set(map(int, rows["value"]))
        if max(numbers) - min(numbers) < len(numbers) and not _INSTANCE.search(key):
            return False  # it counts the runs
    are_numbers = rows["value"].str.fullmatch(r"[-+\d.,eE]+").all()
    recurs = rows.drop(columns="algorithm").duplicated(keep=False).mean()
    return bool(recurs >= (0.9 if are_numbers else 0.5))


def describe_groups(name: str, column: Iterable[object]) -> str:
    values = list(dict.fromkeys(map(str, column)))
    shown = ", ".join(values[:4]) + ", ..." * (len(values) > 4)
    return f"the column {name!r} splits the rows into groups ({shown})"
