"""Barren variables: those that cannot matter to a query, and can be dropped before it is planned.

A variable is *barren* if it is neither asked nor observed, and sums out of its only factor to a constant.
Dropping it with that factor scales every weight alike, and may leave another variable barren. In

    P(Rain) · P(Wet | Rain) · P(Slip | Wet)

Slip is barren, then Wet, then Rain. This *peeling* is done once for a model, as if nothing were asked. A
query about Wet then puts back the factor that went with Wet, and in turn those of the variables in it:
P(Wet | Rain) and P(Rain). So a query takes time for the part that it needs, not for the whole model.

The same holds for a PRV whose parfactor has one factor for each of its variables. Here a *node* is a
variable or a PRV, and a *holder* is a factor or a parfactor.

The idea is Shachter's, for tables that are conditional: "Evaluating influence diagrams" (1986).
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import Bools, Floats, ints
from ..model.parfactors import Atom, Pairs, Parfactor, ParfactorGraph, groundings

FORGIVEN = 3e-6
"""Sums this close count as one constant: a row of a published table may miss 1 by 1e-6, either way."""

_FLOAT_ERROR = 1e-15
_MOST_CELLS_REMEMBERED = 256
_MOST_CELLS_AS_A_LIST = 64  # on so few, NumPy's overhead outweighs its speed


class Constant(NamedTuple):
    """What a table sums to over one axis."""

    log: float
    spread: float
    """The logarithm of the largest sum over the smallest. Zero if they differ by floating point alone."""


class Constants:
    """Finds the constant that a table sums to, once for all small tables that are equal."""

    def __init__(self, forgiving: bool) -> None:
        self._tolerance = FORGIVEN if forgiving else 0.0
        self._known: dict[tuple[bytes, tuple[int, ...], int], Constant | None] = {}

    def of(self, table: Floats, axis: int) -> Constant | None:
        """None if the sums differ, or if they are zero, which no other table could make up for."""
        if table.size > _MOST_CELLS_REMEMBERED:
            return self._find(table, axis)
        key = table.tobytes(), table.shape, axis
        if key not in self._known:
            self._known[key] = self._find(table, axis)
        return self._known[key]

    def _find(self, table: Floats, axis: int) -> Constant | None:
        if table.size <= _MOST_CELLS_AS_A_LIST:
            sums = list(map(sum, table.swapaxes(axis, -1).reshape(-1, table.shape[axis]).tolist()))
            lowest, highest = min(sums), max(sums)
        else:
            with np.errstate(over="ignore"):
                array = table.sum(axis=axis)
            lowest, highest = float(array.min()), float(array.max())
        if not 0 < lowest <= highest < math.inf:
            return None
        spread = math.log(highest / lowest)
        if spread > self._tolerance + _FLOAT_ERROR:
            return None
        return Constant(math.log(lowest + (highest - lowest) / 2), spread if spread > _FLOAT_ERROR else 0.0)


class Peeled(NamedTuple):
    """The holder that a barren node takes with it."""

    holder: int
    constant: Constant


def peel(
    scopes: Sequence[Sequence[int]], spared: Collection[int], constant: Callable[[int, int], Constant | None]
) -> dict[int, Peeled]:
    """Return the barren nodes in the order in which they go. `constant` takes a holder and an axis."""
    nodes = 1 + max(map(max, filter(None, scopes)), default=-1)
    degree = [0] * nodes
    # The sum of a node's holders is the holder itself once only one is left.
    holder_sum = [0] * nodes
    for holder, scope in enumerate(scopes):
        for node in scope:
            degree[node] += 1
            holder_sum[node] += holder
    peeled: dict[int, Peeled] = {}
    leaves = [node for node, count in enumerate(degree) if count == 1]
    for node in leaves:
        if degree[node] != 1 or node in spared:
            continue
        holder = holder_sum[node]
        if (found := constant(holder, scopes[holder].index(node))) is None:
            continue
        peeled[node] = Peeled(holder, found)
        for other in scopes[holder]:
            degree[other] -= 1
            holder_sum[other] -= holder
            if degree[other] == 1:
                leaves.append(other)
    return peeled


@dataclass(frozen=True, eq=False)
class Needed:
    """The part of a model that one query needs."""

    nodes: Bools
    holders: Bools
    log_constant: float
    """The logarithm of the number that all the rest sums to."""
    forgiven: float
    """The spreads of all the factors left out, added up."""
    settled: bool = False
    """Whether nothing was barren, observed or named, so that splitting leaves nothing barren either."""

    @classmethod
    def all(cls, nodes: int, holders: int) -> "Needed":
        return cls(np.ones(nodes, dtype=bool), np.ones(holders, dtype=bool), 0.0, 0.0)


class Peeling:
    """The barren nodes of a model of which nothing is asked."""

    def __init__(
        self,
        node_count: int,
        scopes: Sequence[Sequence[int]],
        observed: Collection[int],
        constant: Callable[[int, int], Constant | None],
        parfactors: Sequence[Parfactor],
    ) -> None:
        self.scopes, self._node_count, self.parfactors = scopes, node_count, parfactors
        self._settled = not observed and not any(parfactor.constants for parfactor in parfactors)
        self.peeled = peeled = peel(scopes, observed, constant)
        # These arrays are indexed by the place in the order of peeling.
        self._nodes = ints(list(peeled))
        self._holders = ints([own.holder for own in peeled.values()])
        self._logs = np.array([own.constant.log for own in peeled.values()])
        self._spreads = np.array([own.constant.spread for own in peeled.values()])
        # Holders over the same domains stand for equally many factors, which a query works out once.
        self._extents: dict[tuple[tuple[int, ...], Pairs], int] = {}
        extents = ((parfactors[g].domains, parfactors[g].unordered) for g in self._holders.tolist())
        self._extent_of = ints([self._extents.setdefault(own, len(self._extents)) for own in extents])
        self._counts: tuple[tuple[int, ...] | None, Floats] = None, np.zeros(0)
        """The sizes that were last asked for, and the number of factors of each extent at those."""

    def needed(self, asked: Iterable[int], sizes: Sequence[int]) -> Needed:
        """Put back what the `asked` nodes need, when the domains have these `sizes`."""
        if not self.peeled:
            everything = Needed.all(self._node_count, len(self.scopes))
            return replace(everything, settled=self._settled)
        restored, waiting = set(), list(asked)
        while waiting:
            node = waiting.pop()
            if node in self.peeled and node not in restored:
                restored.add(node)
                waiting += self.scopes[self.peeled[node].holder]
        nodes, holders = np.ones(self._node_count, dtype=bool), np.ones(len(self.scopes), dtype=bool)
        nodes[self._nodes] = False
        nodes[list(restored)] = True
        holders[self._holders] = nodes[self._nodes]
        last_sizes, counts = self._counts
        if tuple(sizes) != last_sizes:
            counts = np.array(
                [groundings(domains, sizes) / 2 ** len(pairs) for domains, pairs in self._extents]
            )
            self._counts = tuple(sizes), counts
        factors_dropped = np.where(nodes[self._nodes], 0.0, counts[self._extent_of])
        return Needed(
            nodes, holders, float(factors_dropped @ self._logs), float(factors_dropped @ self._spreads)
        )


_PEELINGS: WeakKeyDictionary[ParfactorGraph, dict[bool, Peeling]] = WeakKeyDictionary()
_ORIGINS: WeakKeyDictionary[ParfactorGraph, ParfactorGraph] = WeakKeyDictionary()


def peeling_of(model: ParfactorGraph, forgiving: bool) -> Peeling:
    """Peel a model, once for all its queries. What is observed, signed or unknown is spared."""
    known = _PEELINGS.setdefault(model, {})
    if forgiving not in known:
        origin = peeling_of(_ORIGINS[model], forgiving) if model in _ORIGINS else None
        known[forgiving] = _peel_model(model, Constants(forgiving), origin)
    return known[forgiving]


def made_from(model: ParfactorGraph, origin: ParfactorGraph) -> None:
    """Note that a model keeps the PRVs and most parfactors of another, whose sums need not be taken again."""
    _ORIGINS[model] = origin


def _peel_model(model: ParfactorGraph, constants: Constants, origin: Peeling | None) -> Peeling:
    scopes = [[atom.prv for atom in parfactor.atoms] for parfactor in model.parfactors]

    def constant(g: int, axis: int) -> Constant | None:
        parfactor = model.parfactors[g]
        if (
            origin
            and (own := origin.peeled.get(scopes[g][axis]))
            and origin.parfactors[own.holder] is parfactor
        ):
            return own.constant
        if parfactor.table is None or not one_factor_each(model, parfactor, parfactor.atoms[axis]):
            return None
        return constants.of(parfactor.table, axis)

    observed = {p for p, prv in enumerate(model.prvs) if prv.evidence is not None or prv.negative}
    observed |= {atom.prv for atom in model.facts}
    return Peeling(len(model.prvs), scopes, observed, constant, model.parfactors)


def one_factor_each(model: ParfactorGraph, parfactor: Parfactor, atom: Atom) -> bool:
    """Whether the atom's variables and the parfactor's factors pair off one to one."""
    if not atom.logvars:
        return not parfactor.domains
    if parfactor.constants or sorted(atom.logvars) != list(range(len(parfactor.domains))):
        return False
    unordered = {frozenset((atom.logvars[i], atom.logvars[j])) for i, j in model.prvs[atom.prv].unordered}
    return unordered == set(map(frozenset, parfactor.unordered))
