"""What every crossover and mutation must do, with any labels in any container."""

import copy
import enum
import random
from array import array
from collections import Counter, deque

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maqap_deap._support.compiled import pack
from maqap_deap.operators.crossover import CROSSOVERS
from maqap_deap.operators.mutation import MUTATIONS
from maqap_deap.operators.numbering import numbered

Number = enum.IntEnum("Number", [f"n{value}" for value in range(12)], start=0)
WRAPS = {
    "list": list,
    "packed": pack,
    "array": lambda p: array("b", p),
    "letters": lambda p: bytearray(65 + value for value in p),
    "numpy": np.array,
    "reals": lambda p: np.array(p) / 2,
    "from one": lambda p: [value + 1 for value in p],
    "negative": lambda p: array("i", [-value for value in p]),
    "words": lambda p: [f"room {value}" for value in p],
    "numpy words": lambda p: np.array([f"room {value}" for value in p]),
    "tuples": lambda p: [(value, "a") for value in p],
    "lists": lambda p: [[value, 0] for value in p],
    "rows": lambda p: np.array([(value, -value) for value in p]),
    "list of rows": lambda p: list(np.array([(value, -value) for value in p])),
    "records": lambda p: np.array([(value, 0.5) for value in p], "i4,f8"),
    "objects": lambda p: np.fromiter(((value, "a") for value in p), object),
    "enums": lambda p: list(map(Number, p)),
    "deque": deque,
}
OPERATORS = CROSSOVERS | MUTATIONS
labels = st.one_of(
    st.integers(1, 12).map(range), st.lists(st.integers(0, 3), min_size=1, max_size=12)
)
parents = labels.flatmap(lambda values: st.tuples(*[st.permutations(values)] * 2))


def apply(name, first, second, seed, **options):
    random.seed(seed)
    given = (first, second) if name in CROSSOVERS else (first,)
    children = OPERATORS[name](*given, **options)
    assert type(children) is tuple
    assert list(map(id, children)) == list(map(id, given))
    return children


def texts(individual):
    """They show each label's type. NumPy's own are slow to make, and its dtype says the same."""
    if isinstance(individual, np.ndarray):
        return [(individual.dtype, repr(label)) for label in individual.tolist()]
    return [(*texts(x),) if isinstance(x, np.ndarray) else repr(x) for x in individual]


@given(parents, st.integers(0, 999))
def test_each_container_keeps_its_labels_and_their_counts(pair, seed):
    for kind, wrap in WRAPS.items():
        before = Counter(texts(wrap(pair[0])))
        for name in OPERATORS:
            for child in apply(name, *map(wrap, pair), seed):
                assert Counter(texts(child)) == before, (name, kind)


@pytest.mark.parametrize("name", OPERATORS)
def test_the_labels_and_the_container_do_not_change_the_children(name):
    pair = list(range(12)), random.sample(range(12), 12)
    plain = apply(name, *copy.deepcopy(pair), seed=4)
    assert plain[0] != pair[0]
    for wrap in WRAPS.values():
        for child, expected in zip(apply(name, *map(wrap, pair), seed=4), plain, strict=True):
            assert texts(child) == texts(wrap(expected))


@given(parents, st.sampled_from([list, np.array, pack]), st.integers(0, 999))
def test_fixed_positions_stay_and_the_rest_changes_as_without_them(pair, wrap, seed):
    def with_depots(tour):
        return [0, *tour[:1], 7, *tour[1:], 0]

    for name in OPERATORS:
        expected = apply(name, *map(list, pair), seed)
        tours = [wrap(with_depots(tour)) for tour in pair]
        children = apply(name, *tours, seed, fixed=np.array([-1, 0, 2, 0]))
        assert list(map(list, children)) == list(map(with_depots, expected)), name


@pytest.mark.parametrize("name", OPERATORS)
def test_an_individual_without_free_labels_stays(name):
    assert apply(name, [], [], 0)[0] == []
    assert apply(name, [2, 1], [2, 1], 0, fixed=range(2))[0] == [2, 1]


@pytest.mark.parametrize("name", OPERATORS)
@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ([3], "position 3, but the individual has 3 labels"),
        ([-4], "position -4"),
        (0, "must list positions"),
        (["a"], "must list positions"),
        ([True, False, False], "must list positions"),
    ],
)
def test_wrong_fixed_positions_are_refused(name, fixed, message):
    with pytest.raises(ValueError, match=message):
        apply(name, [0, 1, 2], [2, 1, 0], 0, fixed=fixed)


@pytest.mark.parametrize("name", CROSSOVERS)
def test_parents_with_other_labels_are_refused_and_stay_as_they_were(name):
    first, second = list("aabc"), list("abbc")
    with pytest.raises(ValueError, match="has 2 of the label 'a', and the second has 1"):
        CROSSOVERS[name](first, second)
    assert (first, second) == (list("aabc"), list("abbc"))


def test_cloned_objects_that_are_not_equal_get_advice():
    class City:
        pass

    tour = [City(), City()]
    with pytest.raises(ValueError, match="cx_pmx needs.*__eq__ and __hash__"):
        CROSSOVERS["pmx"](tour, copy.deepcopy(tour))
    with pytest.raises(ValueError, match="can be hashed"):
        CROSSOVERS["pmx"]([{}, {1: 2}], [{1: 2}, {}])


@pytest.mark.parametrize("name", OPERATORS)
@pytest.mark.parametrize("wrap", [tuple, set, lambda p: pd.Series(p, index=list("abc"))])
def test_a_container_that_cannot_be_rearranged_is_refused(name, wrap):
    with pytest.raises(TypeError, match="a list, an array.array or a NumPy array"):
        apply(name, wrap([0, 1, 2]), wrap([2, 0, 1]), 0)


def test_repeated_labels_are_matched_in_their_order():
    assert numbered(list("abab"), list("bbaa"), "cx") == [1, 3, 0, 2]
    for name in CROSSOVERS:
        children = apply(name, list("abacbcab"), list("abacbcab"), seed=0)
        assert children == (list("abacbcab"),) * 2, name


def test_parents_that_differ_at_a_fixed_position_are_told_so():
    with pytest.raises(ValueError, match="fixed position 0: one has 0, and the other 2"):
        CROSSOVERS["pmx"]([0, 1, 2], [2, 1, 0], fixed=[0])
