"""A many-objective quadratic assignment problem."""

import copy
from collections.abc import Iterable, Mapping, Sequence, Sized
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._compat.instances import complete_instance
from .._support.compiled import Array, pack
from ..engine.problem import MAX_OBJECTIVES
from .costs import CostFunction
from .rules import Rules
from .site import Allowed, ByName, Label, Point, Site

MAX_LOCATIONS = 2000
MOVES = "moves"
MAX_COST = 2**53  # DEAP, NumPy and the indicators hold costs as doubles, exact up to here


class Instance:
    """A layout problem: the distances between n locations, and the flows between facilities.

    A layout is a permutation p, in which `p[i]` is the facility at location i. Its cost for one
    kind of flow is the sum of `distances[i][j] * flow[p[i]][p[j]]` over all i and j.

    There may be fewer facilities than locations. Then name the `facilities`, and give flows only
    for those. In a permutation, the numbers after the last facility stand for empty locations.

    Attributes:
        name: The name in results and reports.
        n_locations: The length of a permutation.
        n_objectives: The number of costs of a layout.
        locations: The names of the locations.
        facilities: The names of the facilities.
        objectives: The names of the objectives: the flows, the placements, and then "moves".
        distances: A read-only n x n array.
        flows: A read-only array with an n x n matrix for each kind of flow.

    Example:
        >>> import maqap_deap as mq
        >>> shop = mq.Instance(
        ...     distances=[[0, 10, 20], [10, 0, 10], [20, 10, 0]],
        ...     flows=[[0, 4, 0], [0, 0, 1], [0, 0, 0]],
        ...     facilities=["Saw", "Drill", "Paint"],
        ... )
        >>> shop.evaluate([0, 1, 2])  # 4 * 10 + 1 * 10
        (50,)
    """

    def __init__(
        self,
        distances: ArrayLike | None,
        flows: ArrayLike,
        *,
        name: str = "instance",
        locations: Sequence[str] | None = None,
        facilities: Sequence[str] | None = None,
        objectives: Sequence[str] | None = None,
        coordinates: ByName[Point] = None,
        floors: ByName[Label] = None,
        zones: ByName[Label] = None,
        location_areas: ByName[float] = None,
        facility_areas: ByName[float] = None,
        allowed: ByName[Allowed] = None,
        present: ByName[Label] = None,
        placements: Mapping[str, ArrayLike] | None = None,
        metric: str | None = None,
        floor_distance: float | None = None,
    ) -> None:
        """Make an instance from matrices. To read one from files, use `load`.

        Each argument from `coordinates` to `present` is either a mapping by name, or a sequence in
        the order of the locations or facilities.

        Args:
            distances: An n x n matrix, or None to compute the distances from the coordinates.
            flows: A square matrix for each kind of flow, or a single matrix.
            name: The name in results and reports.
            locations: The names of the locations. By default "0", "1", and so on.
            facilities: The names of the facilities. By default "0", "1", and so on.
            objectives: A name for each kind of flow. By default "cost_1", "cost_2", and so on.
            coordinates: Each location's x and y.
            floors: Each location's floor.
            zones: Each location's zone.
            location_areas: Each location's area.
            facility_areas: The least area that each facility needs.
            allowed: For each facility, the locations, zones or floors where it may stand. A single
                location pins the facility there.
            present: Each facility's location today. This adds a last objective, "moves".
            placements: Further objectives by name. Each is a table of what each facility (row)
                costs at each location (column).
            metric: For distances from coordinates: "rectilinear" (the default) or "straight".
            floor_distance: What each floor up or down adds to a distance from coordinates.

        Raises:
            ValueError: If a matrix has the wrong shape or a value that is not finite, if a name is
                repeated or unknown, or if no layout can keep all the rules.
        """
        matrices = _as_stack(flows)
        if distances is None and locations is None and isinstance(coordinates, Mapping):
            locations = list(coordinates)
        sized = next((x for x in (distances, locations, coordinates) if x is not None), None)
        n = _length(sized, "distances")
        check_size(n, len(matrices))
        placed = n if facilities is None else len(facilities)
        if not 0 < placed <= n:
            raise ValueError(f"{placed} facilities do not fit on {n} locations")

        self.name, self.n_locations = name, n
        self.locations = _names("locations", locations, [str(i) for i in range(n)])
        self.facilities = _names("facilities", facilities, [str(i) for i in range(placed)])
        self.site = Site.of(self.locations, coordinates, floors, zones, location_areas)
        if distances is None:
            distances = self.site.distances(metric, floor_distance)
        elif metric is not None or floor_distance is not None:
            raise ValueError(
                "metric and floor_distance are for coordinates, but there are distances"
            )
        self.distances = _matrix(distances, (n, n), "the distance matrix")
        self.flows = np.zeros((len(matrices), n, n))
        for k, flow in enumerate(matrices):
            self.flows[k, :placed, :placed] = _matrix(
                flow, (placed, placed), f"flow matrix {k + 1}"
            )
        self.rules = None
        if any(given is not None and len(given) for given in (facility_areas, allowed, present)):
            self.rules = Rules.of(self.site, self.facilities, facility_areas, allowed, present)
        self._add_objectives(objectives, placements or {})

        lengths = np.sort(np.abs(self.distances), axis=None)
        bound = max(map(_cost_bound, [lengths] * len(matrices), self.flows, self.objectives))
        if not any((matrix != np.rint(matrix)).any() for matrix in (self.distances, *self.flows)):
            self.distances = self.distances.astype(np.int64)
            self.flows = self.flows.astype(np.int64)
        # The kernel works on its own copy, which a later edit would not reach.
        for matrix in (self.distances, self.flows, self.placements):
            matrix.flags.writeable = False
        self.cost_function = CostFunction(self.distances, self.flows, bound, self.placements)

    def _add_objectives(
        self, of_flows: Sequence[str] | None, placements: Mapping[str, ArrayLike]
    ) -> None:
        """Name the objectives.

        `placements[k, i, f]` becomes the cost of facility f at location i.
        """
        n, placed = self.n_locations, len(self.facilities)
        names = _names("objectives", of_flows, [f"cost_{k + 1}" for k in range(len(self.flows))])
        tables = [
            (
                str(name),
                np.pad(
                    _matrix(table, (placed, n), f"the table {name!r}").T, [(0, 0), (0, n - placed)]
                ),
            )
            for name, table in placements.items()
        ]
        if self.rules and self.rules.has_present:
            tables.append((MOVES, self.rules.away))
        self.objectives = (*names, *(name for name, _ in tables))
        self.n_objectives = len(self.objectives)
        check_size(n, self.n_objectives)
        if repeated := [name for name in self.objectives if self.objectives.count(name) > 1]:
            raise ValueError(f"two objectives are called {repeated[0]!r}; rename one")
        self.placements = np.array([table for _, table in tables], float).reshape(-1, n, n)
        for name, table in tables:  # the bound puts every facility in its most costly location
            _check_exact(name, np.abs(table).max(axis=0).sum(dtype=float), "that table")

    @cached_property
    def whole(self) -> bool:
        """Whether all costs are integers."""
        return self.distances.dtype.kind == "i" and not (self.placements % 1).any()

    @property
    def has_binding_rules(self) -> bool:
        """Whether the rules forbid any layout."""
        return self.rules is not None and self.rules.bind

    @property
    def limits(self) -> tuple[Array, Array, int]:
        """The rules' `legal`, `away` and `max_moves`, for a kernel. Empty if no rule binds."""
        if self.rules and self.rules.bind:
            return self.rules.legal, self.rules.away, self.rules.max_moves
        return np.ones((0, 0), bool), np.ones((0, 0), np.int8), 0

    def evaluate(self, permutation: Iterable[int]) -> tuple[float, ...]:
        """Compute the costs of a layout.

        Args:
            permutation: The number of the facility at each location, counted from 0.

        Returns:
            A cost for each objective. They are exact integers if the matrices hold only integers.

        Raises:
            ValueError: If `permutation` is not a permutation of 0 to n - 1.
        """
        values = permutation if isinstance(permutation, Sized) else list(permutation)
        costs = self.cost_function.evaluate(values)
        return tuple(map(int, costs)) if self.whole else costs

    def broken_rules(self, permutation: Iterable[int]) -> list[str]:
        """List the rules that a layout breaks.

        Args:
            permutation: The number of the facility at each location, counted from 0.

        Returns:
            A sentence for each broken rule. The list is empty if the layout keeps them all.

        Raises:
            ValueError: If `permutation` is not a permutation of 0 to n - 1.
        """
        self.cost_function.check(values := list(permutation))
        return self.rules.broken(values) if self.rules else []

    def layout_key(self, permutation: Sequence[int]) -> bytes:
        """A key that two permutations share if they put every facility in the same location.

        The numbers that stand for empty locations are interchangeable, so the key ignores them.
        """
        return np.minimum(pack(permutation), len(self.facilities)).tobytes()

    def with_max_moves(self, max_moves: int) -> "Instance":
        """Limit how many facilities may leave their present location.

        Args:
            max_moves: The largest number of facilities that a layout may move.

        Returns:
            A copy of the instance with this further rule.

        Raises:
            ValueError: If the instance has no present layout, or its rules need more moves.
        """
        limited = copy.copy(self)
        rules = self.rules or Rules.of(self.site, self.facilities, None, None, None)
        limited.rules = rules.limited(max_moves)
        return limited

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        complete_instance(self, Site)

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
    """The flows as a sequence of matrices. A single matrix becomes a sequence of one."""
    if hasattr(flows, "__array__"):
        flows = np.asarray(flows)
    try:
        return [flows] if _length(flows, "flows") and np.ndim(flows[0]) < 2 else flows
    except KeyError:
        raise ValueError("flows must be a list or an array of matrices") from None


