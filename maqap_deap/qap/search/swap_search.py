"""Swap search on a weighted sum of the objectives, which is one ordinary QAP."""

import random
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._support.checks import whole_number
from ..._support.compiled import Array, pack
from ..._support.deap_types import DeapIndividual
from ...operators.containers import overwrite
from ..instance import Instance
from .front_walk import walk_beside
from .tabu import weighted_tabu_search


class SwapSearch:
    """Robust tabu search (Taillard, 1991), called like a DEAP mutation. It keeps the rules."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def improve(
        self, individual: DeapIndividual, weights: ArrayLike | None = None, steps: int | None = None
    ) -> tuple[DeapIndividual]:
        """Improve an individual in place by tabu search, and invalidate its fitness.

        Args:
            individual: A permutation. It becomes the best layout that the search visits.
            weights: A weight for each objective; equal by default. Each objective is first divided
                by the standard deviation of its flows.
            steps: The number of swaps to make; 10 * n by default.

        Returns:
            A tuple that holds the individual, as from a DEAP mutation.

        Raises:
            ValueError: If the individual is not a permutation, or `weights` or `steps` is not
                valid.
        """
        n, m = self._instance.n_locations, self._instance.n_objectives
        steps = 10 * n if steps is None else whole_number("steps", steps, 0)
        weights = np.ones(m) if weights is None else np.asarray(weights, float)
        if weights.shape != (m,) or not 0 <= weights.min() <= weights.max() < np.inf:
            raise ValueError(f"weights must be {m} numbers, none negative, not {weights}")
        self._instance.cost_function.check(individual)
        if (rules := self._instance.rules) and rules.bind:
            rules.repair(individual)
        layout = np.array(pack(individual), np.int64)
        overwrite(individual, self.search(layout, weights, steps, random.getrandbits(62)).tolist())
        if hasattr(individual, "fitness"):
            del individual.fitness.values
        return (individual,)

    def search(
        self, layout: Array, weights: Array, steps: int, seed: int, max_moves: int | None = None
    ) -> Array:
        """The best layout that the search visits. `max_moves` replaces the instance's own limit."""
        instance = self._instance if max_moves is None else self._instance.with_max_moves(max_moves)
        scaled = weights / self.scales
        return weighted_tabu_search(
            *self._terms, *instance.limits, scaled, layout.copy(), steps, seed
        )

    def walk(
        self, layout: Array, point: Array, weights: Array, front: Array, steps: int, seed: int
    ) -> Array:
        """The new layouts that a search finds near a `point` of the `front`; see `walk_beside`."""
        (costs,), scaled = self._instance.cost_function.of_rows(layout[None]), weights / self.scales
        return walk_beside(
            *self._terms,
            *self._instance.limits,
            layout.copy(),
            costs,
            point,
            scaled,
            front,
            steps,
            seed,
        )

    @cached_property
    def scales(self) -> Array:
        """How much each objective varies between random layouts, up to a common factor."""
        instance = self._instance
        spread = [_deviation(flow) for flow in instance.flows]
        # Flows add n^2 products, and placements only n terms.
        unit = (_deviation(instance.distances) or 1) * np.sqrt(instance.n_locations)
        spread += [_deviation(table) / unit for table in instance.placements]
        return np.where(np.array(spread) > 0, spread, 1)

    @cached_property
    def _terms(self) -> tuple[Array, Array, Array]:
        """The distances, the flows and the placements, in the form that the kernels take.

        Distances and flows are stacks of matrices that belong together in pairs. The products of
        the first pairs add up to the kernels' table `placed`. There is one such pair if the
        distances or the flows are symmetric, and otherwise one for each direction. The last pair
        corrects for the flows of the two swapped facilities with each other and with themselves.
        """
        a, b = self._instance.distances.astype(float), self._instance.flows.astype(float)
        if np.array_equal(a, a.T):
            distances, flows = [a], [b + b.mT]
        elif np.array_equal(b, b.mT):
            distances, flows = [a + a.T], [b]
        else:
            distances, flows = [a.T, a], [b, b.mT]
        return (
            np.ascontiguousarray([*distances, _mutual(a)]),
            np.ascontiguousarray(np.stack([*flows, _mutual(b)], axis=1)),
            self._instance.placements.mT.copy(),
        )

    def __getstate__(self) -> dict[str, Instance]:
        return {"_instance": self._instance}

    def __setstate__(self, state: dict[str, Instance]) -> None:
        self._instance = state["_instance"]  # any stored tables are ignored, and made anew


def _deviation(matrix: Array) -> float:
    """The standard deviation of about 300 rows, or of all rows if that sample is constant."""
    return matrix[:: -(-len(matrix) // 300)].std() or matrix.std()


def _mutual(matrix: Array) -> Array:
    diagonal = matrix.diagonal(axis1=-2, axis2=-1)
    return diagonal[..., None] + diagonal[..., None, :] - matrix - matrix.mT
