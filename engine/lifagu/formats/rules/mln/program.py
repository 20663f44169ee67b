"""A parsed Markov logic network."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ....model.rules.members import Type
from ..program import Logvar, Rule


@dataclass(eq=False, slots=True)
class Predicate:
    name: str
    types: tuple[Type, ...]
    exclusive: tuple[bool, ...]
    """Whether each argument has a `!`: for each choice of the others, exactly one choice of these holds."""
    closed: bool
    place: int


@dataclass(frozen=True, slots=True)
class Constant:
    name: str
    type: Type

    @property
    def number(self) -> int:
        """Its number in its type, which it joins if it is new."""
        number = self.type.find(self.name)
        if number is None:
            number = self.type.add(self.name)
            self.type.joined += 1
        return number


Argument = Logvar | Constant


@dataclass(frozen=True, slots=True)
class AtomicFormula:
    predicate: Predicate
    arguments: tuple[Argument, ...]


@dataclass(eq=False, slots=True)
class Equality:
    """Its sides get their types from the atoms around it, so they are filled in once those are read."""

    sides: tuple[Argument, ...] = ()


@dataclass(frozen=True, slots=True)
class Connective:
    symbol: str
    """One of !, ^, v, => and <=>."""
    parts: tuple["Formula", ...]


@dataclass(frozen=True, slots=True)
class Quantified:
    every: bool
    """Whether this is FORALL and not EXIST."""
    logvars: tuple[Logvar, ...]
    body: "Formula"


Formula = AtomicFormula | Equality | Connective | Quantified


@dataclass(frozen=True, slots=True)
class WeightedFormula(Rule):
    formula: Formula
    weight: float | None
    """Infinite for a hard formula, and None if it is unknown."""
    otherwise: float = 0.0
    """The weight where it does not hold."""


@dataclass
class Program:
    types: dict[str, Type] = field(default_factory=dict)
    predicates: dict[str, Predicate] = field(default_factory=dict)
    formulas: list[WeightedFormula] = field(default_factory=list)
    facts: dict[AtomicFormula, bool | None] = field(default_factory=dict)
    """What the databases say of ground atoms. None keeps an atom of a closed predicate unknown."""
    notes: list[str] = field(default_factory=list)
    marked: set[str] = field(default_factory=set)
    """The variables that begin with ?, if the file has any."""

    def is_variable(self, term: str) -> bool:
        return term[0] == "?" if self.marked else term[0].islower()


def subformulas(formula: Formula) -> Iterator[Formula]:
    """Yield a formula and every formula within it."""
    yield formula
    if isinstance(formula, Connective):
        for part in formula.parts:
            yield from subformulas(part)
    elif isinstance(formula, Quantified):
        yield from subformulas(formula.body)


def arguments_of(formula: Formula) -> tuple[Argument, ...]:
    """Return the arguments of an atom or the sides of an equality, and nothing for any other formula."""
    if isinstance(formula, AtomicFormula):
        return formula.arguments
    return formula.sides if isinstance(formula, Equality) else ()
