import moocore
import numpy as np
import pandas as pd
import pytest
from helpers import Point

import maqap_deap as mq

GOOD, POOR = np.array([[0, 1000], [10, 0]]), np.array([[10, 1000]])


def test_indicators_by_hand():
    scores = mq.score_fronts([GOOD, POOR])
    assert scores["igd_plus"].tolist() == [0, 1]
    assert scores["epsilon"].tolist() == [0, 1]
    assert scores["hypervolume"].tolist() == pytest.approx([21 / 121, 1 / 121])


def test_a_known_front_is_the_reference():
    assert mq.score_fronts([POOR], known=GOOD)["igd_plus"].tolist() == [1]


def test_the_approximate_hypervolume_is_close():
    scores = mq.score_fronts([[[0] * 7 + [1]], [[1] * 7 + [0]]])
    assert scores["hypervolume"][0] == pytest.approx(1 / 11, rel=0.05)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("points", "objectives"), [(16, 11), (8, 30)])
def test_few_points_of_many_objectives_get_the_exact_hypervolume(points, objectives):
    front = np.random.default_rng(0).random((points, objectives))
    scaled = (front - front.min(axis=0)) / (1.1 * np.ptp(front, axis=0))
    exact = moocore.hypervolume(scaled, ref=np.ones(objectives))
    with_repeats = np.tile(front, (3, 1))
    assert mq.score_fronts([with_repeats])["hypervolume"][0] == pytest.approx(exact, rel=1e-9)


def test_a_rough_hypervolume_gets_a_warning(inline_workers):
    with pytest.warns(UserWarning, match="only estimated"):
        mq.score_fronts([np.random.default_rng(0).random((17, 20))])
    study = mq.compare(["nsga2", "sde"], "mqap8-15fl-p00uni", runs=1, evaluations=30, population=30)
    assert "only estimated" in repr(study)
    with pytest.warns(UserWarning, match="only estimated"):
        study.verdict("hypervolume")


@pytest.mark.parametrize(
    "form",
    [np.ndarray.tolist, pd.DataFrame, lambda rows: [Point((a, -b), (-2, 0.5)) for a, b in rows]],
)
def test_every_form_of_a_front_scores_the_same(form):
    scores = mq.score_fronts({"good": form(GOOD), "poor": form(POOR)}, form(GOOD))
    assert scores.equals(mq.score_fronts([GOOD, POOR]).set_axis(["good", "poor"]))


def test_an_infinite_penalty_scores_worst():
    assert mq.score_fronts([GOOD, [[np.inf, np.inf]], POOR])["igd_plus"].idxmax() == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3,), "a list or a dictionary"),
        (([],), "at least one"),
        ((GOOD,), r"fronts\[0\] must be"),
        (({"mine": []},), r"fronts\['mine'\] must be"),
        (([[[1, 2], [3]]],), "a row of costs"),
        (([GOOD, [[1, np.nan]]],), r"fronts\[1\] holds a NaN"),
        (([GOOD], [[1, 2, 3]]), "same number of objectives"),
        (([GOOD], [[1, np.inf]]), "known must not"),
    ],
)
def test_bad_fronts(arguments, message):
    with pytest.raises(ValueError, match=message):
        mq.score_fronts(*arguments)
