"""The operations of a plan in words, with the parfactors before and after each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..base.names import counted, listing
from ..lifting.recovery.naming import individual_names
from ..model.graph import NONE
from ..model.parfactors import COUNTED, applied
from .partition import Partition
from .plan import Count, Eliminate, Join, Plan, Pool, PoolAlike
from .problem import COPIES, Atom, Piece, Problem
from .splitting import Split

_MOST_NAMED = 3


@dataclass(frozen=True)
class Operation:
    """One operation that was run."""

    kind: str
    """One of: drop, split, ground, absorb, multiply, sum out, raise to a power, count, read back."""
    text: str
    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    cells: int = 0
    """The table cells that it computed. Over all operations they add up to the plan's cost."""


class Labels:
    """Words for the blocks, atoms and pieces of a problem."""

    def __init__(self, problem: Problem, partition: Partition | None) -> None:
        self._problem = problem
        self.members: dict[int, list[str]] = {}
        """The names of the first individuals of each block that was split off."""
        if partition is None:
            return
        for d, blocks in enumerate(partition.blocks_of):
            if shown := {b: partition.members[b][:_MOST_NAMED] for b in blocks if b in partition.members}:
                wanted = [i for own in shown.values() for i in own]
                names = iter(individual_names(partition.graph, partition.model, d, wanted))
                self.members.update({b: [next(names) for _ in own] for b, own in shown.items()})

    def block(self, b: int) -> str:
        block = self._problem.blocks[b]
        return self.members[b][0] if block.size == 1 and b in self.members else block.label

    def logvar(self, logvar: int) -> str:
        return self.block(logvar // COPIES) + "'" * (logvar % COPIES)

    def atom(self, atom: Atom) -> str:
        term = self._problem.terms[atom[0]]
        if term.counts:
            outer = dict(zip(term.blocks, atom[1:]))
            inner = (
                self.atom((t, *(outer.get(b, b * COPIES) for b in self._problem.terms[t].blocks)))
                for t in term.counts
            )
            text = f"#{self.block(term.slots[0])}[{', '.join(inner)}]"
        else:
            logvars = iter(atom[1:])
            arguments = [next(logvars) if b in term.blocks else COUNTED for b in term.slots]
            text = applied(
                term.name,
                [self.block(b) if lv == COUNTED else self.logvar(lv) for b, lv in zip(term.slots, arguments)],
            )
        return f"#{self.block(term.blocks[atom.index(COUNTED) - 1])}[{text}]" if COUNTED in atom else text

    def term(self, term: int) -> str:
        """A term whose blocks all differ."""
        return self.atom((term, *(block * COPIES for block in self._problem.terms[term].blocks)))

    def table(self, name: str, atoms: Sequence[Atom], logvars: Sequence[int]) -> str:
        text = f"{name}({', '.join(map(self.atom, atoms))})"
        distinct = [f"{self.logvar(lv - 1)} ≠ {self.logvar(lv)}" for lv in logvars if lv % COPIES]
        return f"{text} | {', '.join(distinct)}" if distinct else text

    def name(self, piece: Piece) -> str:
        return piece.name or f"φ{piece.register - len(self._problem.tables) + 1}"

    def piece(self, piece: Piece) -> str:
        return self.table(self.name(piece), piece.atoms, piece.logvars)

    def pieces(self, pieces: Iterable[Piece]) -> tuple[str, ...]:
        return tuple(map(self.piece, pieces))


def describe(
    plan: Plan, split: Split | None, barren: Sequence[str], grounded: dict[int, str], backward: bool
) -> Iterator[Operation]:
    """Yield the operations.

    `barren` names the variables or PRVs that were dropped first. `grounded` gives the reason for each domain
    that was grounded, under NONE for all.
    """
    labels = Labels(plan.problem, split.partition if split else None)
    if barren:
        yield _drop(barren)
    if split is not None:
        yield from _preparation(split, labels, grounded)
    elif NONE in grounded:
        yield Operation("ground", grounded[NONE])
    if plan.problem.barren:
        yield _drop([labels.atom(atom) for atom in plan.problem.barren])
    for step in plan.steps[:-1]:
        if isinstance(step, Eliminate):
            yield from _eliminate(step, labels)
        elif isinstance(step, Count):
            yield _count(step, labels)
        elif isinstance(step, Join):
            yield _join(step, labels)
        else:
            yield _pool(step, labels) if isinstance(step, Pool) else _pool_alike(step, labels)
    last = plan.steps[-1]
    if isinstance(last, Eliminate):
        goal = "Normalised, this is the answer." if last.atoms else "This is the normalising constant."
        text = f"Multiply what is left. {goal}"
        yield Operation(
            "multiply", text, labels.pieces(last.inputs), (labels.piece(last.output),), last.cells
        )
    if backward:
        yield Operation("read back", "Walk the same operations backwards to read off every marginal at once.")


def _drop(barren: Sequence[str]) -> Operation:
    which = "Each is" if len(barren) > 1 else "It is"
    return Operation(
        "drop",
        f"Drop {listing(barren)}. {which} neither asked nor observed, and sums out of the only factor left "
        "on it to a constant, so it cannot change the answer.",
    )


def _preparation(split: Split, labels: Labels, grounded: dict[int, str]) -> Iterator[Operation]:
    model, blocks = split.model, split.problem.blocks
    pieces: dict[int, list[Piece]] = defaultdict(list)
    for piece in split.problem.pieces:
        if piece.register in split.origins:
            pieces[split.origins[piece.register][0]].append(piece)
    for d, own in enumerate(split.partition.blocks_of):
        if len(own) == 1:
            continue
        parfactors = [
            g for g in pieces if any(d in model.prvs[atom.prv].domains for atom in model.parfactors[g].atoms)
        ]
        before = tuple(model.parfactor_label(model.parfactors[g]) for g in parfactors)
        after = labels.pieces(piece for g in parfactors for piece in pieces[g])
        parts = [
            labels.block(b)
            if blocks[b].size == 1 and b in labels.members
            else f"{blocks[b].label} ({listing(labels.members[b], _MOST_NAMED, blocks[b].size)})"
            if b in labels.members
            else f"{blocks[b].label} ({counted(blocks[b].size, 'other')})"
            for b in own
        ]
        text = (
            f"Split {model.domains[d].name} into {listing(parts, 6)}. "
            "Only those that the query or the evidence tells apart are separated."
        )
        yield Operation("ground" if d in grounded else "split", grounded.get(d, text), before, after)
    absorbing = {g: [p for p in own if split.origins[p.register][1]] for g, own in pieces.items()}
    if before := tuple(model.parfactor_label(model.parfactors[g]) for g, own in absorbing.items() if own):
        text = "Absorb the evidence: keep only the rows that agree with it, and drop the observed arguments."
        yield Operation("absorb", text, before, labels.pieces(p for own in absorbing.values() for p in own))


def _eliminate(step: Eliminate, labels: Labels) -> Iterator[Operation]:
    name, logvars = labels.name(step.output), step.inputs[0].logvars
    current, cells = labels.pieces(step.inputs), step.cells
    summed = listing(map(labels.atom, step.atoms[: step.summed]))
    if len(step.inputs) > 1:
        after = (labels.table(name, step.atoms, logvars),)
        text = f"Multiply the {len(step.inputs):,} {'par' * bool(logvars)}factors that hold {summed}."
        yield Operation("multiply", text, current, after, cells)
        current, cells = after, 0
    if step.summed:
        after = (labels.table(name, step.atoms[step.summed :], logvars),)
        scope = f", once for all of {listing(map(labels.logvar, logvars))}" if logvars else ""
        yield Operation("sum out", f"Sum out {summed}{scope}.", current, after, cells)
        current, cells = after, 0
    if step.power != 1 or cells:
        power = f"{step.power:,.0f}" if step.power.is_integer() else f"{step.power:,.6g}"
        why = "it stands for that many equal factors"
        if len({lv // COPIES for lv in logvars}) < len(logvars) and step.summed:
            why = "the same individuals taken in another order give the same factor, which must count once"
        text = f"Raise {name} to the power {power}, because {why}."
        yield Operation("raise to a power", text, current, (labels.piece(step.output),), cells)


def _count(step: Count, labels: Labels) -> Operation:
    counter = labels.atom(step.weights.atoms[0])
    text = (
        f"Count: only how many of the {step.size:,} individuals are in each state matters, so {counter} "
        f"replaces them. {labels.name(step.weights)} holds the number of ways to reach each count."
    )
    before = labels.pieces(conversion.source for conversion in step.conversions)
    after = labels.pieces([*(conversion.output for conversion in step.conversions), step.weights])
    return Operation("count", text, before, after, step.cells)


def _pool(step: Pool, labels: Labels) -> Operation:
    product = step.product
    text = (
        f"Pool: everyone else meets two groups alike, so {listing(map(labels.atom, product.atoms[:2]))} "
        f"are added up to {labels.atom(product.output.atoms[0])}."
    )
    return Operation(
        "count", text, labels.pieces(product.inputs), (labels.piece(product.output),), step.cells
    )


def _join(step: Join, labels: Labels) -> Operation:
    text = f"Join: {labels.term(step.term)} is one variable for several that must be counted together."
    return Operation("count", text, labels.pieces(step.inputs), labels.pieces(step.outputs), step.cells)


def _pool_alike(step: PoolAlike, labels: Labels) -> Operation:
    text = (
        f"Pool: {listing(map(labels.term, step.terms))} differ only in their own tables, which become one "
        f"table over {labels.atom(step.output.atoms[0])}. The pool takes over the tables that they share."
    )
    return Operation("count", text, labels.pieces(step.inputs), (labels.piece(step.output),), step.cells)
