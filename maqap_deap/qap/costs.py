"""Computing the costs of permutations, and storing the matrices so that this is fast."""

import struct
from array import array
from collections.abc import Callable, Sequence
from numbers import Integral

import numpy as np

from .._support.compiled import Array, Buffer, Packed, kernel, pack, pack_list, vector_kernel
from .._support.deap_types import DeapIndividual
from ..engine.guards import Malformed

_SPARSE = 0.04  # if at most this share of the pairs has a flow, only those pairs are visited


class CostFunction:
    """Computes the m costs of a permutation, as floats.

    No cost of a flow is larger than `bound`. That decides how narrow the number types can be.
    """

    # Most instances need neither, and a pickle may lack them.
    _placements: Array | None = None  # [objective, location, facility]
    _pairs: Array | None = None  # for sparse flows: the two facilities of each column of `_flows`

    def __init__(self, distances: Array, flows: Array, bound: float, placements: Array) -> None:
        n = len(distances)
        if n > 100 and np.count_nonzero(used := flows.any(axis=0)) < _SPARSE * n * n:
            self._pairs = np.array(np.nonzero(used), np.uint32)
            flat = flows[:, used]
        # If the distances are symmetric, the flows f to g and g to f can be added up first, and
        # likewise the other way round. The lower triangle then holds the whole sum.
        elif np.array_equal(distances, distances.T):
            flat = np.array([_fold(flow)[np.tri(n, dtype=bool)] for flow in flows])
        elif all(np.array_equal(flow, flow.T) for flow in flows):
            distances, flat = _fold(distances), flows[:, np.tri(n, dtype=bool)]
        else:
            flat = flows.reshape(len(flows), -1)

        # Use the narrowest types that cannot overflow. Doubles hold all larger integer costs
        # exactly.
        largest = max(np.abs(distances).max(), flat.max(initial=0), -flat.min(initial=0))
        if distances.dtype.kind == "i" and max(bound, largest) < 2**31:
            sums, terms = "int32", "int16" if largest < 2**15 else "int32"
        else:
            sums = terms = "float64"
        self._distances = distances.astype(sums, order="C")
        self._flows = flat.astype(terms, order="C")
        self._zeros = array("d", [0] * (len(flows) + len(placements)))
        if len(placements):
            self._placements = placements

    @property
    def batch(self) -> int:
        """How many permutations take about a millisecond."""
        return max(2, 4_000_000 // (self._flows.size + len(self._distances)))

    def evaluate(self, permutation: DeapIndividual) -> tuple[float, ...]:
        totals = self._zeros[:]
        if self._fill(pack(permutation), totals, 1.0):
            return tuple(totals.tolist())
        raise _refusal(permutation, len(self._distances))

    def of_rows(self, layouts: Array) -> Array:
        """The costs of layouts that are known to be permutations, a row for each."""
        totals = self._zeros * len(layouts)
        self._fill(array("I", layouts.astype(np.uint32).tobytes()), totals, 1.0)
        return np.array(totals).reshape(-1, len(self._zeros))

    def _fill(self, permutations: Buffer, totals: Buffer, sign: float) -> bool:
        m = len(self._zeros)
        if self._pairs is None:
            valid = _costs(permutations, self._distances, self._flows, totals, m, sign)
        else:
            valid = _sparse_costs(
                permutations, self._distances, self._pairs, self._flows, totals, m, sign
            )
        if valid and self._placements is not None:
            _add_placements(permutations, self._placements, totals, m, sign)
        return valid

    def scorer(self) -> Callable[[Sequence[DeapIndividual]], None]:
        """Make a function that sets the fitness of our own individuals, in one call of the kernel.

        With a bandit, that function gets only two individuals at a time. So every attribute that it
        needs is looked up once, here.
        """
        n, m, zeros, fill = len(self._distances), len(self._zeros), self._zeros, self._fill
        distances, flows, rows_of = self._distances, self._flows, struct.Struct(f"{m}d").iter_unpack
        plain = self._pairs is None and self._placements is None

        def score(individuals: Sequence[DeapIndividual]) -> None:
            if type(individuals[0]) is not Packed:
                joined = _joined_lists(individuals, n)
            elif len(individuals) == 2:
                joined = individuals[0] + individuals[1]
            else:
                joined = array("I", b"".join(individuals))
            totals = zeros * len(individuals)
            if plain:
                valid = _costs(joined, distances, flows, totals, m, -1.0)
            else:
                valid = fill(joined, totals, -1.0)
            if not valid:
                for individual in individuals:
                    self.check(individual)
            rows = rows_of(totals)
            for individual in individuals:
                individual.fitness.wvalues = next(rows)

        return score

    def check(self, values: DeapIndividual) -> None:
        checked_permutation(values, len(self._distances))


def checked_permutation(values: DeapIndividual, n: int) -> Buffer:
    """The values for a kernel. Raises `Malformed` unless they are a permutation of 0..n-1."""
    packed = pack(values)
    if not _is_permutation(packed, n):
        raise _refusal(values, n)
    return packed


def _refusal(values: DeapIndividual, n: int) -> Malformed:
    operator = getattr(getattr(values, "fitness", None), "bred_by", None)
    fault = permutation_fault(values, n) if hasattr(values, "__len__") else "no sequence"
    whose = f"a child of the operator {operator!r} is " if operator else ""
    return Malformed(fault, whose, operator)


def _joined_lists(individuals: Sequence[DeapIndividual], n: int) -> Buffer:
    """Join the individuals. One of a wrong length is left out, so the kernel reports a fault."""
    joined: Buffer = bytearray() if n <= 256 else array("I")
    for individual in individuals:
        if len(individual) == n:
            joined += pack_list(individual)
    return joined


def permutation_fault(values: Sequence[object], n: int) -> str:
    """Say why these values are not a permutation of 0..n-1."""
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


@kernel
def _is_permutation(values: Buffer, n: int) -> bool:
    return len(values) == n and _invert(values, 0, np.empty(n, np.uint32))


@kernel
def _invert(values: Buffer, start: int, location: Array) -> bool:
    """Write each facility's location. False if the n values from `start` are not a permutation."""
    n = len(location)
    for i in range(n):
        location[i] = n
    for i in range(n):
        facility = values[np.uint64(start + i)]
        if facility >= n or location[facility] != n:
            return False
        location[facility] = i
    return True


@vector_kernel
def _costs(
    permutations: Buffer, distances: Array, flows: Array, totals: Buffer, m: int, sign: float
) -> bool:
    """Write each permutation's costs times `sign` to `totals`.

    False if one is not a permutation.
    """
    n, pairs = len(distances), flows.shape[1]
    if len(permutations) * m != len(totals) * n:
        return False
    location, travelled = np.empty(n, np.uint32), np.empty(pairs, flows.dtype)
    narrow = distances.dtype.type
    for place in range(len(totals) // m):
        if not _invert(permutations, place * n, location):
            return False
        # The distance between each pair of facilities is gathered once for all the objectives.
        # Unsigned indices spare Numba's test for negative ones.
        start = np.uint64(0)
        for i in range(n):
            row, count = distances[location[i]], np.uint64(n if pairs == n * n else i + 1)
            for j in range(count):
                travelled[start + j] = row[location[j]]
            start += count
        for k in range(len(flows)):
            flow, total = flows[k], narrow(0)
            for pair in range(pairs):
                total = narrow(total + narrow(travelled[pair]) * narrow(flow[pair]))
            totals[place * m + k] = sign * total
    return True


@vector_kernel
def _sparse_costs(
    permutations: Buffer,
    distances: Array,
    pairs: Array,
    flows: Array,
    totals: Buffer,
    m: int,
    sign: float,
) -> bool:
    """The same as `_costs`, but it visits only these `pairs` of facilities."""
    n = len(distances)
    if len(permutations) * m != len(totals) * n:
        return False
    location, travelled = np.empty(n, np.uint32), np.empty(pairs.shape[1])
    for place in range(len(totals) // m):
        if not _invert(permutations, place * n, location):
            return False
        for pair in range(len(travelled)):
            travelled[pair] = distances[location[pairs[0, pair]], location[pairs[1, pair]]]
        for k in range(len(flows)):
            total = 0.0
            for pair in range(len(travelled)):
                total += travelled[pair] * flows[k, pair]
            totals[place * m + k] = sign * total
    return True


@kernel
def _add_placements(
    permutations: Buffer, placements: Array, totals: Buffer, m: int, sign: float
) -> None:
    """Write the costs of the placements, which are the last objectives, to `totals`."""
    count, n, _ = placements.shape
    for place in range(len(totals) // m):
        for k in range(count):
            total = 0.0
            for i in range(n):
                total += placements[k, i, permutations[place * n + i]]
            totals[(place + 1) * m - count + k] = sign * total
