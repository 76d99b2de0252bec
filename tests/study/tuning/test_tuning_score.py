import numpy as np
import pytest

from maqap_deap.study.tuning.tuning_score import TuningScore


def test_the_box_ends_a_tenth_beyond_the_first_trials_worst_costs():
    ends = np.array([[0.0, 30.0], [10.0, 10.0]])
    score = TuningScore([ends], [1, 1]).score
    assert score(ends) == pytest.approx(1 - (10 / 11) ** 2)
    assert score(np.array([[5.5, 21.0]])) == pytest.approx(0.25)
    assert score(np.array([[12.0, 10.0]])) == 0
