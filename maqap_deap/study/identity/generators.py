"""The user's random generators. Every run seeds them, so their state is no part of a key."""

import random
from typing import Any

import numpy as np


def global_generators() -> tuple[object, object]:
    """Those behind the functions of `random` and `numpy.random`."""
    return random.random.__self__, np.random.mtrand._rand  # type: ignore[attr-defined]


def is_own_generator(value: object) -> bool:
    kinds = random.Random, np.random.Generator, np.random.RandomState
    return issubclass(type(value), kinds) and all(value is not x for x in global_generators())


def seed_generator(generator: Any, entropy: np.random.SeedSequence) -> None:
    if isinstance(generator, np.random.Generator):
        # Unlike its `state`, what it pickles also holds the seed that `spawn` draws from.
        bits: Any = generator.bit_generator
        bits.__setstate__(type(bits)(entropy).__getstate__())
    else:
        generator.seed(int(entropy.generate_state(1)[0]))
