"""The parts of a parsed model that both languages have. A `place` is an offset in its text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...model.rules.members import Type
from ..text.decoding import fault

_NOT_A_LINE_BREAK = re.compile(r"[^\n]")
_LONGEST_RULE = 400


@dataclass(eq=False, slots=True)
class Function:
    """Stands for one variable for each tuple of members of its `arguments`."""

    name: str
    range: Type
    arguments: tuple[Type, ...]
    place: int
    default: str = ""
    """The state that its variables are observed in unless something else is said of them."""
    negative: tuple[int, ...] = ()
    """For a helper that stands for a quantifier, the states that weigh −1. No user sees its variables."""


@dataclass(eq=False, slots=True)
class Logvar:
    """A logical variable."""

    name: str
    type: Type
    excluded: set[int] = field(default_factory=set)
    unlike: list["Logvar"] = field(default_factory=list)
    """The logical variables declared before it that it must differ from."""
    among: Sequence[int] | None = None
    """For a quantified variable in a picture, the few members that it runs over."""

    @property
    def members(self) -> Sequence[int]:
        return range(self.type.size) if self.among is None else self.among


@dataclass(frozen=True, slots=True)
class Term:
    """A function applied to logical variables and to members, which are given by number."""

    function: Function
    arguments: tuple[Logvar | int, ...]
    counted: Logvar | None = None


@dataclass(frozen=True, slots=True)
class Rule:
    """Stands for one factor for each binding of its `logvars`."""

    name: str
    text: str
    logvars: tuple[Logvar, ...]
    place: int


def boolean() -> Type:
    return Type("Boolean", 2, {"true": 0, "false": 1})


def without_comments(comment: re.Pattern[str], text: str) -> str:
    """Put space of the same length and lines in place of each comment, so that every place stays.

    The pattern's first group is what only looks like a comment, and its second the `*/` or the end of text.
    """

    def replacement(match: re.Match[str]) -> str:
        if match[2] == "":
            raise fault(text, match.start(), "expected '*/' to close this comment, but the file ends.")
        return match[1] or _NOT_A_LINE_BREAK.sub(" ", match[0])

    return comment.sub(replacement, text)


def on_one_line(statement: str) -> str:
    """Return a rule as it is shown beside its factors. A long one loses its middle."""
    if len(statement) > _LONGEST_RULE:
        statement = f"{statement[: _LONGEST_RULE // 2]} … {statement[-_LONGEST_RULE // 2 :]}"
    return " ".join(statement.split())
