"""Advanced colour passing (ACP), with every half-round kept as the changes that it made.

ACP is from Luttermann et al. (2024). The LIFAGU paper recaps it in Section 2.2, and the
last line of its Algorithm 1 calls it. The paper's example is the chain A - f1 - B - f2 - C, with one table:

>>> from lifagu import build, lift
>>> graph = build(["A", "B", "C"], {"f1": (["A", "B"], [1, 2, 3, 4]), "f2": (["C", "B"], [1, 2, 3, 4])})
>>> colouring = lift(graph).colouring
>>> for half in colouring.half_rounds:
...     print(half.side, "that change:", half.nodes.tolist())
factors that change: []
variables that change: [1]
factors that change: []
>>> colouring.variables.tolist()
[0, 1, 0]

Both factors receive the same colours, so they stay together. A and C each receive one message and B two, so
B gets a new colour. B sends it to both factors alike, nothing splits, and the colours are stable.

When a class splits, its largest part keeps the colour, and only the other parts send again (Hopcroft's
rule). That is sound because the members of a class already agree on how many neighbours had the old colour:
those who agree on the parts that moved also agree on the part that stayed. A part that moves is at most half
of its class, so a node sends at most log2(n) times however many rounds there are.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..base.arrays import Ints, ints, mix, number, number_rows, offsets_of, spans
from ..model.graph import NONE, FactorGraph
from .neighbourhoods import Neighbourhoods
from .potentials import Potentials

Side = Literal["factors", "variables"]

# A message is a colour and a position in one integer. A factor has far fewer than 2**8 arguments.
_POSITION_BITS = 8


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
    """Run ACP. Variables start by range and evidence, and factors by table or, if unknown, by signature."""
    unknown = graph.table_of == NONE
    variables, _ = number_rows(neighbourhoods.ranges.of, neighbourhoods.ranges.evidence)
    factors, _ = number_rows(np.where(unknown, neighbourhoods.signature_of, NONE), potentials.form_of)
    positions = edge_positions(graph, neighbourhoods, potentials, [form.orbits for form in potentials.forms])
    return refine(graph, positions, variables, factors)


def edge_positions(
    graph: FactorGraph, neighbourhoods: Neighbourhoods, potentials: Potentials, shared: list[tuple[int, ...]]
) -> Ints:
    """Give each edge the position that `shared` lists for its form's axis; by role for unknown factors."""
    starts = offsets_of([len(axes) for axes in shared])  # [form] -> its first place in `flat`
    flat = ints([position for axes in shared for position in axes])
    # [factor] -> its form's first place. An unknown factor picks the last entry, and is set below.
    first_place = np.append(starts[:-1], 0)[potentials.form_of]
    positions = np.append(flat, 0)[first_place.repeat(graph.arity) + potentials.axis_of]
    for _, edges in graph.by_arity(np.flatnonzero(potentials.form_of == NONE)):
        roles = neighbourhoods.role_of[graph.arguments[edges]]  # [factor, argument]
        # Counting the lower roles gives equal roles one position, whatever the order of the arguments.
        positions[edges] = (roles[:, :, None] > roles[:, None, :]).sum(axis=2)
    return positions


def refine(graph: FactorGraph, positions: Ints, variables: Ints, factors: Ints) -> Colouring:
    """ACP's loop: pass colours, numbered without gaps, to and fro until no class splits."""

    def edges_of_variables(nodes: Ints) -> Ints:
        degrees = graph.degree[nodes]
        if 4 * degrees.sum() > len(graph.arguments):  # then a scan is quicker than sorting the edges
            sends = np.zeros(len(variables), dtype=bool)
            sends[nodes] = True
            return np.flatnonzero(sends[graph.arguments])
        return graph.edges_of.order[spans(graph.edges_of.offsets[nodes], degrees)]

    def edges_of_factors(nodes: Ints) -> Ints:
        return spans(graph.offsets[nodes], graph.arity[nodes])

    sender = _Nodes(variables, graph.arguments, graph.edge_factor, positions, edges_of_variables)
    receiver = _Nodes(factors, graph.edge_factor, graph.arguments, positions, edges_of_factors)
    stable = sender.colours, receiver.colours
    half_rounds: list[HalfRound] = []
    changed = np.arange(len(variables))
    while len(half_rounds) < 2 or len(changed):
        if len(half_rounds) == 1:  # every node sends once, whether it has changed or not
            changed = np.arange(len(factors))
        changed, previous = receiver.receive(*sender.send(changed))
        side: Side = "variables" if len(half_rounds) % 2 else "factors"
        half_rounds.append(HalfRound(side, changed, previous, receiver.colours[changed]))
        sender, receiver = receiver, sender
    return Colouring(positions, variables, factors, tuple(half_rounds), *stable)


