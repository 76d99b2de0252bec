import random
from array import array
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maqap_deap as mq
from maqap_deap._support.compiled import pack
from maqap_deap.operators import crossover


def slow_pmx(own, other, start, stop):
    child = list(own)
    for i in [*range(start), *range(stop, len(own))]:
        child[i] = other[i]
        while child[i] in own[start:stop]:
            child[i] = other[own.index(child[i])]
    return child


def slow_cycle(own, other, start, stop):
    child, sources = [None] * len(own), [own, other]
    while None in child:
        i = child.index(None)
        while child[i] is None:
            child[i] = sources[0][i]
            i = own.index(other[i])
        sources.reverse()
    return child


def slow_two_point(own, other, start, stop):
    return own[:start] + [value for value in other if value in own[start:stop]] + own[stop:]


def slow_order(own, other, start, stop):
    rest = [value for value in other[stop:] + other[:stop] if value not in own[start:stop]]
    after = len(own) - stop
    return rest[after:] + own[start:stop] + rest[:after]


CROSSOVERS = [
    (mq.cx_pmx, slow_pmx),
    (mq.cx_cycle, slow_cycle),
    (mq.cx_two_point, slow_two_point),
    (mq.cx_order, slow_order),
]
CONTAINERS = {
    "list": list,
    "packed": pack,
    "array": lambda p: array("b", p),
    "numpy": np.array,
    "from one": lambda p: [value + 1 for value in p],
    "negative": lambda p: array("i", [-value for value in p]),
    "words": lambda p: [f"room {value}" for value in p],
}
parents = st.integers(1, 12).flatmap(lambda n: st.tuples(*[st.permutations(range(n))] * 2))


@pytest.mark.parametrize(("fast", "slow"), CROSSOVERS)
@given(parents, st.sampled_from(list(CONTAINERS)), st.integers(0, 999))
def test_both_children_match_the_textbook(fast, slow, pair, container, seed):
    wrap, (a, b) = CONTAINERS[container], pair
    random.seed(seed)
    cuts = crossover._cuts(len(a))
    random.seed(seed)
    first, second = wrap(a), wrap(b)
    children = fast(first, second)
    assert children[0] is first
    assert children[1] is second
    assert list(first) == list(wrap(slow(a, b, *cuts)))
    assert list(second) == list(wrap(slow(b, a, *cuts)))


def test_pmx_where_deap_differs(monkeypatch):
    monkeypatch.setattr(crossover, "_cuts", lambda n: (0, 2))
    assert mq.cx_pmx([0, 1, 2], [1, 2, 0]) == ([0, 1, 2], [1, 2, 0])


def test_cuts_are_uniform_over_distinct_positions():
    counts = Counter(crossover._cuts(3) for _ in range(6000))
    assert set(counts) == {(i, j) for j in range(4) for i in range(j)}
    assert min(counts.values()) > 900


def slow_swap_path(own, other, start, stop):
    child, apart = list(own), sum(a != b for a, b in zip(own, other, strict=True))
    for i in [*range(start, len(own)), *range(start)]:
        if 2 * sum(a != b for a, b in zip(child, other, strict=True)) > apart:
            j = child.index(other[i])
            child[i], child[j] = child[j], child[i]
    return child


@given(parents, st.sampled_from(list(CONTAINERS)), st.integers(0, 999))
def test_swap_path_goes_halfway(pair, container, seed):
    wrap, (a, b) = CONTAINERS[container], pair
    random.seed(seed)
    start = int(random.random() * len(a))
    random.seed(seed)
    first, second = mq.cx_swap_path(wrap(a), wrap(b))
    assert list(first) == list(wrap(slow_swap_path(a, b, start, 0)))
    assert list(second) == list(wrap(slow_swap_path(b, a, start, 0)))


def slow_uniform_like(a, b):
    child = []
    for options in zip(a, b, strict=True):
        free = [value for value in options if value not in child]
        child.append(random.choice(free) if free else None)
    rest = random.sample(sorted(set(a) - set(child)), child.count(None))
    return tuple(rest.pop() if value is None else value for value in child)


def test_uniform_like_breeds_each_child_as_often_as_the_textbook():
    a, b = [0, 1, 2, 3, 4, 5], [1, 2, 0, 3, 5, 4]
    slow = Counter(slow_uniform_like(a, b) for _ in range(4000))
    fast = Counter(tuple(child) for _ in range(2000) for child in mq.cx_uniform_like(a[:], b[:]))
    assert fast.keys() == slow.keys()
    assert max(abs(fast[x] - slow[x]) for x in slow) < 100


@pytest.mark.parametrize("operator", crossover.CROSSOVERS.values())
@pytest.mark.parametrize("n", [1, 256, 257])
def test_the_parents_become_children_that_are_permutations(operator, n):
    for wrap in (CONTAINERS[kind] for kind in ("list", "numpy", "negative", "words")):
        first, second = (wrap(random.sample(range(n), n)) for _ in range(2))
        labels, children = sorted(first), operator(first, second)
        assert type(children) is tuple
        assert list(map(id, children)) == [id(first), id(second)]
        assert sorted(first) == sorted(second) == labels


@pytest.mark.parametrize("name", ["pmx", "cx", "two_point", "uniform_like", "swap_path"])
@pytest.mark.parametrize("n", [1, 256, 257])
def test_these_crossovers_keep_a_position_on_which_both_parents_agree(name, n):
    a = random.sample(range(n), n)
    b = a[:1] + random.sample(a[1:], n - 1)
    assert [child[0] for child in crossover.CROSSOVERS[name](a[:], b)] == [a[0], a[0]]


@pytest.mark.parametrize("operator", crossover.CROSSOVERS.values())
@pytest.mark.parametrize("second", [[0, 0, 1], [0, 1], [0, 1, 5], [0, 1, 2, 2]])
def test_parents_that_are_no_permutations_are_refused(operator, second):
    with pytest.raises(ValueError, match="same distinct values"):
        operator([0, 1, 2], second)


@given(st.permutations(range(6)), st.sampled_from(list(CONTAINERS)))
def test_swap_changes_exactly_two_positions(permutation, container):
    before = CONTAINERS[container](permutation)
    (after,) = mq.mut_swap(CONTAINERS[container](permutation))
    assert sorted(after) == sorted(before)
    assert sum(a != b for a, b in zip(after, before, strict=True)) == 2
