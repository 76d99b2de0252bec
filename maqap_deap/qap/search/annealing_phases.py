"""The first phases of the memetic algorithm on a large instance.

There, a search for each of a hundred weight vectors would cost too much. So one long annealing
finds a balanced layout. Further annealings start from it, and shift the weights towards each
objective in stages. The layout of each stage is offered to the archive.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._support.compiled import Array
from ...engine.run import Run
from ...engine.thread_pool import OrderedThreadPool
from ..instance import Instance
from .annealing import Annealer, Walk
from .archive import LayoutArchive
from .settings import SETTINGS


@dataclass(frozen=True)
class Allowance:
    """What one task may spend. Either limit may be infinite."""

    evaluations: float
    seconds: float


class AnnealingPhases:
    def __init__(
        self, run: Run[Instance], archive: LayoutArchive, threads: OrderedThreadPool, scales: Array
    ) -> None:
        self._run, self._archive, self._threads, self._scales = run, archive, threads, scales
        self._annealer = Annealer(run.problem, scales)
        self._centre = np.full(len(scales), 1 / len(scales))

    def balance(self, share: float, most: float) -> Iterator[None]:
        """Anneal on equal weights, once for each job.

        This spends `share` of the remaining budget, but at most `most` evaluations for each job.
        """
        allowance = self._allowance(share, most, SETTINGS.slices)
        start = self._archive.best(self._centre / self._scales)
        walks = [
            self._annealer.start(start, self._centre, random.getrandbits(62))
            for _ in range(self._threads.jobs)
        ]
        for part in range(SETTINGS.slices):
            for walk in walks:
                self._submit(
                    walk,
                    allowance,
                    SETTINGS.hot,
                    part / SETTINGS.slices,
                    (part + 1) / SETTINGS.slices,
                )
            self._threads.finish()
            yield

    def spread(self, share: float, most: float) -> Iterator[None]:
        """Anneal from the balanced layout towards each objective, on `share` of the budget left."""
        m, jobs = len(self._centre), self._threads.jobs
        # rounded up, so that every job has work
        goals = np.eye(m)[np.arange(-(-m // jobs) * jobs) % m]
        allowance = self._allowance(share, most, SETTINGS.stages * len(goals) // jobs)
        for stage in range(1, SETTINGS.stages + 1):
            for goal in goals:
                weights = np.maximum(
                    self._centre + (goal - self._centre) * stage / SETTINGS.stages,
                    SETTINGS.least_weight,
                )
                start = self._archive.best(weights / self._scales)
                walk = self._annealer.start(start, weights, random.getrandbits(62))
                self._submit(walk, allowance, SETTINGS.warm, 0, 1)
            self._threads.finish()
            yield

    def _allowance(self, share: float, most: float, rounds: int) -> Allowance:
        """The allowance of one task, if each job gets one task in each of the `rounds`."""
        # One evaluation is left for each task's result.
        evaluations = min(share * self._run.left / self._threads.jobs, most)
        return Allowance(
            max(evaluations // rounds - 1, 1), share * self._run.seconds_left() / rounds
        )

    def _submit(
        self, walk: Walk, allowance: Allowance, rate: float, start: float, end: float
    ) -> None:
        if self._run.active():
            task = partial(self._anneal, walk, allowance, rate, start, end)
            self._threads.submit(task, self._take, work=np.inf)

    def _take(self, outcome: tuple[Array, int]) -> None:
        layouts, evaluations = outcome
        self._run.settle(reserved=0, used=evaluations)
        self._archive.offer(layouts)

    def _anneal(
        self, walk: Walk, allowance: Allowance, hottest: float, start: float, end: float
    ) -> tuple[Array, int]:
        """Cool from `start` to `end` of the schedule (0 to 1), in step with the allowance spent."""
        n, per_evaluation = self._annealer.n, self._annealer.trials_per_evaluation
        chunk = min(
            max(SETTINGS.chunk_nanoseconds / n**2, self._annealer.least_chunk),
            allowance.evaluations / 40,
        )
        trials, done, began = max(8, int(chunk * per_evaluation)), 0, self._run.seconds()
        while self._run.seconds_left() > 0 and allowance.seconds > 0:
            used = max(
                done / per_evaluation / allowance.evaluations,
                (self._run.seconds() - began) / allowance.seconds,
            )
            if used >= 1:
                break
            stage = start + (end - start) * used
            rate = hottest * (SETTINGS.cold / hottest) ** stage**2
            count = int(min(trials, allowance.evaluations * per_evaluation - done))
            walk.advance(count, rate if stage < SETTINGS.descent_from else 0, SETTINGS.reach)
            done += count
        return walk.layout[None], -(-done // per_evaluation)
