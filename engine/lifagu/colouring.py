"""Advanced colour passing, with every half-round kept as the changes that it made.

When a class splits, its largest part keeps the colour. Only the other parts send again, so a node
sends at most log2(n) times however many rounds there are. Received multisets are compared by a 64-bit
hash; exact answers do not rest on that, because the lifted model is proved afterwards.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import Ints, ints, mix, number, number_rows, offsets_of, spans
from .graph import NONE, FactorGraph
from .neighbourhoods import Neighbourhoods
from .potentials import Potentials

Side = Literal["factors", "variables"]


@dataclass(frozen=True, eq=False, slots=True)
class HalfRound:
    """The nodes of one side received their neighbours' colours, and `nodes` changed to `colours`."""

    side: Side
    nodes: Ints
    previous: Ints
    colours: Ints


@dataclass(frozen=True, eq=False)
class Colouring:
    """A run of colour passing. Variables and factors number their colours apart, from 0."""

    positions: Ints
    """For each edge, the position that goes with a colour sent along it."""
    initial_variables: Ints
    initial_factors: Ints
    half_rounds: tuple[HalfRound, ...]
    """Factors first, in turns. The last one changes nothing, which shows that the colours are stable."""
    variables: Ints
    factors: Ints

    def after(self, count: int) -> tuple[Ints, Ints]:
        """Return the colours of the variables and of the factors after `count` half-rounds."""
        colours = {"variables": self.initial_variables.copy(), "factors": self.initial_factors.copy()}
        for half in self.half_rounds[:count]:
            colours[half.side][half.nodes] = half.colours
        return colours["variables"], colours["factors"]


def pass_colours(graph: FactorGraph, neighbourhoods: Neighbourhoods, potentials: Potentials) -> Colouring:
    """Colour variables by range and evidence, and factors by table or, if unknown, by signature."""
    unknown = graph.table_of == NONE
    variables, _ = number_rows(neighbourhoods.ranges.of, neighbourhoods.ranges.evidence)
    factors, _ = number_rows(np.where(unknown, neighbourhoods.signature_of, NONE), potentials.form_of)
    positions = edge_positions(graph, neighbourhoods, potentials, [form.orbits for form in potentials.forms])
    return refine(graph, positions, variables, factors)


def edge_positions(
    graph: FactorGraph, neighbourhoods: Neighbourhoods, potentials: Potentials, shared: list[tuple[int, ...]]
) -> Ints:
    """Give each edge the position that `shared` lists for its form's axis; by role for unknown factors."""
    starts = offsets_of([len(axes) for axes in shared])
    flat = ints([position for axes in shared for position in axes])
    form = potentials.form_of[graph.edge_factor]
    positions = np.zeros_like(form)
    known = form != NONE
    positions[known] = flat[starts[form[known]] + potentials.axis_of[known]]
    for _, edges in graph.by_arity(np.flatnonzero(potentials.form_of == NONE)):
        roles = neighbourhoods.role_of[graph.arguments[edges]]
        positions[edges] = (roles[:, :, None] > roles[:, None, :]).sum(axis=2)
    return positions


def refine(graph: FactorGraph, positions: Ints, variables: Ints, factors: Ints) -> Colouring:
    """Pass colours, numbered without gaps, until no class splits."""
    by_variable = graph.edges_of.order
    sender = _Nodes(variables, graph.edges_of.offsets, graph.edge_factor[by_variable], positions[by_variable])
    receiver = _Nodes(factors, graph.offsets, graph.arguments, positions)
    stable = sender.colours, receiver.colours
    half_rounds: list[HalfRound] = []
    changed = np.arange(len(variables))
    while len(half_rounds) < 2 or len(changed):
        if len(half_rounds) == 1:
            changed = np.arange(len(factors))
        changed, previous = receiver.receive(*sender.send(changed))
        side: Side = "variables" if len(half_rounds) % 2 else "factors"
        half_rounds.append(HalfRound(side, changed, previous, receiver.colours[changed]))
        sender, receiver = receiver, sender
    return Colouring(positions, variables, factors, tuple(half_rounds), *stable)


class _Nodes:
    """One side of the graph while its colours are being refined."""

    def __init__(self, colours: Ints, offsets: Ints, neighbours: Ints, positions: Ints) -> None:
        self.colours = colours.copy()
        self._count = int(colours.max(initial=-1)) + 1
        self._sizes = np.bincount(colours, minlength=len(colours))
        self._starts, self._degrees = offsets[:-1], np.diff(offsets)
        self._neighbours, self._positions = neighbours, positions
        self._inbox = np.zeros(len(colours), dtype=np.uint64)

    def send(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Return who receives which (colour, position) message from `nodes`."""
        degrees = self._degrees[nodes]
        edges = spans(self._starts[nodes], degrees)
        return self._neighbours[edges], (self.colours[nodes] << 8).repeat(degrees) + self._positions[edges]

    def receive(self, receivers: Ints, messages: Ints) -> tuple[Ints, Ints]:
        """Split classes by what their members received. Return the changed nodes and their old colours."""
        open_ = self._sizes[self.colours[receivers]] > 1
        receivers = receivers[open_]
        if not len(receivers):
            return receivers, receivers
        np.add.at(self._inbox, receivers, mix(messages[open_]))
        many = 16 * len(receivers) > len(self.colours)
        touched = np.flatnonzero(self._inbox) if many else np.unique(receivers)
        part_of, firsts = number(self._inbox[touched] + self.colours[touched].astype(np.uint64))
        nodes = self._recolour(touched, part_of, firsts)
        self._inbox[touched] = 0
        return nodes

    def _recolour(self, touched: Ints, part_of: Ints, firsts: Ints) -> tuple[Ints, Ints]:
        """Give all but the largest part of each class a new colour. Untouched members are a part too."""
        sizes, origins = np.bincount(part_of), self.colours[touched[firsts]]
        ranked = np.lexsort((firsts, -sizes, origins))
        leaders = np.ones(len(ranked), dtype=bool)
        leaders[1:] = origins[ranked[1:]] != origins[ranked[:-1]]
        np.subtract.at(self._sizes, origins, sizes)
        leading = ranked[leaders]
        keepers = leading[sizes[leading] > self._sizes[origins[leading]]]
        moves = np.ones(len(sizes), dtype=bool)
        moves[keepers] = False
        fresh = origins.copy()
        fresh[ranked[moves[ranked]]] = self._new_colours(len(sizes) - len(keepers))
        moving = moves[part_of]
        nodes, colours = touched[moving], fresh[part_of[moving]]
        outgrown = origins[keepers][self._sizes[origins[keepers]] > 0]
        if len(outgrown):
            rest = np.flatnonzero(np.isin(self.colours, outgrown) & (self._inbox == 0))
            replacements = self._new_colours(len(outgrown))
            self._sizes[replacements] = self._sizes[outgrown]
            nodes = np.concatenate((nodes, rest))
            colours = np.concatenate((colours, replacements[np.searchsorted(outgrown, self.colours[rest])]))
        self._sizes[fresh] = sizes
        previous = self.colours[nodes]
        self.colours[nodes] = colours
        return nodes, previous

    def _new_colours(self, count: int) -> Ints:
        self._count += count
        return np.arange(self._count - count, self._count)
