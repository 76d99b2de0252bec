"""The memetic algorithm's tabu searches, and its exploring of the archive's neighbours."""

import random
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..compiled import Array
from ..engine.crew import Crew
from ..engine.run import Run
from ..operators.chance import random_order
from ..operators.mutation import mut_swap, overwrite
from .layout_archive import LayoutArchive
from .swap_search import SwapSearch

_NANOSECONDS = 1.0  # of a step, for each cell of an n x n table: an estimate, on the slow side
_SCANNED_AT_ONCE = 400_000  # cells; the archive takes in what is found between such scans
_TRAIL_CELLS = 200  # a search in a random direction passes this many / n layouts, and a few more
K = {"short": 1.0, "grow": 1.0, "power": 2}


class Searches:
    """The local searches, charged to the run's budget by their work.

    An evaluation is n^2 work. So is a step, which tries every swap and makes one: it counts as
    one evaluation. Building the table of swaps is n^3, and counts as n.
    """

    def __init__(self, run: Run, archive: LayoutArchive, crew: Crew, directions: int) -> None:
        self._run, self._archive, self._crew = run, archive, crew
        self._n, self._swaps = run.problem.n_locations, SwapSearch(run.problem)
        self.scales = self._swaps.scales
        self._searches, self._directions = 0, directions
        self._own_search = run.kit.extras.get("local_search")

    def affordable(self) -> float:
        """The steps that the rest of the budget pays for."""
        seconds = max(self._run.seconds_left(), 0)
        return min(self._run.left, 1e9 * seconds / (_NANOSECONDS * self._n**2))

    def improve(self, child: Any, weights: Array, then: Callable[[Any], None]) -> None:
        """Search from the child, evaluate it, and hand it on. With several jobs, that is later."""
        # Smooth landscapes reward many short searches and rugged ones a few long ones, so the
        # lengths vary, up to a limit that grows as the run goes on.
        self._searches += 1
        longest = 1 + K["grow"] * self._searches / self._directions
        steps = int(K["short"] * self._n * longest ** random.random() ** K["power"])
        steps = int(min(steps, self.affordable() - self._n - 1))  # one is left for the evaluation
        work = self._n + steps if steps > 0 else 0
        self._run.left -= work + 1

        def finish(layout: Array | None) -> None:
            if layout is not None:
                overwrite(child, layout)
            self._run.left += 1
            self._run.score([child])
            then(child)

        if not work or self._own_search:
            if work and self._own_search:
                self._run.change(self._own_search, child, weights, steps)
            finish(None)
            return
        self._run.change(self._run.problem.cost_function.check, child)
        layout, seed = np.array(child, np.int64), random.getrandbits(62)
        self._submit(partial(self._swaps.search, layout, weights, steps, seed), finish, work)

    def shaken(self, individual: Any, swaps: int) -> Any:
        twin = self._run.kit.clone(individual)
        for _ in range(swaps):
            mut_swap(twin)
        rules = self._run.problem.rules
        return rules.mend(twin)[0] if rules and rules.bind else twin

    def explore(self, layouts: int) -> None:
        """Offer the archive the neighbours of some members: those in its concave parts win no
        weighted sum. Once every member has had its turn, those of all that a search passes."""
        n, store = self._n, self._archive.store
        while (count := int(min(layouts, self.affordable() // (n + 2) - 1))) > 0:
            count = min(count, 1 + _SCANNED_AT_ONCE // n**3)
            places, front = store.take_unexplored(count, random_order), self._archive.costs()
            if len(places):
                count, rows = len(places), store.rows(places)
                scan, work = partial(self._scan, rows, front), count * n
            else:
                count = min(count, 3 + _TRAIL_CELLS // n)
                member = self._archive.individual(store.rows(random.randrange(len(store))))
                start = np.array(self.shaken(member, random.randint(1, n // 2)), np.int64)
                weights = np.array([random.expovariate(1) for _ in self.scales])
                scan = partial(
                    self._scan_trail, start, weights, count, random.getrandbits(62), front
                )
                work = n + count * (n + 1)
            self._run.left -= work
            self._submit(scan, self._archive.offer, work)
            layouts -= count

    def _scan(self, rows: Array, front: Array) -> Array:
        return self._swaps.neighbours(rows, self._run.problem.cost_function.of_rows(rows), front)

    def _scan_trail(
        self, start: Array, weights: Array, steps: int, seed: int, front: Array
    ) -> Array:
        trail = np.empty((steps, self._n), np.int64)
        self._swaps.search(start, weights, steps, seed, trail)
        return self._scan(trail, front)

    def _submit(self, task: Callable[[], Array], then: Callable[[Any], None], work: int) -> None:
        def in_time() -> Array | None:  # it may have waited for a thread until the run was over
            return task() if self._run.seconds_left() > 0 else None

        self._crew.submit(in_time, then, _NANOSECONDS * work * self._n**2)
