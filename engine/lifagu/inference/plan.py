"""A plan: the steps that turn a problem's tables into an answer, with their cost known beforehand."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..base.arrays import Floats
from ..base.errors import TooLargeError
from ..base.names import magnitude
from .problem import Problem, SplitAtom, SplitParfactor

MAX_CELLS = 2**25
"""The default size of the largest table that a query may make: 256 MB."""

TOTAL_OVER_LARGEST = 8
"""All tables of a query together may have this many times the cells allowed for one."""

WORK_OVER_LARGEST = 512
"""Sums that are taken in chunks need little memory, so they may compute this many times those cells."""

CHUNK_CELLS = 2**17
"""The tables of one chunk are about this large, so that they stay in the processor's cache."""

LARGE_POWER = 1_000
"""From this power on a table is scaled first, so that its size does not swamp the digits of others."""

_CELLS_A_SECOND = 3e8
_FEWEST_HISTOGRAMS_TO_CHUNK = 2**12


class Eliminate(NamedTuple):
    """Multiply `inputs`, sum out the first `summed` of `atoms`, and raise the rest to a power."""

    inputs: list[SplitParfactor]
    atoms: tuple[SplitAtom, ...]
    shape: tuple[int, ...]
    summed: int
    power: float
    output: SplitParfactor
    cells: int


class Conversion(NamedTuple):
    """One parfactor, rewritten to take a counting variable as its last atom."""

    source: SplitParfactor
    output: SplitParfactor
    kept: list[int]
    """The source's axes that stay."""
    counted: list[tuple[int, int]]
    """Each axis that was already a count, with the index of its PRV among those counted."""
    drawn: list[tuple[int, int, int]]
    """Each remaining axis, with the index of its PRV and of its logical variable."""
    draws: int
    """How many logical variables the count replaces."""


class Count(NamedTuple):
    """Replace `prvs`, over a block of `size` individuals, by their joint histogram."""

    prvs: tuple[int, ...]
    size: int
    possible: tuple[int, ...]
    """The joint states that an individual can be in. Only those are counted."""
    conversions: list[Conversion]
    weights: SplitParfactor
    """The number of ways to reach each histogram."""
    cells: int
    weighs: bool = True
    """False for a part of the step that only converts."""


class Pool(NamedTuple):
    """Multiply, then replace the first two atoms, the counts of two groups, by their sum."""

    product: Eliminate
    sizes: tuple[int, int]
    states: int
    cells: int


class Join(NamedTuple):
    """Rewrite `inputs` over one PRV that stands for several of an individual. Planning gave the tables."""

    prv: int
    inputs: list[SplitParfactor]
    outputs: list[SplitParfactor]
    tables: list[Floats]
    cells: int


class PoolAlike(NamedTuple):
    """Turn `inputs`, the own tables of several groups, into one table over the count of all together."""

    prvs: list[int]
    sizes: list[int]
    inputs: list[SplitParfactor]
    weights: list[Floats]
    """For each group, the product of its own tables: over its state, then the output's other atoms."""
    output: SplitParfactor
    cells: int


class Term(NamedTuple):
    """What a variable adds to a sum. Its states are the histograms of `size` individuals."""

    size: int
    amounts: tuple[int, ...]
    """What one individual adds in each cell."""


class Add(NamedTuple):
    """Multiply, and give the result a new first atom: the sum of what the product's first atoms add."""

    product: Eliminate
    """Its `summed` is 0 if the terms keep their axes beside the sum."""
    terms: tuple[Term, ...]
    low: int
    high: int
    """A sum outside these ends has weight 0."""
    width: int
    """The rows of the sum. The last one takes all that are larger."""
    convolves: bool
    """Whether two tables, with one term each, are added without making their product."""
    cells: int


Step = Eliminate | Count | Pool | Join | PoolAlike | Add


@dataclass(frozen=True)
class Cost:
    """Table cells that a plan computes: in all, and in its largest table."""

    total: int
    largest: int
    complete: bool = True
    """False if planning gave up, so that the true figures are higher."""

    def __str__(self) -> str:
        return f"{'' if self.complete else 'more than '}{magnitude(self.total)} table cells"


