"""The indicator `speed`: the better value wins, and on a tie the run that reached it sooner.

It is computed from two columns of the scores: `best`, and `best_at` in evaluations.
"""

import numpy as np
import pandas as pd

from .._support.ties import tie_value

SPEED = "speed"


def has_speed(scores: pd.DataFrame) -> bool:
    """Whether every run has a best value, and a record of when it got there."""
    return all(name in scores and scores[name].notna().all() for name in ("best", "best_at"))


def tied_instances(scores: pd.DataFrame) -> list[str]:
    """The instances on which more than half of the runs end on one finite value.

    This must not look at who made a run. The choice of the indicator then tells nothing about the
    contenders, and the tests keep their 5%.
    """
    values = scores["best"].map(tie_value)
    instances = scores.get("instance", pd.Series("all", scores.index))
    return [
        instance
        for instance, runs in values.groupby(instances, sort=False)
        if runs[np.isfinite(runs)].value_counts().max() > len(runs) / 2
    ]


def default_of_one_objective(scores: pd.DataFrame) -> str:
    return SPEED if has_speed(scores) and tied_instances(scores) else "best"


def by_speed(runs: pd.DataFrame, best_at: pd.Series) -> pd.DataFrame:
    """Turn runs that are scored by their best value into runs that are scored by speed.

    The `loss` becomes the run's rank on its instance, and the `score` its evaluations. The best
    value stays as `value`, and its loss as `value_loss`.
    """
    runs = runs.assign(value=runs["score"].map(tie_value), value_loss=runs["loss"].map(tie_value))
    runs["score"] = best_at
    runs["time"] = best_at.where(np.isfinite(runs["value"]), 0)  # to fail sooner is no better
    places = runs.groupby(["value_loss", "time"]).ngroup()
    ranks = places.groupby(runs["instance"]).rank()
    return runs.assign(loss=ranks, bounded=ranks)


def speed_medians(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, float]]:
    """The medians to show, and the same as losses, by instance and algorithm; and the targets.

    They are the median best values, unless several algorithms share the best of those. That value
    is then the instance's target, and its row holds the median evaluations to reach the target.
    """
    by_cell = runs.groupby(["instance", "algorithm"])
    medians, losses = (by_cell[name].median().unstack() for name in ("value", "value_loss"))
    targets = {}
    for instance, own in runs.groupby("instance", sort=False):
        least = losses.loc[instance].min()
        sharing = losses.columns[losses.loc[instance] == least]
        # A run that ends on a worse value never reaches the target. One that ends on a better
        # value ranks before all that stop there.
        ends_on = own["value_loss"]
        times = own["time"].mask(ends_on > least, np.inf).mask(ends_on < least, 0)
        times = times.groupby(own["algorithm"]).median()
        if len(sharing) > 1 and np.isfinite([least, times.min()]).all():
            targets[instance] = float(medians.loc[instance, sharing[0]])
            medians.loc[instance] = losses.loc[instance] = times
    return medians, losses, targets
