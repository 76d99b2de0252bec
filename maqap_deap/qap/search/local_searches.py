"""The memetic algorithm's tabu searches, and its search for new layouts near the archive."""

import random
from collections.abc import Callable
from functools import partial

import numpy as np

from ..._support.compiled import Array
from ..._support.deap_types import DeapIndividual
from ...engine.run import Run
from ...engine.thread_pool import OrderedThreadPool
from ...operators.mutation import mut_swap, overwrite
from ...operators.random_draws import random_order
from ..instance import Instance
from .archive import LayoutArchive
from .settings import SETTINGS
from .swap_search import SwapSearch


class LocalSearches:
    """Runs the local searches, and charges their work to the run's budget.

    An evaluation takes about n^2 operations. So does one step of a search, which tries every swap
    and makes one. A step therefore counts as one evaluation. Building the table of swaps takes n^3
    operations, and counts as n evaluations.
    """

    def __init__(
        self,
        run: Run[Instance],
        archive: LayoutArchive,
        threads: OrderedThreadPool,
        directions: int,
    ) -> None:
        self._run, self._archive, self._threads = run, archive, threads
        self._n, self._swaps = run.problem.n_locations, SwapSearch(run.problem)
        self.scales = self._swaps.scales
        self._searches, self._directions = 0, directions
        self._own_search = run.operators.local_search

    def affordable(self) -> float:
        """The number of steps that the remaining budget allows."""
        seconds = max(self._run.seconds_left(), 0)
        return min(self._run.left, 1e9 * seconds / (SETTINGS.nanoseconds_per_cell * self._n**2))

    def improve(
        self, child: DeapIndividual, weights: Array, then: Callable[[DeapIndividual], None]
    ) -> None:
        """Search from the child, evaluate it, and call `then(child)`.

        With several jobs, that is later.
        """
        # Smooth landscapes reward many short searches and rugged ones a few long ones, so the
        # lengths vary, up to a limit that grows as the run goes on.
        self._searches += 1
        longest = 1 + self._searches / self._directions
        steps = int(self._n * longest ** random.random() ** 3)
        steps = int(min(steps, self.affordable() - self._n - 1))  # one is left for the evaluation
        work = self._n + steps if steps > 0 else 0
        self._run.reserve(work + 1)

        def finish(layout: Array | None) -> None:
            if layout is not None:
                overwrite(child, layout.tolist())
            self._run.settle(reserved=work + 1, used=work)  # `score` charges the evaluation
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

    def move_few(self) -> None:
        """Search from the present layout, with a growing limit on the moves: 1, 2, 3, 4, 6, 9, ...

        On a large instance, the other searches never stay so close to the present layout.
        """
        rules, n = self._run.problem.rules, self._n
        assert rules
        layout, limit = rules.anchor, int(self._run.problem.evaluate(rules.anchor)[-1]) + 1
        # the last objective is the moves
        weights = np.r_[np.ones(len(self.scales) - 1), SETTINGS.least_weight]
        allowance = self.affordable() * SETTINGS.few_moves_share
        while limit <= min(rules.max_moves, n // 2):
            allowance -= n + 4 * limit
            if allowance <= 0:
                break
            layout = self._swaps.search(layout, weights, 4 * limit, random.getrandbits(62), limit)
            self._run.reserve(n + 4 * limit)
            self._archive.offer(layout[None])
            limit += max(1, limit // 2)

    def shaken(self, individual: DeapIndividual, swaps: int) -> DeapIndividual:
        """A copy of the individual after this many random swaps, repaired to keep the rules."""
        twin = self._run.operators.clone(individual)
        for _ in range(swaps):
            mut_swap(twin)
        rules = self._run.problem.rules
        return rules.repair(twin)[0] if rules and rules.bind else twin

    def explore(self, work: int) -> None:
        """Spend about `work` evaluations on looking for new layouts near the archive's members.

        This finds the concave parts of the front, where no weighted sum has its minimum. First, all
        swaps of each new member are tried. When no new member is left, longer searches start near
        random members.
        """
        n, m, store = self._n, len(self.scales), self._archive.store
        while work > 0 and (affordable := int(self.affordable())) > 2 * n:
            count = min(affordable // n - 1, 1 + work // n, 1 + SETTINGS.scanned_at_once // n**3)
            places, front = store.take_unexplored(count, random_order), self._archive.costs()
            starts, steps = store.rows(places), 1
            if not len(places):
                places, steps = np.array([random.randrange(len(store))]), n
                member = self._archive.individual(store.rows(places[0]))
                starts = np.array([self.shaken(member, int((n / 2) ** random.random()))], np.int64)
                steps = min(steps, 1 + (affordable - 2 * n) // m)
            weights = np.array([random.expovariate(1) for _ in range(m)])
            walks = partial(
                self._walks, starts, front[places], weights, front, steps, random.getrandbits(62)
            )
            cost = len(places) * (n + m * (steps - 1))
            self._run.reserve(cost)
            self._submit(walks, self._archive.offer, cost)
            work -= cost

    def _walks(
        self, starts: Array, points: Array, weights: Array, front: Array, steps: int, seed: int
    ) -> Array:
        pairs = zip(starts, points, strict=True)
        return np.concatenate(
            [self._swaps.walk(start, point, weights, front, steps, seed) for start, point in pairs]
        )

    def _submit(
        self, task: Callable[[], Array], then: Callable[[Array | None], None], work: int
    ) -> None:
        def in_time() -> Array | None:  # the run may have ended while it waited for a thread
            return task() if self._run.seconds_left() > 0 else None

        self._threads.submit(in_time, then, SETTINGS.nanoseconds_per_cell * work * self._n**2)
