"""Each operator that draws its own numbers breeds each child as often as a slow version does."""

import random
from collections import Counter

import pytest

import maqap_deap as mq

DRAWS = 3000


def slow_position(own, other):
    kept = [label for label in own if random.random() < 0.5]
    rest = iter(label for label in other if label not in kept)
    return [label if label in kept else next(rest) for label in own]


def neighbours(label, tour):
    i = tour.index(label)
    return {tour[i - 1], tour[(i + 1) % len(tour)]}


def slow_edge(own, other):
    def free(label):
        return (neighbours(label, own) | neighbours(label, other)) - set(child)

    def rank(label):
        shared = label in neighbours(child[-1], own) & neighbours(child[-1], other)
        return not shared, len(free(label)), len(child) == 1 and label != own[1], random.random()

    child = own[:1]
    while unused := [label for label in own if label not in child]:
        options = free(child[-1])
        child.append(min(options, key=rank) if options else random.choice(unused))
    return child


def slow_one_position(own, other):
    a, b = random.choice([pair for pair in zip(own, other, strict=True) if pair[0] != pair[1]])
    return [{a: b, b: a}.get(label, label) for label in own]


def edges(tour):
    return list(zip(tour, tour[1:] + tour[:1], strict=True))


def slow_one_edge(own, other):
    a, b = random.choice([edge for edge in edges(other) if edge not in edges(own)])
    block = [b]
    for label in own[own.index(b) + 1 :]:
        if label == a or (block[-1], label) not in edges(other):
            break
        block.append(label)
    rest = [label for label in own if label not in block]
    return rest[: rest.index(a) + 1] + block + rest[rest.index(a) + 1 :]


def assert_alike(fast, slow):
    fast, slow = Counter(map(tuple, fast)), Counter(map(tuple, slow))
    for child in fast | slow:
        assert abs(fast[child] - slow[child]) <= 4 * (fast[child] + slow[child]) ** 0.5, child


@pytest.mark.parametrize(
    ("fast", "slow"),
    [
        (mq.cx_position, slow_position),
        (mq.cx_edge, slow_edge),
        (mq.cx_one_position, slow_one_position),
        (mq.cx_one_edge, slow_one_edge),
    ],
)
@pytest.mark.parametrize(
    "second", [[3, 4, 0, 7, 2, 6, 5, 1], [0, 1, 5, 6, 7, 4, 2, 3], [2, 5, 0, 3, 6, 1, 4, 7]]
)
def test_a_crossover(fast, slow, second):
    first = list(range(8))
    ones, twos = zip(*(fast(first[:], second[:]) for _ in range(DRAWS)), strict=True)
    assert_alike(ones, [slow(first, second) for _ in range(DRAWS)])
    assert_alike(twos, [slow(second, first) for _ in range(DRAWS)])


def slow_insert(labels):
    source, target = random.sample(range(len(labels)), 2)
    rest = labels[:source] + labels[source + 1 :]
    return [*rest[:target], labels[source], *rest[target:]]


def slow_invert(labels):
    i, j = sorted(random.sample(range(len(labels)), 2))
    return [labels[i + j - k] if i <= k <= j else labels[k] for k in range(len(labels))]


def slow_move_block(labels):
    i, j, k = sorted(random.sample(range(len(labels) + 1), 3))
    return labels[:i] + labels[j:k] + labels[i:j] + labels[k:]


@pytest.mark.parametrize(
    ("fast", "slow"),
    [
        (mq.mut_insert, slow_insert),
        (mq.mut_invert, slow_invert),
        (mq.mut_move_block, slow_move_block),
    ],
)
@pytest.mark.parametrize("n", [2, 5])
def test_a_mutation(fast, slow, n):
    mutants = [fast(list(range(n)))[0] for _ in range(DRAWS)]
    assert list(range(n)) not in mutants
    assert_alike(mutants, [slow(list(range(n))) for _ in range(DRAWS)])


@pytest.mark.parametrize("name", [name for name in mq.__all__ if name.startswith("cx_")])
@pytest.mark.parametrize("n", [1, 2, 3, 9])
def test_equal_parents_have_equal_children(name, n):
    parent = random.sample(range(n), n)
    assert getattr(mq, name)(parent[:], parent[:]) == (parent, parent)


def test_edge_recombination_takes_a_shared_edge_and_then_the_loneliest_neighbour():
    for _ in range(40):
        first, second = (random.sample(range(12), 12) for _ in range(2))
        near = {x: (neighbours(x, first), neighbours(x, second)) for x in first}
        for child in mq.cx_edge(first[:], second[:]):
            for i in range(1, 12):
                (one, other), unused = near[child[i - 1]], set(child[i:])
                options = one & other & unused or (one | other) & unused
                free = {x: len(set.union(*near[x]) & unused) for x in options}
                assert not options or free.get(child[i]) == min(free.values())