@dataclass(eq=False)
class Plan:
    """Steps in order. The last one multiplies what is left into a table over the kept PRVs.

    The count with the most histograms is *chunked*: the steps that hold it, from counting to summing it out,
    are run for a few histograms at a time, and their results are added up.
    """

    problem: Problem
    max_cells: int
    may_chunk: bool = True
    steps: list[Step] = field(default_factory=list)
    registers: int = 0
    total: int = 0
    largest: int = 0
    """The cells of the largest table in memory. It is known once the plan is finished."""
    chunked: SplitAtom | None = None
    histograms: int = 1
    """How many the chunked count has."""
    chunk: int = 1
    """How many of them are taken at a time."""

    def __post_init__(self) -> None:
        self.registers = len(self.problem.tables)

    @property
    def cost(self) -> Cost:
        return Cost(self.total, self.largest)

    @property
    def is_long(self) -> bool:
        """Whether it is within the limits only because its sums are taken in chunks."""
        longest = max(step.cells for step in self.steps) if self.chunked else 0
        return longest > self.max_cells or self.total > TOTAL_OVER_LARGEST * self.max_cells

    def parfactor(self, atoms: tuple[SplitAtom, ...], logvars: tuple[int, ...]) -> SplitParfactor:
        """Return a parfactor in a new register."""
        self.registers += 1
        return SplitParfactor(self.registers - 1, atoms, logvars)

    def reach(self, histograms: int = 1) -> int:
        """The most cells that one step may compute, with a further count of so many histograms to chunk."""
        most = max(self.histograms, histograms)
        return self.max_cells * (min(most, WORK_OVER_LARGEST) if self._is_worth_chunking(most) else 1)

    def offer_to_chunk(self, counter: int) -> None:
        """Chunk a count that has no logical variables, if it is the largest so far."""
        histograms = self.problem.prvs[counter].states
        if histograms > self.histograms and self._is_worth_chunking(histograms):
            self.chunked, self.histograms = (counter,), histograms

    def is_chunked(self, step: Step) -> bool:
        if self.chunked is None or isinstance(step, Join | PoolAlike | Add):
            return False
        if isinstance(step, Count):
            outputs = [step.weights, *(conversion.output for conversion in step.conversions)]
            return any(self.chunked in output.atoms for output in outputs)
        return self.chunked in (step.product if isinstance(step, Pool) else step).atoms

    def steps_to_run(self) -> Iterator[Step]:
        """Yield the steps, with each later count in two parts if only some of its tables are chunked."""
        for step in self.steps:
            if isinstance(step, Count) and self.is_chunked(step) and self.chunked not in step.weights.atoms:
                chunked = [own for own in step.conversions if self.chunked in own.output.atoms]
                yield step._replace(conversions=[own for own in step.conversions if own not in chunked])
                yield step._replace(conversions=chunked, weighs=False)
            else:
                yield step

    def add(self, step: Step) -> None:
        """Append a step, or refuse if that passes the limits."""
        self.steps.append(step)
        self.total += step.cells
        if self.chunked is None:
            self._check(step.cells, self.total)
        elif self.total > WORK_OVER_LARGEST * self.max_cells:
            raise too_long(self.total, self.max_cells)

    def finish(self) -> None:
        """Choose the size of a chunk, or refuse if the tables would not fit in memory even so."""
        whole, chunked = list[int](), list[int]()
        for step in self.steps:
            (chunked if self.is_chunked(step) else whole).append(step.cells)
        for_each = -(-max(chunked, default=1) // self.histograms)
        self.chunk = max(1, min(self.histograms, min(CHUNK_CELLS, self.max_cells) // for_each))
        self.largest = max([*whole, for_each * self.chunk])
        self._check(self.largest, sum(whole))

    def _is_worth_chunking(self, histograms: int) -> bool:
        return self.may_chunk and histograms >= _FEWEST_HISTOGRAMS_TO_CHUNK

    def _check(self, largest: int, total: int) -> None:
        if largest > self.max_cells:
            raise too_large(largest, self.max_cells)
        if total > TOTAL_OVER_LARGEST * self.max_cells:
            raise TooLargeError(
                f"its tables would have more than {magnitude(TOTAL_OVER_LARGEST * self.max_cells)} cells "
                "in all, which is the limit"
            )


def too_long(cells: int, max_cells: int) -> TooLargeError:
    """Word the refusal of a sum over histograms, with the time that it would take on an ordinary computer."""
    minutes = cells // int(60 * _CELLS_A_SECOND)
    units = ((525_600, "year"), (1_440, "day"), (60, "hour"), (1, "minute"))
    times = (f", which takes some {magnitude(minutes // n)} {unit}s" for n, unit in units if minutes >= 2 * n)
    return TooLargeError(
        f"it would compute at least {magnitude(cells)} table cells{next(times, '')}, and the limit is "
        f"{magnitude(WORK_OVER_LARGEST * max_cells)}"
    )


def too_large(cells: int, max_cells: int) -> TooLargeError:
    return TooLargeError(
        f"it needs a table of at least {magnitude(cells)} cells, and the limit is {magnitude(max_cells)}"
    )
