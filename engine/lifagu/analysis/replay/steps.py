"""A lifting as steps to show: the transfer's four stages, each half-round, and the fold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Ints, number, number_rows
from ...lifting.colouring import Colouring, HalfRound, Side
from ...lifting.merging import Merging
from ...lifting.potentials import sort_potentials
from ...lifting.recovery.recovered import RecoveredModel
from ...model.graph import NONE, FactorGraph
from ...transfer import Transfers
from . import sentences
from .messages import Colours, Inbox, inbox

TRANSFER_STEP = 3
"""The last of the four stages. Half-round k, counted from 1, is step TRANSFER_STEP + k.

Merging tables puts one more step before it, so a replay's own is its `transfer_step`.
"""

_LINES = {
    "known": (1,),
    "merge": (),
    "unknown": (2,),
    "match": tuple(range(3, 11)),
    "borrow": tuple(range(11, 16)),
    "pass": (16,),
}


@dataclass(frozen=True)
class Step:
    title: str
    sentence: str
    lines: tuple[int, ...]
    """The lines of Algorithm 1 that it carries out."""


class Replay:
    """Steps are numbered from 0. Before it has a colour, an unknown factor's colour is NONE.

    Colours follow the order in which the graph holds its tables, so that factors named f0, f1, … start
    as F0, F1, … and editing one table leaves the others' colours alone. Positions follow the argument
    order of the first factor with each table.

    The nodes are those of the completed graph. An open cohort's weights get a colour with the transfer.
    """

    def __init__(
        self,
        transfers: Transfers,
        colouring: Colouring,
        model: RecoveredModel,
        merging: Merging | None = None,
    ) -> None:
        self.transfers, self.model = transfers, model
        self.merging, self.merge_step = merging, None if merging is None else 1
        self.transfer_step = TRANSFER_STEP + (merging is not None)
        self.colouring = _in_own_order(colouring, transfers.completed, transfers.candidate_sets.unknown)

    def __len__(self) -> int:
        return self.transfer_step + len(self.colouring.half_rounds) + 2

    def lines(self, step: int) -> tuple[int, ...]:
        """Return the lines of Algorithm 1 that a step carries out."""
        return _LINES[self._stage_of(step)]

    def half_round(self, step: int) -> HalfRound | None:
        """Return the half-round that a step shows, if it shows one."""
        within = self.transfer_step < step < len(self) - 1
        return self.colouring.half_rounds[step - self.transfer_step - 1] if within else None

    def colours(self, step: int) -> Colours:
        """Return the colours once a step is done."""
        if step < self.transfer_step:
            return {"variables": self.colouring.initial_variables, "factors": self._stages[step]}
        variables, factors = self.colouring.after(step - self.transfer_step)
        return {"variables": variables, "factors": factors}

    def changes(self) -> Iterator[tuple[int, Side, Ints, Ints]]:
        """Yield each step with a side, the nodes that it recolours there, and their new colours."""
        variables = self.colouring.initial_variables
        yield 0, "variables", np.arange(len(variables)), variables
        before = np.full(len(self.colouring.factors), NONE)
        for step, colours in enumerate([*self._stages, self.colouring.initial_factors]):
            changed = np.flatnonzero(colours != before)
            yield step, "factors", changed, colours[changed]
            before = colours
        for step, half in enumerate(self.colouring.half_rounds, self.transfer_step + 1):
            yield step, half.side, half.nodes, half.colours

    def steps(self, start: int = 0, stop: int | None = None) -> list[Step]:
        """Word the steps from `start` up to `stop`."""
        colours = self.colours(max(start - 1, self.transfer_step))
        worded = []
        for step in range(len(self))[start:stop]:
            if (half := self.half_round(step)) is None:
                worded.append(Step(*self._stage(step), self.lines(step)))
                continue
            colours[half.side][half.nodes] = half.colours
            count = step - self.transfer_step
            sender = "variables" if half.side == "factors" else "factors"
            sentence = sentences.half_round(
                self.transfers.completed, self.colouring, half, colours, last=step == len(self) - 2
            )
            worded.append(
                Step(f"Round {(count + 1) // 2}, {sender} to {half.side}.", sentence, self.lines(step))
            )
        return worded

    def inbox(self, step: int, side: Side, node: int) -> tuple[int, Inbox] | None:
        """Return the latest step up to `step` at which a node received colours, and what it received."""
        for at in range(min(step, len(self) - 2), self.transfer_step, -1):
            half = self.half_round(at)
            if half is not None and half.side == side:
                return at, inbox(self.transfers.completed, self.colouring, self.colours(at - 1), side, node)
        return None

    def _stage_of(self, step: int) -> str:
        opening = ["known", *["merge"] * (self.merge_step is not None), "unknown", "match", "borrow"]
        return opening[step] if step < len(opening) else "pass"

    def _stage(self, step: int) -> tuple[str, str]:
        """The title and the sentence of a step that is no half-round."""
        transfers, graph = self.transfers, self.transfers.candidate_sets.graph
        match self._stage_of(step):
            case "known":
                return "Colour what is known.", sentences.known(graph, self.colours(step))
            case "merge" if self.merging:
                return "Merge the near-equal tables.", self.merging.sentence
            case "unknown":
                return "Colour the unknown factors.", sentences.unknown(graph)
            case "match":
                return "Match the unknown factors.", sentences.alike(graph, self._stages[step])
            case "borrow":
                return "Borrow the tables.", sentences.transferred(transfers)
        return "Fold into the lifted model.", sentences.folded(
            transfers.completed, self.colouring, self.model
        )

    @cached_property
    def _stages(self) -> list[Ints]:
        """The factors' colours before the transfer, numbered so that each lasts as long as it can."""
        candidate_sets, final = self.transfers.candidate_sets, self.colouring.initial_factors
        unknown = candidate_sets.unknown
        group_of, firsts = number(candidate_sets.neighbourhoods.signature_of[unknown])
        stays = self.transfers.completed.table_of[unknown] == NONE
        shared = np.full(len(firsts), NONE)
        shared[group_of[stays]] = final[unknown[stays]]
        taken = int(final.max(initial=NONE)) + 1
        fresh = [g for g in np.argsort(firsts) if shared[g] == NONE]
        shared[fresh] = taken + np.arange(len(fresh))
        unique = np.full(len(unknown), NONE)
        unique[firsts] = shared
        unique[unique == NONE] = taken + len(fresh) + np.arange(len(unknown) - len(firsts))
        stages = [final.copy() for _ in range(3)]
        stages[0][unknown], stages[1][unknown], stages[2][unknown] = NONE, unique, shared[group_of]
        for stage in stages:
            stage[len(candidate_sets.graph.factor_names) :] = NONE
        if self.merging is not None:
            stages.insert(0, self._unmerged(self.merging.original, stages))
        return stages

    def _unmerged(self, original: FactorGraph, stages: list[Ints]) -> Ints:
        """Colour by the user's own tables. In each merged group, the first table has the group's colour."""
        colours, known = stages[0].copy(), np.flatnonzero(original.table_of != NONE)
        form_of = sort_potentials(original, self.transfers.candidate_sets.neighbourhoods.ranges).form_of
        table_of, firsts = number_rows(colours[known], form_of[known])
        by_table = colours[known[firsts]]  # ascending, so the tables of one group lie together
        follows = np.diff(by_table, prepend=NONE) == 0
        taken = int(max(own.max(initial=NONE) for own in (*stages, self.colouring.factors))) + 1
        by_table[follows] = taken + np.arange(np.count_nonzero(follows))
        colours[known] = by_table[table_of]
        return colours


def _in_own_order(colouring: Colouring, graph: FactorGraph, unknown: Ints) -> Colouring:
    kind_of, first_edges = number_rows(colouring.initial_factors[graph.edge_factor], colouring.positions)
    known = np.delete(np.arange(len(graph.factor_names)), unknown)
    by_table = known[np.argsort(graph.table_of[known], kind="stable")]
    tables, firsts = np.unique(colouring.initial_factors[by_table], return_index=True)
    renumbered = np.arange(colouring.factors.max(initial=NONE) + 1)
    renumbered[tables[np.argsort(firsts)]] = tables
    half_rounds = tuple(
        HalfRound(half.side, half.nodes, renumbered[half.previous], renumbered[half.colours])
        if half.side == "factors"
        else half
        for half in colouring.half_rounds
    )
    return replace(
        colouring,
        positions=(first_edges - graph.offsets[graph.edge_factor[first_edges]])[kind_of],
        initial_factors=renumbered[colouring.initial_factors],
        half_rounds=half_rounds,
        factors=renumbered[colouring.factors],
    )
