"""How names and comments are spelt, in a network and in a database."""

import re

from ....base.errors import InputError
from ....base.names import counted, suggestion
from .program import Predicate, Program

_LETTER = r"[\w\u0300-\u036f\u0900-\u0dff]"
QUOTED = r'"[^"\n\ud800-\udfff]*+"'
GAP = r"[^\S\n]*+"
"""Any space within a line."""
COMMENT = re.compile(rf"({QUOTED})|//.*|/\*(?s:.*?)(\*/|\Z)|^[^\S\n]*+#(?![^\W\d]).*", re.MULTILINE)

NAME = re.compile(rf"[^\W\d]{_LETTER}*+(?:[-']{_LETTER}++)*+'*+")
_JOINER = r"(?:[-']++|(?<=[0-9])\.(?=[0-9]))"
TERM = re.compile(rf"{QUOTED}|(?:-(?=[0-9]))?\w{_LETTER}*+(?:{_JOINER}{_LETTER}++)*+'*+")
"""A constant, or a variable without a mark."""
MARKED_VARIABLE = re.compile(rf"\?{NAME.pattern}")
"""In a file with a variable such as ?x, every word without the mark is a constant, as in pracmln."""
ARGUMENT = re.compile(rf"{MARKED_VARIABLE.pattern}|{TERM.pattern}")
ANY_WORD = re.compile(rf"{QUOTED}|[^\s,()\"\ud800-\udfff]++")
"""Between an atom's brackets, such a file may spell a constant with any signs, as in Brand(?x, ja!)."""
_ANY_MARKED = re.compile(rf"{QUOTED}|(?<![\w'])({MARKED_VARIABLE.pattern})")


def marked_variables(text: str) -> set[str]:
    return {name for name in _ANY_MARKED.findall(text) if name}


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
