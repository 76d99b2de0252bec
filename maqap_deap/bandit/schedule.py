"""The progress of a run: when a generation starts, and when the policy must forget."""

from collections.abc import Callable
from dataclasses import dataclass

from .._support.deap_types import Fitness
from .history import History
from .resets import Reset


@dataclass
class Schedule:
    reset: Reset
    generations: int | None  # the length of the run, if the user gave it
    evaluations: int | None  # the length of the run in evaluated children, if given
    progress: Callable[[], float] | None = None  # in our own runs: the share of the budget spent
    marked: bool = False  # whether the loop itself says when a generation starts
    new_generation: bool = True  # whether the next choice starts a generation
    period: object = None  # what `reset` last returned
    # The bandit does not wait for a child that is a copy. But if the last copy gets a new fitness,
    # the loop has evaluated, so a new generation starts.
    last_copy: tuple[Fitness, ...] = ()  # that copy's fitness object, and its wvalues then

    def look_at_last_copy(self) -> None:
        (fitness, before), self.last_copy = self.last_copy, ()
        if fitness.wvalues and fitness.wvalues is not before and not self.marked:
            self.new_generation = True

    def period_has_changed(self, history: History) -> bool:
        generation, progress = len(history.generations), None
        if self.progress:
            progress = self.progress()
        elif self.generations:
            progress = (generation - 1) / self.generations
        elif self.evaluations:
            progress = history.children / self.evaluations
        before, self.period = self.period, self.reset(generation, progress)
        return self.period != before
