"""The random draws of Thompson sampling."""

from .._support.compiled import Buffer, gamma, kernel, stream


@kernel
def largest_draw(beliefs: Buffer, seed: int) -> int:
    state = stream(seed)
    best, largest = 0, -1.0
    for arm in range(len(beliefs) // 2):
        wins = gamma(state, beliefs[2 * arm + 1])
        draw = wins / (wins + gamma(state, beliefs[2 * arm]))
        if draw > largest:
            best, largest = arm, draw
    return best
