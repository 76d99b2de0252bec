import re

import numpy as np
import pytest

import maqap_deap as mq
from maqap_deap.qap.generator import generate, real_like, uniform


def test_reproduces_the_published_files(public_data):
    patterns = ["*/KC10*.dat", "*/KC[23]0*uni.dat", "*/Gar60*", "*/qapStr*[0-9]"]
    paths = [path for pattern in patterns for path in public_data.glob(pattern)]
    assert len(paths) == 14
    for path in paths:
        header, published = path.read_text().split("\n")[0], mq.load(path)
        fields = {k: float(v) for k, v in re.findall(r"(\w+)[ :=]+(-?[\d.]+)", header)}
        n, m, seed = published.n_locations, published.n_objectives, int(fields["seed"])
        if "overlap" in fields:
            made = real_like(
                n,
                [fields[f"correlation{k}"] for k in range(1, m)],
                seed,
                overlap=fields["overlap"],
                exponents=(int(fields["A"]), int(fields["B"])),
                spread=int(fields["M"]),
                cluster_size=int(fields["K"]),
                cluster_radius=int(fields["m"]),
            )
        else:
            made = uniform(n, [fields["correlation"]] * (m - 1), seed)
        assert np.array_equal(made[0], published.distances), path.name
        assert np.array_equal(made[1], published.flows), path.name


@pytest.mark.parametrize(("name", "sign"), [("mqap40-3fl-p75uni", 1), ("mqap40-3fl-n75uni", -1)])
def test_the_name_gives_size_and_correlation(name, sign):
    flows = mq.load(name).flows
    pairs = np.triu_indices(40, 1)
    assert flows.shape == (3, 40, 40)
    assert sign * np.corrcoef(flows[0][pairs], flows[2][pairs])[0, 1] > 0.8


def test_a_seed_gives_another_instance():
    assert not np.array_equal(
        generate("mqap9-2fl-p00rl", 5).flows, mq.load("mqap9-2fl-p00rl").flows
    )


@pytest.mark.parametrize("name", ["mqap99999-5fl-p00rl", "mqap50-31fl-p00rl", "mqap50-5fl-x25uni"])
def test_bad_names(name):
    with pytest.raises(ValueError, match="locations|objectives|benchmark name"):
        mq.load(name)
