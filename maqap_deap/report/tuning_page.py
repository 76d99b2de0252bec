"""What tuning found: in words, as code to paste, and on a page."""

from collections import Counter
from functools import partial
from pathlib import Path

import pandas as pd

from .._support.files import write_beside_if_locked
from ..solver.script import label_of
from ..study.tuning.space import Choice, Range, is_literal
from ..study.tuning.tuner import Tuner
from . import charts
from .pages import render_page
from .tables import as_csv

# As scripts import these modules.
_PREFIXES = {"deap.tools": "tools.", "deap.gp": "gp.", "maqap_deap": "mq."}


def as_code(tuner: Tuner) -> str:
    """The winner, ready to paste."""
    winner = tuner.contender(tuner.winner)
    first, settings = winner.arguments()
    arguments = [
        *first,
        *(f"{name}={_code(tuner, name, value)}" for name, value in settings.items()),
    ]
    return f"mq.{type(winner.runs).__name__}({', '.join(arguments)})"


def _code(tuner: Tuner, name: str, value: object) -> str:
    if is_literal(value):
        return repr(value)
    own_name = getattr(value, "__qualname__", "")
    if own_name.isidentifier() and not isinstance(value, partial):  # the name alone is enough
        module = getattr(value, "__module__", None) or ""
        return (
            next((x for start, x in _PREFIXES.items() if module.startswith(start)), "") + own_name
        )
    choice = tuner.space.get(name)
    if isinstance(choice, Choice) and (label := choice.proposal_of(value)) is not None:
        return f"space[{name!r}][{choice.keys[list(choice.values).index(label)]!r}]"
    return label_of(value) if callable(value) else repr(value)


def notes_on(tuner: Tuner) -> list[str]:
    notes = [
        f"{name} = {value} lies at the edge of its range, {dimension.low} to {dimension.high}."
        for name, value in tuner.winner.settings.items()
        if isinstance(dimension := tuner.space[name], Range) and dimension.is_at_edge(value)
    ]
    if notes:
        notes[-1] += " Where a wider range makes sense, it may hold better settings."
    if tuner.without_effect:
        notes = [
            "No setting seems to make any difference: with the same seed, other settings gave "
            "results identical to the start's. Check that the settings take effect."
        ]
    notes += [
        f"Only whole numbers were tried for {name}, whose start is {start}. For all the numbers "
        f"between, write the range as ({float(dimension.low)}, {float(dimension.high)})."
        for name, start in tuner.candidates[0].settings.items()
        if isinstance(dimension := tuner.space[name], Range) and dimension.whole
        if isinstance(start, float) and not start.is_integer()
    ]
    if tuner.varies_the_front():
        notes.append(
            "The size of the population or archive was tuned, and the hypervolume favours a larger "
            "front. With a fixed Algorithm(archive=N), all sizes of population are judged alike."
        )
    if failed := [candidate for candidate in tuner.candidates if candidate.error]:
        cause = Counter(candidate.error.splitlines()[-1] for candidate in failed).most_common(1)[0][
            0
        ]
        notes.append(
            f"{len(failed)} of {len(tuner.candidates)} settings failed, and ranked last"
            f"{', the start among them' if failed[0].number == 0 else ''}. One cause: {cause}"
        )
    return notes


def write_tuning(tuner: Tuner, stem: Path, verdict: str = "") -> Path:
    """Write the page and the table of trials, and return the page's path."""
    trials = tuner.trials()
    write_beside_if_locked(stem.with_suffix(".csv"), as_csv(trials))
    entries = list(tuner.testbed.entries.values())
    column, label = "loss", "loss over the instances (less is better)"
    if len(entries) == 1:
        several = len(entries[0].objectives) > 1
        larger = several or entries[0].maximise[0]
        column, label = "score", "hypervolume" if several else "best value"
        label += f" ({'more' if larger else 'less'} is better)"
    failed = [candidate for candidate in tuner.candidates if candidate.error]
    sound = trials[~trials["candidate"].isin([candidate.number for candidate in failed])]
    trial = sound.index // len(entries)  # each trial has a row for each instance
    means = sound.groupby(["candidate", trial])[column].mean().droplevel(1)
    groups = [
        "winner" if n == tuner.winner.number else "others" if n else "start" for n in means.index
    ]
    settings = pd.DataFrame([tuner.labels(tuner.candidates[n]) for n in means.index], dtype=object)
    plots = {
        name: charts.scatter(
            settings[name].tolist(), means.to_numpy(), groups, _axis_kind(dimension, settings[name])
        )
        for name, dimension in tuner.space.items()
    }
    page = render_page(
        "tuning.html",
        code=as_code(tuner),
        verdict=verdict,
        notes=notes_on(tuner),
        plots=plots,
        label=label,
        groups=charts.GROUPS,
        runs=len(trials),
        failures=[(tuner.labels(candidate), candidate.error) for candidate in failed],
    )
    return write_beside_if_locked(stem.with_suffix(".html"), page)


def _axis_kind(dimension: Range | Choice, values: pd.Series) -> str:
    if isinstance(dimension, Choice):
        return "choices"
    return (
        "ratios"
        if dimension.by_ratios and not any(isinstance(x, int | float) and x <= 0 for x in values)
        else "numbers"
    )