class _Nodes:
    """One side of the graph while its colours are being refined."""

    def __init__(
        self, colours: Ints, owners: Ints, neighbours: Ints, positions: Ints, edges_of: Callable[[Ints], Ints]
    ) -> None:
        self.colours = colours.copy()  # [node]
        self._count = int(colours.max(initial=-1)) + 1
        self._sizes = np.bincount(colours, minlength=len(colours))  # [colour] -> members
        self._owners, self._neighbours, self._positions = owners, neighbours, positions  # [edge]
        self._edges_of = edges_of
        self._inbox = np.zeros(len(colours), dtype=np.uint64)  # [node] -> hash of what it received

    def send(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Return who receives which (colour, position) message from `nodes`."""
        edges = slice(None) if len(nodes) == len(self.colours) else self._edges_of(nodes)
        messages = self.colours[self._owners[edges]]
        messages <<= _POSITION_BITS
        messages += self._positions[edges]
        return self._neighbours[edges], messages

    def receive(self, receivers: Ints, messages: Ints) -> tuple[Ints, Ints]:
        """Split classes by what their members received. Return the changed nodes and their old colours."""
        if len(receivers) < len(self.colours):  # few messages: drop those to classes of one
            can_split = self._sizes[self.colours[receivers]] > 1  # [message]
            receivers, messages = receivers[can_split], messages[can_split]
        if not len(receivers):
            return receivers, receivers
        # A sum of 64-bit hashes stands for the multiset, since a sum ignores order. A collision would only
        # leave two nodes together, and no answer rests on that: the lifted model is proved afterwards.
        np.add.at(self._inbox, receivers, mix(messages))
        many = 16 * len(receivers) > len(self.colours)  # then a scan is quicker than a sort
        touched = np.flatnonzero(self._inbox) if many else np.unique(receivers)
        signatures = self._inbox[touched] + self.colours[touched].astype(np.uint64)  # ACP's colour signature
        nodes = self._recolour(touched, *number(signatures))
        self._inbox[touched] = 0
        return nodes

    def _recolour(self, touched: Ints, part_of: Ints, firsts: Ints) -> tuple[Ints, Ints]:
        """Give all but the largest part of each class a new colour.

        The `touched` nodes received something, and those with one signature form a *part*. `part_of` is
        indexed like `touched`, and `firsts` gives each part's first place in it. The members of a class
        that received nothing are its *rest*, which is not listed unless it has to move.

        Say a red class has six members: a, b and c received one thing, d another, and e and f nothing. The
        part {a, b, c} is larger than the rest {e, f}, so it stays red, and {d} and {e, f} get new colours.
        Had only a and d received anything, the rest would stay red without being looked at.
        """
        sizes = np.bincount(part_of)  # [part]
        origins = self.colours[touched[firsts]]  # [part] -> the colour that it had
        np.subtract.at(self._sizes, origins, sizes)
        rest_sizes = self._sizes[origins]  # [part] -> the size of its class's rest

        # The largest part of each class keeps the colour, if it is larger than the rest.
        ranked = np.lexsort((firsts, -sizes, origins))  # parts by class, the largest first
        leads = np.ones(len(ranked), dtype=bool)
        leads[1:] = origins[ranked[1:]] != origins[ranked[:-1]]
        largest = ranked[leads]
        keepers = largest[sizes[largest] > rest_sizes[largest]]

        # The other parts move.
        moves = np.ones(len(sizes), dtype=bool)  # [part]
        moves[keepers] = False
        movers = ranked[moves[ranked]]
        colour_of_part = origins.copy()
        colour_of_part[movers] = self._new_colours(len(movers))
        moving = moves[part_of]  # [place in touched]
        nodes, colours = touched[moving], colour_of_part[part_of[moving]]

        # So does a rest that lost its colour to a part.
        lost = origins[keepers[rest_sizes[keepers] > 0]]  # colours, ascending
        if len(lost):
            rest = np.flatnonzero(np.isin(self.colours, lost) & (self._inbox == 0))
            replacements = self._new_colours(len(lost))  # indexed like `lost`
            self._sizes[replacements] = self._sizes[lost]
            rest_colours = replacements[np.searchsorted(lost, self.colours[rest])]
            nodes, colours = np.concatenate((nodes, rest)), np.concatenate((colours, rest_colours))

        self._sizes[colour_of_part] = sizes
        previous = self.colours[nodes]
        self.colours[nodes] = colours
        return nodes, previous

    def _new_colours(self, count: int) -> Ints:
        self._count += count
        return np.arange(self._count - count, self._count)
