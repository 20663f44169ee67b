"""Markov logic networks and their databases, as Alchemy, Forclift, Tuffy and pracmln write them."""

import re
from collections.abc import Sequence

from ....base.errors import InputError
from ....base.names import listing, suggestion
from ....model.kinds import Rules
from ....model.rules.graph import RuleGraph
from ...text.decoding import in_file, naming_file
from ...text.numbers import NUMBER
from .compiling import compile_network
from .database import add_database
from .domains import DOMAIN
from .doubts import on_names
from .program import Program
from .syntax import DECLARATION, parse
from .words import NAME, TERM

__all__ = ["is_database", "is_mln", "read", "read_program"]

_COMMENTS = re.compile(r"(?:\s++|//.*+|#(?!\w).*+|/\*(?s:.*?)\*/)*+")
_TAIL = r"[^\S\n]*+(?=\n|//|/\*|\Z)"
_TYPED = re.compile(rf"\*?{NAME.pattern}[^\S\n]*+\([^()\n]*+\)(?:[^\S\n]*+{NUMBER})*+{_TAIL}")
_WEIGHTED = re.compile(rf"{NUMBER}[^\S\n]++[!(]*+{NAME.pattern}\(")
_FACT = re.compile(
    rf"[!?]?[^\S\n]*+{NAME.pattern}[^\S\n]*+\((?:[^\S\n]*+(?![a-z])(?:{TERM.pattern})[^\S\n]*+,?)++\)\.?{_TAIL}"
)


def read(
    text: str,
    name: str,
    databases: Sequence[tuple[str, str]] = (),
    closed: Sequence[str] = (),
) -> RuleGraph:
    """Read a network.

    `databases` are pairs of a file's name and its text. Their constants join the domains, and their facts
    become evidence, as does the falsehood of every other atom of the `closed` predicates.

    >>> graph = read("Smokes(person)\\n0.5 Smokes(x)", "", [("a.db", "Smokes(Ann)\\n?Smokes(Ben)")])
    >>> graph.variable_names, graph.factor_names
    (('Smokes(Ann)', 'Smokes(Ben)'), ('r1(Ann)', 'r1(Ben)'))
    """
    closed = (closed,) if isinstance(closed, str) else tuple(closed)
    program = read_program(text, databases, closed)
    _check_domains(program)
    source = Rules("mln", text, "\n".join(database for _, database in databases), closed)
    return compile_network(lambda: read_program(text, databases, closed), program, source, name)


def read_program(text: str, databases: Sequence[tuple[str, str]], closed: Sequence[str]) -> Program:
    """Read a network and its databases without compiling them."""
    program = parse(text)
    if not program.predicates:
        raise InputError("The network declares no predicate, such as Smokes(person).")
    for filename, database in databases:
        with naming_file(filename):
            program.notes += (in_file(filename, note) for note in add_database(program, database))
    program.notes += on_names(program, text)
    for name in closed:
        if name not in program.predicates:
            raise InputError(
                f"There is no predicate {name!r} to close.{suggestion(str(name), program.predicates)}"
            )
        program.predicates[name].closed = True
    program.notes[:] = dict.fromkeys(program.notes)
    return program


def is_mln(text: str) -> bool:
    """Say whether a text begins as a network does: with a domain, a declaration or a weighted formula."""
    start = _after_comments(text, 0)
    while (bare := DECLARATION.match(text, start)) and not bare[2]:  # a predicate without arguments
        start = _after_comments(text, bare.end())
    return any(pattern.match(text, start) for pattern in (DOMAIN, _TYPED, _WEIGHTED)) and not is_database(
        text
    )


def is_database(text: str) -> bool:
    """Say whether a text begins with lines that are each one atom about constants."""
    start = _after_comments(text, 0)
    for _ in range(100):
        if not (fact := _FACT.match(text, start)):
            return False
        if (start := _after_comments(text, fact.end())) == len(text):
            break
    return True


def _after_comments(text: str, start: int) -> int:
    comments = _COMMENTS.match(text, start)
    return comments.end() if comments else start


def _check_domains(program: Program) -> None:
    """Warn of what leaves a predicate with no atoms, or with only false ones. Refuse if none has any."""
    predicates = list(program.predicates.values())
    empty = list(dict.fromkeys(kind.name for p in predicates for kind in p.types if not kind.size))
    if empty:
        filled = [kind.name for kind in program.types.values() if kind.size]
        sentence = (
            f"No constants are known for {listing(empty)}. List them, as in {empty[0]} = {{A, B}}, or open "
            f"the network together with its database.{suggestion(empty[0], filled)}"
        )
        if not any(all(kind.size for kind in p.types) for p in predicates):
            raise InputError(sentence)
        program.notes.append(sentence)
    listed = {atom.predicate for atom in program.facts}
    if unlisted := [p.name for p in predicates if p.closed and p not in listed]:
        program.notes.append(f"Every atom of {listing(unlisted)} is false: closed, and in no database.")
