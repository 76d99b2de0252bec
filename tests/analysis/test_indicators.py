import moocore
import numpy as np
import pandas as pd
import pytest
from deap import base, creator
from helpers import Point, spheres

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
    [
        np.ndarray.tolist,
        pd.DataFrame,
        iter,
        lambda rows: set(map(tuple, rows)),
        lambda rows: (map(float, row) for row in rows),
        lambda rows: [Point((a, -b), (-2, 0.5)) for a, b in rows],
        lambda rows: (Point(row) for row in rows),
    ],
)
def test_every_form_of_a_front_scores_the_same(form):
    scores = mq.score_fronts({"good": form(GOOD), "poor": form(POOR)}, form(GOOD))
    assert scores.equals(mq.score_fronts([GOOD, POOR]).set_axis(["good", "poor"]))


@pytest.mark.parametrize(("maximise", "signs"), [(True, -1), ([False, True], [1, -1])])
def test_maximised_tables_score_as_their_costs(maximise, signs):
    scores = mq.score_fronts([GOOD * signs, POOR * signs], GOOD * signs, maximise=maximise)
    assert scores.equals(mq.score_fronts([GOOD, POOR]))


def test_a_result_gives_its_directions_also_to_the_tables_beside_it():
    toolbox = spheres(lambda x: (x[0], x[0] + x[1]))
    creator.create("Both", base.Fitness, weights=(-1.0, 1.0))
    creator.create("Pair", list, fitness=creator.Both)
    toolbox.individual = lambda: creator.Pair(np.random.random(2).tolist())
    results = [mq.solve(mq.Problem(toolbox), "sde", evaluations=n) for n in (600, 100)]
    costs = [result.objectives * [1, -1] for result in results]
    assert mq.score_fronts(results, results[0].objectives).equals(mq.score_fronts(costs, costs[0]))
    with pytest.raises(ValueError, match="`maximise` disagree"):
        mq.score_fronts(results, maximise=True)


def test_the_columns_of_data_frames_are_matched_by_name():
    good = pd.DataFrame(GOOD, columns=["cost", "time"])
    poor = pd.DataFrame(POOR[:, ::-1], columns=["Time", "cost"])
    expected = mq.score_fronts([GOOD, POOR])
    assert mq.score_fronts([good, poor], good[["time", "cost"]]).equals(expected)
    with pytest.raises(ValueError, match=r"fronts\[1\] has the columns weight, cost"):
        mq.score_fronts([good, poor.rename(columns={"Time": "weight"})])
    with pytest.warns(UserWarning, match="taken in order"):
        assert mq.score_fronts([good, pd.DataFrame(POOR, columns=["f", "g"])]).equals(expected)


@pytest.mark.parametrize("maximise", [[True], "no", [1, -1]])
def test_a_bad_maximise(maximise):
    with pytest.raises(ValueError, match="maximise must be"):
        mq.score_fronts([GOOD], maximise=maximise)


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


def test_a_table_beside_maximising_individuals_asks_for_its_directions():
    fronts = {"best": [Point((1, 9), (1.0, 1.0)), Point((9, 1), (1.0, 1.0))]}
    with pytest.warns(UserWarning, match="known is read as costs.*`maximise`"):
        assert mq.score_fronts(fronts, [[-1, -9], [-9, -1]]).igd_plus["best"] == 0
    assert mq.score_fronts(fronts, [[1, 9], [9, 9]], maximise=True).igd_plus["best"] > 0
