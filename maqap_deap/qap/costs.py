"""The cost kernel, and the layout of the matrices that makes it fast."""

from array import array
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from ..compiled import Array, Buffer, pack, vector_kernel


class CostFunction:
    """A permutation's m costs, as floats. `bound` is a limit on their size."""

    def __init__(self, distances: Array, flows: Array, bound: float) -> None:
        # When either side is symmetric, the other can be added to its own transpose, and then
        # the lower triangle holds the whole sum.
        lower = np.tril_indices_from(distances)
        if np.array_equal(distances, distances.T):
            flat = np.array([_fold(flow)[lower] for flow in flows])
        elif all(np.array_equal(flow, flow.T) for flow in flows):
            distances, flat = _fold(distances), np.array([flow[lower] for flow in flows])
        else:
            flat = flows.reshape(len(flows), -1)

        # The narrowest numbers that cannot overflow. Doubles hold all other integer costs exactly.
        largest = max(np.abs(distances).max(), flat.max(), -flat.min())
        if distances.dtype.kind == "i" and max(bound, largest) < 2**31:
            sums, terms = "int32", "int16" if largest < 2**15 else "int32"
        else:
            sums = terms = "float64"
        self._distances = distances.astype(sums, order="C")
        self._flows = flat.astype(terms, order="C")
        self._zeros = array("d", [0] * len(flows))

    def evaluate(self, permutation: Any) -> tuple[float, ...]:
        totals = self._zeros[:]
        if _costs(pack(permutation), self._distances, self._flows, totals):
            return tuple(totals.tolist())
        operator = getattr(getattr(permutation, "fitness", None), "bred_by", None)
        whose = f"a child of the crossover {operator!r} is " if operator else ""
        raise ValueError(whose + permutation_fault(permutation, len(self._distances)))


def permutation_fault(values: Sequence[Any], n: int) -> str:
    """Why these values are no permutation of 0..n-1."""
    problem = f"not a permutation of 0..{n - 1}"
    if len(values) != n:
        return f"{problem}: it has {len(values)} values"
    seen = set()
    for value in values:
        if not isinstance(value, Integral) or not 0 <= int(value) < n:
            return f"{problem}: it holds {value!r}"
        if value in seen:
            return f"{problem}: it holds {value} more than once"
        seen.add(value)
    return problem


def _fold(matrix: Array) -> Array:
    return matrix + matrix.T - np.diag(matrix.diagonal())


@vector_kernel
def _costs(permutation: Buffer, distances: Array, flows: Array, totals: Buffer) -> bool:
    """Write each objective's cost to `totals`, or return False if this is no permutation."""
    n, (m, pairs) = len(distances), flows.shape
    if len(permutation) != n:
        return False
    location = np.full(n, n, np.uint32)
    for i in range(n):
        if permutation[i] >= n or location[permutation[i]] != n:
            return False
        location[permutation[i]] = i

    # The distance between each pair of facilities is gathered once for all the objectives.
    # Unsigned indices spare Numba's test for negative ones.
    travelled = np.empty(pairs, flows.dtype)
    start = np.uint64(0)
    for i in range(n):
        row, count = distances[location[i]], np.uint64(n if pairs == n * n else i + 1)
        for j in range(count):
            travelled[start + j] = row[location[j]]
        start += count

    narrow = distances.dtype.type
    for k in range(m):
        flow, total = flows[k], narrow(0)
        for pair in range(pairs):
            total = narrow(total + narrow(travelled[pair]) * narrow(flow[pair]))
        totals[k] = total
    return True
