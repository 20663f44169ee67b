"""The operations of a plan in words, with the parfactors before and after each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..base.arrays import NONE
from ..base.names import listing
from ..model.named import NamedModel
from ..model.parfactors import COUNTED, applied
from .plan import Add, Count, Eliminate, Join, Plan, Pool, PoolAlike, Step
from .problem import COPIES, SplitAtom, SplitParfactor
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
    step: Step | None = field(default=None, repr=False, compare=False)
    """The step of the plan that it is a part of, if it computes anything."""
    sources: tuple[int, ...] = field(default=(), repr=False, compare=False)
    """The parfactors of the model that it splits, or absorbs evidence in."""


class Labels:
    """Words for the blocks, atoms and parfactors of a problem."""

    def __init__(self, named: NamedModel, split: Split) -> None:
        self._named, self._problem, self._partition = named, split.problem, split.partition
        self.model = named.labelled()

    @cached_property
    def members(self) -> dict[int, list[str]]:
        """The names of the first individuals of each block that was split off."""
        partition, found = self._partition, {}
        for d, blocks in enumerate(partition.blocks_of):
            if shown := {b: partition.members[b][:_MOST_NAMED] for b in blocks if b in partition.members}:
                names = iter(self._named.individual_names(d, [i for own in shown.values() for i in own]))
                found.update({b: [next(names) for _ in own] for b, own in shown.items()})
        return found

    def block(self, b: int) -> str:
        block = self._problem.blocks[b]
        if b in self.members:
            return self.members[b][0] if block.size == 1 else f"those like {self.members[b][0]}"
        if b not in self._rests:
            return block.label
        return "the others" if len(self._rests) == 1 else f"the other {self.model.domains[block.domain].name}"

    @cached_property
    def _rests(self) -> set[int]:
        """The blocks that are left of a domain once some individuals have been split off."""
        divided = (own for own in self._partition.blocks_of if len(own) > 1)
        return {own[-1] for own in divided if own[-1] not in self._partition.members}

    def _counting(self, b: int, counted: str) -> str:
        return f"#[{counted}]" if b in self.members or b in self._rests else f"#{self.block(b)}[{counted}]"

    def logvar(self, logvar: int) -> str:
        return self.block(logvar // COPIES) + "'" * (logvar % COPIES)

    def atom(self, atom: SplitAtom) -> str:
        prv = self._problem.prvs[atom[0]]
        if prv.counts:
            outer = dict(zip(prv.blocks, atom[1:]))
            inner = (
                self.atom((t, *(outer.get(b, b * COPIES) for b in self._problem.prvs[t].blocks)))
                for t in prv.counts
            )
            text = self._counting(prv.slots[0], ", ".join(inner))
        else:
            logvars = iter(atom[1:])
            arguments = [next(logvars) if b in prv.blocks else COUNTED for b in prv.slots]
            names = [
                self.block(b) if lv == COUNTED else self.logvar(lv) for b, lv in zip(prv.slots, arguments)
            ]
            text = (
                applied(prv.name, names) if prv.source == NONE else self.model.prvs[prv.source].label(names)
            )
        return self._counting(prv.blocks[atom.index(COUNTED) - 1], text) if COUNTED in atom else text

    def prv(self, prv: int) -> str:
        """A PRV whose blocks all differ."""
        return self.atom((prv, *(block * COPIES for block in self._problem.prvs[prv].blocks)))

    def table(self, name: str, atoms: Sequence[SplitAtom], logvars: Sequence[int]) -> str:
        text = f"{name}({', '.join(map(self.atom, atoms))})"
        distinct = [f"{self.logvar(lv - 1)} ≠ {self.logvar(lv)}" for lv in logvars if lv % COPIES]
        return f"{text} | {', '.join(distinct)}" if distinct else text

    def name(self, parfactor: SplitParfactor) -> str:
        return parfactor.name or f"φ{parfactor.register - len(self._problem.tables) + 1}"

    def parfactor(self, parfactor: SplitParfactor) -> str:
        return self.table(self.name(parfactor), parfactor.atoms, parfactor.logvars)

    def parfactors(self, parfactors: Iterable[SplitParfactor]) -> tuple[str, ...]:
        return tuple(map(self.parfactor, parfactors))


def describe(
    named: NamedModel, plan: Plan, split: Split, grounded: dict[int, str], backward: bool
) -> Iterator[Operation]:
    """Yield the operations. `grounded` says why each domain was grounded, under NONE for all."""
    labels = Labels(named, split)
    if barren := np.flatnonzero(~split.needed.nodes).tolist():
        yield _drop([labels.model.prv_label(labels.model.prvs[p]) for p in barren])
    if NONE in grounded:
        yield Operation("ground", grounded[NONE])
    else:
        yield from _preparation(split, labels, grounded)
    if plan.problem.barren:
        yield _drop([labels.atom(atom) for atom in plan.problem.barren])
    for step in plan.steps[:-1]:
        yield from (replace(own, step=step) for own in _operations(step, labels))
    last = plan.steps[-1]
    if isinstance(last, Eliminate):
        goal = "Normalised, this is the answer." if last.atoms else "This is the normalising constant."
        text = f"Multiply what is left. {goal}"
        yield Operation(
            "multiply",
            text,
            labels.parfactors(last.inputs),
            (labels.parfactor(last.output),),
            last.cells,
            last,
        )
    if backward:
        yield Operation("read back", "Walk the same operations backwards to read off every marginal at once.")


def _operations(step: Step, labels: Labels) -> Iterable[Operation]:
    if isinstance(step, Eliminate):
        return _eliminate(step, labels)
    if isinstance(step, Count):
        return [_count(step, labels)]
    if isinstance(step, Add):
        return [_add(step, labels)]
    if isinstance(step, Join):
        return [_join(step, labels)]
    return [_pool(step, labels) if isinstance(step, Pool) else _pool_alike(step, labels)]


def _drop(barren: Sequence[str]) -> Operation:
    which = "Each is" if len(barren) > 1 else "It is"
    return Operation(
        "drop",
        f"Drop {listing(barren)}. {which} neither asked nor observed, and sums out of the only factor left "
        "on it to a constant, so it cannot change the answer.",
    )


def _preparation(split: Split, labels: Labels, grounded: dict[int, str]) -> Iterator[Operation]:
    model, blocks = labels.model, split.problem.blocks
    parts_of: dict[int, list[SplitParfactor]] = defaultdict(list)
    for parfactor in split.problem.parfactors:
        if parfactor.register in split.origins:
            parts_of[split.origins[parfactor.register]].append(parfactor)

    def before_and_after(sources: list[int]) -> tuple[tuple[str, ...], tuple[str, ...]]:
        before = tuple(model.parfactor_label(model.parfactors[g]) for g in sources)
        return before, labels.parfactors(part for g in sources for part in parts_of.get(g, ()))

    for d, own in enumerate(split.partition.blocks_of):
        if len(own) <= 1:
            continue
        sources = [
            g
            for g in parts_of
            if any(d in model.prvs[atom.prv].domains for atom in model.parfactors[g].atoms)
        ]
        parts = [
            labels.block(b)
            if blocks[b].size == 1 and b in labels.members
            else f"{labels.block(b)} ({listing(labels.members[b], _MOST_NAMED, blocks[b].size)})"
            if b in labels.members
            else f"{labels.block(b)} ({blocks[b].size:,})"
            for b in own
        ]
        text = (
            f"Split {model.domains[d].name} into {listing(parts, 6)}. "
            "Only those that the rules, the query or the evidence tell apart are separated."
        )
        yield Operation(
            "ground" if d in grounded else "split",
            grounded.get(d, text),
            *before_and_after(sources),
            sources=tuple(sources),
        )
    if split.absorbing:
        text = (
            "Absorb the evidence: keep only the rows that agree with it. Drop the observed arguments, and "
            "any that then make no difference."
        )
        sources = sorted(split.absorbing)
        yield Operation("absorb", text, *before_and_after(sources), sources=tuple(sources))


def _eliminate(step: Eliminate, labels: Labels) -> Iterator[Operation]:
    name, logvars = labels.name(step.output), step.inputs[0].logvars
    current, cells = labels.parfactors(step.inputs), step.cells
    summed = listing(map(labels.atom, step.atoms[: step.summed]))
    if len(step.inputs) > 1:
        after = (labels.table(name, step.atoms, logvars),)
        text = f"Multiply the {len(step.inputs):,} {'par' * bool(logvars)}factors that hold {summed}."
        yield Operation("multiply", text, current, after, cells)
        current, cells = after, 0
    if step.summed:
        after = (labels.table(name, step.atoms[step.summed :], logvars),)
        everyone = listing(dict.fromkeys(labels.block(logvar // COPIES) for logvar in logvars))
        scope = f", once for all {'pairs ' * (len(logvars) == 2)}of {everyone}" if logvars else ""
        yield Operation("sum out", f"Sum out {summed}{scope}.", current, after, cells)
        current, cells = after, 0
    if step.power != 1 or cells:
        power = f"{step.power:,.0f}" if step.power.is_integer() else f"{step.power:,.6g}"
        why = "it stands for that many equal factors"
        if len({lv // COPIES for lv in logvars}) < len(logvars) and step.summed:
            why = "the same individuals taken in another order give the same factor, which must count once"
        text = f"Raise {name} to the power {power}, because {why}."
        yield Operation("raise to a power", text, current, (labels.parfactor(step.output),), cells)


def _count(step: Count, labels: Labels) -> Operation:
    counter = labels.atom(step.weights.atoms[0])
    text = (
        f"Count: it matters only how many of the {step.size:,} individuals are in each state, so {counter} "
        f"replaces them. {labels.name(step.weights)} holds the number of ways to reach each count."
    )
    before = labels.parfactors(conversion.source for conversion in step.conversions)
    after = labels.parfactors([*(conversion.output for conversion in step.conversions), step.weights])
    return Operation("count", text, before, after, step.cells)


def _pool(step: Pool, labels: Labels) -> Operation:
    product = step.product
    text = (
        f"Pool: everyone else meets two groups alike, so {listing(map(labels.atom, product.atoms[:2]))} "
        f"are added up to {labels.atom(product.output.atoms[0])}."
    )
    return Operation(
        "count", text, labels.parfactors(product.inputs), (labels.parfactor(product.output),), step.cells
    )


def _add(step: Add, labels: Labels) -> Operation:
    product = step.product
    terms, total = map(labels.atom, product.atoms[: len(step.terms)]), labels.atom(product.output.atoms[0])
    text = f"Add up: {listing(terms)} go{'es' * (len(step.terms) == 1)} into the running total {total}."
    return Operation(
        "count", text, labels.parfactors(product.inputs), (labels.parfactor(product.output),), step.cells
    )


def _join(step: Join, labels: Labels) -> Operation:
    text = f"Join: {labels.prv(step.prv)} is one variable for several that must be counted together."
    return Operation(
        "count", text, labels.parfactors(step.inputs), labels.parfactors(step.outputs), step.cells
    )


def _pool_alike(step: PoolAlike, labels: Labels) -> Operation:
    text = (
        f"Pool: {listing(map(labels.prv, step.prvs))} differ only in their own tables, which become one "
        f"table over {labels.atom(step.output.atoms[0])}. The pool takes over the tables that they share."
    )
    return Operation(
        "count", text, labels.parfactors(step.inputs), (labels.parfactor(step.output),), step.cells
    )
