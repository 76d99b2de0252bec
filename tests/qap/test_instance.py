import numpy as np
import pandas as pd
import pytest
from helpers import slow_costs
from hypothesis import given
from hypothesis import strategies as st

import maqap_deap as mq

ONES = np.ones((3, 3))


@given(
    st.integers(2, 9),
    st.sampled_from([2, 200, 2**14 + 1, 2**15, 10**6]),
    st.sampled_from([2, 2**15, 10**7]),
    st.tuples(st.booleans(), st.booleans(), st.booleans()),
)
def test_costs_are_exact_for_every_symmetry_and_width(n, far, much, quirks):
    rng = np.random.default_rng(n)
    a, b = rng.integers(0, far, (n, n)), rng.integers(-much if quirks[2] else 0, much, (2, n, n))
    a = np.maximum(a, a.T) if quirks[0] else a
    b = np.maximum(b, b.swapaxes(1, 2)) if quirks[1] else b
    p = rng.permutation(n)
    costs = mq.Instance(a, b).evaluate(p)
    assert costs == slow_costs(a, b, p)
    assert all(type(cost) is int for cost in costs)


def test_real_valued_costs():
    rng = np.random.default_rng(0)
    a, b, p = rng.random((7, 7)), rng.random((3, 7, 7)), rng.permutation(7)
    assert mq.Instance(a, b).evaluate(p) == pytest.approx(slow_costs(a, b, p), rel=1e-12)


def test_a_lone_flow_matrix_is_one_objective():
    assert mq.Instance([[0, 2], [2, 0]], [[0, 3], [1, 0]]).evaluate([1, 0]) == (8,)


def test_spare_locations_carry_no_flow():
    line = np.abs(np.subtract.outer(range(3), range(3)))
    instance = mq.Instance(line, [[[0, 5], [0, 0]]], facilities=["a", "b"])
    assert instance.evaluate([0, 2, 1]) == (10,)


@pytest.mark.parametrize("p", [[0, 1], [0, 1, 1], [1, 2, 3], [-1, 0, 1], [0, 1.5, 2], "abc"])
def test_no_permutation_reaches_the_kernel(p):
    with pytest.raises(ValueError, match=r"not a permutation of 0\.\.2"):
        mq.Instance(ONES, [ONES]).evaluate(p)


@pytest.mark.parametrize(
    ("distances", "flows", "message"),
    [
        (ONES, [ONES, np.ones((2, 2))], "flow matrix 2 has shape"),
        (np.ones((3, 4)), [ONES], "distance matrix has shape"),
        (ONES, [np.where(np.eye(3), np.nan, 1)], "row 1, column 1: nan"),
        (ONES * 2**30, [ONES * 2**30], "too large to stay exact"),
        ([[0, 10**400], [1, 0]], [[[0, 1], [1, 0]]], "real numbers"),
        (ONES, [ONES] * 31, "1 to 30 objectives"),
        (ONES, [], "1 to 30 objectives"),
        (np.broadcast_to(1, (10**6, 10**6)), [ONES], "2 to 2,000 locations"),
        (3, [ONES], "must be a matrix"),
    ],
)
def test_bad_matrices(distances, flows, message):
    with pytest.raises(ValueError, match=message):
        mq.Instance(distances, flows)


def test_costs_at_the_limit_of_32_bits_stay_exact():
    for flow in (2**15 - 1, 2**15, 2**16 - 1, 2**16, 2**17):
        instance = mq.Instance([[0, 2**14], [2**14, 0]], [[0, flow], [flow, 0]])
        assert instance.evaluate([0, 1]) == (2**15 * flow,)


def test_placements_that_could_not_stay_exact_are_refused():
    def with_rent(rent):
        return mq.Instance(
            np.ones((3, 3)), np.ones((3, 3)), placements={"rent": np.full((3, 3), rent)}
        )

    assert with_rent(2**51 + 1).evaluate([0, 1, 2])[1] == 3 * (2**51 + 1)
    with pytest.raises(ValueError, match="'rent' could reach"):
        with_rent(2**52 + 1)


@pytest.mark.parametrize("kind", [np.array, pd.Index, pd.Series, tuple])
def test_names_may_come_in_any_sequence(kind):
    instance = mq.Instance(
        None,
        [[0, 1], [1, 0]],
        coordinates=np.eye(2),
        locations=kind(["a", "b"]),
        facilities=kind(["x", "y"]),
        objectives=kind(["o"]),
        present=["b", "a"],
    )
    assert instance.locations == ("a", "b")
    assert instance.evaluate([0, 1]) == (4, 2)


def test_too_many_moves_break_a_rule():
    limited = mq.Instance(np.ones((3, 3)), np.ones((3, 3)), present=[0, 1, 2]).with_max_moves(2)
    assert limited.broken_rules([1, 0, 2]) == []
    assert limited.broken_rules([2, 0, 1]) == ["it takes 3 moves, but the limit is 2"]


@pytest.mark.parametrize("algorithm", ["memetic", "nsga3-ts"])
def test_a_front_has_each_layout_once_however_its_empty_rooms_are_numbered(algorithm):
    shop = mq.Instance(
        None,
        [[0, 40, 5], [0, 0, 25], [0, 0, 0]],
        facilities=["Saw", "Drill", "Paint"],
        coordinates=[(x, 0) for x in (0, 10, 25, 45, 70, 100)],
        present=["0", "5", "3"],
    )
    permutations = mq.solve(shop, algorithm, evaluations=1000).permutations
    places = np.argsort(permutations)[:, :3]
    assert len(np.unique(places, axis=0)) == len(places)
