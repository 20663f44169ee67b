"""Arithmetic on logarithms, where minus infinity is an exact zero."""

import numpy as np

from ..base.arrays import Bools, Floats

SAFE_LOG = 600.0
"""Numbers whose logarithms are this close to zero can be added without leaving the floating-point range."""

_SMALL, _LARGE = 512, 2**16


def log(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)


def log_sum(table: Floats, axis: int | tuple[int, ...]) -> Floats:
    """Sum over axes without leaving the floating-point range."""
    if table.size <= _SMALL and isinstance(axis, int):
        return np.logaddexp.reduce(table, axis=axis)
    top = table.max(axis=axis, keepdims=True)
    if table.size > _LARGE and axis == 0 and 4 * np.count_nonzero(live := top[0] > -np.inf) < top.size:
        sums = np.full(top.shape[1:], -np.inf)  # Most sums are of zeros alone, as in the tails of a count.
        sums[live] = log_sum(table[:, live], 0)
        return sums
    top = or_one(top)
    scaled = table - top
    return log(np.exp(scaled, out=scaled).sum(axis=axis)) + top.squeeze(axis)


def or_one(table: Floats) -> Floats:
    """Replace zeros by ones, so that the table can divide what is zero wherever it is."""
    return np.where(table == -np.inf, 0.0, table)


def normalised(table: Floats) -> Floats:
    """Scale the last axis to sum to one. All zeros stay zeros."""
    table = table - or_one(table.max(axis=-1, keepdims=True))
    return table - or_one(log_sum(table, -1))[..., None]


def log_dot(logs: Floats, amounts: Floats) -> Floats:
    """Return the logarithm of exp(logs) @ amounts.T, where no amount is negative."""
    top = or_one(logs.max(axis=-1, keepdims=True))
    found = log(np.exp(logs - top) @ amounts.T)
    # A sum that avoids the largest entries may have underflowed, so it is taken again in logarithms.
    for row in np.flatnonzero((found < -SAFE_LOG).reshape(-1, len(amounts)).any(axis=0)):
        found[..., row] = log_sum(logs - top + log(amounts[row]), -1)
    return found + top


def powers(logs: Floats, exponents: Floats) -> Floats:
    """Return logs @ exponents: the logarithm of a product of powers, where zero to the power 0 is 1."""
    if logs.min(initial=0) > -np.inf:
        return logs @ exponents
    return np.where((logs == -np.inf) @ exponents > 0, -np.inf, or_one(logs) @ exponents)


def sums_by_sign(table: Floats, axis: int, negative: Bools) -> Floats:
    """Sum over an axis twice: the entries that are not `negative`, and then those that are."""
    rest = table.shape[:axis] + table.shape[axis:][1:]
    parts = (table.compress(own, axis) for own in (~negative, negative))
    return np.stack([log_sum(part, axis) if part.shape[axis] else np.full(rest, -np.inf) for part in parts])


def difference(sums: Floats) -> Floats:
    """Subtract the second from the first. The result is known not to be negative, whatever rounding says."""
    plus, minus = sums
    return plus + log(-np.expm1(np.minimum(minus - or_one(plus), 0)))
