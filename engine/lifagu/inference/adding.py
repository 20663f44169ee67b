"""Running an `Add` step, which `tallies.py` plans: forwards for the table, and backwards for the belief."""

from functools import reduce

import numpy as np

from ..base.arrays import NONE, Floats, Ints
from ..base.histograms import histograms
from .logspace import log, log_sum, or_one
from .plan import Add, Term

_NEGLIGIBLE = 45.0
"""In a convolution, what is smaller than the largest entry by this logarithm is left out."""
_MOST_DIRECT, _SHORT = 2**22, 64
_FOURIER_NOISE = 1e-15


def places(step: Add) -> Ints:
    """For each joint state of the terms, the row of their sum, or NONE if the evidence rules it out."""
    sums = np.ravel(reduce(np.add.outer, map(_amounts, step.terms)))
    return np.where((step.low <= sums) & (sums <= step.high), np.minimum(sums, step.width - 1), NONE)


def added(step: Add, product: np.ndarray, plus: np.ufunc, zero: object) -> np.ndarray:
    """Gather the rows of a product by their sum. `plus` and `zero` are those of the arithmetic."""
    shape = step.product.shape
    if (
        step.product.summed == 1
        and step.terms[0].amounts == (0, 1)
        and (step.low, step.width) == (0, shape[0])
    ):
        return product  # each row is its own sum
    place = places(step)
    table = np.full((step.width, *shape[step.product.summed :]), zero)
    rows = np.flatnonzero(place != NONE)
    if not step.product.summed:  # the term keeps its axis
        table[place[rows], rows] = product[rows]
    elif len(rows):
        rows = rows[np.argsort(place[rows], kind="stable")]
        starts = np.flatnonzero(np.diff(place[rows], prepend=NONE))
        ordered = product.reshape(-1, *table.shape[1:])[rows]
        table[place[rows[starts]]] = ordered if len(starts) == len(rows) else plus.reduceat(ordered, starts)
    return table


def belief_before(step: Add, product: Floats, table: Floats, belief: Floats) -> Floats:
    """From the belief in a step's table, that in its product: each row has its share of its sum's."""
    if not step.product.summed:
        return log_sum(belief, 0)
    ratios = np.concatenate([belief - or_one(table), np.full((1, *table.shape[1:]), -np.inf)])  # NONE is last
    return np.asarray(product + ratios[places(step)].reshape(product.shape))


def convolved(step: Add, tables: list[Floats]) -> Floats:
    """Add two partial sums without making their product. `tables` are its two inputs, aligned.

    A sum over a million people is all but certain to lie within a few thousand of its mean, so only that
    stretch is convolved. What is left out is under 1e-15 of its row's largest entry.
    """
    rest = step.product.shape[2:]
    one, other = (
        np.broadcast_to(own.reshape(-1, *own.shape[2:]), (max(own.shape[:2]), *rest)) for own in tables
    )
    table = np.moveaxis(np.full((*rest, step.width), -np.inf), -1, 0)  # the long axis is innermost in memory
    for row in np.ndindex(rest):
        first, second = one[:, *row], other[:, *row]
        if (scale := first.max() + second.max()) > -np.inf:
            (start, a), (shift, b) = _stretch(first), _stretch(second)
            table[start + shift :, *row][: len(a) + len(b) - 1] = log(convolution(a, b)) + scale
    return table


def convolution(a: Floats, b: Floats) -> Floats:
    """The distribution of a sum. For long ones, what is under 1e-15 of the largest entry reads as 0."""
    if len(a) * len(b) <= _MOST_DIRECT or min(len(a), len(b)) <= _SHORT:
        return np.convolve(a, b)
    length = len(a) + len(b) - 1
    padded = 1 << length.bit_length()
    found = np.fft.irfft(np.fft.rfft(a, padded) * np.fft.rfft(b, padded), padded)[:length]
    return np.where(found > _FOURIER_NOISE * found.max(), found, 0.0)


def _amounts(term: Term) -> Ints:
    if term.amounts == (0, 1):
        return np.arange(term.size + 1)
    return np.asarray(histograms(term.size, len(term.amounts)) @ term.amounts)


def _stretch(logs: Floats) -> tuple[int, Floats]:
    top = logs.max()
    matters = np.flatnonzero(logs > top - _NEGLIGIBLE)
    return int(matters[0]), np.exp(logs[matters[0] : matters[-1] + 1] - top)
