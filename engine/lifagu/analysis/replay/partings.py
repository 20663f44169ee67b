"""Why classes part in a half-round: the signature of each part.

In the chain A - f1 - B - f2 - C, all three variables start with one colour. In the second half-round B hears
from two factors and the others from one, so their class falls into two parts:

>>> from lifagu import build, lift
>>> from lifagu.analysis.replay import Replay
>>> result = lift(build(["A", "B", "C"], {"f1": (["A", "B"], [1, 2, 3, 4]), "f2": (["C", "B"], None)}))
>>> [parting] = partings(Replay(result.transfers, result.colouring, result.model), 5, 6)[5]
>>> [(part.example, part.size, part.inbox.signature) for part in parting.parts]
[('A', 2, '(V0 | F0@1)'), ('B', 1, '(V0 | 2 × F0@2)')]
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Ints
from ...lifting.colouring import HalfRound
from .messages import Colours, Inbox, inbox
from .steps import Replay

MOST_PARTS = 12


@dataclass(frozen=True)
class Part:
    """The members of a class that received the same."""

    colour: int
    """Their colour after the half-round."""
    size: int
    example: str
    inbox: Inbox


@dataclass(frozen=True)
class Parting:
    """What became of one class. It has a single part if it did not split."""

    colour: int
    parts: tuple[Part, ...]
    """The part that keeps the colour, then the others from the largest down."""
    left_out: int
    """How many more parts there are."""


def partings(replay: Replay, start: int, stop: int, most_classes: int = 1) -> dict[int, list[Parting]]:
    """For each half-round among these steps, return the classes that split, and then the rest."""
    found: dict[int, list[Parting]] = {}
    before: Colours | None = None
    for step in range(len(replay))[start:stop]:
        if (half := replay.half_round(step)) is None:
            continue
        before = before or replay.colours(step - 1)
        after = before[half.side].copy()
        after[half.nodes] = half.colours
        found[step] = [
            _parting(replay, half, before, after, colour)
            for colour in _classes(before[half.side], half)[:most_classes].tolist()
        ]
        before = {**before, half.side: after}
    return found


def _classes(colours: Ints, half: HalfRound) -> Ints:
    """The class that loses the largest part comes first, as it does in the step's sentence."""
    _, firsts, leaving = np.unique(half.colours, return_index=True, return_counts=True)
    splitting = half.previous[firsts[np.argsort(-leaving, kind="stable")]]
    sizes = np.bincount(colours)
    ranked = np.concatenate((splitting, np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]))
    return ranked[np.sort(np.unique(ranked, return_index=True)[1])]


def _parting(replay: Replay, half: HalfRound, before: Colours, after: Ints, colour: int) -> Parting:
    graph, side = replay.transfers.completed, half.side
    names = graph.variable_names if side == "variables" else graph.factor_names
    members = np.flatnonzero(before[side] == colour)
    # These three have an entry for each part.
    colours, firsts, sizes = np.unique(after[members], return_index=True, return_counts=True)
    shown = np.lexsort((-sizes, colours != colour))[:MOST_PARTS]
    parts = tuple(
        Part(int(colours[i]), int(sizes[i]), names[node], inbox(graph, replay.colouring, before, side, node))
        for i, node in zip(shown, members[firsts[shown]].tolist())
    )
    return Parting(colour, parts, len(colours) - len(parts))
