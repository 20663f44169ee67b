"""A plan: the steps that turn a problem's tables into an answer, with their cost known beforehand."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..base.arrays import Floats
from ..base.errors import TooLargeError
from ..base.names import magnitude
from .problem import Atom, Piece, Problem

MAX_CELLS = 2**25
"""The default size of the largest table that a query may make: 256 MB."""

TOTAL_OVER_LARGEST = 8
"""All tables of a query together may have this many times the cells allowed for one."""

LARGE_POWER = 1_000
"""From this power on a table is scaled first, so that its size does not swamp the digits of others."""


class Eliminate(NamedTuple):
    """Multiply `inputs`, sum out the first `summed` of `atoms`, and raise the rest to a power."""

    inputs: list[Piece]
    atoms: tuple[Atom, ...]
    shape: tuple[int, ...]
    summed: int
    power: float
    output: Piece
    cells: int


class Conversion(NamedTuple):
    """One piece, rewritten to take a counting variable as its last atom."""

    source: Piece
    output: Piece
    kept: list[int]
    """The source's axes that stay."""
    counted: list[tuple[int, int]]
    """Each axis that was already a count, with the index of its term among those counted."""
    drawn: list[tuple[int, int, int]]
    """Each remaining axis, with the index of its term and of its logical variable."""
    draws: int
    """How many logical variables the count replaces."""


class Count(NamedTuple):
    """Replace `terms`, over a block of `size` individuals, by their joint histogram."""

    terms: tuple[int, ...]
    size: int
    conversions: list[Conversion]
    weights: Piece
    """The number of ways to reach each histogram."""
    cells: int


class Pool(NamedTuple):
    """Multiply, then replace the first two atoms, the counts of two groups, by their sum."""

    product: Eliminate
    sizes: tuple[int, int]
    states: int
    cells: int


class Join(NamedTuple):
    """Rewrite `inputs` over one term that stands for several of an individual. Planning gave the tables."""

    term: int
    inputs: list[Piece]
    outputs: list[Piece]
    tables: list[Floats]
    cells: int


class PoolAlike(NamedTuple):
    """Turn `inputs`, the own tables of several groups, into one table over the count of all together."""

    terms: list[int]
    sizes: list[int]
    inputs: list[Piece]
    weights: list[Floats]
    """For each group, the product of its own tables: over its state, then the output's other atoms."""
    output: Piece
    cells: int


Step = Eliminate | Count | Pool | Join | PoolAlike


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
    """Steps in order. The last one multiplies what is left into a table over the kept terms."""

    problem: Problem
    max_cells: int
    steps: list[Step] = field(default_factory=list)
    registers: int = 0
    total: int = 0
    largest: int = 0

    def __post_init__(self) -> None:
        self.registers = len(self.problem.tables)

    @property
    def cost(self) -> Cost:
        return Cost(self.total, self.largest)

    def piece(self, atoms: tuple[Atom, ...], logvars: tuple[int, ...]) -> Piece:
        """Return a piece in a new register."""
        self.registers += 1
        return Piece(self.registers - 1, atoms, logvars)

    def add(self, step: Step) -> None:
        """Append a step, or refuse if that passes the limits."""
        self.steps.append(step)
        self.total += step.cells
        self.largest = max(self.largest, step.cells)
        if step.cells > self.max_cells:
            raise too_large(step.cells, self.max_cells)
        if self.total > TOTAL_OVER_LARGEST * self.max_cells:
            raise TooLargeError(
                f"its tables would have more than {magnitude(TOTAL_OVER_LARGEST * self.max_cells)} cells "
                "in all, which is the limit"
            )


def too_large(cells: int, max_cells: int) -> TooLargeError:
    return TooLargeError(
        f"it needs a table of at least {magnitude(cells)} cells, and the limit is {magnitude(max_cells)}"
    )
