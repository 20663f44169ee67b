"""What a worked elimination holds. Every number is a natural logarithm, so that none overflows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Factor(NamedTuple):
    """One number in a product, to a power."""

    log: float
    power: float = 1
    source: tuple[int, int] | None = None
    """Which of the step's tables it is read from, and in which row. None if it gathers unshown ones."""


class Term(NamedTuple):
    factors: tuple[Factor, ...]
    negative: bool = False
    gathers: int = 0
    """How many further terms of a long sum it stands for."""


class Formula(NamedTuple):
    """How a cell came about: a sum of products, perhaps divided by another sum."""

    terms: tuple[Term, ...]
    divisor: tuple[Term, ...] = ()
    choice: tuple[tuple[int, str], ...] = ()
    """If the cell holds the ways to reach a count: how many individuals are in each state."""


class Row(NamedTuple):
    states: tuple[str, ...]
    log: float
    formula: Formula | None = None


@dataclass(frozen=True)
class Shown:
    """A table's first rows, and any later ones that a shown cell is made from."""

    name: str
    columns: tuple[str, ...]
    rows: Mapping[int, Row]
    length: int


class Live(NamedTuple):
    """A parfactor that is yet to be used."""

    register: int
    name: str
    variables: tuple[str, ...]
    is_lifted: bool


@dataclass(frozen=True)
class WorkedStep:
    kind: str
    text: str
    before: tuple[Shown, ...]
    after: tuple[Shown, ...]
    left: tuple[Live, ...] | None
    """The parfactors that remain afterwards, unless they are many."""
    made: frozenset[int]
    """The registers of those that it made."""
    variables: int
    """How many ground variables it takes care of. The ground method needs a step for each."""


@dataclass(frozen=True)
class Worked:
    steps: tuple[WorkedStep, ...]
    lifted_steps: int
    """How many steps take variables out."""
    ground_steps: int
    ground_largest: int
    """The ground method's largest table has at least so many cells."""
    note: str
    """What is not shown, and why."""
