"""What the compiled kernels share: their decorator, their input and their random numbers."""

import math
import struct
from array import array
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from .kernel_cache import with_cache

Array: TypeAlias = NDArray[Any]
Buffer: TypeAlias = Any  # an array.array, which enters a kernel as cheaply as a NumPy array
Function = TypeVar("Function", bound=Callable[..., Any])

_REORDER = {"reassoc", "contract", "nsz", "nnan"}


def kernel(function: Function, **options: Any) -> Function:
    """Compile on first use and keep the result on disk."""
    return cast(Function, with_cache(partial(numba.njit, error_model="numpy", **options), function))


def vector_kernel(function: Function) -> Function:
    """A kernel that may reorder sums, which lets the compiler use vector instructions."""
    return kernel(function, fastmath=_REORDER)


def search_kernel(function: Function) -> Function:
    """A long-running vector kernel, during which other threads may run."""
    return kernel(function, fastmath=_REORDER, nogil=True)


class Packed(array):
    """An array of unsigned integers, which a kernel takes without any conversion.

    With a fitness, it can serve as an individual. But its slices cannot be joined to lists, so we
    never give one to an operator of the user's.
    """

    __slots__ = ("fitness",)
    fitness: Any


def pack(values: Any) -> Packed:
    """The values for a kernel. The array is empty unless all are integers from 0 to 2^32 - 1."""
    if type(values) is Packed:
        return values
    try:
        return Packed("I", struct.pack(f"{len(values)}I", *values))  # faster than from the list
    except (struct.error, TypeError):
        return Packed("I")


def pack_list(values: list[Any]) -> Buffer:
    """As `pack`, but into bytes where they suffice, which takes a quarter of the time."""
    if len(values) > 256:
        return pack(values)
    try:
        return bytearray(values.copy())  # bytearray is quick only for a plain list, and no subclass
    except (TypeError, ValueError):
        return bytearray()


# Kernels keep no random state. The caller draws a seed from Python's `random`, so `random.seed`
# and DEAP-style checkpoints govern them too. Seeding NumPy's generator would cost more than a
# whole Thompson draw, hence SplitMix64 (Steele, Lea and Flood, 2014).


@kernel
def stream(seed: int) -> Array:
    return np.full(1, seed, np.uint64)


@kernel
def uniform(state: Array) -> float:
    """The stream's next number, strictly between 0 and 1."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    return ((z >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def below(state: Array, bound: int) -> int:
    return int(uniform(state) * bound)


@kernel
def shuffled(state: Array, n: int) -> Array:
    """0..n-1 in random order."""
    values = np.zeros(n, np.int64)
    for i in range(n):
        j = below(state, i + 1)
        values[i], values[j] = values[j], i
    return values


@kernel
def gamma(state: Array, shape: float) -> float:
    """A Gamma(shape, 1) variate, by the method of Marsaglia and Tsang (2000)."""
    boost = 1.0
    if shape < 1:
        boost = uniform(state) ** (1 / shape)
        shape += 1
    d = shape - 1 / 3
    while True:
        x = math.sqrt(-2 * math.log(uniform(state))) * math.cos(2 * math.pi * uniform(state))
        v = (1 + x / math.sqrt(9 * d)) ** 3
        u = uniform(state)
        if v > 0 and (u < 1 - 0.0331 * x**4 or math.log(u) < x * x / 2 + d * (1 - v + math.log(v))):
            return boost * d * v
