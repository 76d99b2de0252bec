"""A verdict in words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import pandas as pd

from .._support.digits import format_apart
from .._support.wording import counted

_SIZED = 3  # how many of the closest rivals get a sentence on the size of their difference
_MOST_INSTANCES = 10  # that we name in a remark; the losses that a test shows are all named
_MOST_RUNS = 300  # that we would advise
_SMALL_EFFECT = 0.64  # Vargha and Delaney (2000) call an effect below this one small
_Z = NormalDist().inv_cdf


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What a verdict rests on."""

    label: str  # of the score
    direction: str  # such as "less is better"
    method: str  # in words
    medians: pd.DataFrame  # the median score, by instance (rows) and algorithm (columns)
    lost_on: dict[str, list[str]]  # by rival: the instances on which it defeats the best
    won_on: dict[str, list[str]]  # by rival: the instances on which the best defeats it
    behind_on: list[str]  # further instances on which a rival does better, perhaps by chance
    runs: int  # on each instance
    identical: list[list[str]]  # groups of algorithms that have the same score in every run
    unused_seed: int | None  # the first seed that no run has had, if the seeds are known
    targets: dict[str, float] | None  # as in `Judgement`; None unless the score is speed
    tied: list[str]  # under speed: the instances on which most runs end on the same value


def broken_results(scores: pd.DataFrame) -> str:
    """What a verdict says first, if the column `no_permutation` holds any fault."""
    if "no_permutation" not in scores:
        return ""
    sentences = []
    for name, runs in scores.groupby("algorithm", sort=False):
        broken = runs[runs["no_permutation"].fillna("") != ""]
        if len(broken):
            where = f", on {_some(list(broken['instance'].unique()))}" if "instance" in runs else ""
            sentences.append(
                f"The result of {name} is no permutation in {len(broken)} of {len(runs)} runs"
                f"{where} (in one, {broken['no_permutation'].iloc[0]})."
            )
    if sentences:
        sentences.append(
            "Those runs started from permutations, so an operator seems to be broken. Such a "
            "result may look better than it is: do not trust the ranking."
        )
    return " ".join(sentences)


def verdict(ranking: pd.DataFrame, evidence: Evidence) -> str:
    best = ranking.index[0]
    worse, mixed, undecided = (
        list(ranking.index[ranking["decision"] == decision])
        for decision in ("worse", "mixed", "undecided")
    )
    sentences = [_identical(group, evidence) for group in evidence.identical]
    if evidence.tied:
        where = f" on {_some(evidence.tied)}" if len(evidence.medians) > 1 else ""
        sentences.append(
            f"Most runs end on the same value{where}, so this verdict goes by speed: the better "
            "value wins, and on a tie the run that reached it sooner."
        )
    sentences.append(_claim(ranking, worse, mixed, undecided, evidence))
    if len(evidence.medians) > 1:
        sentences += _losses(best, evidence, has_won=bool(worse or mixed))
        sentences += [
            f"The table by instance shows that {rival} loses to {best} on {listed(won_on)}."
            for rival in undecided
            if (won_on := evidence.won_on[rival])
        ]
    # More runs cannot separate the best from its copies, so those get no size and no advice.
    copies = [name for group in evidence.identical if best in group for name in group]
    still_open = [name for name in undecided if name not in copies]
    for rival in ([*worse, *mixed] or still_open[:1])[:_SIZED]:
        sentences.append(_size(ranking, rival, evidence))
    if still_open:
        sentences.append(_next_step(ranking, still_open, evidence))
    return " ".join(sentences)


def _identical(names: list[str], evidence: Evidence) -> str:
    harmless = "simply reach the optimum every time"
    if evidence.targets is not None:
        harmless = "reach the optimum before it can"
    return (
        f"{listed(names)} gave identical results for every seed. Check that what differs between "
        f"them takes effect, unless they {harmless}."
    )


