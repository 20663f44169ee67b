"""A database: one ground atom a line, which is true, or false after `!`, or unknown after `?`.

It has no variables, so a word in lower case is a constant too.
"""

import re
from collections import defaultdict
from typing import cast

from ....base.errors import InputError
from ....base.names import suggestion
from ....model.rules.members import Type
from ...text.cursor import Cursor
from ...text.numbers import NUMBER
from ..program import without_comments
from .domains import DOMAIN, read_members
from .doubts import on_unlisted
from .formulas import on_new_line
from .program import AtomicFormula, Constant, Predicate, Program
from .unread import NO_FUNCTIONS
from .words import ANY_WORD, COMMENT, NAME, TERM, check_arity, find_predicate

_REFUSED = (
    (re.compile(rf"(?:{TERM.pattern})\s*+=\s*+{NAME.pattern}\s*+\("), NO_FUNCTIONS),
    (re.compile(NUMBER), "Soft evidence, with a probability before the atom, is not read."),
    (re.compile("---"), "Several databases in one file, parted by ---, are not read. Keep one."),
)
_PLAIN = re.compile(rf"({NAME.pattern})\((\w++(?:, ?\w++)*+)\)")
"""Most facts are spelt in this way, and are read in one go."""
_SAID = {True: "true", False: "false", None: "unknown"}


def add_database(program: Program, text: str) -> list[str]:
    """Add a database's facts to a program, and its constants to their types. Return the warnings."""
    cursor = Cursor(without_comments(COMMENT, text))
    unlisted: dict[Type, list[tuple[str, int]]] = defaultdict(list)
    with cursor.placing_faults():
        while not cursor.at_end:
            start = cursor.place = cursor.position
            if cursor.upcoming(DOMAIN):
                _domain(cursor, program)
                continue
            for constant in _fact(cursor, program).arguments:
                kind, size = constant.type, constant.type.size
                kind.mentioned.add(cast(Constant, constant).number)
                if kind.size > size and kind.size > kind.joined:
                    unlisted[kind].append((constant.name, start))
    return [note for kind, newcomers in unlisted.items() for note in on_unlisted(kind, newcomers, text)]


def _domain(cursor: Cursor, program: Program) -> None:
    """pracmln lets a database list constants that no fact is about."""
    name = cursor.read(NAME, "the name of a type")
    if name not in program.types:
        raise InputError(f"The network has no type {name!r}.{suggestion(name, program.types)}")
    kind, size = program.types[name], program.types[name].size
    read_members(cursor, kind)
    kind.joined += kind.size - size


def _fact(cursor: Cursor, program: Program) -> AtomicFormula:
    for pattern, reason in () if cursor.upcoming(_PLAIN) else _REFUSED:
        if cursor.upcoming(pattern):
            raise InputError(reason)
    truth = False if cursor.accept("!") else None if cursor.accept("?") else True
    atom = _atom(cursor, program)
    if (earlier := program.facts.setdefault(atom, truth)) != truth:
        raise InputError(
            f"The atom {atom_name(atom)} is {_SAID[truth]} here, but was {_SAID[earlier]} before."
        )
    if not on_new_line(cursor) and not cursor.accept("."):
        raise cursor.unexpected("the end of the line after an atom")
    return atom


def atom_name(atom: AtomicFormula) -> str:
    arguments = ",".join(argument.name for argument in atom.arguments)
    return f"{atom.predicate.name}({arguments})" if arguments else atom.predicate.name


def _atom(cursor: Cursor, program: Program) -> AtomicFormula:
    if plain := cursor.upcoming(_PLAIN):
        cursor.read(_PLAIN, "an atom")
        return _about(find_predicate(program, plain[1]), plain[2].replace(" ", "").split(","))
    predicate = find_predicate(program, cursor.read(NAME, "an atom such as Smokes(Ann)"))
    names: list[str] = []
    if cursor.accept("("):
        while not cursor.accept(")"):
            if names:
                cursor.expect(",", "or ')' after a constant")
            names.append(cursor.read(ANY_WORD if program.marked else TERM, "a constant"))
            if cursor.text.startswith("(", cursor.position):
                raise InputError(f"Found the function {names[-1]!r}. {NO_FUNCTIONS}")
    return _about(predicate, names)


def _about(predicate: Predicate, names: list[str]) -> AtomicFormula:
    check_arity(predicate, len(names))
    return AtomicFormula(predicate, tuple(map(Constant, names, predicate.types)))
