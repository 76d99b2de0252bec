"""A verdict in words."""

import pandas as pd

_SIZED = 3  # the closest rivals, whose distance from the best is put into words


def verdict(ranking: pd.DataFrame, medians: pd.DataFrame, label: str, method: str) -> str:
    """`medians` has the median score by instance (rows) and algorithm (columns)."""
    best, instances = ranking.index[0], len(medians)
    worse, mixed, undecided = (
        list(ranking.index[ranking["decision"] == decision])
        for decision in ("worse", "mixed", "undecided")
    )
    basis = f"({label}; {method} on {instances} instance{'s' * (instances > 1)})"
    if not worse and not mixed:
        more = "instances" if method.startswith("Friedman") else "runs"
        claim = f"The data cannot tell {_listed(list(ranking.index))} apart; more {more} might"
    else:
        caveats = [f"it loses to {_listed(mixed)} on some instance"] if mixed else []
        caveats += [f"the data cannot tell it apart from {_listed(undecided)}"] if undecided else []
        claim = f"{best} beats {_listed(worse)}" if worse else f"{best} ranks first"
        claim += f"{', but ' if caveats else ''}{', and '.join(caveats)}"
    sizes = [
        _size(ranking, medians, name, label) for name in (worse or mixed or undecided[:1])[:_SIZED]
    ]
    return " ".join([f"{claim} {basis}.", *sizes])


def _size(ranking: pd.DataFrame, medians: pd.DataFrame, rival: str, label: str) -> str:
    best, gap = ranking.index[0], ranking["gap"][rival]
    size = f"{abs(gap):.3g}% {'better' if gap >= 0 else 'worse'}"
    if len(medians) == 1:
        own, other = (f"{medians[name].iloc[0]:,.6g}" for name in (best, rival))
        size = f"{own} against {other}, or {size}"
    return (
        f"Against {rival}, {best} wins {1 - ranking['effect'][rival]:.0%} of the pairs of runs, "
        f"and its median {label} is {size}."
    )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(map(str, names[:-1])), *map(str, names[-1:])]))
