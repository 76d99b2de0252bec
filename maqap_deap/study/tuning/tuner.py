"""Finding good settings: Optuna proposes some, and the leaders then race on further seeds."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._support.checks import whole_number
from ..._support.compiled import Array
from ..._support.terminal import progress_bar
from ..contenders import Contender, Settings
from ..execution.executor import Executor
from ..execution.in_worker import Jobs
from ..plan import Label, Plan, RunName
from ..planning import Testbed
from ..run_file import read_run
from .space import space_of
from .tuning_score import TuningScore

if TYPE_CHECKING:
    import optuna

_SEEDS_FROM = 10**6  # above the study's own, which are therefore fresh
_RACE_SHARE = 1 / 3  # of the budget
_FIRST_SHARE = 1 / 4  # of the proposals: these are random, and fix the scores' reference
# Proposals are made in batches, whose size must not depend on the number of workers.
_BATCHES, _LEAST_BATCH = 16, 4
_LEAST_TRIALS = 4
_CHECKED_TRIALS = 3
_FAILED = 1e3  # the loss of settings that fail; no other comes near it


@dataclass(eq=False)
class Candidate:
    """One combination of settings. A trial runs it once on every instance."""

    number: int
    settings: Settings
    losses: list[float] = field(default_factory=list)  # by trial
    error: str = ""

    @property
    def loss(self) -> float:
        return _FAILED if self.error else sum(self.losses) / len(self.losses)


class Tuner:
    def __init__(
        self, start: Contender, space: object, testbed: Testbed, runs: int, seed: int
    ) -> None:
        """Bad input is refused here."""
        self.start, self.testbed = start, testbed
        self.space = space_of(space, start, testbed.budget.evaluations / 2)
        count = len(testbed.targets)
        self._trials = whole_number("the runs for tuning", runs, _LEAST_TRIALS * count) // count
        self._seed = whole_number("seed", seed, 0)
        self._next_seed = self._seed + _SEEDS_FROM
        self.candidates = [Candidate(0, self._starting_settings())]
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
        with progress_bar() as bar, _optuna_quiet():
            task = bar.add_task("Tuning", total=self._trials * len(self.testbed.targets))
            self._executor = executor
            self._advance: Callable[[int], None] = lambda runs: bar.advance(task, runs)
            self._propose(self._trials - racing)
            self._race(racing)

    def _propose(self, trials: int) -> None:
        import optuna

        first = min(trials, max(_LEAST_BATCH, int(trials * _FIRST_SHARE)))
        sampler = optuna.samplers.TPESampler(
            n_startup_trials=first, multivariate=True, constant_liar=True, seed=self._seed % 2**32
        )
        study = optuna.create_study(sampler=sampler)
        distributions = {name: each.distribution() for name, each in self.space.items()}
        start = self.candidates[0]
        known = {
            name: self.space[name].proposal_of(value) for name, value in start.settings.items()
        }
        done, size = 0, first - 1
        while done < trials:
            asked = [study.ask(distributions) for _ in range(min(size, trials - done))]
            batch = [self._candidate_for(trial) for trial in asked]
            losses = self._run(batch if done else [*batch, start], "proposal")
            for trial, loss in zip(asked, losses, strict=False):
                study.tell(trial, loss)
            if not done and None not in known.values():  # it may lie outside the space
                study.add_trial(
                    optuna.trial.create_trial(
                        params=known, distributions=distributions, value=losses[-1]
                    )
                )
            done, size = done + len(losses), max(_LEAST_BATCH, trials // _BATCHES)

    def _candidate_for(self, trial: "optuna.Trial") -> Candidate:
        """Settings that have been proposed before get a further seed."""
        settings = {name: self.space[name].value_of(value) for name, value in trial.params.items()}
        new = Candidate(len(self.candidates), settings)
        for candidate in self.candidates:
            if self.labels(candidate) == self.labels(new):
                return candidate
        self.candidates.append(new)
        return new

    def _race(self, trials: int) -> None:
        """Successive halving: each round has an equal share of the trials, and keeps half."""
        leaders = self._ranked(self.candidates)[: max(2, trials // 3)]
        while len(leaders) > 1 and trials >= len(leaders):
            rounds = math.ceil(math.log2(len(leaders)))
            each = max(1, trials // rounds // len(leaders))
            self._run(leaders * each, "race")
            trials -= each * len(leaders)
            leaders = self._ranked(leaders)[: (len(leaders) + 1) // 2] or self._ranked(
                self.candidates
            )
        self.winner = leaders[0]

    def _ranked(self, candidates: list[Candidate]) -> list[Candidate]:
        """Those that have never failed, best first."""
        if all(candidate.error for candidate in self.candidates):
            raise ValueError(
                f"every setting failed. The start's error:\n{self.candidates[0].error}"
            )
        return sorted((x for x in candidates if not x.error), key=lambda x: (x.loss, x.number))

    def _run(self, batch: list[Candidate], phase: str) -> list[float]:
        """A trial of each, with a seed of its own. Returns their losses."""
        seeds = range(self._next_seed, self._next_seed + len(batch))
        self._next_seed = seeds.stop
        fronts = self._fronts(batch, seeds)
        for instance, entry in self.testbed.entries.items():
            found = [front for run, front in fronts.items() if run.instance == instance]
            if found and instance not in self._scorers:
                self._scorers[instance] = TuningScore(found, entry.signs)
        return [
            self._record(candidate, seed, phase, fronts)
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

    def _check_stored(self, plan: Plan, jobs: Jobs, runs: list[RunName]) -> None:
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

    def _record(
        self, candidate: Candidate, seed: int, phase: str, fronts: dict[RunName, Array]
    ) -> float:
        losses = []
        for instance in self.testbed.targets:
            score = loss = math.nan
            run = self._run_name(instance, candidate, seed)
            if (front := fronts.get(run)) is not None:
                score = self._scorers[instance].score(front)
                losses.append(loss := self._scorers[instance].loss(score))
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
        candidate.losses.append(_FAILED if candidate.error else float(np.mean(losses)))
        return candidate.losses[-1]


@contextmanager
def _optuna_quiet() -> Iterator[None]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
