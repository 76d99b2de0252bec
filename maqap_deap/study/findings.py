"""A study's stored runs, judged."""

from pathlib import Path

import pandas as pd

from ..analysis.statistics import judge
from ..checks import look_up
from .scoring import finished_runs, score_instances
from .store import Plan, decode_run
from .workers import Workers


class Findings:
    """A study's scores, with a row for each run in `scores`, and what follows from them.

    An `indicator` is "igd_plus", "hypervolume" or "epsilon".
    """

    def __init__(self, folder: Path, workers: Workers) -> None:
        self.folder = folder
        self.plan = plan = Plan.read(folder)
        finished = finished_runs(plan, folder)
        self._files = {instance: files for instance, (_, files) in finished.items()}
        rows = []
        usage: dict[tuple[str, str, str], list[float]] = {}
        for instance, entries in score_instances(plan, folder, self._files, workers).items():
            for algorithm, entry in entries.items():
                names = {"instance": instance, "algorithm": algorithm}
                for seed, run in zip(finished[instance][0], entry["runs"], strict=True):
                    rows.append(names | {"run": seed - plan.seeds[0] + 1, "seed": seed} | run)
                usage |= {
                    (algorithm, name, instance): uses for name, uses in entry["usage"].items()
                }
        self.scores = pd.DataFrame(rows)
        self.releases = sorted(set(self.scores.pop("release")))
        # Matings by algorithm and operator (rows) and hundredth of the run (columns).
        index = pd.MultiIndex.from_tuples(usage, names=["algorithm", "operator", "instance"])
        self.matings = pd.DataFrame(usage.values(), index).groupby(level=[0, 1], sort=False).sum()

    def ranking(self, indicator: str = "igd_plus") -> pd.DataFrame:
        """By algorithm, best first: mean rank, mean score, and p_holm and decision against it."""
        return judge(self.scores, indicator).ranking

    def tests(self, indicator: str = "igd_plus") -> pd.DataFrame:
        """By instance and algorithm: the rank-sum test against the best, and the effect size."""
        return judge(self.scores, indicator).tests

    def verdict(self, indicator: str = "igd_plus") -> str:
        """The outcome in one sentence."""
        return judge(self.scores, indicator).sentence

    def shares(self) -> pd.DataFrame:
        """Each operator's share of the matings, by algorithm; NaN for one that it lacks."""
        uses = self.matings.sum(axis=1)
        shares = (uses / uses.groupby("algorithm").transform("sum")).unstack()
        return shares.reindex(index=uses.index.unique(0), columns=uses.index.unique(1))

    def usage(self, instance: str, algorithm: str) -> pd.DataFrame:
        """Matings by generation and operator, as the mean over the runs."""
        paths = look_up("algorithm", algorithm, look_up("instance", instance, self._files))
        runs = [decode_run(path.read_bytes(), path) for path in paths]
        frames = [pd.DataFrame(run["usage"], columns=run["operators"]) for run in runs]
        mean = pd.concat(frames).groupby(level=0).mean()
        return mean.set_axis(pd.RangeIndex(1, len(mean) + 1, name="generation"))

    def shortfall(self) -> str:
        planned = len(self.plan.instances) * len(self.plan.contenders) * len(self.plan.seeds)
        if len(self.scores) == planned:
            return ""
        return f"This study is unfinished: {len(self.scores):,} of its {planned:,} runs are judged."
