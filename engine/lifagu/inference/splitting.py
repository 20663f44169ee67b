"""Splitting the lifted model on a query, and absorbing the evidence.

Individuals stay in one block when the evidence says exactly the same of them, so swapping them changes
nothing. Every PRV over blocks is then either observed throughout, in one state, or not at all.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, TooLargeError
from ..graph import NONE, FactorGraph
from ..histograms import histogram_index, histograms
from ..names import counted
from ..parfactors import COUNTED, Parfactor, ParfactorGraph
from ..parfactors import Atom as ModelAtom
from .problem import COPIES, Atom, Block, Problem, Term

MOST_SPLIT_PIECES = 150_000

_Key = tuple[int, tuple[int, ...]]
"""A PRV and a block for each argument."""


class Split:
    """The lifted model as a `Problem`, with the map from ground variables to its terms."""

    def __init__(
        self,
        graph: FactorGraph,
        model: ParfactorGraph,
        sizes: Sequence[int],
        given: Mapping[int, int],
        *,
        alone: Collection[int] = (),
        grounded: Collection[int] = (),
        stored_evidence: bool = True,
    ) -> None:
        """Split off the individuals of the variables in `alone`, and all of the `grounded` domains."""
        self.graph, self.model, self.problem = graph, model, Problem()
        self.blocks_of: list[list[int]] = []
        """The blocks of each domain."""
        self.members: dict[int, list[int]] = {}
        """The individuals of each block that was split off."""
        self.origins: list[tuple[int, bool]] = []
        """For each register, its parfactor (NONE for a constant 1) and whether it absorbed evidence."""
        self._block_of: list[dict[int, int]] = []
        self._rest: list[int] = []
        self._terms: dict[_Key, int] = {}
        self._partition(sizes, self._signatures(given, alone), grounded)
        self._stored = [
            0
            if len(prv.states) == 1
            else prv.states.index(prv.evidence)
            if stored_evidence and prv.evidence
            else NONE
            for prv in model.prvs
        ]
        self._given = {
            self._key(v): model.prvs[model.prv_of[v]].states.index(graph.states(v)[state])
            for v, state in given.items()
        }
        self._check_size()
        with np.errstate(divide="ignore"):
            for index, parfactor in enumerate(model.parfactors):
                self._split(index, parfactor)
            for parfactor in self._constants(sizes):
                self._split(NONE, parfactor)

    def term_of(self, v: int) -> int | None:
        """The term that stands for variable v, or None if it is observed or was resized away."""
        return self._terms.get(self._key(v))

    def _individuals(self, v: int) -> tuple[int, list[int]]:
        p = int(self.model.prv_of[v])
        return p, self.model.individuals_of[v, : len(self.model.prvs[p].domains)].tolist()

    def _key(self, v: int) -> _Key:
        p, individuals = self._individuals(v)
        prv = self.model.prvs[p]
        blocks = [self._block_of[d].get(i, self._rest[d]) for d, i in zip(prv.domains, individuals)]
        for i, j in prv.unordered:
            blocks[i], blocks[j] = sorted((blocks[i], blocks[j]))
        return p, tuple(blocks)

    def _signatures(
        self, given: Mapping[int, int], alone: Collection[int]
    ) -> dict[int, dict[int, set[object]]]:
        """For each domain and individual, all that the query says of it."""
        signatures: dict[int, dict[int, set[object]]] = defaultdict(lambda: defaultdict(set))
        for v in [*given, *alone]:
            p, individuals = self._individuals(v)
            prv = self.model.prvs[p]
            for slot, (d, own) in enumerate(zip(prv.domains, individuals)):
                if v not in given:
                    signatures[d][own].add(own)
                    continue
                others = [NONE if s == slot else i for s, i in enumerate(individuals)]
                for i, j in prv.unordered:
                    others[i], others[j] = sorted((others[i], others[j]))
                signatures[d][own].add((p, self.graph.states(v)[given[v]], *others))
        return signatures

    def _partition(
        self, sizes: Sequence[int], signatures: dict[int, dict[int, set[object]]], grounded: Collection[int]
    ) -> None:
        blocks = self.problem.blocks
        for d, (domain, size) in enumerate(zip(self.model.domains, sizes)):
            named = signatures.get(d, {})
            if len(named) > size:
                raise InputError(
                    f"{domain.name} cannot have size {size:,}: the query and its evidence name "
                    f"{counted(len(named), 'individual')} of it."
                )
            groups: dict[object, list[int]] = defaultdict(list)
            for individual, signature in named.items():
                groups[individual if d in grounded else frozenset(signature)].append(individual)
            left = size - len(named)
            if d in grounded:
                groups.update({i: [i] for i in [i for i in range(size) if i not in named][:left]})
                left = 0
            start = len(blocks)
            self._block_of.append({})
            for number, members in enumerate(groups.values(), 1):
                self._block_of[d].update(dict.fromkeys(members, len(blocks)))
                self.members[len(blocks)] = members
                blocks.append(Block(d, len(members), f"{domain.name}_{number}"))
            if left:
                blocks.append(Block(d, left, f"{domain.name}_rest" if groups else domain.name))
            self._rest.append(len(blocks) - 1 if left else NONE)
            self.blocks_of.append(list(range(start, len(blocks))))

    def _check_size(self) -> None:
        if len(self.problem.blocks) == len(self.blocks_of):
            return
        counts = [len(blocks) for blocks in self.blocks_of]
        extra = sum(
            math.prod(counts[d] for d in parfactor.domains) - 1 for parfactor in self.model.parfactors
        )
        if extra > MOST_SPLIT_PIECES:
            raise TooLargeError(f"telling its individuals apart would make {extra:,} parfactors")

    def _constants(self, sizes: Sequence[int]) -> Iterator[Parfactor]:
        """A parfactor of ones for each PRV that might otherwise be in none."""
        model = self.model
        shrunk = any(size < domain.size for size, domain in zip(sizes, model.domains))
        mentioned = (
            set() if shrunk else {atom.prv for parfactor in model.parfactors for atom in parfactor.atoms}
        )
        for p, prv in enumerate(model.prvs):
            if p not in mentioned:
                atom = ModelAtom(p, tuple(range(len(prv.domains))))
                yield Parfactor("1", prv.domains, prv.unordered, (atom,), None)

    def _split(self, index: int, parfactor: Parfactor) -> None:
        whole = (
            np.broadcast_to(0.0, self.model.shape(parfactor))
            if parfactor.table is None
            else np.log(parfactor.table)
        )
        for blocks in product(*[self.blocks_of[d] for d in parfactor.domains]):
            logvars = self._logvars(blocks)
            if logvars is None or any(blocks[i] > blocks[j] for i, j in parfactor.unordered):
                continue
            # Pieces run over ordered pairs, so each order gets the square root of an unordered table.
            halvings = sum(blocks[i] == blocks[j] for i, j in parfactor.unordered)
            absorbed = self._add(parfactor, logvars, whole / 2**halvings if halvings else whole)
            self.origins.append((index, absorbed))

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
        blocks = self.blocks_of[prv.domains[slot]]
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
        if self._stored[p] != NONE:
            return self._stored[p]
        prv, blocks = self.model.prvs[p], self.problem.blocks
        for i, j in prv.unordered:
            if logvars[i] > logvars[j]:
                slots[i], slots[j], logvars[i], logvars[j] = slots[j], slots[i], logvars[j], logvars[i]
        key = p, tuple(slots)
        if key in self._given:
            return self._given[key]
        free = [s for s, block in enumerate(slots) if blocks[block].size > 1]
        if key not in self._terms:
            self._terms[key] = len(self.problem.terms)
            pairs = tuple([(free.index(i), free.index(j)) for i, j in prv.unordered if slots[i] == slots[j]])
            self.problem.terms.append(
                Term(len(prv.states), tuple([slots[s] for s in free]), pairs, prv.name, key[1])
            )
        return (self._terms[key], *[logvars[s] for s in free])
