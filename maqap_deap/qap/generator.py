"""The instance generator of Knowles and Corne (2003), with the same random numbers as theirs."""

import math
import re
import zlib
from collections.abc import Sequence

import numpy as np

from .._support.compiled import Array, kernel
from .instance import Instance, check_size

_MODULUS = 2**31 - 1
_NAME = re.compile(r"mqap(\d+)-(\d+)fl-([np])(\d\d)(uni|rl)")
NAME_EXAMPLE = "mqap50-7fl-n25uni"
PAPER_INSTANCES = [
    f"mqap50-{m}fl-{correlation}{kind}"
    for m in (5, 7, 10)
    for correlation in ("n75", "n50", "n25", "p00", "p25", "p50", "p75")
    for kind in ("uni", "rl")
]


def is_benchmark_name(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


def generate(name: str, seed: int | None = None) -> Instance:
    """Generate the instance of this name. The default seed is the CRC-32 of the name."""
    match = _NAME.fullmatch(name)
    if match is None:
        raise ValueError(
            f"{name!r} is no benchmark name. {NAME_EXAMPLE} means 50 locations, 7 flows, "
            "correlation -0.25 (p for positive), uniform (rl for real-like)"
        )
    n, m = int(match[1]), int(match[2])
    check_size(n, m)
    correlation = int(match[4]) / (100 if match[3] == "p" else -100)
    make = uniform if match[5] == "uni" else real_like
    default_seed = zlib.crc32(name.encode()) % _MODULUS
    matrices = make(n, [correlation] * (m - 1), default_seed if seed is None else seed)
    return Instance(*matrices, name=name)


def uniform(n: int, correlations: Sequence[float], seed: int) -> tuple[Array, Array]:
    """Distances and flows from 1 to 100. Flow k + 1 has `correlations[k]` with flow 0."""
    return _uniform(_start(seed), n, np.array(correlations, float))


def real_like(
    n: int,
    correlations: Sequence[float],
    seed: int,
    *,
    overlap: float = 1.0,
    exponents: tuple[int, int] = (-5, 5),
    spread: int = 0,
    cluster_size: int = 1,
    cluster_radius: int = 100,
) -> tuple[Array, Array]:
    """Clustered points and sparse flows. The authors call the last four options (A, B), M, K, m."""
    state = _start(seed)
    points = _clustered_points(state, n, spread, cluster_size, cluster_radius)
    distances = np.sqrt(((points[:, None] - points) ** 2).sum(axis=2)).astype(np.int64)
    return distances, _sparse_flows(state, n, np.array(correlations, float), overlap, *exponents)


def _start(seed: int) -> Array:
    state = seed ^ 123459876
    if not 0 <= seed < 2**31 or state % _MODULUS == 0:  # from a state of 0, every draw would be 0
        raise ValueError(f"the generator cannot start from seed {seed}; try another below 2^31")
    return np.array([state], np.int64)


@kernel
def _draw(state: Array) -> float:
    state[0] = 16807 * state[0] % _MODULUS
    return state[0] / _MODULUS


@kernel
def _correlated(state: Array, x: float, correlation: float) -> float:
    _draw(state)  # the original discards one number here
    if correlation == 0:
        return _draw(state)
    value = x
    if abs(correlation) < 1:
        width = 1 - math.sqrt(abs(correlation))
        value = _draw(state)
        while _draw(state) > math.exp(-((value - x) ** 2) / (2 * width**2)):
            value = _draw(state)
    return value if correlation > 0 else 1 - value


@kernel
def _uniform(state: Array, n: int, correlations: Array) -> tuple[Array, Array]:
    distances = np.zeros((n, n), np.int64)
    flows = np.zeros((len(correlations) + 1, n, n), np.int64)
    for i, j in np.ndindex(n, n):
        if i != j:
            distances[i, j] = distances[j, i] = 1 + int(100 * _draw(state))
    for i, j in np.ndindex(n, n):
        if i != j:
            x = _draw(state)
            for k in range(len(flows)):
                share = _correlated(state, x, correlations[k - 1]) if k else x
                flows[k, i, j] = flows[k, j, i] = 1 + int(100 * share)
    return distances, flows


def _clustered_points(state: Array, n: int, spread: int, size: int, radius: int) -> Array:
    def offset(reach: int) -> tuple[float, float]:
        angle = 2 * math.pi * _draw(state)
        length = int(reach * _draw(state))
        return length * math.cos(angle), length * math.sin(angle)

    points: list[tuple[int, int]] = []
    while len(points) < n:
        x, y = offset(spread)
        for _ in range(min(int(size * _draw(state)) + 1, n - len(points))):
            dx, dy = offset(radius)
            points.append((int(x + dx), int(y + dy)))
    return np.array(points)


@kernel
def _sparse_flows(
    state: Array, n: int, correlations: Array, overlap: float, low: int, high: int
) -> Array:
    flows = np.zeros((len(correlations) + 1, n, n), np.int64)
    for i, j in np.ndindex(n, n):
        if i != j:
            x = _draw(state)
            for k in range(len(flows)):
                if k == 0:
                    flow = 10.0 ** ((high - low) * x + low)
                elif _draw(state) <= overlap:
                    flow = 10.0 ** ((high - low) * _correlated(state, x, correlations[k - 1]) + low)
                else:
                    flow = 0.0 if flows[0, i, j] else 10.0 ** (high * _draw(state))
                flows[k, i, j] = flows[k, j, i] = int(flow)
    return flows
