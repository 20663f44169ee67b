"""Reading back the unordered pairs of a model that was written as BLOG, which has only ordered ones.

The writer ties Friends(X, Y) to Friends(Y, X) by an equality factor, and gives each order of a pair the
square root of its table. Both carry a comment. Whatever else carries it is read as it stands, which is the
same distribution.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ....model.builder import checked_table
from ....model.parfactors import PRV, Atom, Parfactor
from .program import Statement


def tied_places(statement: Statement) -> tuple[int, int] | None:
    """If a statement only says that two arguments of a function may be swapped, return their places."""
    if not statement.unordered or len(statement.terms) != 2:
        return None
    (one, other), logvars = statement.terms, statement.logvars
    size, places = one.function.range.size, range(len(one.arguments))
    if one.function is not other.function or one.counted or other.counted or not size:
        return None
    if len(statement.table) != size**2 or statement.table != tuple(np.eye(size).ravel().tolist()):
        return None
    is_for_all = len(logvars) == len(places) and set(one.arguments) == set(other.arguments) == set(logvars)
    all_differ = all(a.type is not b.type or a in b.unlike for a, b in combinations(logvars, 2))
    if not is_for_all or not all_differ or any(logvar.excluded for logvar in logvars):
        return None
    swapped = [i for i in places if one.arguments[i] is not other.arguments[i]]
    return (swapped[0], swapped[1]) if len(swapped) == 2 else None


def on_unordered_pairs(parfactor: Parfactor, prvs: Sequence[PRV]) -> Parfactor:
    """Multiply the two orders of a pair into one factor, wherever both are on the same variables."""

    def spelt(atom: Atom, swap: dict[int, int]) -> Atom:
        logvars = [swap.get(i, i) for i in atom.logvars]
        for i, j in prvs[atom.prv].unordered:
            logvars[i], logvars[j] = sorted((logvars[i], logvars[j]))
        return Atom(atom.prv, tuple(logvars), tuple(sorted(swap.get(i, i) for i in atom.without)))

    atoms, table, pairs = (
        [spelt(atom, {}) for atom in parfactor.atoms],
        parfactor.table,
        list[tuple[int, int]](),
    )
    for i, j in combinations(range(len(parfactor.domains)), 2):
        images = [spelt(atom, {i: j, j: i}) for atom in atoms]
        is_free = parfactor.domains[i] == parfactor.domains[j] and {i, j}.isdisjoint(sum(pairs, ()))
        if table is not None and is_free and set(images) == set(atoms):
            with np.errstate(over="ignore"):  # what is not finite is refused below
                table = table * table.transpose([images.index(atom) for atom in atoms])
            pairs.append((i, j))
    if table is None or not pairs:
        return parfactor
    # The entries were written as roots, and rounding off the last bits gives back what was typed.
    values, places = np.unique(table, return_inverse=True)
    table = np.array([float(f"{value:.14g}") for value in values])[places].reshape(table.shape)
    return replace(
        parfactor,
        unordered=tuple(pairs),
        table=checked_table(table, f"The table of factor {parfactor.name!r}"),
    )
