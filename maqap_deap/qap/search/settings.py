"""The numbers that steer the memetic search. docs/algorithms.md describes its phases."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # Breeding

    neighbours: int = 20
    """Parents come from this many nearby weight vectors. With one objective it is also the size of
    the population, unless the user gives one."""

    least_weight: float = 1e-3
    """No objective weighs less, so that a tie goes to the layout that dominates."""

    alike: float = 0.6
    """Two layouts resemble each other if they agree on more than this share of the positions."""

    patience: int = 3
    """After this many generations without a replacement, breeding starts again."""

    explored: int = 256
    """A generation spends this times n evaluations for each direction on exploring, divided by
    m^5. With more objectives, more neighbours are non-dominated, and that means less."""

    least_generations: int = 5
    """Unless the budget pays for this many generations, breeding is not worth starting."""

    # The opening

    anneal_from: int = 80
    """Instances with this many locations open with annealing. Below, tabu search does as well."""

    anneal_for: int = 1500
    """An annealing gets at most this many evaluations for each location; more gains little."""

    few_moves_share: float = 0.3
    """The searches near the present layout may take this share of the budget."""

    balance_share: float = 0.55
    """The first annealing, on equal weights, may take this share of the budget."""

    single_objective_share: float = 0.12
    """It may take this share if there is one objective, and breeding can follow."""

    spread_share: float = 0.4
    """The annealings towards each objective may take this share of the rest before breeding."""

    fill_share: float = 0.3
    """Where breeding is too costly, exploring gets this share of each round."""

    fill_from: int = 10
    """But only if that share pays for exploring this many layouts."""

    slices: int = 8
    """The first annealing reports its progress this many times."""

    stages: int = 4
    """The weights go from equal to one objective's in this many steps."""

    hot: float = 0.2
    """An annealing from scratch starts by taking this share of the worse swaps."""

    warm: float = 0.1
    """One from a good layout starts by taking this share."""

    cold: float = 0.001
    """Either ends by taking this share."""

    descent_from: float = 0.97
    """From this point of its schedule, an annealing takes no worse swap at all."""

    reach: int = 16
    """A trial prefers the nearest of up to this many locations."""

    # The archive

    capacities: tuple[int, ...] = (1, 100_000, 5000, 500)
    """It keeps this many layouts at one, two, three and more objectives. At two that is every one
    in practice. From four on nearly all layouts are non-dominated, and more would tell no more."""

    tiny: int = 10
    """Up to this many locations the exact front is within reach, so the archive is as large as
    at two objectives."""

    most_cells: int = 2_000_000
    """It holds at most this many layouts times locations, so that a run ends without delay."""

    # Searching on from a picked layout

    longest_refinement: float = 8
    """A search has between n and this many times n steps."""

    adaptation: float = 2.0
    """After a search, an objective's weight shrinks by the factor exp(-this times how far its
    weighted regret lies below the largest)."""

    # Estimates of time

    nanoseconds_per_cell: float = 1.0
    """A step of a search takes at most about this long for each cell of an n x n table."""

    set_up_seconds: float = 2e-8
    """Preparing to anneal takes this long for each cell of the flows. With less time left, it would
    only overshoot."""

    chunk_nanoseconds: float = 2e6
    """An annealing looks at the clock after about this long."""

    scanned_at_once: int = 400_000
    """Exploring scans this many cells before the archive takes in what it has found."""


SETTINGS = Settings()
