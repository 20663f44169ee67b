"""How a new size is shared among cohorts."""

import heapq
from collections.abc import Sequence


def shares(total: int, weights: Sequence[int]) -> list[int]:
    """Share `total` in proportion to `weights`, with at least one each (Hamilton's largest remainders).

    >>> shares(10, [2, 2, 3])
    [3, 3, 4]
    """
    whole = sum(weights)
    found = [max(1, total * weight // whole) for weight in weights]
    spare = total - sum(found)
    step = 1 if spare > 0 else -1

    def claim(i: int) -> tuple[int, int]:
        """Least for the share that is furthest from its quota, in the direction of `step`."""
        return step * (found[i] * whole - total * weights[i]), i

    claims = sorted(map(claim, range(len(found))))
    while spare:
        _, i = heapq.heappop(claims)
        if found[i] + step > 0:
            found[i] += step
            spare -= step
            heapq.heappush(claims, claim(i))
    return found