def _matrix(values: ArrayLike, shape: tuple[int, int], what: str) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        matrix = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{what} must hold real numbers, in rows of equal length") from None
    if matrix.shape != shape:
        raise ValueError(f"{what} has shape {matrix.shape}, but must be {shape[0]} x {shape[1]}")
    if len(faulty := np.argwhere(~(np.abs(matrix) < MAX_COST))):
        i, j = faulty[0]
        cause = "too large to stay exact" if np.isfinite(matrix[i, j]) else "no finite number"
        raise ValueError(f"{what}, row {i + 1}, column {j + 1}: {matrix[i, j]} is {cause}")
    return matrix


def _cost_bound(lengths: Array, flow: Array, objective: str) -> float:
    """An upper bound on the cost: the longest distances paired with the largest flows.

    `lengths` holds the absolute values of all distances, in ascending order.
    """
    amounts = np.sort(np.abs(flow[flow != 0]))
    bound = lengths[len(lengths) - len(amounts) :] @ amounts
    _check_exact(objective, bound, "the distances or the flows")
    return bound


def _check_exact(objective: str, bound: float, source: str) -> None:
    if bound >= MAX_COST:
        raise ValueError(
            f"costs of {objective!r} could reach {bound:.3g}, too large to stay exact "
            f"(the limit is 2^53); use larger units for {source}"
        )


def _names(what: str, given: Sequence[str] | None, default: list[str]) -> tuple[str, ...]:
    names = tuple(default if given is None else map(str, given))
    if len(names) != len(default) or len(set(names)) != len(names) or "" in names:
        raise ValueError(f"{what} must be {len(default)} different names, not {names}")
    return names
