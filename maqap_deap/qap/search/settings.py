"""The numbers that steer the memetic search. docs/algorithms.md describes its phases."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # Breeding

    neighbours: int = 20
    """Parents come from this many nearby weight vectors. With one objective it is also the size of
    the population, unless the user gives one."""

    least_weight: float = 1e-3
    """The least weight of an objective. It is above 0, so a dominating layout wins a tie."""

    alike: float = 0.6
    """Two layouts resemble each other if they agree on more than this share of the positions."""

    patience: int = 3
    """After this many generations without a replacement, breeding starts again."""

    explored: int = 256
    """Each generation spends explored * n * directions / m^5 evaluations on exploring. With more
    objectives most neighbours are non-dominated anyway, so finding them is worth less."""

    least_generations: int = 5
    """Unless the budget pays for this many generations, breeding is not worth starting."""

    # The annealing phases

    anneal_from: int = 80
    """From this many locations, a run starts with annealing. Below, tabu search is as good."""

    anneal_for: int = 1500
    """An annealing gets at most this many evaluations for each location; more gains little."""

    few_moves_share: float = 0.3
    """The searches near the present layout may take this share of the budget."""

    balance_share: float = 0.55
    """The first annealing, on equal weights, may take this share of the budget."""

    single_objective_share: float = 0.12
    """The first annealing's share instead, if there is one objective and breeding can follow."""

    spread_share: float = 0.4
    """The annealings towards each objective may take this share of the rest before breeding."""

    fill_share: float = 0.3
    """Where breeding is too costly, exploring gets this share of each round."""

    fill_from: int = 10
    """Exploring gets `fill_share` only if that is enough to explore this many layouts."""

    slices: int = 8
    """The first annealing reports its progress this many times."""

    stages: int = 4
    """The weights shift from equal weights to a single objective in this many steps."""

    hot: float = 0.2
    """The first annealing starts by accepting this share of the worsening swaps."""

    warm: float = 0.1
    """An annealing from a good layout starts by accepting this share of the worsening swaps."""

    cold: float = 0.001
    """Every annealing ends by accepting this share of the worsening swaps."""

    descent_from: float = 0.97
    """From this point of its schedule, an annealing takes no worse swap at all."""

    reach: int = 16
    """A trial draws up to this many locations, and tries the nearest one."""

    # The archive

    capacities: tuple[int, ...] = (1, 100_000, 5000, 500)
    """The archive's capacity for one, two, three, and four or more objectives. With two, it holds
    the whole front in practice. With four or more, nearly all layouts are non-dominated, so a
    larger archive would not help."""

    tiny: int = 10
    """Up to this many locations the exact front is within reach, so the archive is as large as
    at two objectives."""

    most_cells: int = 2_000_000
    """The archive's limit on layouts times locations, so that a run ends without delay."""

    # Searching on from a picked layout

    longest_refinement: float = 8
    """A search has between n and this many times n steps."""

    adaptation: float = 2.0
    """After a search, each objective's weight is multiplied by exp(-adaptation * gap). The gap is
    the largest weighted regret minus that objective's weighted regret."""

    # Estimates of time

    nanoseconds_per_cell: float = 1.0
    """A step of a search takes at most about this long for each cell of an n x n table."""

    set_up_seconds: float = 2e-8
    """Preparing to anneal takes this long for each cell of the flows. If less time is left, the run
    stops, so that it does not exceed its limit."""

    chunk_nanoseconds: float = 2e6
    """An annealing looks at the clock after about this long."""

    scanned_at_once: int = 400_000
    """Exploring scans this many cells before it adds its finds to the archive."""


SETTINGS = Settings()
