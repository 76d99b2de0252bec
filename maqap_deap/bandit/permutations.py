"""The two bandits that serve any permutation problem."""

from collections.abc import Collection, Mapping
from functools import partial

from ..operators.containers import positions
from ..operators.crossover import CROSSOVERS
from ..operators.mutation import MUTATIONS
from .learner import Operator
from .mate import BanditMate
from .mutate import BanditMutate
from .permutation_distances import permutation_distance

# For each thing that a cost may depend on, the pool has crossovers that keep it: positions,
# neighbours and order. benchmarks/permutations.py shows what each one adds.
_CROSSOVERS = ("pmx", "cx", "one_position", "edge", "one_edge", "position")
_MUTATIONS = ("swap", "insert", "invert", "move_block")


def permutation_bandits(*, fixed: Collection[int] = ()) -> tuple[BanditMate, BanditMutate]:
    """Make a crossover and a mutation that learn which operators suit a permutation problem.

    An individual may be a list, an `array.array` or a NumPy array. Its labels may be any numbers,
    strings or tuples, and may repeat. A child that only copies a parent is mutated.

    Args:
        fixed: Positions that never change, such as [0, -1] for a depot at both ends. If an operator
            that you add moves one of those labels, the bandit moves it back.

    Returns:
        A `BanditMate` for `toolbox.mate`, and a `BanditMutate` for `toolbox.mutate`.

    Raises:
        ValueError: If `fixed` does not list positions.

    Example:
        >>> import maqap_deap as mq
        >>> from deap import algorithms
        >>> toolbox = mq.benchmark("tsp20").toolbox
        >>> toolbox.mate, toolbox.mutate = mq.permutation_bandits()
        >>> _ = algorithms.eaSimple(toolbox.population(20), toolbox, 1.0, 0.2, 5, verbose=False)
        >>> int(toolbox.mate.summary()["uses"].sum())
        50
    """
    fixed = positions(fixed)

    def pool(names: tuple[str, ...], known: Mapping[str, Operator]) -> dict[str, Operator]:
        return {name: partial(known[name], fixed=fixed) if fixed else known[name] for name in names}

    mutate = BanditMutate(pool(_MUTATIONS, MUTATIONS), distance=permutation_distance)
    mate = BanditMate(
        pool(_CROSSOVERS, CROSSOVERS), distance=permutation_distance, mutate_copies=mutate
    )
    for bandit in (mate, mutate):
        bandit._fixed = fixed
        bandit.restart()
    return mate, mutate
