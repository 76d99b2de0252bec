"""When a run with one objective found each value that was better than all before it."""

from collections.abc import Sequence

from .._support.deap_types import DeapIndividual
from .._support.ties import tie_value
from .evaluation import Values


class Improvements:
    """The values are weighted, as in a fitness's `wvalues`, so more is better."""

    def __init__(self) -> None:
        self.best: Values = ()  # an empty tuple is less than any other
        self._found: list[tuple[int, float]] = []

    def offer(self, evaluation: int, wvalues: Values) -> None:
        """`evaluation` is the number of the one that gave these values, counted from 1."""
        if wvalues > self.best:
            self.best = wvalues
            self._found.append((evaluation, wvalues[0]))

    def offer_all(self, earlier: int, individuals: Sequence[DeapIndividual]) -> None:
        """For individuals that were evaluated in this order, after so many `earlier` ones."""
        for evaluation, individual in enumerate(individuals, earlier + 1):
            self.offer(evaluation, individual.fitness.wvalues)

    def first_reaching(self, wvalues: Values) -> int | None:
        """The first evaluation that was at least this good. A loop may have lost a better value
        since, so this need not be the last improvement."""
        goal = tie_value(wvalues[0])
        return next((at for at, value in self._found if tie_value(value) >= goal), None)
