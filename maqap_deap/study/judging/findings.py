"""A study's stored runs, judged."""

import warnings
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ..._compat.studies import upgrade_pickled_study
from ..._support.checks import look_up
from ...analysis.indicators import ROUGH_HYPERVOLUME
from ...analysis.speed import SPEED, default_of_one_objective, has_speed, tied_instances
from ...analysis.statistics import LABELS, Judgement, judge_at
from ..execution.workers import Workers
from ..plan import StudyPlan
from ..run_file import StoredRun, read_run
from .differences import differences
from .notes import doubts, hypervolume_is_rough, remarks
from .scoring import STRETCHES, finished_runs, score_instances

_KINDS: dict[str, Literal["usage", "mutations"]] = {"mate": "usage", "mutate": "mutations"}


class Findings:
    """The part of `Study` that needs no report. That class explains the arguments."""

    def __init__(self, plan: StudyPlan, folder: Path, workers: Workers) -> None:
        self.plan, self.folder = plan, folder
        finished = finished_runs(plan, folder)
        self._files = {
            instance: {name: list(by_seed.values()) for name, by_seed in files.items()}
            for instance, files in finished.items()
        }
        self._scored = score_instances(plan, folder, self._files, workers)
        rows, self._curves = [], []
        for instance, entries in self._scored.items():
            for algorithm, entry in entries.items():
                seeds = finished[instance][algorithm]
                for seed, run, curve in zip(seeds, entry["runs"], entry["progress"], strict=True):
                    number = seed - plan.instances[instance].seed_offset - plan.seeds[0] + 1
                    names = {"instance": instance, "algorithm": algorithm, "run": number}
                    rows.append({**names, "seed": seed, **run})
                    self._curves.append((names, curve))
        self.scores = pd.DataFrame(rows)
        self.releases = sorted(set(self.scores.pop("release")))
        self.indicators = self._indicators()

    def _indicators(self) -> list[str]:
        """Those that the runs allow. The default comes first."""
        of_fronts = [name for name in LABELS if name != "best"]
        if "best" not in self.scores or self.scores["best"].isna().any():
            return of_fronts
        if not has_speed(self.scores):
            return ["best", *of_fronts]
        default, race = default_of_one_objective(self.scores), self.plan.race
        if race and race.standing:  # a race keeps the indicator of its first look
            default = race.indicator or "best"
        return list(dict.fromkeys([default, "best", *of_fronts, SPEED]))

    def _why_no_speed(self) -> str:
        entries = self.plan.instances.values()
        if any(entry.kind == "program" for entry in entries):
            return "we cannot count the evaluations of a whole program"
        if "best" not in self.indicators:
            return "it needs one objective on every instance"
        timed = self.scores["best_at"].count() if "best_at" in self.scores else 0
        return (
            f"an earlier release stored {len(self.scores) - timed:,} of the {len(self.scores):,} "
            "runs, and did not record when they reached their best value. Run the study in a new "
            "folder"
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(upgrade_pickled_study(state))

    def judgement(self, indicator: str | None = None, *, method: str = "rank-sum") -> Judgement:
        """Judge the study. `ranking`, `by_instance`, `tests` and `verdict` each give a part.

        Args:
            indicator: What to judge by.
            method: "rank-sum", or "paper" for Friedman's test.

        Returns:
            The ranking, the table by instance, the tests and the verdict together.

        Raises:
            ValueError: If the indicator or the method is unknown.
        """
        indicator = indicator or self.indicators[0]
        if indicator == SPEED and SPEED not in self.indicators:
            raise ValueError(f"this study cannot be judged by speed: {self._why_no_speed()}")
        look_up("indicator", indicator, dict.fromkeys(self.indicators))
        if indicator == "hypervolume" and hypervolume_is_rough(self._scored):
            warnings.warn(ROUGH_HYPERVOLUME, stacklevel=2)
        if self.plan.race and (indicator, method) == (self.indicators[0], "rank-sum"):
            return self.plan.race.judgement(self.scores, indicator)
        return judge_at(self.scores, indicator, method=method)

    def ranking(self, indicator: str | None = None, *, method: str = "rank-sum") -> pd.DataFrame:
        """Rank the contenders, and compare each with the best.

        Args:
            indicator: What to judge by.
            method: "rank-sum", or "paper" for Friedman's test.

        Returns:
            A row for each contender, best first. `rank` and `mean` are its mean rank and its mean
            score over the instances. `p_holm` and `decision` compare it with the best. `effect` is
            the chance that a run of it beats a run of the best. `gap` is how far its median lies
            behind the best's, in percent.

        Raises:
            ValueError: If the indicator or the method is unknown.
        """
        return self.judgement(indicator, method=method).ranking

    def by_instance(self, indicator: str | None = None) -> pd.DataFrame:
        """Show where each contender is good.

        Args:
            indicator: What to judge by.

        Returns:
            The median scores, with a row for each instance and a column for each contender, best
            first. `judgement().decisions` has the marks that `print(study)` puts beside them.
            Under "speed", a row holds the best values. If several contenders share the best of
            those, it holds the evaluations to reach that value, which `judgement().targets` has.

        Raises:
            ValueError: If the indicator is unknown.
        """
        return self.judgement(indicator).medians

    def tests(self, indicator: str | None = None) -> pd.DataFrame:
        """Compare each contender with the best, instance by instance.

        Args:
            indicator: What to judge by.

        Returns:
            A row for each instance and contender, with the `effect`, and the rank-sum test's `p`
            and `p_holm`.

        Raises:
            ValueError: If the indicator is unknown.
        """
        return self.judgement(indicator).tests

    def verdict(self, indicator: str | None = None, *, method: str = "rank-sum") -> str:
        """Say which contender is best, and how large the differences are.

        Args:
            indicator: What to judge by.
            method: "rank-sum", or "paper" for Friedman's test.

        Returns:
            A few sentences. `print(study)` also shows the tables and the notes.

        Raises:
            ValueError: If the indicator or the method is unknown.
        """
        return self.judgement(indicator, method=method).sentence

    def progress(self) -> pd.DataFrame:
        """Show how each run improved.

        Returns:
            A row for each snapshot of each run, with `instance`, `algorithm`, `run`, `evaluations`
            and `igd_plus`. With one objective there is also `best`. A run that release 0.1 stored
            has no rows.
        """
        rows = [
            names | dict(zip(curve, values, strict=True))
            for names, curve in self._curves
            for values in zip(*curve.values(), strict=True)
        ]
        columns = ["instance", "algorithm", "run", "evaluations", "igd_plus"]
        return pd.DataFrame(rows, columns=columns + ["best"] * ("best" in self.scores))

    def stretches(self, kind: str = "mate") -> pd.DataFrame:
        """The uses of the operators of this `kind`, summed over all instances and runs. There is a
        row for each algorithm and operator, and a column for each hundredth of a run."""
        rows = [
            (algorithm, operator, *uses)
            for entries in self._scored.values()
            for algorithm, entry in entries.items()
            for operator, uses in entry[look_up("kind", kind, _KINDS)].items()
        ]
        table = pd.DataFrame(rows, columns=["algorithm", "operator", *range(STRETCHES)])
        return table.groupby(["algorithm", "operator"], sort=False).sum().astype(float)

    def shares(self, kind: str = "mate") -> pd.DataFrame:
        """Show how often each contender used each operator.

        Args:
            kind: "mate" for the crossovers, or "mutate" for the operators of a `BanditMutate`.

        Returns:
            A row for each contender and a column for each operator. A row adds up to 1, and has NaN
            for an operator that the contender lacks.

        Raises:
            ValueError: If the kind is unknown.
        """
        uses = self.stretches(kind).sum(axis=1)
        shares = (uses / uses.groupby("algorithm").transform("sum")).unstack()
        return shares.reindex(index=uses.index.unique(0), columns=uses.index.unique(1))

    def usage(self, instance: str, algorithm: str) -> pd.DataFrame:
        """Show how one contender's choice of crossover changed over the generations.

        Args:
            instance: The instance's name.
            algorithm: The contender's name.

        Returns:
            The matings by generation (rows) and operator (columns), as the mean over the runs.

        Raises:
            ValueError: If a name is unknown.
        """
        runs = self.stored_runs(instance, algorithm)
        frames = [pd.DataFrame(run["usage"], columns=run["operators"]) for run in runs]
        mean = pd.concat(frames).groupby(level=0).mean()
        return mean.set_axis(pd.RangeIndex(1, len(mean) + 1, name="generation"))

    def stored_runs(self, instance: str, algorithm: str) -> list[StoredRun]:
        """The arrays of each run of `algorithm` on `instance`, in the order of the seeds."""
        paths = look_up("algorithm", algorithm, look_up("instance", instance, self._files))
        return list(map(read_run, paths))

    def notes(self, best: str) -> list[str]:
        """What a reader must know beside a verdict in which `best` ranks first."""
        contenders = {
            name: self.plan.contenders[name] for name in self.scores["algorithm"].unique()
        }
        return [
            *self._shortfall(),
            *self.doubts(),
            *self._on_missing_speed(),
            *remarks(self.plan, self._scored),
            *differences(contenders, best, self.plan.tuned or {}),
        ]

    def doubts(self) -> list[str]:
        """Signs that the verdict may be false."""
        return list(doubts(self.plan, self._scored))

    def _on_missing_speed(self) -> list[str]:
        """For a study that would go by speed, if only some of its runs did not lack the record."""
        is_mixed = "best_at" in self.scores and SPEED not in self.indicators
        if not (is_mixed and "best" in self.indicators and tied_instances(self.scores)):
            return []
        return [
            "Most runs end on the same value, but the verdict cannot go by speed: "
            f"{self._why_no_speed()}."
        ]

    def _shortfall(self) -> list[str]:
        plan = self.plan
        if plan.race and not plan.race.is_over:
            return [f"This race is unfinished, after {max(plan.race.runs.values())} runs."]
        planned = len(plan.runs())
        if len(self.scores) == planned:
            return []
        return [
            f"This study is unfinished: {len(self.scores):,} of its {planned:,} runs are judged."
        ]
