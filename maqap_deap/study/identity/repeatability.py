"""Whether a run that is made again today gives what it gave when it was stored."""

import random
from pathlib import Path

import numpy as np

from ..._support.digests import short_digest
from ..run_file import StoredRun, snapshots_of

_SHARE = 1 / 12  # of a run's budget: its first snapshot after the first population
# With a small budget, that share would hardly get beyond the first population. The start then
# lasts this many evaluations, but no more than this share.
_LEAST_EVALUATIONS, _LARGEST_SHARE = 500, 1 / 4
_CHECKS_LABELS_FROM = 5  # the version of a run's file


def package_source() -> str:
    """A digest of our own code, which a user may have edited in a clone."""
    files = sorted(Path(__file__).parents[2].rglob("*.py"))
    return short_digest(map(Path.read_bytes, files))


class Start:
    """The first part of a run. Of a long run, only this is repeated.

    At its end we note the state of the random generators. If two runs differ, they have usually
    drawn different amounts of random numbers. So that state differs, even if their best values are
    equal.
    """

    def __init__(self, evaluations: float, stop_there: bool) -> None:
        self._share = max(_SHARE, min(_LEAST_EVALUATIONS / evaluations, _LARGEST_SHARE))
        self._stop_there, self._calls = stop_there, 0
        self.random_state = ""

    def follow(self, progress: float) -> bool:
        """Call this after each generation. It returns True to stop the run, one generation after
        the start has ended, so that the result holds the snapshot of that moment."""
        if self.random_state:
            return self._stop_there
        self._calls += 1
        if progress >= self._share and self._calls > 1:  # the first population shows no operator
            numpys = np.random.get_state(legacy=False)["state"]
            states = np.r_[random.getstate()[1], numpys.get("key", 0), numpys.get("pos", 0)]
            self.random_state = short_digest(states.astype("<u4").tobytes())
        return False


def agree(one: StoredRun, other: StoredRun) -> bool:
    """Whether two runs gave the same results, as far as both have got. `one` is the earlier."""
    if "no_permutation" in other and one["version"] < _CHECKS_LABELS_FROM:
        return False  # the stored runs would hide this fault from the verdict
    states = {str(run["random_state"]) for run in (one, other) if "random_state" in run}
    snapshots = zip(snapshots_of(one), snapshots_of(other), strict=False)
    if len(states) > 1 or any(a != b or not np.array_equal(x, y) for (a, x), (b, y) in snapshots):
        return False
    if "only_the_start" in one | other:
        return True
    times = {int(run["best_at"]) for run in (one, other) if "best_at" in run}
    return len(times) < 2 and np.array_equal(one["objectives"], other["objectives"])
