"""A verdict in words."""

import math
from statistics import NormalDist

import pandas as pd

_SIZED = 3  # the closest rivals, whose distance from the best is put into words
_MOST_RUNS = 300  # that we would advise


def verdict(
    ranking: pd.DataFrame, medians: pd.DataFrame, label: str, method: str, runs: int
) -> str:
    """`medians` has the median score by instance (rows) and algorithm (columns), over so many
    `runs`."""
    best, instances = ranking.index[0], len(medians)
    worse, mixed, undecided = (
        list(ranking.index[ranking["decision"] == decision])
        for decision in ("worse", "mixed", "undecided")
    )
    basis = f"({label}; {method} on {instances} instance{'s' * (instances > 1)})"
    if not worse and not mixed:
        claim = f"The data cannot tell {_listed(list(ranking.index))} apart"
    else:
        caveats = [f"it loses to {_listed(mixed)} on some instance"] if mixed else []
        caveats += [f"the data cannot tell it apart from {_listed(undecided)}"] if undecided else []
        claim = f"{best} beats {_listed(worse)}" if worse else f"{best} ranks first"
        claim += f"{', but ' if caveats else ''}{', and '.join(caveats)}"
    sizes = [
        _size(ranking, medians, name, label) for name in (worse or mixed or undecided[:1])[:_SIZED]
    ]
    advice = []
    if undecided and method.startswith("Friedman"):
        advice = ["This test needs more instances to decide."]
    elif undecided:
        advice = [_next_step(ranking, undecided, instances, runs)]
    return " ".join([f"{claim} {basis}.", *sizes, *advice])


def _next_step(ranking: pd.DataFrame, undecided: list[str], instances: int, runs: int) -> str:
    """How many runs would show the clearest of the open differences in four studies out of five,
    if it is as large as it looks. The formula is Noether's (1987)."""
    lead = (ranking["effect"][undecided] - 0.5).abs().max()
    z = NormalDist().inv_cdf(1 - 0.025 / math.comb(len(ranking), 2)) + NormalDist().inv_cdf(0.8)
    needed = z**2 / (6 * lead**2 * instances) if lead else math.inf
    if needed > _MOST_RUNS:
        return "What is left open is too small to find with more runs: take the simpler or quicker."
    needed = 10 * math.ceil(max(needed, 2 * runs) / 10)
    return f"To settle it, race them on new seeds: race=True, runs={needed}, and another seed."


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
