"""What the runs of a study print and warn of, on its way to the user."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

from ..._support.files import safe_name, write_atomically
from ..._support.terminal import notify
from ..plan import RunName
from .child_process import Failure, TaskResult

_DISCARDED = "is discarded. Pass out=FOLDER to keep it."
_SHOWN_LINES = 10  # of a failed run's output


class Messages:
    """DEAP's loops print every generation, which would bury the verdict. So output goes to files,
    and each warning is shown only once."""

    def __init__(self, folder: Path, is_kept: bool) -> None:
        self._folder, self._is_kept = folder / "output", is_kept
        self._warned: set[str] = set()
        self._has_output = False

    def take(self, run: RunName, outcome: TaskResult[bytes]) -> Failure | None:
        """Returns the run's failure, if any, with the end of its output."""
        failure = outcome.value if isinstance(outcome.value, Failure) else None
        for warned in outcome.warned:
            # The same warning may hold other numbers in each run.
            if (gist := re.sub(r"\d+", "0", warned.message)) not in self._warned:
                self._warned.add(gist)
                warnings.warn_explicit(*warned)
        if not outcome.output:
            return failure
        path = self._folder / f"{safe_name(run.contender)}-{safe_name(run.instance)}-{run.seed}.txt"
        write_atomically(path, outcome.output)
        if failure:
            end = "\n".join(line[-200:] for line in outcome.output.splitlines()[-_SHOWN_LINES:])
            return replace(failure, output=f"Its output is in {path}, and ends:\n{end}\n")
        if not self._has_output:
            self._has_output = True
            kept = f"goes to {self._folder}."
            notify(f"What the runs print {kept if self._is_kept else _DISCARDED}")
        return None
