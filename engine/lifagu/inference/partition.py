"""Dividing each domain into blocks of individuals that a query treats alike.

Take five people, with Sick(ann) and Sick(bob) observed true and Sick(eve) asked. The blocks are {ann, bob},
{eve} and the other two. Individuals share a block when the query says exactly the same of them, so swapping
them changes nothing. Every PRV over blocks is then either observed throughout, in one state, or not at all.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from ..base.arrays import NONE
from ..base.errors import InputError
from ..base.names import counted
from ..model.parfactors import GroundAtom, ParfactorGraph
from .problem import Block

Key = tuple[int, tuple[int, ...]]
"""A PRV and a block for each argument. Variables with one key have one marginal."""

_Signatures = dict[int, set[object]]
"""For each individual of a domain that the query names, all that it says of them."""


class Partition:
    """The blocks of all domains."""

    def __init__(
        self,
        model: ParfactorGraph,
        sizes: Sequence[int],
        evidence: Mapping[GroundAtom, int],
        *,
        alone: Collection[GroundAtom] = (),
        grounded: Collection[int] = (),
    ) -> None:
        """Split off the model's constants, the individuals in `alone`, and all of the `grounded` domains."""
        self.model, self.sizes, self.evidence = model, sizes, evidence
        self.blocks: list[Block] = []
        self.blocks_of: list[range] = []
        """The blocks of each domain."""
        self.members: dict[int, list[int]] = {}
        """The individuals of each block that was split off."""
        self._block_of: dict[tuple[int, int], int] = {}
        self._rest: list[int] = []
        signatures = self._signatures(alone)
        for d in range(len(model.domains)):
            self._divide(d, signatures.get(d, {}), d in grounded)

    def block_of(self, d: int, individual: int) -> int:
        return self._block_of.get((d, individual), self._rest[d])

    def key(self, atom: GroundAtom) -> Key:
        prv = self.model.prvs[atom.prv]
        blocks = list(map(self.block_of, prv.domains, atom.individuals))
        for i, j in prv.unordered:
            blocks[i], blocks[j] = sorted((blocks[i], blocks[j]))
        return atom.prv, tuple(blocks)

    def has(self, key: Key) -> bool:
        """Whether any variable has that key. In a domain that was made smaller, there may be none."""
        _, blocks = key
        return all(block != NONE and blocks.count(block) <= self.blocks[block].size for block in blocks)

    def member(self, block: int, position: int) -> int:
        """Return the individual at a position in a block. The rest of a domain is in ascending order."""
        if block in self.members:
            return self.members[block][position]
        for named in self._named[self.blocks[block].domain]:
            position += named <= position
        return position

    def position(self, d: int, individual: int) -> int:
        """Return where an individual is in her block."""
        return self._positions.get((d, individual), individual - bisect_left(self._named[d], individual))

    @cached_property
    def _positions(self) -> dict[tuple[int, int], int]:
        blocks = self.members.items()
        return {(self.blocks[b].domain, own): i for b, members in blocks for i, own in enumerate(members)}

    @cached_property
    def _named(self) -> list[list[int]]:
        return [sorted(own for b in blocks for own in self.members.get(b, ())) for blocks in self.blocks_of]

    def _signatures(self, alone: Collection[GroundAtom]) -> dict[int, _Signatures]:
        signatures: dict[int, _Signatures] = defaultdict(lambda: defaultdict(set))
        for (p, individuals), state in self.evidence.items():
            prv = self.model.prvs[p]
            for slot, (d, own) in enumerate(zip(prv.domains, individuals)):
                # Friends(ann, bob) says of ann: "a friend of bob's, in the first place".
                others = [*individuals[:slot], NONE, *individuals[slot + 1 :]]
                for i, j in prv.unordered:
                    others[i], others[j] = sorted((others[i], others[j]))
                signatures[d][own].add((p, state, *others))
        asked = (own for p, individuals in alone for own in zip(self.model.prvs[p].domains, individuals))
        for d, own in (*self.model.constant_names, *asked):
            signatures[d][own].add(own)  # No one else's signature holds this number.
        return signatures

    def _divide(self, d: int, named: _Signatures, grounded: bool) -> None:
        name, size, blocks = self.model.domains[d].name, self.sizes[d], self.blocks
        if len(named) > size:
            raise InputError(
                f"{name} cannot have size {size:,}: the query and its evidence name "
                f"{counted(len(named), 'individual')} of it."
            )
        groups: dict[object, list[int]] = defaultdict(list)
        for individual, signature in named.items():
            groups[individual if grounded else frozenset(signature)].append(individual)
        left = size - len(named)
        if grounded:
            groups.update({i: [i] for i in [i for i in range(size) if i not in named][:left]})
            left = 0
        start = len(blocks)
        for number, members in enumerate(groups.values(), 1):
            self._block_of.update({(d, member): len(blocks) for member in members})
            self.members[len(blocks)] = members
            blocks.append(Block(d, len(members), f"{name}_{number}"))
        if left:
            blocks.append(Block(d, left, f"{name}_rest" if groups else name))
        self._rest.append(len(blocks) - 1 if left else NONE)
        self.blocks_of.append(range(start, len(blocks)))
