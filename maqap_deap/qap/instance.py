"""A many-objective quadratic assignment problem."""

from collections.abc import Iterable, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compiled import Array
from ..engine.problem import MAX_OBJECTIVES
from .costs import CostFunction

MAX_LOCATIONS = 2000
MAX_COST = 2**53  # DEAP, NumPy and the indicators hold costs as doubles, exact up to here


class Instance:
    """Distances between n locations, and m matrices of flows between the facilities.

    In a permutation, `p[i]` is the facility at location i. With fewer `facilities` named than
    there are locations, the flows may be that much smaller: they are padded with zeros, and the
    numbers past the last facility stand for empty locations.
    """

    def __init__(
        self,
        distances: ArrayLike,
        flows: ArrayLike,
        *,
        name: str = "instance",
        locations: Sequence[str] | None = None,
        facilities: Sequence[str] | None = None,
        objectives: Sequence[str] | None = None,
    ) -> None:
        matrices = _as_stack(flows)
        n, m = _length(distances, "distances"), len(matrices)
        check_size(n, m)
        placed = n if facilities is None else len(facilities)
        if not 0 < placed <= n:
            raise ValueError(f"{placed} facilities do not fit on {n} locations")

        self.name = name
        self.n_locations, self.n_objectives = n, m
        self.locations = _names("locations", locations, [str(i) for i in range(n)])
        self.facilities = _names("facilities", facilities, [str(i) for i in range(placed)])
        self.objectives = _names("objectives", objectives, [f"cost_{k + 1}" for k in range(m)])

        self.distances = _square(distances, n, "the distance matrix")
        self.flows = np.zeros((m, n, n))
        for k, flow in enumerate(matrices):
            self.flows[k, :placed, :placed] = _square(flow, placed, f"flow matrix {k + 1}")
        bound = max(map(_cost_bound, [self.distances] * m, self.flows, self.objectives))
        if not any((matrix % 1).any() for matrix in (self.distances, *self.flows)):
            self.distances = self.distances.astype(np.int64)
            self.flows = self.flows.astype(np.int64)
        # The kernel works on its own copy, which a later edit would not reach.
        self.distances.flags.writeable = self.flows.flags.writeable = False
        self.cost_function = CostFunction(self.distances, self.flows, bound)

    def evaluate(self, permutation: Iterable[int]) -> tuple[float, ...]:
        """The m costs of a permutation: exact integers if the matrices hold only integers."""
        values = permutation if isinstance(permutation, Sized) else list(permutation)
        costs = self.cost_function.evaluate(values)
        return tuple(map(int, costs)) if self.distances.dtype.kind == "i" else costs

    def __setstate__(self, state: dict[str, Any]) -> None:
        state.setdefault("cost_function", state.pop("_cost_function", None))  # its name in 0.1
        vars(self).update(state)

    def __repr__(self) -> str:
        size = f"{self.n_locations} locations, {self.n_objectives} objectives"
        return f"<Instance {self.name!r}: {size}>"


def check_size(locations: int, objectives: int) -> None:
    if not 2 <= locations <= MAX_LOCATIONS:
        raise ValueError(f"an instance needs 2 to {MAX_LOCATIONS:,} locations, not {locations:,}")
    if not 1 <= objectives <= MAX_OBJECTIVES:
        raise ValueError(f"an instance needs 1 to {MAX_OBJECTIVES} objectives, not {objectives:,}")


def _length(matrix: Any, what: str) -> int:
    try:
        return len(matrix)
    except TypeError:
        raise ValueError(f"{what} must be a matrix, not {matrix!r}") from None


def _as_stack(flows: Any) -> Any:
    """The flows as a sequence of matrices; a lone matrix is a single objective."""
    if hasattr(flows, "__array__"):
        flows = np.asarray(flows)
    try:
        return [flows] if _length(flows, "flows") and np.ndim(flows[0]) < 2 else flows
    except KeyError:
        raise ValueError("flows must be a list or an array of matrices") from None


def _square(values: Any, n: int, what: str) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        matrix = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{what} must hold real numbers, in rows of equal length") from None
    if matrix.shape != (n, n):
        raise ValueError(f"{what} has shape {matrix.shape}, but must be {n} x {n}")
    for i, j in np.argwhere(~(np.abs(matrix) < MAX_COST))[:1]:
        cause = "too large to stay exact" if np.isfinite(matrix[i, j]) else "no finite number"
        raise ValueError(f"{what}, row {i + 1}, column {j + 1}: {matrix[i, j]} is {cause}")
    return matrix


def _cost_bound(distances: Array, flow: Array, objective: str) -> float:
    """No permutation costs more than the longest distances paired with the largest flows."""
    bound = np.sort(np.abs(distances), axis=None) @ np.sort(np.abs(flow), axis=None)
    if bound >= MAX_COST:
        raise ValueError(
            f"costs of {objective!r} could reach {bound:.3g}, too large to stay exact "
            "(the limit is 2^53); use larger units for the distances or the flows"
        )
    return bound


def _names(what: str, given: Sequence[str] | None, default: list[str]) -> tuple[str, ...]:
    names = tuple(default if given is None else map(str, given))
    if len(names) != len(default) or len(set(names)) != len(names) or "" in names:
        raise ValueError(f"{what} must be {len(default)} different names, not {names}")
    return names
