"""One way in for every kind of instance."""

import os
from pathlib import Path

from .generator import NAME_EXAMPLE, generate, is_benchmark_name
from .instance import Instance
from .matrix_file import read_matrices


def load(source: str | os.PathLike[str]) -> Instance:
    """Read an instance file, or generate the instance of a name such as mqap50-7fl-p00rl."""
    path = Path(source).expanduser()
    if is_benchmark_name(str(source)) and not path.is_file():
        return generate(str(source))
    if not path.exists():
        raise ValueError(f"{source}: no such file, and no benchmark name such as {NAME_EXAMPLE}")
    return read_matrices(path)
