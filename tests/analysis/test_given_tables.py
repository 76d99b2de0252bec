"""Fronts and scores that a user gives."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from maqap_deap.analysis.given_fronts import as_costs
from maqap_deap.analysis.pooling import grouping_columns


def result(names, signs, row):
    instance = SimpleNamespace(objectives=names)
    return SimpleNamespace(instance=instance, signs=np.array(signs), objectives=np.array([row]))


def test_a_results_directions_move_with_its_columns():
    one = result(["cost", "gain"], [1, -1], [2, 7])
    other = result(["gain", "cost"], [-1, 1], [8, 3])
    costs = as_costs({"one": one, "other": other}, None)
    assert [table.tolist() for table in costs] == [[[2, -7]], [[3, -8]]]


@pytest.mark.parametrize(
    ("values", "groups"),
    [
        ([0.5, 0.5, 0.5, 0.7, 0.7, 0.7, 0.1, 0.2, 0.3, 0.4], []),  # a measurement with ties
        ([0.5] * 5 + [0.7] * 5, ["extra"]),
        (list("aaabbbcdef"), ["extra"]),
    ],
)
def test_numbers_must_recur_more_than_words_to_mark_groups(values, groups):
    scores = pd.DataFrame({"algorithm": list("xy") * 5, "score": range(10), "extra": values})
    assert grouping_columns(scores, "score") == groups
