"""The table of a noisy-MAX node, of which noisy-OR is the case with two states.

Each parent brings the child to some degree by itself, and so does a leak. The child takes the strongest.
With the strongest degree first, as GeNIe has it, the child is at degree d or weaker only if every cause
left it there, so these chances multiply:

    flu gives a fever with 0.8, and the leak with 0.1:   P(no fever | flu) = 0.2 × 0.9 = 0.18

See F. J. Díez, "Parameter adjustment in Bayes networks: the generalized noisy OR-gate", UAI 1993.
"""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats


def noisy_max_table(effects: Sequence[Floats], leak: Floats) -> Floats:
    """Return the table on the parents and then the child.

    `effects[p][s, d]` is the chance that parent p alone, in its state s, brings the child to degree d.

    >>> noisy_max_table([np.array([[0.8, 0.2], [0, 1]])], np.array([0.1, 0.9])).round(2).tolist()
    [[0.82, 0.18], [0.1, 0.9]]
    """
    # Both are indexed by the states of the parents so far, and then the degree.
    exactly, weaker = leak, _weaker(leak)
    for effect in effects:
        exactly, weaker = exactly[..., None, :], weaker[..., None, :]
        # Sums of products, where a difference of cumulative chances would round a tiny chance away.
        exactly = exactly * (effect + _weaker(effect)) + weaker * effect
        weaker = weaker * _weaker(effect)
    return exactly


def _weaker(chances: Floats) -> Floats:
    """Return, for each degree, the chance of a weaker one."""
    weaker = np.zeros_like(chances)
    weaker[..., :-1] = np.cumsum(chances[..., :0:-1], axis=-1)[..., ::-1]
    return weaker
