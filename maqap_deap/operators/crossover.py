"""Permutation crossovers, by DEAP's conventions: they work in place and return both children."""

from collections.abc import Callable, Collection
from math import floor
from random import getrandbits, random
from typing import Any

from .._support.compiled import Packed, pack_list
from .._support.permutations import hashable
from . import crossover_kernels as kernels
from .containers import labels_in, overwrite, put_back, take_fixed
from .numbering import numbered
from .random_draws import distinct_pair


def cx_pmx(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Partially matched crossover (PMX).

    A child keeps a random segment of one parent. At each other position it takes the other
    parent's label. While that label is already in the segment, it is replaced by the label that
    the other parent has at that place of the segment.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.pmx, _cuts, first, second, fixed)


def cx_cycle(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Cycle crossover (CX).

    The positions are split into cycles, so that both parents hold the same labels within a cycle.
    A child takes the first cycle from one parent, the second from the other, and so on.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.cycle, _nothing, first, second, fixed)


def cx_two_point(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Two-point crossover for permutations (2P).

    A child keeps one parent's labels before and after a random segment. Inside the segment, it
    puts the remaining labels in the order that they have in the other parent.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.two_point, _cuts, first, second, fixed)


def cx_uniform_like(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Uniform-like crossover (Tate and Smith, 1995).

    At each position, a child takes the label of a random parent. If it has that label already, it
    takes the other parent's. If it has both, the position gets an unused label at the end.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.uniform_like, _seed, first, second, fixed)


def cx_swap_path(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Swap-path crossover (Ahuja, Orlin and Tiwari, 2000).

    A child starts as one parent. From a random position on, it makes swaps that each put a label
    where the other parent has it. It stops halfway to that parent. The original operator evaluates
    every step instead, which a DEAP crossover cannot do.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.swap_path, _start, first, second, fixed)


def cx_order(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Order crossover (OX; Davis, 1985).

    A child keeps a random segment of one parent. The other labels follow that segment, and wrap
    around at the end. They have their order in the other parent, read from the segment's end on.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.order, _cuts, first, second, fixed)


def cx_position(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Position-based crossover (Syswerda, 1991).

    A child keeps each position of one parent with probability 1/2. The other positions get the
    remaining labels, in the order that they have in the other parent.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.position, _seed, first, second, fixed)


def cx_edge(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Edge recombination (Whitley, Starkweather and Fuquay, 1989).

    Each parent is read as a round trip. A child starts with one parent's first label, and goes on
    to an unused label that is next to it in either parent. It prefers a neighbour that both parents
    have, and then the one with the fewest unused neighbours. If there is none, it goes on to a
    random unused label.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.edge, _seed, first, second, fixed)


def cx_one_position(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Give a child one position of the other parent.

    A child is its parent with one swap. The swap makes it agree with the other parent at a random
    position where the two differ.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.one_position, _seed, first, second, fixed)


def cx_one_edge(first: Any, second: Any, *, fixed: Collection[int] = ()) -> tuple[Any, Any]:
    """Give a child one edge of the other parent.

    Each parent is read as a round trip. The crossover draws two labels a and b, so that b follows
    a only in the other parent. A child is its parent with b moved behind a. The labels that follow
    b in both parents move with it, and nothing is reversed.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of any labels.
        second: The other parent, with the same labels in any order.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same labels, or `fixed` is out of range.
    """
    return _cross(kernels.one_edge, _seed, first, second, fixed)


# Each of these is registered in the toolbox, and can be part of an algorithm's name.
# `solve` trusts them, and does not check what they return.
CROSSOVERS = {
    "pmx": cx_pmx,
    "cx": cx_cycle,
    "two_point": cx_two_point,
    "uniform_like": cx_uniform_like,
    "swap_path": cx_swap_path,
    "order": cx_order,
    "position": cx_position,
    "edge": cx_edge,
    "one_position": cx_one_position,
    "one_edge": cx_one_edge,
}
PAPERS_CROSSOVERS = ("pmx", "cx", "two_point")


def _cuts(n: int) -> tuple[int, int]:
    start, stop = distinct_pair(n + 1) if n else (0, 0)
    return (start, stop) if start < stop else (stop, start)


def _start(n: int) -> tuple[int]:
    return (floor(random() * n),)


def _seed(n: int) -> tuple[int]:
    return (getrandbits(62),)


def _nothing(n: int) -> tuple[()]:
    return ()


def _cross(
    kernel: Callable[..., bool],
    draw: Callable[[int], tuple[int, ...]],
    first: Any,
    second: Any,
    fixed: Collection[int],
) -> tuple[Any, Any]:
    """Run the `kernel` on any parents. `draw(n)` gives its further arguments, for n labels."""
    if type(fixed) is not tuple or fixed:
        one, two = labels_in(first), labels_in(second)
        taken = take_fixed(one, fixed), take_fixed(two, fixed)
        try:
            one, two = _crossed(kernel, draw(len(one)), one, two)
        except ValueError:
            _refuse_other_fixed_labels(*taken)
            raise
        put_back(one, taken[0])
        put_back(two, taken[1])
    else:
        arguments = draw(len(first))
        if type(first) is type(second) is Packed and kernel(first, second, *arguments):
            return first, second
        one, two = _crossed(kernel, arguments, labels_in(first), labels_in(second))
    overwrite(first, one)
    overwrite(second, two)
    return first, second


def _refuse_other_fixed_labels(first: list[tuple[int, Any]], second: list[tuple[int, Any]]) -> None:
    for (place, one), (_, other) in zip(first, second, strict=False):
        if hashable(one) != hashable(other):
            raise ValueError(
                f"the parents differ at the fixed position {place}: one has {one!r:.40}, and the "
                f"other {other!r:.40}. All individuals need the same label there, and no other "
                "operator may move it"
            ) from None


def _crossed(
    kernel: Callable[..., bool], arguments: tuple[int, ...], first: list[Any], second: list[Any]
) -> tuple[list[Any], list[Any]]:
    """The labels of both children."""
    if len(first) == len(second) and first and type(first[0]) is int:  # perhaps 0..n-1 already
        one, two = pack_list(first), pack_list(second)
        if kernel(one, two, *arguments):
            return list(one), list(two)
    numbers = numbered(first, second, f"cx_{kernel.__name__}")
    one, two = pack_list(list(range(len(first)))), pack_list(numbers)
    kernel(one, two, *arguments)
    own = dict(zip(numbers, second, strict=True))  # so that the children share no object
    return [first[number] for number in one], [own[number] for number in two]
