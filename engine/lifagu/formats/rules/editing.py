"""Rules as a person types them: reading either language, and changing a type's size in the text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from numbers import Integral

from ...base import limits
from ...base.errors import InputError
from ...base.names import counted, suggestion
from ...model.kinds import Rules, Run
from ...model.rules.graph import RuleGraph
from ...model.rules.members import MOST_MEMBERS, Type, numbered
from ..text.decoding import decode
from . import blog, mln
from .starters import STARTERS

__all__ = ["LANGUAGES", "STARTERS", "RuleType", "language_of", "read_rules", "rule_types", "with_type_size"]

LANGUAGES = {"mln": "Markov logic (MLN)", "blog": "BLOG"}

_COMMENT_TO_LINE_END = re.compile(r"(?>[^\S\n]|/\*.*?\*/)*(?://.*)?$", re.MULTILINE)
_COMMENTS = r"(?:\s++|//.*+|#.*+|/\*(?s:.*?)\*/)*+"
_BLOG = re.compile(rf"{_COMMENTS}(?:type|guaranteed|random|factor|parfactor)\s++\w", re.IGNORECASE)

Part = str | Run
"""One entry of a declaration: a member, or a run of them."""


@dataclass(frozen=True)
class RuleType:
    """A type whose size can be changed in the text."""

    name: str
    size: int
    least: int
    """The smallest size that keeps every member that a rule, an observation or the database names."""


def language_of(text: str) -> str:
    """Return "blog" if a text begins as BLOG does, and otherwise "mln"."""
    return "blog" if _BLOG.match(decode(text)) else "mln"


def read_rules(rules: Rules, name: str = "") -> RuleGraph:
    """Read some rules, as a file that holds them would be read.

    >>> read_rules(Rules("mln", "person = {Ann, Ben}\\nSmokes(person)\\n0.5 Smokes(x)")).factor_names
    ('r1(Ann)', 'r1(Ben)')
    """
    rules = _checked(rules)
    if rules.language == "blog":
        return blog.read(rules.text, name)
    return mln.read(rules.text, name, _databases(rules), rules.closed)


def rule_types(rules: Rules) -> tuple[RuleType, ...]:
    """Return the types that some variable is about, without grounding anything."""
    return tuple(RuleType(kind.name, kind.size, _least(kind)) for kind in _types(_checked(rules)).values())


def with_type_size(rules: Rules, type: str, size: int) -> Rules:
    """Return the rules with a type declared at another size. The rest of the text stays as it is.

    >>> rules = Rules("mln", "person = {Ann, Ben}  // the club\\nSmokes(person)")
    >>> print(with_type_size(rules, "person", 30).text)
    person = {Ann, Ben, Person3, ..., Person30}  // the club
    Smokes(person)
    """
    rules = _checked(rules)
    types = _types(rules)
    if type not in types:
        raise InputError(f"The rules have no type {type!r}.{suggestion(str(type), types)}")
    kind = types[type]
    if isinstance(size, bool) or not isinstance(size, Integral) or size < 1:
        raise InputError(f"The size of {type} must be a whole number from 1 up, not {size!r}.")
    limits.check(f"objects of type {type!r}", size, MOST_MEMBERS)
    if size < _least(kind):
        raise InputError(
            f"The type {type} needs at least {counted(_least(kind), 'member')}, to keep those that the rules "
            "or the evidence name."
        )
    if size == kind.size:
        return rules
    parts = _shrunk(kind, kind.size - size) if size < kind.size else _grown(kind, int(size), rules.language)
    declaration = _blog_declaration(type, parts) if rules.language == "blog" else _mln_domain(type, parts)
    return replace(rules, text=_declared(rules, kind, declaration))


def _checked(rules: Rules) -> Rules:
    if rules.language not in LANGUAGES:
        raise InputError(f'The language of the rules must be "mln" or "blog", not {rules.language!r}.')
    if rules.language == "blog" and (rules.database.strip() or rules.closed):
        raise InputError("Only Markov logic has a database and closed predicates. BLOG has `obs` lines.")
    return replace(rules, text=decode(rules.text), database=decode(rules.database))


def _databases(rules: Rules) -> list[tuple[str, str]]:
    return [("The database", rules.database)] if rules.database.strip() else []


def _types(rules: Rules) -> dict[str, Type]:
    if rules.language == "blog":
        signatures = [function.arguments for function in blog.parse(rules.text).functions.values()]
    else:
        program = mln.read_program(rules.text, _databases(rules), rules.closed)
        signatures = [predicate.types for predicate in program.predicates.values()]
    built_in = "Boolean" if rules.language == "blog" else None
    return {kind.name: kind for types in signatures for kind in types if kind.name != built_in}


def _parts(kind: Type) -> dict[int, Part]:
    """Return what a type's declarations list, in order, by the number of the first member of each."""
    parts: dict[int, Part] = {number: name for name, number in kind.named.items()}
    parts |= kind.runs
    return {start: parts[start] for start in sorted(parts) if start < kind.size - kind.joined}


