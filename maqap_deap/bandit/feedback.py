"""A bandit at work: it chooses an operator, follows the children, and learns from their fitness."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .._support.deap_types import DeapIndividual
from .credit import Credit
from .diagnostics import Diagnostics
from .distances import Remembered
from .history import USES, History
from .label_checks import Before, LabelChecks
from .learner import Learner, Operator
from .pending import MAX_PENDING, Outcomes, Steps, Use
from .resets import never
from .rewards import WeightedValues
from .schedule import Schedule
from .wrapping import Wrappable, behind

# `solve` adds a function here while it runs a script. Whenever a bandit starts a generation, each
# function gets that bandit and the number of generations that it has had.
observers: list[Callable[[Any, int], object]] = []


class Feedback(Wrappable):
    """Only `update` and `next_generation` are for users' scripts."""

    __slots__ = (
        "_checks",
        "_credit",
        "_diagnostics",
        "_fixed",
        "_history",
        "_learner",
        "_mutate_copies",
        "_pending",
        "_schedule",
    )
    _fixed: tuple[int, ...]  # positions that no operator may change
    _credit: Credit
    _learner: Learner
    _mutate_copies: Operator | None
    _schedule: Schedule

    def update(self, child: DeapIndividual) -> None:
        """Tell the bandit that a child has been evaluated.

        This call is optional: without it, the bandit learns just before its next choice. With it,
        the bandit learns as soon as both children of the mating have their fitness.

        Args:
            child: The child that has been evaluated.
        """
        pending = self._pending
        while pending and pending[0].first.wvalues and pending[0].last.wvalues:
            use = pending.popleft()
            self._learn(use, use.outcomes() or ())

    def next_generation(self) -> None:
        """Tell the bandit that a new generation starts.

        If you never call this, the first choice after any evaluation starts a generation. That is
        right for a loop that evaluates a whole generation at a time.
        """
        self._schedule.marked = self._schedule.new_generation = True

    def restart(self) -> None:
        """Forget all that was learnt and counted. The present operators stay."""
        learner, schedule = self._learner, self._schedule
        self._learner = Learner(dict(learner.arms), learner.policy, bool(learner.rounding))
        self._learner.forget()
        self._schedule = Schedule(schedule.reset, schedule.generations, schedule.evaluations)
        self._credit = self._credit.fresh()
        self._pending: deque[Use] = deque()
        self._history = History(learner.arm_of)
        self._diagnostics = Diagnostics(type(self).__name__)
        self._checks = LabelChecks(learner.arms, self._fixed)
        if mutation := behind(self._mutate_copies, Feedback):
            mutation.restart()

    @contextmanager
    def hosted(self, progress: Callable[[], float]) -> Iterator[None]:
        """Restart the bandit for a run of one of our loops.

        Args:
            progress: Returns the share of the run's budget that is spent.
        """
        self.restart()
        self._schedule.progress, self._schedule.marked = progress, True
        try:
            yield
            # Children that the budget left unevaluated must not count as failures.
            self._pending = deque(use for use in self._pending if use.has_results())
            self.catch_up()
        finally:
            self._schedule.progress, self._schedule.marked = None, False
            self._pending.clear()

    def listener(self) -> Callable[[], None]:
        """The function that our loops call after they evaluate children.

        Suppose that only one child of a mating is evaluated. The reward `novel` scores that mating
        at the next choice, and the other rewards score it at once. Keep this timing: some policies
        draw random numbers as they learn, so their results for a seed depend on it.
        """
        return self.catch_up if self._credit.needs_evaluated_parents else lambda: self.update(None)

    def catch_up(self) -> None:
        """Learn from the uses whose children are evaluated or gone, the oldest first.

        Only the two ends of the queue are searched, so a long queue takes no more time.
        """
        pending, diagnostics = self._pending, self._diagnostics
        heard, waiting = diagnostics.heard, len(pending)
        while pending and (outcomes := pending[0].outcomes()):
            self._learn(pending.popleft(), outcomes)
        if pending:
            newest = []
            # Asking a use may free its child, and so end the oldest use too.
            while pending and (outcomes := pending[-1].outcomes()):
                newest.append((pending.pop(), outcomes))
            for use, outcomes in reversed(newest):
                self._learn(use, outcomes)
            if len(pending) >= MAX_PENDING:
                pending.popleft()
        # Warn only if no child at all was evaluated or still waits. A loop may well make spare
        # children, and drop some of them unevaluated.
        elif waiting and diagnostics.heard == heard:
            diagnostics.note_unjudged("replaced", waiting)

    def _choose(self) -> tuple[str, Operator]:
        if self._pending:
            self.catch_up()
        schedule = self._schedule
        if schedule.last_copy:
            schedule.look_at_last_copy()
        if schedule.new_generation:
            self._start_generation()
        if schedule.reset is not never and schedule.period_has_changed(self._history):
            self._learner.forget()
        return self._learner.choose()

    def _start_generation(self) -> None:
        self._schedule.new_generation = False
        self._diagnostics.check_schedule(self._schedule, self._history)
        for observer in observers:
            observer(self, len(self._history.generations))
        self._history.start_generation()

    def _follow(
        self,
        name: str,
        parents: WeightedValues,
        genes: Remembered | None,
        children: Sequence[DeapIndividual],
        steps: Steps,
        wait_for_copies: bool,
    ) -> None:
        """Count a use of the operator `name`, and wait for its children's fitness.

        A child that copies a parent earns nothing, so there may be no need to wait for it. It then
        keeps that parent's fitness.
        """
        tally = self._history.generations[-1][name]
        tally[USES] += 1
        self._credit.open(parents, genes)
        if wait_for_copies or 0 not in steps or genes is None:
            self._pending.append(Use(name, tally, parents, children, steps))
            return
        changed = []
        for child, step in zip(children, steps, strict=True):
            if step != 0:
                changed.append(child)
            elif child.fitness.wvalues not in self._fitness_of_originals(child, parents, genes):
                del child.fitness.values  # the child now has the other parent's genes
        if changed:
            steps, copies = [step for step in steps if step != 0], len(children) - len(changed)
            self._pending.append(Use(name, tally, parents, changed, steps, copies))
        else:
            self._history.credit(tally, 0.0, len(children))
            self._learner.update(name, 0.0)
            self._schedule.last_copy = children[0].fitness, children[0].fitness.wvalues

    def _fitness_of_originals(
        self, child: DeapIndividual, parents: WeightedValues, genes: Remembered
    ) -> WeightedValues:
        """The wvalues of each parent that the child is a copy of."""
        if parents[0] == parents[-1]:
            return parents
        distances = self._credit.distances.from_each(child, genes)
        return [wvalues for wvalues, apart in zip(parents, distances, strict=False) if not apart]

    def _check(self, name: str, children: Sequence[DeapIndividual], before: Before) -> None:
        if fault := self._checks.after(children, before):
            self._diagnostics.warn("broken", name, fault)

    def _name_in(self, error: Exception, name: str) -> None:
        """Add a line to the error's traceback. Its type stays, since a script may catch that."""
        error.add_note(f"This happened in the operator {name!r} of a {type(self).__name__}.")

    def _cannot_follow(self, name: str, cause: str) -> None:
        """Count a use that can get no reward. `cause` names a warning in `diagnostics`."""
        self._history.generations[-1][name][USES] += 1
        self._diagnostics.note_unjudged(cause)

    def _learn(self, use: Use, outcomes: Outcomes) -> None:
        evaluated = len(outcomes) - outcomes.count(())
        if evaluated:
            self._diagnostics.heard += 1
            if not self._schedule.marked:
                self._schedule.new_generation = True
        reward = self._credit.close(use, outcomes)
        self._history.credit(use.tally, reward, evaluated + use.copies)
        self._learner.update(use.name, reward)
