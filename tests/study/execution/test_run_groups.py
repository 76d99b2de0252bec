import numpy as np

from maqap_deap.study.execution.stale_runs import group_runs
from maqap_deap.study.plan import RunName
from maqap_deap.study.run_file import encode_run


def test_runs_that_other_code_of_ours_made_are_checked_apart(tmp_path):
    runs = {tmp_path / f"{seed}.npz": RunName("tour", "mine", seed) for seed in (1, 2, 3)}
    for (path, run), source in zip(runs.items(), ["old", "new", "old"], strict=True):
        path.write_bytes(encode_run({"source": np.array(source)}, run))
    groups = [(x.source, x.first.seed, [path.stem for path in x.paths]) for x in group_runs(runs)]
    assert groups == [("old", 1, ["1", "3"]), ("new", 2, ["2"])]