def _claim(
    ranking: pd.DataFrame,
    worse: list[str],
    mixed: list[str],
    undecided: list[str],
    evidence: Evidence,
) -> str:
    best, count = ranking.index[0], len(evidence.medians)
    tests = f"{evidence.method} on {counted(count, 'instance')}"
    basis = f"({evidence.label}, {evidence.direction}; {tests})"
    if not worse and not mixed:
        return f"The data cannot tell {listed([best, *undecided])} apart {basis}."
    caveats = [f"its results against {listed(mixed)} are mixed"] if mixed else []
    caveats += [f"the data cannot tell it apart from {listed(undecided)}"] if undecided else []
    is_tie = ranking["rank"].iloc[0] == ranking["rank"].iloc[1]
    place = "shares the first rank" if is_tie else "ranks first"
    claim = f"{best} beats {listed(worse)}" if worse else f"{best} {place}"
    return f"{claim}{', but ' if caveats else ''}{', and '.join(caveats)} {basis}."


def _losses(best: str, evidence: Evidence, has_won: bool) -> Iterator[str]:
    """Sentences that name the instances on which the best loses."""
    parts = [f"to {rival} on {listed(instances)}" for rival, instances in evidence.lost_on.items()]
    if parts:
        yield f"{best} loses {'; '.join(parts)}."
    if has_won and evidence.behind_on:
        yield (
            f"{best} is {'also ' * bool(parts)}behind on {_some(evidence.behind_on)}, "
            "but that may be chance."
        )


def _some(instances: list[str]) -> str:
    more = len(instances) - _MOST_INSTANCES
    return listed([*instances[:_MOST_INSTANCES], f"{more} more"] if more > 1 else instances)


def _size(ranking: pd.DataFrame, rival: str, evidence: Evidence) -> str:
    best, gap, medians = ranking.index[0], ranking["gap"][rival], evidence.medians
    wins = f"Against {rival}, {best} wins {1 - ranking['effect'][rival]:.0%} of the pairs of runs"
    label = evidence.label
    if evidence.targets is not None:
        label = "best value or time" if evidence.targets else "best value"
    size = f"{abs(gap):.3g}% {'better' if gap >= 0 else 'worse'}"
    if len(medians) > 1:
        over = f"the median of that gap over the {len(medians)} instances"
        return f"{wins}, and its median {label} is {size} ({over})."
    own, other = format_apart(medians[[best, rival]].iloc[0], least=6)
    if evidence.targets:
        (target,) = format_apart(evidence.targets.values(), least=6)
        when = ["never" if x == "inf" else f"after {x} evaluations" for x in (own, other)]
        return f"{wins}. Its median run reaches {target} {when[0]}, and that of {rival} {when[1]}."
    return f"{wins}, and its median {label} is {own} against {other}, or {size}."


def _next_step(ranking: pd.DataFrame, still_open: list[str], evidence: Evidence) -> str:
    """Advice on the clearest of the open differences.

    Its effect lies `lead` away from 0.5. With n runs on each of i instances, that has a standard
    error of sqrt(1 / (6 n i)). Noether's formula (1987) then gives the runs that would show the
    difference in four studies out of five, if it is as large as it looks.
    """
    if evidence.method.startswith("Friedman"):
        return "This test needs more instances to decide."
    instances, runs = len(evidence.medians), evidence.runs
    lead = (ranking["effect"][still_open] - 0.5).abs().max()
    z = _Z(1 - 0.025 / math.comb(len(ranking), 2)) + _Z(0.8)
    needed = z**2 / (6 * lead**2 * instances) if lead else math.inf
    opening = "To settle it"
    if needed > _MOST_RUNS:
        largest = 0.5 + lead + _Z(0.975) / math.sqrt(6 * runs * instances)
        if largest < _SMALL_EFFECT:
            return (
                f"Any remaining difference is small: with 95% confidence, neither side wins more "
                f"than {largest:.0%} of the pairs of runs. Choose the simpler or quicker one."
            )
        opening = "These runs are too few to show how large the difference is. To find out"
        needed = z**2 / (6 * (_SMALL_EFFECT - 0.5) ** 2 * instances)
    advice = f"race=True, runs={10 * math.ceil(max(needed, 2 * runs) / 10)}"
    if evidence.unused_seed is None:
        return f"{opening}, race them with {advice}, on seeds that no run has had yet."
    return f"{opening}, race them on new seeds: {advice}, seed={evidence.unused_seed}."


def listed(names: list[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(map(str, names[:-1])), *map(str, names[-1:])]))
