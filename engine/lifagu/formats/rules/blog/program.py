"""A parsed BLOG model."""

from dataclasses import dataclass, field

from ....model.rules.members import Type
from ..program import Function, Rule, Term, boolean

UNORDERED = "/* unordered */"
"""Marks a parfactor that stands for sets of objects although BLOG runs it over every order of them.

To other readers it is a comment, and it never changes the distribution. This reader multiplies the
factors on one set of variables into one, and joins variables that the parfactor only holds equal.
"""


@dataclass(frozen=True, slots=True)
class Statement(Rule):
    """A parfactor, or a factor if it has no logical variables."""

    table: tuple[float, ...]
    terms: tuple[Term, ...]
    unordered: bool


@dataclass(frozen=True, slots=True)
class Mention:
    """A ground variable that is observed, or only asked about if `state` is None."""

    term: Term
    state: int | None
    place: int


@dataclass
class Program:
    types: dict[str, Type] = field(default_factory=lambda: {"Boolean": boolean()})
    functions: dict[str, Function] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)
    mentions: list[Mention] = field(default_factory=list)


def width(term: Term) -> int:
    """Return how many variables a term covers when no two of its constraints exclude the same object."""
    if term.counted is None:
        return 1
    return max(0, term.counted.type.size - len(term.counted.excluded) - len(term.counted.unlike))