def _spare(kind: Type) -> Iterator[tuple[int, int]]:
    """Yield where each part starts, and how many members at its end nothing names."""
    named = kind.singled_out | kind.mentioned
    for start, part in _parts(kind).items():
        if isinstance(part, str):
            yield start, int(start not in named)
        else:
            last_named = max((n for n in named if start <= n < start + part.size), default=start - 1)
            yield start, start + part.size - 1 - last_named


def _least(kind: Type) -> int:
    return max(1, kind.size - sum(spare for _, spare in _spare(kind)))


def _shrunk(kind: Type, surplus: int) -> list[Part]:
    parts = _parts(kind)
    for start, spare in reversed(list(_spare(kind))):
        part, taken = parts[start], min(spare, surplus)
        surplus -= taken
        if isinstance(part, Run) and taken < part.size:
            parts[start] = replace(part, last=part.last - taken)
        elif taken:
            del parts[start]
    return list(parts.values())


def _grown(kind: Type, size: int, language: str) -> list[Part]:
    """Count on from the last member if it has a number, and otherwise name the new ones after the type."""
    parts, more = list(_parts(kind).values()), size - kind.size
    last = parts[-1] if parts else ""
    if isinstance(last, Run) and kind.has_room_for(Run(last.prefix, last.last + 1, last.last + more)):
        return [*parts[:-1], replace(last, last=last.last + more)]
    if language == "mln" and isinstance(last, str) and (end := numbered(last)) and "-" not in end[0][-1:]:
        run = Run(end[0], end[1] + 1, end[1] + more)
        if kind.has_room_for(run):
            return [*parts, run]
    if language == "mln":
        run = Run(kind.name[0].upper() + kind.name[1:], kind.size + 1, size)
        if run.prefix[0].islower():  # a letter with no capital
            run = replace(run, prefix="X")
    else:
        run = Run(kind.name.lower(), 1, more)  # BLOG always counts from 1
    while run.prefix[-1].isdigit() or not kind.has_room_for(run):
        run = replace(run, prefix=f"{run.prefix}_")
    return [*parts, run]


def _mln_domain(name: str, parts: list[Part]) -> str:
    entries: list[str] = []
    for part in parts:
        if isinstance(part, str):
            entries.append(part)
        elif part.size < 4:
            entries += [f"{part.prefix}{number}" for number in range(part.first, part.last + 1)]
        else:
            first = part.first
            before = numbered(entries[-1]) if entries else None
            if before and before[0] == part.prefix and before[1] != first - 1:
                entries.append(f"{part.prefix}{first}")  # or else the gap would look like a step
                first += 1
            entries += [f"{part.prefix}{first}", "...", f"{part.prefix}{part.last}"]
    return f"{name} = {{{_wrapped(entries)}}}"


def _blog_declaration(name: str, parts: list[Part]) -> str:
    """GC-FOVE takes a run only in a statement of its own."""
    lists = [
        entry
        for is_run, group in groupby(parts, lambda part: isinstance(part, Run))
        for entry in (map(_blog_part, group) if is_run else [_wrapped(list(map(_blog_part, group)))])
    ]
    return "\n".join(f"guaranteed {name} {entry};" for entry in lists)


def _blog_part(part: Part) -> str:
    return part if isinstance(part, str) else f"{part.prefix}[{part.last}]"


def _wrapped(entries: list[str]) -> str:
    """Join entries by commas, ten to a line."""
    return ",\n  ".join(", ".join(entries[i : i + 10]) for i in range(0, len(entries), 10))


def _declared(rules: Rules, kind: Type, declaration: str) -> str:
    """Put a declaration in place of a type's first, and drop its others. With none, add it."""
    text = rules.text
    if not kind.declarations and rules.language == "blog":
        # It follows the `type` statement, and any comment that ends that line.
        comment = _COMMENT_TO_LINE_END.match(text, kind.place)
        end = comment.end() if comment else kind.place
        return f"{text[:end]}\n{declaration}{text[end:]}"
    if not kind.declarations:
        return f"{text[: kind.place]}{declaration}\n{text[kind.place :]}"
    for start, end in reversed(kind.declarations[1:]):
        is_whole_line = text[start - 1] == "\n" and text.startswith("\n", end)
        text = text[:start] + text[end + is_whole_line :]
    start, end = kind.declarations[0]
    return text[:start] + declaration + text[end:]
