"""The names and kinds of the nodes of a graph that is being grounded."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import NONE, Ints, offsets_of
from ..subjects import Kind, NodeKinds
from .population import Population


class Nodes:
    """The variables, or the factors, a block of one kind at a time."""

    def __init__(self, population: Population, types: int) -> None:
        self._population = population
        self._first_subject = offsets_of([population.size(d) for d in range(types)])
        self.names: list[str] = []
        self._counts: list[int] = []
        self._kinds: list[Kind] = []
        self._subjects: list[tuple[int, Ints]] = []

    def add(self, kind: Kind, members: Ints) -> None:
        """Add a node for each column of `members`, which has a row of positions for each type."""
        self._kinds.append(kind)
        self._counts.append(members.shape[1])
        if not kind.types:
            self.names.append(kind.name)
            return
        self._subjects.append((len(self.names), members + self._first_subject[list(kind.types), None]))
        self.names += self._spelt(kind.name, kind.types, members)

    def kinds(self) -> NodeKinds:
        width = max((len(block) for _, block in self._subjects), default=0)
        subjects = np.full((len(self.names), width), NONE)
        for start, block in self._subjects:
            subjects[start : start + block.shape[1], : len(block)] = block.T
        return NodeKinds(tuple(self._kinds), np.arange(len(self._kinds)).repeat(self._counts), subjects)

    def _spelt(self, name: str, types: Sequence[int], members: Ints) -> list[str]:
        # The brackets and commas go on each member's name first, which leaves few joins for each node.
        parts: list[NDArray[np.object_]] = []
        for i, d in enumerate(types):
            before, after = "," if i else f"{name}(", ")" if i == len(types) - 1 else ""
            spelt = [f"{before}{member}{after}" for member in self._population.names(d)]
            parts.append(np.array(spelt, dtype=object)[members[i]])
        return list(sum(parts[1:], parts[0]).tolist())
