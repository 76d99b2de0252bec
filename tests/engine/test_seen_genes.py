import copy
from array import array
from types import SimpleNamespace

import numpy as np
import pytest

from maqap_deap.engine.seen_genes import SeenGenes


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ([[1, 2], [3]], [[1], [2, 3]]),
        ([[1.0], [], [2.0]], [[1.0], [2.0], []]),
        ([[[1], [2]], [[3]]], [[[1]], [[2], [3]]]),
        ([1, [2, 3]], [1, 2, [3]]),
        ([np.array([1, 2]), np.array([3])], [np.array([1]), np.array([2, 3])]),
        ([array("i", [1]), array("i")], [array("i"), array("i", [1])]),
        ({0: [1, 1], 1: []}, {0: [], 1: [1, 1]}),
        (SimpleNamespace(van=[1, 2], truck=[3]), SimpleNamespace(van=[1], truck=[2, 3])),
        ([[-1], [3]], [[-2], [3]]),
    ],
)
def test_the_same_genes_in_other_groups_are_no_copy(one, other):
    seen = SeenGenes()
    offered = one, other, copy.deepcopy(one), copy.deepcopy(other)
    assert list(map(seen.add, offered)) == [True, True, False, False]
