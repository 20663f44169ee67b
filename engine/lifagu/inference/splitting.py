"""Splitting the lifted model on a query, and absorbing the evidence.

With the people divided into {ann}, observed sick, and the rest R, the parfactor f(Sick(X), Sick(X')) becomes
one for each way to take its logical variables from those blocks:

    f(true, Sick(R))    f(Sick(R), true)    f(Sick(R), Sick(R'))

There is none for ann with herself, since two logical variables stand for different individuals. Splitting is
from Poole, "First-order probabilistic inference" (2003), and absorbing from Taghipour, Fierens, Davis and
Blockeel, "Lifted variable elimination: decoupling the operators from the constraint language" (2013).
"""

import math
from collections.abc import Iterable
from typing import Literal

import numpy as np

from ..base import limits
from ..base.arrays import NONE, Floats, Ints, diagonal
from ..base.errors import TooLargeError
from ..base.histograms import histogram_count, histogram_index, histograms
from ..model.parfactors import COUNTED, Atom, GroundAtom, Parfactor, groundings
from .absorbing import Absorber, TooManyParfactors, Variant
from .barren import Needed
from .cliques import least_cells
from .evidence import Evidence
from .partition import Key, Partition
from .plan import too_large
from .problem import COPIES, Problem, SplitAtom, SplitPRV
from .tables import Simplified, tables_of

Purpose = Literal["elimination", "pooling alike", "propagation"]
"""To pool alike groups, evidence on single individuals is not absorbed: it becomes a table of its own.
For belief propagation no table is too wide, and none is replaced by its root.
"""

_ModelAtom = tuple[int, ...]
"""A PRV of the model, then a logical variable for each of its arguments."""

# Up to here, blocks that all meet each other may still be pooled, and finding out is quick.
_MOST_BLOCKS_IN_A_CLIQUE, _MOST_PARFACTORS_IN_A_CLIQUE = 64, 20_000


