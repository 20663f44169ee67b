"""How names and comments are spelt, in a network and in a database."""

import re

from ....base.errors import InputError
from ....base.names import counted, suggestion
from .program import Predicate, Program

_LETTER = r"[\w\u0300-\u036f\u0900-\u0dff]"
_QUOTED = r'"[^"\n\ud800-\udfff]*+"'
COMMENT = re.compile(rf"({_QUOTED})|//.*|/\*(?s:.*?)(\*/|\Z)|^[^\S\n]*+#(?![^\W\d]).*", re.MULTILINE)

NAME = re.compile(rf"[^\W\d]{_LETTER}*+(?:[-']{_LETTER}++)*+'*+")
TERM = re.compile(rf"{_QUOTED}|-?[0-9]++\.[0-9]++|(?:-(?=[0-9]))?\w{_LETTER}*+(?:[-']++{_LETTER}++)*+'*+")
"""A variable or a constant."""

HOW_CONSTANTS_LOOK = "A constant begins with a capital or a digit, or is in double quotes."
NO_FUNCTIONS = (
    "Functions are not read. Write a predicate with `!` in its place, as in MotherOf(person, person!)."
)


def is_variable(term: str) -> bool:
    return term[0].islower()


def find_predicate(program: Program, name: str) -> Predicate:
    if name not in program.predicates:
        hint = suggestion(name, program.predicates) or f" Declare it with its types, as in {name}(person)."
        raise InputError(f"The predicate {name!r} is not declared.{hint}")
    return program.predicates[name]


def check_arity(predicate: Predicate, given: int) -> None:
    if given != len(predicate.types):
        raise InputError(
            f"{predicate.name!r} takes {counted(len(predicate.types), 'argument')}, not {given}."
        )
