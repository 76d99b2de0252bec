"""Finding good settings: Optuna proposes some, and the leaders then race on further seeds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..._support.checks import whole_number
from ..._support.compiled import Array
from ..._support.terminal import progress_bar
from ..contenders import Contender, Settings
from ..execution.executor import Executor
from ..execution.in_worker import Jobs
from ..plan import Label, RunName, StudyPlan
from ..planning import Testbed
from ..run_file import read_run
from .proposer import Proposal, Proposer
from .space import space_of
from .tuning_score import FAILED, Loss, TuningScore, mean_loss

_SEEDS_FROM = 10**6  # far above the seeds of the study, which are therefore fresh
_RACE_SHARE = 1 / 3  # of the budget
_FIRST_SHARE = 1 / 4  # of the proposals. These are random, and fix the scale of the losses
# Proposals are made in batches, whose size must not depend on the number of workers.
_BATCHES, _LEAST_BATCH = 16, 4
_LEAST_TRIALS = 4
_CHECKED_TRIALS = 3  # of a stored tuning, which are repeated before it is reused


@dataclass(eq=False)
class Candidate:
    """One combination of settings. A trial runs it once on every instance."""

    number: int  # 0 is the start
    settings: Settings
    proposal: Proposal  # the same as Optuna names them; None for a value outside the space
    seeds: list[int] = field(default_factory=list)  # by trial
    losses: list[Loss] = field(default_factory=list)  # by trial
    error: str = ""

    @property
    def loss(self) -> Loss:
        return FAILED if self.error else mean_loss(self.losses)


class Tuner:
    def __init__(
        self, start: Contender, space: object, testbed: Testbed, runs: int, seed: int
    ) -> None:
        """This only checks the arguments. `search` does the work."""
        self.start, self.testbed = start, testbed
        self.space = space_of(space, start, testbed.budget.evaluations / 2)
        count = len(testbed.targets)
        self._trials = whole_number("the runs for tuning", runs, _LEAST_TRIALS * count) // count
        self._seed = whole_number("seed", seed, 0)
        self._next_seed = self._seed + _SEEDS_FROM
        self.candidates: list[Candidate] = []
        self._candidate_with(self._starting_settings())
        self._results: dict[RunName, Array] = {}  # the costs that each trial found
        self.without_effect = False  # whether other settings gave just what the start gives
        self._scorers: dict[str, TuningScore] = {}
        self._rows: list[dict[str, object]] = []
        self._stale: bool | None = None  # whether the stored trials are; None until one is checked
        self.winner = self.candidates[0]

    def _starting_settings(self) -> Settings:
        settings = self.start.settings()
        sizes = {self.start.population(len(x.objectives)) for x in self.testbed.entries.values()}
        if len(sizes) == 1 and None not in sizes:
            settings["population"] = sizes.pop()  # the default, as a number
        return {name: settings[name] for name in self.space}

    def contender(self, candidate: Candidate) -> Contender:
        return self.start.with_settings(candidate.settings) if candidate.number else self.start

    def varies_the_front(self) -> bool:
        """Whether some of the tried settings allow a larger front than others."""
        tried = [self.contender(each) for each in self.candidates if not each.error]
        counts = {len(entry.objectives) for entry in self.testbed.entries.values()} - {1}
        return any(len({each.largest_front(m) for each in tried}) > 1 for m in counts)

    def labels(self, candidate: Candidate) -> dict[str, Label]:
        return {name: self.space[name].label(value) for name, value in candidate.settings.items()}

    def trials(self) -> pd.DataFrame:
        """A row for each run. A setting with the name of one of our columns gets a prefix."""
        ours = pd.DataFrame(self._rows)
        settings = pd.DataFrame(
            [self.labels(self.candidates[number]) for number in ours["candidate"]]
        )
        return ours.join(settings.rename(columns=lambda x: f"setting {x}" if x in ours else x))

    def search(self, executor: Executor) -> None:
        if not self.space:
            return
        racing = int(self._trials * _RACE_SHARE)
        with progress_bar() as bar:
            task = bar.add_task("Tuning", total=self._trials * len(self.testbed.targets))
            self._executor = executor
            self._advance: Callable[[int], None] = lambda runs: bar.advance(task, runs)
            self._propose(self._trials - racing)
            self._race(racing)
            self.without_effect = self._all_act_like_the_start()

    def _propose(self, trials: int) -> None:
        first = min(trials, max(_LEAST_BATCH, int(trials * _FIRST_SHARE)))
        proposer = Proposer(self.space, random_trials=first, seed=self._seed)
        done, size = 0, first - 1
        while done < trials:
            proposals = proposer.ask(min(size, trials - done))
            batch = [self._candidate_with(proposer.settings_of(each)) for each in proposals]
            if not done:
                batch.append(self.candidates[0])
                proposals.append(self.candidates[0].proposal)
            for proposal, loss in zip(proposals, self._run(batch, "proposal"), strict=True):
                proposer.tell(proposal, loss)
            done, size = done + len(batch), max(_LEAST_BATCH, trials // _BATCHES)

    def _candidate_with(self, settings: Settings) -> Candidate:
        """The same candidate as before if these settings are not new, so that it gets more runs."""
        proposal = {name: self.space[name].proposal_of(value) for name, value in settings.items()}
        for candidate in self.candidates:
            if candidate.proposal == proposal:
                return candidate
        self.candidates.append(Candidate(len(self.candidates), settings, proposal))
        return self.candidates[-1]

    def _race(self, trials: int) -> None:
        """Successive halving. Each round gets an equal share of the trials, and keeps the better
        half of the candidates."""
        leaders = self._ranked(self.candidates)[: max(2, trials // 3)]
        while len(leaders) > 1 and trials >= len(leaders):
            rounds = math.ceil(math.log2(len(leaders)))
            each = max(1, trials // rounds // len(leaders))
            self._run(leaders * each, "race")
            trials -= each * len(leaders)
            better_half = self._ranked(leaders)[: (len(leaders) + 1) // 2]
            leaders = better_half or self._ranked(self.candidates)  # all of them may have failed
        self.winner = leaders[0]

    def _all_act_like_the_start(self) -> bool:
        """Whether other settings give exactly the start's results.

        The trials cannot show this, because each has its own seed. So we run the start with the
        seeds of three other candidates: the best, the worst and one between.
        """
        start, ranked = self.candidates[0], self._ranked(self.candidates)
        others = [each for each in dict.fromkeys([self.winner, *ranked]) if each is not start]
        if start.error or not others or self.testbed.budget.limits()["seconds"]:
            return False
        for other in dict.fromkeys([others[0], others[-1], others[len(others) // 2]]):
            seed = other.seeds[0]
            fronts = self._fronts([start], range(seed, seed + 1))
            for instance in self.testbed.targets:
                own = fronts.get(self._run_name(instance, start, seed), ())
                if not np.array_equal(own, self._results[self._run_name(instance, other, seed)]):
                    return False
        return True

    def _ranked(self, candidates: list[Candidate]) -> list[Candidate]:
        """Those that have never failed, best first."""
        if all(candidate.error for candidate in self.candidates):
            raise ValueError(
                f"every setting failed. The start's error:\n{self.candidates[0].error}"
            )
        return sorted((x for x in candidates if not x.error), key=lambda x: (x.loss, x.number))

    def _run(self, batch: list[Candidate], phase: str) -> list[Loss]:
        """Make a trial of each candidate, each with a new seed. Returns their losses."""
        seeds = range(self._next_seed, self._next_seed + len(batch))
        self._next_seed = seeds.stop
        fronts = self._fronts(batch, seeds)
        self._results |= fronts
        for instance, entry in self.testbed.entries.items():
            found = [front for run, front in fronts.items() if run.instance == instance]
            if found and instance not in self._scorers:
                self._scorers[instance] = TuningScore(found, entry.signs)
        return [
            self._record(candidate, seed, phase)
            for candidate, seed in zip(batch, seeds, strict=True)
        ]

    def _fronts(self, batch: list[Candidate], seeds: range) -> dict[RunName, Array]:
        """The costs that each run has found, unless it failed."""
        contenders = {}
        for candidate in (candidate for candidate in batch if not candidate.error):
            try:
                self.testbed.check(contender := self.contender(candidate))
                contenders[str(candidate.number)] = contender
            except ValueError as error:
                candidate.error = str(error)
        plan, jobs = self.testbed.prepare(contenders, seeds)
        runs = [
            self._run_name(instance, candidate, seed)
            for candidate, seed in zip(batch, seeds, strict=True)
            for instance in plan.instances
            if not candidate.error
        ]
        self._check_stored(plan, jobs, runs)
        missing = self._executor.missing(plan, runs)
        self._advance(len(batch) * len(plan.instances) - len(missing))
        failures = {}
        for run, failure in self._executor.carry_out(plan, jobs, missing):
            self._advance(1)
            if failure:
                failures[run] = failure
        fronts = {}
        for run in runs:  # in their own order, whichever finished first
            if run in failures:
                candidate = self.candidates[int(run.contender)]
                candidate.error = candidate.error or failures[run].report()
            else:
                path = plan.run_file(self._executor.folder, run)
                stored = read_run(path, ["objectives"])
                fronts[run] = stored["objectives"] * plan.instances[run.instance].signs
        return fronts

    def _check_stored(self, plan: StudyPlan, jobs: Jobs, runs: list[RunName]) -> None:
        """Nearly every trial has other settings, so checking each would repeat the whole tuning.
        We check the first few stored trials. If one is stale, we take all others to be so too."""
        stored = [run for run in runs if plan.run_file(self._executor.folder, run).exists()]
        if stored and self._stale is None:
            first = stored[: _CHECKED_TRIALS * len(plan.instances)]
            self._stale = self._executor.check_stored(plan, jobs, first)
        if self._stale:
            self._executor.distrust(plan, stored)

    def _run_name(self, instance: str, candidate: Candidate, seed: int) -> RunName:
        offset = self.testbed.entries[instance].seed_offset
        return RunName(instance, str(candidate.number), seed + offset)

    def _record(self, candidate: Candidate, seed: int, phase: str) -> Loss:
        losses = []
        for instance in self.testbed.targets:
            score = loss = math.nan
            run = self._run_name(instance, candidate, seed)
            if (front := self._results.get(run)) is not None:
                score = self._scorers[instance].score(front)
                losses.append(self._scorers[instance].loss(score))
                loss = losses[-1].scaled
            self._rows.append(
                {
                    "candidate": candidate.number,
                    "phase": phase,
                    "instance": instance,
                    "seed": run.seed,
                    "score": score,
                    "loss": loss,
                    "error": candidate.error if front is None else "",
                }
            )
        candidate.seeds.append(seed)
        candidate.losses.append(FAILED if candidate.error else mean_loss(losses))
        return candidate.losses[-1]
