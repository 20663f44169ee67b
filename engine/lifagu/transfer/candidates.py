"""Lines 3 to 10 of Algorithm 1: the candidates of each unknown factor, sorted into subsets for line 12.

The paper compares every unknown factor with every other factor. But "possibly identical" needs no pairs. An
unknown factor is possibly identical to all factors with its signature, and two known ones are if their tables
are equal too. So the known factors are sorted once, by signature and then by table:

    signature 0:   {f1.ann, f1.bob} with table A,   {f1.cy} with table B
    signature 1:   {f2.ann, f2.bob, f2.cy} with table C

The candidates of an unknown factor with signature 0 are the first row, and its maximal subset is the first
set.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Groups, Ints, number_rows
from ..lifting.neighbourhoods import Neighbourhoods
from ..lifting.potentials import Potentials, Ranges, sort_potentials
from ..lifting.symmetry import commutative_blocks
from ..model.graph import NONE, FactorGraph


@dataclass(frozen=True, eq=False, slots=True)
class Subset:
    """Candidates that are pairwise possibly identical: their tables are equal once roles are matched."""

    members: Ints
    donor: int
    """The first member by name, which gives the table."""


class Matching:
    """One way of comparing factors, and the known `members` sorted by it.

    Factors are compared if they have one position, and their arguments are paired by role. For the paper, a
    position is a signature.
    """

    def __init__(
        self, graph: FactorGraph, ranges: Ranges, position_of: Ints, role_of_edge: Ints, members: Bools
    ) -> None:
        self.position_of, self.role_of_edge = position_of, role_of_edge
        known = np.flatnonzero(members & (graph.table_of != NONE))
        form_of = sort_potentials(graph, ranges, edge_kinds=role_of_edge, factors=known).form_of
        name = graph.factor_names.__getitem__
        alike = (known[places] for places in Groups(number_rows(position_of[known], form_of[known])[0]))
        ranked = sorted(
            (Subset(factors, min(factors.tolist(), key=name)) for factors in alike),
            key=lambda subset: (-len(subset.members), name(subset.donor)),
        )
        self.subsets: dict[int, list[Subset]] = {}
        """For each position: the largest first, then by their donor's name."""
        self.subset_of: Ints = np.full(len(graph.factor_names), NONE)
        """For each known member, its index among the subsets of its position."""
        for subset in ranked:
            rivals = self.subsets.setdefault(int(position_of[subset.donor]), [])
            self.subset_of[subset.members] = len(rivals)
            rivals.append(subset)


class Candidates:
    """The candidates of each unknown factor: the known ones that share its position in its matching."""

    def __init__(
        self, graph: FactorGraph, neighbourhoods: Neighbourhoods, matchings: list[Matching], matching_of: Ints
    ) -> None:
        self.graph, self.neighbourhoods = graph, neighbourhoods
        self.unknown: Ints = np.flatnonzero(graph.table_of == NONE)
        self.matchings, self.matching_of = matchings, matching_of
        """For each unknown factor, by its index in the graph, the matching that finds its candidates."""

    def matching(self, f: int) -> Matching:
        return self.matchings[self.matching_of[f]]

    def subsets(self, f: int) -> list[Subset]:
        """The subsets competing for unknown factor f, by size and donor's name. The first is maximal."""
        matching = self.matching(f)
        return matching.subsets.get(int(matching.position_of[f]), [])

    def offers(self, f: int, donor: int) -> bool:
        """Whether `donor` is a candidate of unknown factor f."""
        position_of, subset_of = self.matching(f).position_of, self.matching(f).subset_of
        return bool(subset_of[donor] != NONE and position_of[donor] == position_of[f])

    @cached_property
    def picked(self) -> dict[int, int]:
        """The donor that the user chose for an unknown factor, where it is still a candidate."""
        graph = self.graph
        pairs = ((graph.factor_index.get(f), graph.factor_index.get(d)) for f, d in graph.choices.items())
        return {
            f: donor
            for f, donor in pairs
            if f is not None and donor is not None and graph.table_of[f] == NONE and self.offers(f, donor)
        }

    @cached_property
    def potentials(self) -> Potentials:
        """All known factors by table, whatever their roles."""
        return sort_potentials(self.graph, self.neighbourhoods.ranges)

    @cached_property
    def layout_of(self) -> Ints:
        """A number for each of `unknown`, equal where the candidates and their alignment are."""
        graph, layout_of, taken = self.graph, np.zeros(len(self.graph.factor_names), dtype=np.int64), 0
        for m, matching in enumerate(self.matchings):
            for factors, edges in graph.by_arity(self.unknown[self.matching_of[self.unknown] == m]):
                roles, ranges = matching.role_of_edge[edges], graph.range_of[graph.arguments[edges]]
                layouts, firsts = number_rows(matching.position_of[factors], *roles.T, *ranges.T)
                layout_of[factors] = layouts + taken
                taken += len(firsts)
        return layout_of[self.unknown]

    def roles(self, f: int, g: int) -> Ints:
        """The roles of the arguments of g, which is unknown factor f or one of its candidates."""
        return self.matching(f).role_of_edge[self.graph.offsets[g] : self.graph.offsets[g + 1]]

    def alignment(self, f: int, donor: int) -> Ints:
        """For each argument of f, the donor's argument of the same role. Equal roles keep their order."""
        own, given = self.roles(f, f), self.roles(f, donor)
        axes = np.empty_like(own)
        axes[np.argsort(own, kind="stable")] = np.argsort(given, kind="stable")
        return axes

    def aligned_table(self, f: int, donor: int) -> Floats:
        """The donor's table in the order of f's own arguments and states."""
        return self.neighbourhoods.ranges.to_own(
            self._common_table(donor).transpose(self.alignment(f, donor)), self.graph.scope(f)
        )

    def ambiguous(self, f: int, donor: int) -> bool:
        """Whether swapping two arguments of equal role would change the table that `donor` gives f."""
        roles = self.roles(f, donor).tolist()
        return len(set(commutative_blocks(self._common_table(donor), roles))) > len(set(roles))

    def _common_table(self, f: int) -> Floats:
        graph = self.graph
        table = graph.tables[graph.table_of[f]].reshape(graph.shape(f))
        return self.neighbourhoods.ranges.to_common(table, graph.scope(f))


def possibly_identical(graph: FactorGraph, neighbourhoods: Neighbourhoods) -> Candidates:
    """Return the paper's candidates: for each unknown factor, the known ones with its signature."""
    signature_of = neighbourhoods.signature_of
    wanted = np.isin(signature_of, signature_of[graph.table_of == NONE])
    role_of_edge = neighbourhoods.role_of[graph.arguments]
    matching = Matching(graph, neighbourhoods.ranges, signature_of, role_of_edge, wanted)
    return Candidates(graph, neighbourhoods, [matching], np.zeros_like(signature_of))
