"""What other tools write and LIFAGU does not read. Each is refused by its name, with a way round."""

import re

from ....base.errors import InputError
from ...text.cursor import Cursor
from ...text.decoding import quoted
from ...text.numbers import NUMBER
from .words import GAP, NAME, QUOTED

NO_FUNCTIONS = (
    "Functions are not read. Write a predicate with `!` in its place, as in MotherOf(person, person!)."
)
NO_PLUS = (
    "The `+` before a variable is not read: it asks for a weight to be learnt for each constant. "
    "Write a formula for each constant, or drop the `+`."
)
NO_STAR = "The `*` before an atom is not read: it asks for the formula with and without `!`. Write both."
NO_ORDER = "Comparisons with < and > are not read. Terms can only be compared with = and !=."

_WFOMC = "This is WFOMC's syntax, which is not read. Declare each predicate, as in Smokes(person), and write"
_MARKS = {
    r"\\(?:exists|forall)": f"{_WFOMC} EXIST y or FORALL y, with variables in lower case.",
    r"<?->": f"{_WFOMC} => and <=> in place of -> and <->.",
    r"~": f"{_WFOMC} ! in place of ~.",
    r"&": f"{_WFOMC} ^ in place of &.",
    rf"^{GAP}{NAME.pattern}{GAP}={GAP}[0-9]++{GAP}$": f"{_WFOMC} person = {{P1, ..., P9}} for a size.",
    rf"^{GAP}\|{NAME.pattern}\|": "A constraint on a count, as in WFOMC's |Smokes| = 3, is not read.",
    r"\|": "The `|` is not read. Write v for 'or', as in Smokes(x) v Drinks(x).",
    r"\$": "The `$` variables of ProbCog are not read. Write their numbers into the weights.",
}
"""None of these can stand in a network that is read, except between quotes."""
_ANY_MARK = re.compile("|".join([QUOTED, *(f"({mark})" for mark in _MARKS)]), re.MULTILINE)

_DIRECTIVE = re.compile(r"#\w+")
_DIRECTIVES = {
    "#include": "Paste that file's rules here.",
    "#fuzzy": "An atom is either true or false here. Drop the line if the database has no degrees of truth.",
    "#fixweight": "It concerns only the learning of weights, so drop the line.",
    "#unique": "It concerns only formulas with `+`. Write those out, and drop the line.",
}
_CONSTRAINT = re.compile(rf"[PR]\([^\n]*\){GAP}={GAP}{NUMBER}{GAP}$", re.MULTILINE)


def refuse_marks(cursor: Cursor) -> None:
    """Look through the whole text first, since its first line would be refused for a lesser reason."""
    for found in _ANY_MARK.finditer(cursor.text):
        if found.lastindex:
            cursor.place = found.start()
            raise InputError(list(_MARKS.values())[found.lastindex - 1])


def refuse_statement(cursor: Cursor) -> None:
    """Refuse a directive or a constraint on a probability, if one comes next."""
    if directive := cursor.upcoming(_DIRECTIVE):
        way_round = _DIRECTIVES.get(directive[0], "Drop the line, or make it a comment with //.")
        raise InputError(f"The directive {quoted(directive[0])} is not read. {way_round}")
    if constraint := cursor.upcoming(_CONSTRAINT):
        raise InputError(
            f"A probability constraint, {constraint[0][0]}(…) = p, is not read: it asks for a weight to be "
            "fitted. Drop the line, and give its formula a weight such as log(p / (1 - p))."
        )