class Split:
    """The needed part of the lifted model as a `Problem`, with the map from variables to its PRVs."""

    def __init__(
        self,
        partition: Partition,
        needed: Needed,
        max_cells: int,
        purpose: Purpose = "elimination",
        stored_evidence: bool = True,
    ) -> None:
        self.partition, self.model = partition, partition.model
        self.problem = Problem(
            list(partition.blocks), log_constant=needed.log_constant, forgiven=needed.forgiven
        )
        self.origins: dict[int, int] = {}
        """For each register that a parfactor of the model filled, that parfactor."""
        self.slices: dict[int, tuple[tuple[int, ...], tuple[int, ...]]] = {}
        """For such a register that is not the whole table, the observed states and the axes that stayed."""
        self.absorbing: set[int] = set()
        """The parfactors of the model that absorbed evidence."""
        self.needed, self._max_cells, self._purpose = needed, max_cells, purpose
        self._evidence, self._tables = Evidence(partition, stored_evidence), tables_of(self.model)
        self._prvs: dict[Key, int] = {}
        self._constants = [needed.log_constant]
        self._atoms: dict[_ModelAtom, SplitAtom] = {}
        self._repeated = 0
        self._sizes = [block.size for block in partition.blocks]
        self._whole = [own[0] if len(own) == 1 else NONE for own in partition.blocks_of]
        """The block of each domain that is not divided."""
        self._known = self._evidence
        """All the evidence, be it absorbed or not."""
        if purpose == "pooling alike":
            self._evidence = Evidence(partition, stored_evidence, singles=False)
        for g in np.flatnonzero(needed.holders).tolist():
            self._split(g, self.model.parfactors[g])
        self.problem.log_constant = math.fsum(self._constants)

    def prv_of(self, atom: GroundAtom) -> int | None:
        """The PRV that stands for a variable, or None if no table that is left depends on it."""
        return self._prvs.get(self.partition.key(atom))

    def keep(self, atoms: Iterable[GroundAtom]) -> list[int]:
        """Return the PRVs of some unobserved variables, even if no table depends on them."""
        kept = []
        for key in filter(self.partition.has, map(self.partition.key, atoms)):
            if key not in self._prvs:
                self.problem.add_ones(self._prv(key))
            kept.append(self._prvs[key])
        return kept

    def weigh_the_rest(self) -> None:
        """Multiply in the states of each unobserved variable that no table depends on."""
        evidence, problem, prvs = self._known, self.problem, self.model.prvs
        left = {
            p: groundings(prvs[p].domains, self.partition.sizes) // 2 ** len(prvs[p].unordered)
            if evidence.usual(p) == NONE
            else 0
            for p in np.flatnonzero(self.needed.nodes).tolist()
        }
        states = {self.partition.key(atom): state for atom, state in self.partition.evidence.items()}
        for (p, slots), state in states.items():
            left[p] += ((state == NONE) - (evidence.usual(p) == NONE)) * problem.variables(
                slots, prvs[p].unordered
            )
        for p, slots in self._prvs:
            if evidence.state(p, slots) == NONE:
                left[p] -= problem.variables(slots, prvs[p].unordered)
        problem.log_constant += math.fsum(
            count * math.log(len(prvs[p].states) - 2 * len(prvs[p].negative)) for p, count in left.items()
        )

    def _split(self, g: int, parfactor: Parfactor) -> None:
        blocks = [self._whole[d] for d in parfactor.domains]
        if NONE in blocks or parfactor.constants or parfactor.unordered or parfactor.counts:
            absorber = Absorber(parfactor, self.partition, self._evidence, self._tables, self._check_size)
            for variant, factors in absorber.variants().items():
                self._add_variant(g, parfactor, variant, factors)
        else:
            self._add_whole(g, parfactor, blocks)

    def _add_whole(self, g: int, parfactor: Parfactor, blocks: list[int]) -> None:
        """Add a parfactor whose domains are not divided. It has one variant, and most parfactors are such."""
        logvars = [block * COPIES + blocks[:i].count(block) for i, block in enumerate(blocks)]
        if len(set(blocks)) < len(blocks) and any(lv % COPIES >= self._sizes[lv // COPIES] for lv in logvars):
            return
        atoms = [(p, *[logvars[i] for i in own]) if own else (p,) for p, own, _ in parfactor.atoms]
        states = tuple(map(self._state, atoms))
        if is_observed := states.count(NONE) < len(states):
            self.absorbing.add(g)
        if is_observed or logvars or parfactor.table is None:
            logs, axes = self._tables.simplified(parfactor, states)
            atoms = [atoms[axis] for axis in axes]
            self.slices[len(self.problem.tables)] = states, axes
        else:
            logs = self._tables.logs(parfactor.table)
            self.slices.pop(len(self.problem.tables), None)
        self._add(g, tuple(map(self._atom, atoms)), self._free(logvars) if logvars else (), logs, 1)

    def _state(self, atom: _ModelAtom) -> int:
        if atom[0] in self._evidence.exceptions:
            return self._evidence.state(atom[0], tuple([logvar // COPIES for logvar in atom[1:]]))
        return self._evidence.usual(atom[0])

    def _add_variant(self, g: int, parfactor: Parfactor, variant: Variant, factors: int) -> None:
        (states, blocks), share = variant, 1.0
        # Variants run over ordered pairs. Of an unordered one, one order is left out or each has half a
        # share.
        for i, j in parfactor.unordered:
            if blocks[i] > blocks[j] != NONE:
                return
            share /= 1 if blocks[j] > blocks[i] != NONE else 2
        logs, axes = self._tables.simplified(parfactor, states)
        logvars = [block * COPIES + blocks[:i].count(block) for i, block in enumerate(blocks)]
        atoms: list[SplitAtom] = []
        for axis in axes:
            atom = parfactor.atoms[axis]
            if COUNTED in atom.logvars:
                parts, index = self._count_parts(g, atom, logvars, logs.size // logs.shape[len(atoms)])
                logs = np.asarray(logs.take(index, axis=len(atoms)))
                atoms += parts
            else:
                atoms.append(self._atom((atom.prv, *[logvars[i] for i in atom.logvars])))
        distinct = tuple(dict.fromkeys(atoms))
        if len(distinct) < len(atoms):  # a variable is both counted and named
            logs = diagonal(logs, [distinct.index(atom) for atom in atoms])
        if states.count(NONE) < len(states):
            self.absorbing.add(g)
        free = self._free([logvar for logvar in logvars if logvar >= 0])
        self.slices[len(self.problem.tables)] = states, axes
        if self._purpose == "propagation":
            self._add(g, distinct, free, logs, factors * share)
        else:
            self._add(g, distinct, free, logs if share == 1 else logs * share, factors)

    def _free(self, logvars: list[int]) -> tuple[int, ...]:
        """A block of one individual needs no logical variable."""
        return tuple(sorted([logvar for logvar in logvars if self._sizes[logvar // COPIES] > 1]))

    def _add(
        self, g: int, atoms: tuple[SplitAtom, ...], logvars: tuple[int, ...], logs: Floats, copies: float
    ) -> None:
        if atoms or logvars:
            self.origins[len(self.problem.tables)] = g
            self.problem.add(self.model.parfactors[g].name, atoms, logvars, logs, copies)
        else:
            self._constants.append(float(logs) * copies)

    def _check_size(self, parfactor: Parfactor, table: Simplified, apart: dict[int, int]) -> None:
        count = math.prod(apart.values())
        self._repeated += count
        if self._repeated > limits.GROUNDED:
            raise TooManyParfactors(
                f"telling its individuals apart would make over {limits.GROUNDED:,} parfactors"
            )
        is_large = count > _MOST_PARFACTORS_IN_A_CLIQUE or min(apart.values()) > _MOST_BLOCKS_IN_A_CLIQUE
        if is_large and self._purpose != "propagation":
            cells = least_cells([parfactor.atoms[axis].logvars for axis in table.axes], table.logs, apart)
            if cells > self._max_cells:
                blocks = [len(own) for own in self.partition.blocks_of]
                most = sum(math.prod(blocks[d] for d in own.domains) for own in self.model.parfactors)
                raise (TooManyParfactors if most > limits.GROUNDED else TooLargeError)(
                    *too_large(cells, self._max_cells).args
                )

    def _count_parts(
        self, g: int, atom: Atom, logvars: list[int], cells: int
    ) -> tuple[list[SplitAtom], Ints]:
        """A count over a domain is the sum of the counts over its blocks, some of them observed.

        Return the atoms that it is made of, and for each of their joint states the row of the whole count.
        """
        prv, slot = self.model.prvs[atom.prv], atom.logvars.index(COUNTED)
        own = [COUNTED if i == COUNTED else logvars[i] for i in atom.logvars]
        states, one = len(prv.states), np.eye(len(prv.states), dtype=np.int64)
        total = np.zeros(states, dtype=np.int64)
        parts: list[SplitAtom] = []
        for block in self.partition.blocks_of[prv.domains[slot]]:
            size, left_out = self.problem.blocks[block].size, [logvars[i] for i in atom.without]
            left_out = [logvar for logvar in left_out if logvar // COPIES == block]
            slots = [block if logvar == COUNTED else logvar // COPIES for logvar in own]
            if len(left_out) == size:
                continue
            if (seen := self._evidence.state(atom.prv, tuple(slots))) != NONE:
                total[..., seen] += size - len(left_out)
                self.absorbing.add(g)
                continue
            cells *= histogram_count(size, states) * states ** len(left_out)
            if cells > self._max_cells:
                raise TooManyParfactors(*too_large(cells, self._max_cells).args)
            parts.append(self._over(atom.prv, slots, own))
            total = total[..., None, :] + histograms(size, states)
            for logvar in left_out:  # the others are the whole block, less this one
                parts.append(self._over(atom.prv, slots, [*own[:slot], logvar, *own[slot + 1 :]]))
                total = total[..., None, :] - one
        # Where one is left out of a state that nobody is in, no world reads the entry, so any row will do.
        total = np.where((total < 0).any(axis=-1, keepdims=True), one[0] * self.model.counted(atom), total)
        return parts, histogram_index(total)

    def _atom(self, atom: _ModelAtom) -> SplitAtom:
        found = self._atoms.get(atom)
        if found is None:
            found = self._atoms[atom] = self._over(atom[0], [lv // COPIES for lv in atom[1:]], list(atom[1:]))
        return found

    def _over(self, p: int, slots: list[int], logvars: list[int]) -> SplitAtom:
        """Return the atom for a PRV over those blocks."""
        for i, j in self.model.prvs[p].unordered:
            if logvars[i] > logvars[j]:
                slots[i], slots[j], logvars[i], logvars[j] = slots[j], slots[i], logvars[j], logvars[i]
        sizes = self._sizes
        return (self._prv((p, tuple(slots))), *[lv for lv, block in zip(logvars, slots) if sizes[block] > 1])

    def _prv(self, key: Key) -> int:
        if key in self._prvs:
            return self._prvs[key]
        (p, slots), problem = key, self.problem
        prv, number = self.model.prvs[p], len(problem.prvs)
        blocks, pairs = slots and tuple([block for block in slots if self._sizes[block] > 1]), prv.unordered
        if pairs:
            free = [s for s, block in enumerate(slots) if self._sizes[block] > 1]
            pairs = tuple([(free.index(i), free.index(j)) for i, j in pairs if slots[i] == slots[j]])
        problem.prvs.append(
            SplitPRV(len(prv.states), blocks, pairs, prv.name, slots, source=p, negative=prv.negative)
        )
        if self._known is not self._evidence and (seen := self._known.state(p, slots)) != NONE:
            logvars = tuple([block * COPIES for block in blocks])
            logs = np.where(np.arange(len(prv.states)) == seen, 0.0, -np.inf)
            problem.add("observed", ((number, *logvars),), logvars, logs)
        self._prvs[key] = number
        return number
