"""Cutting a column of numbers into a few ranges, with edges that a person would choose."""

import math
import numbers
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ....base import limits
from ....base.arrays import Floats
from ....base.errors import InputError

Bins = int | Sequence[float]
"""How many, or the edges between them. A value on an edge belongs to the bin above it."""

USUAL_BINS = 3


def edges_for(values: Floats, bins: Bins, column: str) -> tuple[float, ...]:
    """Return the edges that the user gave, or those of so many bins of about equally many values."""
    if isinstance(bins, numbers.Integral) and 2 <= int(bins) <= limits.RECORD_STATES:
        return even_edges(values, int(bins))
    given = list(bins) if isinstance(bins, list | tuple | np.ndarray) else []
    are_numbers = all(isinstance(edge, numbers.Real) and math.isfinite(edge) for edge in given)
    if not (are_numbers and 0 < len(given) < limits.RECORD_STATES and all(a < b for a, b in pairwise(given))):
        raise InputError(
            f"The bins of {column!r} must be a number from 2 to {limits.RECORD_STATES}, or the edges between "
            f"them in rising order, and not {bins!r:.60}."
        )
    return tuple(map(float, given))


def even_edges(values: Floats, bins: int) -> tuple[float, ...]:
    """Return round edges that share the values out about evenly. Many equal values can leave fewer bins.

    >>> even_edges(np.arange(21, 81), 3), even_edges(np.array([0] * 90 + [1.5, 2, 7]), 3)
    ((40.0, 60.0), (1.0,))
    """
    distinct, counts = np.unique(values, return_counts=True)
    # Gap g lies between distinct[g] and distinct[g + 1], and has share_below[g] of the values under it.
    share_below = np.cumsum(counts)[:-1] / len(values)
    edge_in_gap: dict[int, float] = {}
    for wanted in np.arange(1, bins) / bins:
        miss = np.abs(share_below - wanted)
        near = np.flatnonzero(miss <= miss.min() + 0.1 / bins)
        best = distinct[miss.argmin() : miss.argmin() + 2].mean()
        edge = _roundest(distinct[near[0]], distinct[near[-1] + 1], best)
        edge_in_gap.setdefault(int(np.searchsorted(distinct, edge)), edge)
    return tuple(sorted(edge_in_gap.values()))


def _roundest(low: float, high: float, best: float) -> float:
    """Return, of the numbers with the fewest digits above `low` and up to `high`, the nearest to `best`."""
    coarsest = math.floor(math.log10(max(abs(low), abs(high))))
    for power in range(coarsest, coarsest - 15, -1):
        for step in (10.0**power, 10.0**power / 2):
            nearest = round(best / step)
            for multiple in (nearest, nearest + 1, nearest - 1):
                if low < (edge := float(f"{multiple * step:.15g}")) <= high:
                    return edge
    return float(high)


def bin_names(edges: Sequence[float], whole: bool, unit: str = "") -> tuple[str, ...]:
    """Name the bins. `whole` says that the column holds only whole numbers.

    >>> bin_names([40, 60], whole=True), bin_names([37.5, 39], whole=False)
    (('under 40', '40 to 59', '60 or more'), ('under 37.5', '37.5 to under 39', '39 or more'))
    """
    unit = f" {unit}" if unit else ""
    between = []
    for low, high in pairwise(edges):
        if not (whole and low == int(low) and high == int(high)):
            between.append(f"{low:.15g} to under {high:.15g}{unit}")
        else:
            between.append(f"{low:.15g}{unit}" if high == low + 1 else f"{low:.15g} to {high - 1:.15g}{unit}")
    return (f"under {edges[0]:.15g}{unit}", *between, f"{edges[-1]:.15g}{unit} or more")


def bins_named(states: Sequence[str]) -> tuple[tuple[float, ...], str]:
    """Return the edges and the unit of states that `bin_names` made. Other states have no edges.

    >>> bins_named(["under 40 kg", "40 to 59 kg", "60 kg or more"]), bins_named(["no", "yes"])
    (((40.0, 60.0), 'kg'), ((), ''))
    """
    try:
        edges = tuple(float(state.split()[0]) for state in states[1:])
    except (ValueError, IndexError):
        return (), ""
    unit = " ".join(states[0].split()[2:])
    are_bins = edges and all(map(math.isfinite, edges))
    are_bins = are_bins and tuple(states) in (bin_names(edges, whole, unit) for whole in (True, False))
    return (edges, unit) if are_bins else ((), "")
