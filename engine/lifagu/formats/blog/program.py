"""A parsed BLOG model. Objects are numbered within their type, and none is listed until it is grounded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

UNORDERED = "/* unordered */"
"""Marks a parfactor that stands for sets of objects although BLOG runs it over every order of them.

To other readers it is a comment, and it never changes the distribution. This reader multiplies the
factors on one set of variables into one, and joins variables that the parfactor only holds equal.
"""


@dataclass(eq=False, slots=True)
class Type:
    name: str
    size: int = 0
    named: dict[str, int] = field(default_factory=dict)
    runs: dict[str, range] = field(default_factory=dict)
    """For `p[3]`, the prefix p and the numbers of p1, p2 and p3."""

    def find(self, name: str) -> int | None:
        """Return the number of the object of that name."""
        if name in self.named:
            return self.named[name]
        for cut in range(max(len(name.rstrip("0123456789")), len(name) - 12), len(name)):
            if name[cut] != "0" and int(name[cut:]) <= len(self.runs.get(name[:cut], ())):
                return self.runs[name[:cut]][int(name[cut:]) - 1]
        return None

    def objects(self) -> list[str]:
        names = [""] * self.size
        for name, number in self.named.items():
            names[number] = name
        for prefix, run in self.runs.items():
            names[run.start : run.stop] = (f"{prefix}{i + 1}" for i in range(len(run)))
        return names

    def some_objects(self) -> Iterator[str]:
        """Yield enough names to suggest a spelling from."""
        yield from self.named
        for prefix, run in self.runs.items():
            yield from (f"{prefix}{i + 1}" for i in range(min(len(run), 100)))


@dataclass(frozen=True, eq=False, slots=True)
class Function:
    name: str
    range: Type
    arguments: tuple[Type, ...]
    place: int

    @property
    def size(self) -> int:
        return math.prod(kind.size for kind in self.arguments)


@dataclass(eq=False, slots=True)
class Logvar:
    name: str
    type: Type
    excluded: set[int] = field(default_factory=set)
    unlike: list["Logvar"] = field(default_factory=list)
    """The logical variables declared before it that it must differ from."""

    @property
    def size(self) -> int:
        return self.type.size - len(self.excluded)

    def values(self) -> list[int]:
        return [value for value in range(self.type.size) if value not in self.excluded]


@dataclass(frozen=True, slots=True)
class Term:
    function: Function
    arguments: tuple[Logvar | int, ...]
    counted: Logvar | None = None


@dataclass(frozen=True, slots=True)
class Statement:
    """A parfactor, or a factor if it has no logical variables."""

    logvars: tuple[Logvar, ...]
    table: tuple[float, ...]
    terms: tuple[Term, ...]
    unordered: bool
    place: int


@dataclass(frozen=True, slots=True)
class Mention:
    """A ground variable that is observed, or only asked about if `state` is None."""

    term: Term
    state: int | None
    place: int


@dataclass
class Program:
    text: str
    """What each `place` is an offset in."""
    functions: dict[str, Function] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)
    mentions: list[Mention] = field(default_factory=list)
