"""The memetic algorithm's local searches."""

import random
from itertools import compress
from typing import Any

import moocore
import numpy as np

from ..compiled import Array
from ..engine.kit import Population
from ..engine.run import Run
from ..operators.mutation import mut_swap, overwrite
from ..selection.archive import Archive
from ..selection.ranking import costs_of
from .swap_search import SwapSearch


class Searches:
    """The local searches, charged to the run's budget by their work.

    An evaluation is n^2 work. So is a step, which tries every swap and makes one: it counts as
    one evaluation. Building the table of swaps is n^3, and counts as n.
    """

    def __init__(self, run: Run, directions: int) -> None:
        self._run, self._n = run, run.problem.n_locations
        self._swaps = SwapSearch(run.problem)
        self.scales = self._swaps.scales
        self._searches, self._directions = 0, directions
        self._improve = run.kit.extras.get("local_search", self._swaps.improve)
        self._explored: set[tuple[float, ...]] = set()
        self._pairs = np.tril_indices(self._n, -1)

    def improve(self, individual: Any, weights: Array) -> None:
        # Smooth landscapes reward many short searches and rugged ones a few long ones, so the
        # lengths vary, up to a limit that grows as the run goes on.
        self._searches += 1
        longest = 1 + self._searches / self._directions
        steps = int(self._n * longest ** random.random() ** 2)
        steps = min(steps, self._run.left - self._n - 1)  # one is left for the evaluation
        if steps > 0:
            self._run.left -= self._n + steps
            self._run.change(self._improve, individual, weights, steps)

    def restart(self, member: Any, weights: Array) -> Any:
        if not self._run.active():
            return member
        fresh = self._shaken(member, self._n // 2)
        self.improve(fresh, weights)
        return self._evaluated(fresh)

    def explore(self, archive: Archive, layouts: int) -> None:
        """Offer the archive the neighbours of some members: those in its concave parts win no
        weighted sum. Once every member has had its turn, offer all that a search passes."""
        waiting = self._unexplored(archive)
        for _ in range(layouts):
            if not self._run.active() or self._run.left <= self._n + 1:
                return
            if waiting:
                centre = waiting.pop(random.randrange(len(waiting)))
                self._explored.add(centre.fitness.wvalues)
                found = self._promising_neighbours(centre, archive)
            else:
                found = self._promising_on_the_way(random.choice(archive.members), archive)
            if found:
                archive.add(found)
                waiting = self._unexplored(archive)

    def _unexplored(self, archive: Archive) -> Population:
        members = {member.fitness.wvalues: member for member in archive.members}
        self._explored.intersection_update(members)
        return [member for costs, member in members.items() if costs not in self._explored]

    def _promising_neighbours(self, centre: Any, archive: Archive) -> Population:
        """Up to n neighbours that the archive would admit, evaluated."""
        self._run.left -= self._n
        rows, columns = self._pairs
        changes = self._swaps.swap_changes(centre)[:, rows, columns]
        costs = np.ascontiguousarray(changes.T) + costs_of([centre])
        swaps = np.flatnonzero(archive.would_admit(costs))
        if len(swaps) > 1:
            swaps = swaps[moocore.is_nondominated(costs[swaps])]
            swaps = swaps[(costs[swaps] / self.scales).sum(axis=1).argsort(kind="stable")]
        found = []
        for swap in swaps[: min(self._n, self._run.left)]:
            neighbour, r, s = self._run.kit.clone(centre), rows[swap], columns[swap]
            neighbour[r], neighbour[s] = neighbour[s], neighbour[r]
            found.append(self._evaluated(neighbour))
        return found

    def _promising_on_the_way(self, member: Any, archive: Archive) -> Population:
        """What the archive would admit of a search in a random direction, from near a member."""
        # Every step is evaluated too, which large instances had better spend on searching.
        steps = min(1 + 1000 // self._n, (self._run.left - self._n) // 2)
        self._run.left -= self._n + steps
        start = self._shaken(member, random.randint(1, self._n // 2))
        weights = np.array([random.expovariate(1) for _ in self.scales])
        passed = []
        for layout in self._swaps.trail(start, weights, steps).tolist():
            twin = self._run.kit.clone(member)
            overwrite(twin, layout)
            passed.append(self._evaluated(twin))
        return list(compress(passed, archive.would_admit(costs_of(passed))))

    def _evaluated(self, individual: Any) -> Any:
        self._run.score([individual])
        return individual

    def _shaken(self, individual: Any, swaps: int) -> Any:
        twin = self._run.kit.clone(individual)
        for _ in range(swaps):
            mut_swap(twin)
        return twin
