"""A study's stored runs, judged."""

from pathlib import Path
from typing import Any, Literal

import pandas as pd

from ..._compat.studies import upgrade_pickled_study
from ..._support.checks import look_up
from ...analysis.statistics import LABELS, Judgement, judge
from ..execution.workers import Workers
from ..plan import Plan
from ..run_file import StoredRun, read_run
from .differences import differences
from .notes import doubts, remarks
from .scoring import STRETCHES, finished_runs, score_instances

_KINDS: dict[str, Literal["usage", "mutations"]] = {"mate": "usage", "mutate": "mutations"}


class Findings:
    """A study's scores, with a row for each run in `scores`, and what follows from them.

    An `indicator` is "igd_plus", "hypervolume" or "epsilon"; or "best", in the problem's own
    units, which is the default where every instance has one objective. A `method` is "rank-sum",
    or "paper" for Friedman's test.
    """

    def __init__(self, plan: Plan, folder: Path, workers: Workers) -> None:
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
        single = "best" in self.scores and self.scores["best"].notna().all()
        self.indicators = (["best"] if single else []) + [name for name in LABELS if name != "best"]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(upgrade_pickled_study(state))

    def judgement(self, indicator: str | None = None, *, method: str = "rank-sum") -> Judgement:
        """The ranking, the tests and the verdict together, by `indicator` and `method`."""
        indicator = indicator or self.indicators[0]
        look_up("indicator", indicator, dict.fromkeys(self.indicators))
        if self.plan.race and (indicator, method) == (self.indicators[0], "rank-sum"):
            return self.plan.race.judgement(self.scores, indicator)
        return judge(self.scores, indicator, method=method)

    def ranking(self, indicator: str | None = None, *, method: str = "rank-sum") -> pd.DataFrame:
        """By algorithm, best first under `indicator`: the mean rank and score, and against the
        best the `method`'s p_holm and decision, the effect, and the gap in percent."""
        return self.judgement(indicator, method=method).ranking

    def tests(self, indicator: str | None = None) -> pd.DataFrame:
        """By instance and algorithm: the rank-sum test on `indicator` against the best."""
        return self.judgement(indicator).tests

    def verdict(self, indicator: str | None = None, *, method: str = "rank-sum") -> str:
        """The outcome by `indicator` and `method` in words, and how large the differences are."""
        return self.judgement(indicator, method=method).sentence

    def progress(self) -> pd.DataFrame:
        """Each run's snapshots: instance, algorithm, run, evaluations and igd_plus, and with one
        objective the best value. A run that release 0.1 stored has none."""
        rows = [
            names | dict(zip(curve, values, strict=True))
            for names, curve in self._curves
            for values in zip(*curve.values(), strict=True)
        ]
        columns = ["instance", "algorithm", "run", "evaluations", "igd_plus"]
        return pd.DataFrame(rows, columns=columns + ["best"] * ("best" in self.scores))

    def stretches(self, kind: str = "mate") -> pd.DataFrame:
        """Uses of the operators of this `kind`, "mate" or "mutate": by algorithm and operator
        (rows) and hundredth of the run (columns), summed over all instances and runs."""
        rows = [
            (algorithm, operator, *uses)
            for entries in self._scored.values()
            for algorithm, entry in entries.items()
            for operator, uses in entry[look_up("kind", kind, _KINDS)].items()
        ]
        table = pd.DataFrame(rows, columns=["algorithm", "operator", *range(STRETCHES)])
        return table.groupby(["algorithm", "operator"], sort=False).sum().astype(float)

    def shares(self, kind: str = "mate") -> pd.DataFrame:
        """Each operator's share of the uses, by algorithm; NaN for one that it lacks. The `kind`
        "mutate" gives those of the contenders that have a `BanditMutate`."""
        uses = self.stretches(kind).sum(axis=1)
        shares = (uses / uses.groupby("algorithm").transform("sum")).unstack()
        return shares.reindex(index=uses.index.unique(0), columns=uses.index.unique(1))

    def usage(self, instance: str, algorithm: str) -> pd.DataFrame:
        """The matings of `algorithm` on `instance` by generation and operator: the runs' mean."""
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
            *remarks(self.plan, self._scored),
            *differences(contenders, best, self.plan.tuned or {}),
        ]

    def doubts(self) -> list[str]:
        """Signs that the verdict may be false."""
        return list(doubts(self.plan, self._scored))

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
