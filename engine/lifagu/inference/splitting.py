"""Splitting the lifted model on a query, and absorbing the evidence.

With the people divided into {ann}, observed sick, and the rest R, the parfactor f(Sick(X), Sick(X')) becomes
one piece for each way to take its logical variables from those blocks:

    f(true, Sick(R))    f(Sick(R), true)    f(Sick(R), Sick(R'))

There is none for ann with herself, since two logical variables stand for different individuals. Splitting is
from Poole, "First-order probabilistic inference" (2003), and absorbing from Taghipour, Fierens, Davis and
Blockeel, "Lifted variable elimination: decoupling the operators from the constraint language" (2013).
"""

import math
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import TooLargeError
from ..base.histograms import histogram_index, histograms
from ..model.graph import NONE
from ..model.parfactors import COUNTED, Parfactor
from ..model.parfactors import Atom as ModelAtom
from .barren import Needed
from .partition import Key, Partition
from .problem import COPIES, Atom, Problem, Term

MOST_SPLIT_PIECES = 150_000


class Split:
    """The needed part of the lifted model as a `Problem`, with the map from variables to its terms."""

    def __init__(
        self, partition: Partition, needed: Needed, *, stored_evidence: bool = True, absorb: bool = True
    ) -> None:
        """Without `absorb`, evidence on single individuals becomes a table of zeros and a one."""
        self._absorb = absorb
        graph, model = partition.graph, partition.model
        self.partition, self.model = partition, model
        self.problem = Problem(
            list(partition.blocks), log_constant=needed.log_constant, forgiven=needed.forgiven
        )
        self.origins: dict[int, tuple[int, bool]] = {}
        """For each register that a parfactor filled: that parfactor, and whether it absorbed evidence."""
        self._terms: dict[Key, int] = {}
        prvs: list[int] = np.flatnonzero(needed.nodes).tolist()
        parfactors = {g: model.parfactors[g] for g in np.flatnonzero(needed.holders).tolist()}
        self._stored = {p: 0 for p in prvs if len(model.prvs[p].states) == 1}
        """The state of each PRV that is known throughout, but for exceptions that are given."""
        for p in prvs:
            if stored_evidence and (seen := model.prvs[p].evidence):
                self._stored[p] = model.prvs[p].states.index(seen)
        self._given = {
            partition.key(v): model.prvs[model.prv_of[v]].states.index(graph.states(v)[state])
            for v, state in partition.given.items()
        }
        self._check_size(parfactors.values())
        with np.errstate(divide="ignore"):
            for g, parfactor in parfactors.items():
                self._split(g, parfactor)
            for parfactor in self._ones(prvs, parfactors.values()):
                self._split(NONE, parfactor)

    def term_of(self, v: int) -> int | None:
        """The term that stands for variable v, or None if it is observed, dropped or resized away."""
        return self._terms.get(self.partition.key(v))

    def _check_size(self, parfactors: Iterable[Parfactor]) -> None:
        counts = [len(blocks) for blocks in self.partition.blocks_of]
        if len(self.problem.blocks) == len(counts):
            return
        extra = sum(math.prod(counts[d] for d in parfactor.domains) - 1 for parfactor in parfactors)
        if extra > MOST_SPLIT_PIECES:
            raise TooLargeError(f"telling its individuals apart would make {extra:,} parfactors")

    def _ones(self, prvs: list[int], parfactors: Iterable[Parfactor]) -> Iterator[Parfactor]:
        """A parfactor of ones for each PRV that might otherwise be in none."""
        model = self.model
        shrunk = any(size < domain.size for size, domain in zip(self.partition.sizes, model.domains))
        mentioned = set() if shrunk else {atom.prv for parfactor in parfactors for atom in parfactor.atoms}
        for p in prvs:
            if p not in mentioned:
                prv = model.prvs[p]
                atom = ModelAtom(p, tuple(range(len(prv.domains))))
                yield Parfactor("1", prv.domains, prv.unordered, (atom,), None)

    def _split(self, index: int, parfactor: Parfactor) -> None:
        whole = (
            np.broadcast_to(0.0, self.model.shape(parfactor))
            if parfactor.table is None
            else np.log(parfactor.table)
        )
        for blocks in product(*[self.partition.blocks_of[d] for d in parfactor.domains]):
            logvars = self._logvars(blocks)
            if logvars is None or any(blocks[i] > blocks[j] for i, j in parfactor.unordered):
                continue
            # Pieces run over ordered pairs, so each order gets the square root of an unordered table.
            halvings = sum(blocks[i] == blocks[j] for i, j in parfactor.unordered)
            absorbed = self._add(parfactor, logvars, whole / 2**halvings if halvings else whole)
            if index != NONE:
                self.origins[self.problem.pieces[-1].register] = index, absorbed

    def _logvars(self, blocks: tuple[int, ...]) -> list[int] | None:
        """A logical variable for each block, or None if a block has too few individuals."""
        logvars = []
        for i, block in enumerate(blocks):
            copy = blocks[:i].count(block)
            if copy >= self.problem.blocks[block].size:
                return None
            logvars.append(block * COPIES + copy)
        return logvars

    def _add(self, parfactor: Parfactor, logvars: list[int], table: Floats) -> bool:
        """Add one piece of a parfactor. Return whether it absorbed evidence."""
        atoms: list[Atom] = []
        absorbed = False
        for atom in parfactor.atoms:
            own = [COUNTED if i == COUNTED else logvars[i] for i in atom.logvars]
            slots = [logvar // COPIES for logvar in own]
            if COUNTED in own:
                parts, index, observed = self._count_parts(atom.prv, slots, own)
                table, absorbed = table.take(index, axis=len(atoms)), absorbed or observed
                atoms += parts
            elif isinstance(found := self._atom(atom.prv, slots, own), int):
                table, absorbed = np.asarray(table.take(found, axis=len(atoms))), True
            else:
                atoms.append(found)
        free = tuple(sorted([lv for lv in logvars if self.problem.blocks[lv // COPIES].size > 1]))
        self.problem.add(parfactor.name, tuple(atoms), free, table)
        return absorbed

    def _count_parts(self, p: int, slots: list[int], logvars: list[int]) -> tuple[list[Atom], Ints, bool]:
        """A count over a domain is the sum of the counts over its blocks, some of them observed."""
        prv, slot = self.model.prvs[p], logvars.index(COUNTED)
        blocks = self.partition.blocks_of[prv.domains[slot]]
        total = np.zeros(len(prv.states), dtype=np.int64)
        parts = []
        for block in blocks:
            size = self.problem.blocks[block].size
            found = self._atom(p, [*slots[:slot], block, *slots[slot + 1 :]], list(logvars))
            if isinstance(found, int):
                total[..., found] += size
            else:
                parts.append(found)
                total = total[..., None, :] + histograms(size, len(prv.states))
        return parts, histogram_index(total), len(parts) < len(blocks)

    def _atom(self, p: int, slots: list[int], logvars: list[int]) -> Atom | int:
        """Return the atom for a PRV over those blocks, or its observed state."""
        prv, blocks = self.model.prvs[p], self.problem.blocks
        for i, j in prv.unordered:
            if logvars[i] > logvars[j]:
                slots[i], slots[j], logvars[i], logvars[j] = slots[j], slots[i], logvars[j], logvars[i]
        key = p, tuple(slots)
        seen = self._given.get(key, self._stored.get(p))
        if seen is not None and (self._absorb or len(slots) != 1):
            return seen
        free = [s for s, block in enumerate(slots) if blocks[block].size > 1]
        if key not in self._terms:
            term = self._terms[key] = len(self.problem.terms)
            pairs = tuple([(free.index(i), free.index(j)) for i, j in prv.unordered if slots[i] == slots[j]])
            self.problem.terms.append(
                Term(len(prv.states), tuple([slots[s] for s in free]), pairs, prv.name, key[1])
            )
            if seen is not None:
                own = tuple([slots[s] * COPIES for s in free])
                self.problem.add("observed", ((term, *own),), own, np.log(np.eye(len(prv.states))[seen]))
        return (self._terms[key], *[logvars[s] for s in free])
