"""The random draws of Thompson sampling."""

from .._support.compiled import Buffer, gamma, kernel, stream


@kernel
def largest_draw(beliefs: Buffer, seed: int) -> int:
    """Draw from each arm's Beta distribution, and return the arm with the largest draw.

    `beliefs` holds beta and then alpha for arm 0, then the same for arm 1, and so on.
    """
    state = stream(seed)
    best, largest = 0, -1.0
    for arm in range(len(beliefs) // 2):
        wins = gamma(state, beliefs[2 * arm + 1])
        draw = wins / (wins + gamma(state, beliefs[2 * arm]))
        if draw > largest:
            best, largest = arm, draw
    return best
