"""Where a run stands: when a generation starts, and when the policy must forget."""

from collections.abc import Callable
from dataclasses import dataclass

from .deap_types import Fitness
from .history import History
from .resets import Reset


@dataclass
class Schedule:
    reset: Reset
    generations: int | None  # the length of the run, if the user gave it
    evaluations: int | None  # the same, in evaluated children
    progress: Callable[[], float] | None = None  # the share of its budget, in one of our own runs
    marked: bool = False  # whether the loop says when a generation starts; else evaluations show it
    new_generation: bool = True  # whether the next draw starts one
    period: object = None  # what `reset` last returned
    # A copy earns nothing and is not followed. If it gets a new fitness, the loop has evaluated.
    last_copy: tuple[Fitness, ...] = ()  # its fitness, and the wvalues that it had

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
