"""What one node receives in a half-round."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Ints, number_rows
from ...lifting.colouring import Colouring, Side
from ...model.graph import FactorGraph

Colours = dict[Side, Ints]
_MOST_SHOWN = 32


def label(side: Side, colour: int) -> str:
    """Name a class: V0, V1, … for variables and F0, F1, … for factors."""
    return f"{side[0].upper()}{colour}"


@dataclass(frozen=True)
class Message:
    """One colour, received at one position from one or more neighbours."""

    colour: int
    position: int
    """From 0. Arguments in which a table is commutative share a position."""
    count: int
    senders: tuple[str, ...]
    """The first few."""


@dataclass(frozen=True)
class Inbox:
    """A node's colour and its messages. Nodes stay in one class exactly if their signatures are equal."""

    side: Side
    colour: int
    messages: tuple[Message, ...]

    @property
    def sender_side(self) -> Side:
        return "variables" if self.side == "factors" else "factors"

    @property
    def signature(self) -> str:
        """Such as "(V1 | F2@3, 2 × F3@1)"."""
        parts = [
            f"{f'{m.count:,} × ' if m.count > 1 else ''}{label(self.sender_side, m.colour)}@{m.position + 1}"
            for m in self.messages[:_MOST_SHOWN]
        ]
        more = ", …" * (len(self.messages) > _MOST_SHOWN)
        return f"({label(self.side, self.colour)} | {', '.join(parts) or 'nothing'}{more})"

    def tally(self, with_positions: bool) -> Counter[str]:
        """Count the messages by their wording."""
        counts: Counter[str] = Counter()
        for m in self.messages:
            place = f" at position {m.position + 1}" if with_positions else ""
            counts[label(self.sender_side, m.colour) + place] += m.count
        return counts


def inbox(graph: FactorGraph, colouring: Colouring, colours: Colours, side: Side, node: int) -> Inbox:
    """Return what a node receives from neighbours that have `colours`."""
    if side == "factors":
        edges = np.arange(graph.offsets[node], graph.offsets[node + 1])
        senders, sent, names = graph.arguments[edges], colours["variables"], graph.variable_names
    else:
        edges = graph.edges_of[node]
        senders, sent, names = graph.edge_factor[edges], colours["factors"], graph.factor_names
    positions = colouring.positions[edges]
    kind_of, firsts = number_rows(sent[senders], positions)
    by_kind = np.split(senders[np.argsort(kind_of, kind="stable")], np.bincount(kind_of).cumsum()[:-1])
    messages = (
        Message(int(sent[senders[i]]), int(positions[i]), len(alike), tuple(names[s] for s in alike[:3]))
        for i, alike in zip(firsts, by_kind)
    )
    return Inbox(side, int(colours[side][node]), tuple(messages))
