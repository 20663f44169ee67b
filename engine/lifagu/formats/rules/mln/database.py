"""A database: one ground atom a line, which is true, or false after `!`, or unknown after `?`."""

import re

from ....base.errors import InputError
from ...text.cursor import Cursor
from ...text.decoding import quoted
from ...text.numbers import NUMBER
from ..program import without_comments
from .formulas import on_new_line
from .program import AtomicFormula, Constant, Predicate, Program
from .words import (
    COMMENT,
    HOW_CONSTANTS_LOOK,
    NAME,
    NO_FUNCTIONS,
    TERM,
    check_arity,
    find_predicate,
    is_variable,
)

_REFUSED = (
    (re.compile(rf"(?:{TERM.pattern})\s*+=\s*+{NAME.pattern}\s*+\("), NO_FUNCTIONS),
    (re.compile(NUMBER), "Soft evidence, with a probability before the atom, is not read."),
    (re.compile("---"), "Several databases in one file, parted by ---, are not read. Keep one."),
)
_PLAIN = re.compile(rf"({NAME.pattern})\(([A-Z0-9]\w*+(?:, ?[A-Z0-9]\w*+)*+)\)")
"""Most facts are spelt in this way, and are read in one go."""
_SAID = {True: "true", False: "false", None: "unknown"}


def add_database(program: Program, text: str) -> None:
    """Add a database's facts to a program, and its constants to their types."""
    cursor = Cursor(without_comments(COMMENT, text))
    with cursor.placing_faults():
        while not cursor.at_end:
            cursor.place = cursor.position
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
            names.append(cursor.read(TERM, "a constant"))
            if cursor.text.startswith("(", cursor.position):
                raise InputError(f"Found the function {names[-1]!r}. {NO_FUNCTIONS}")
            if is_variable(names[-1]):
                raise InputError(f"Expected a constant, but found {quoted(names[-1])}. {HOW_CONSTANTS_LOOK}")
    return _about(predicate, names)


def _about(predicate: Predicate, names: list[str]) -> AtomicFormula:
    check_arity(predicate, len(names))
    constants = tuple(map(Constant, names, predicate.types))
    for constant in constants:
        constant.type.mentioned.add(constant.number)
    return AtomicFormula(predicate, constants)
