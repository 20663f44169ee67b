"""A formula's weight: a number, or arithmetic such as log(0.2/0.8). It is parsed, and never run as code."""

import math
import operator
import re
from collections.abc import Callable, Container

from ....base import limits
from ....base.errors import InputError
from ...text.cursor import Cursor
from ...text.decoding import quoted
from ...text.numbers import NUMBER, read_number
from .words import GAP

MOST_WEIGHT = 700
"""exp(700) is near the largest 64-bit float."""

_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "logx": lambda x: math.log(x) if x else -100.0,  # ProbCog's stand-in for the logarithm of 0
    "log": lambda x: math.log(x) if x else -math.inf,
    "ln": lambda x: math.log(x) if x else -math.inf,
    "exp": math.exp,
    "sqrt": math.sqrt,
    "float": float,
}
_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
}

_SIGN = re.compile(r"[-−+]")
_NUMBER = re.compile(rf"{NUMBER}(?:,[0-9]++)?")  # a decimal comma is read, so that its refusal can name it
_INFINITY = re.compile(r"""['"]inf['"]""")
_CALL = re.compile(rf"({'|'.join(_FUNCTIONS)}|domSize){GAP}\(")
# A number before = or != is a constant of the formula, as in 1 = x.
_OPERAND = rf"(?:[-−+(]{GAP})*+(?:{NUMBER}(?!{GAP}(?:!=|<>|=(?!>)))|{_CALL.pattern})"
_START = re.compile(rf"@?{_OPERAND}")
_LEVELS = [re.compile(rf"({symbols})(?={GAP}{_OPERAND})") for symbols in (r"[-−+]", r"[*/]", r"\*\*")]


def read_weight(cursor: Cursor, predicates: Container[str]) -> float | None:
    """Return the weight that comes next, if one does. log(0) gives −inf, which forbids its formula.

    >>> read_weight(Cursor("2 * log(0.8/0.2) Smokes(x)"), ()) == math.log(16)
    True
    """
    start = cursor.upcoming(_START)
    if not start or start[1] in predicates:
        return None
    cursor.accept("@")  # Tuffy's mark for a weight that is not learnt
    try:
        weight = _Arithmetic(cursor).expression()
    except InputError:
        raise
    except (ArithmeticError, ValueError):
        weight = math.nan
    text = quoted(cursor.text[start.start() : cursor.position].strip().removeprefix("@"))
    if math.isnan(weight):
        raise InputError(
            f"The weight {text} has no value: it divides by 0, overflows, or takes the logarithm or root of "
            "a negative number."
        )
    if abs(weight) > MOST_WEIGHT and not (math.isinf(weight) and _CALL.search(text)):
        hard = "the formula" if weight > 0 else "its negation"
        raise InputError(
            f"The weight {text} is past ±{MOST_WEIGHT}, so exp(weight) cannot be held. "
            f"Make {hard} hard: drop the weight, and end it with a full stop."
        )
    return weight


class _Arithmetic:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor, self._depth = cursor, 0

    def expression(self, level: int = 0) -> float:
        """Read a sum at level 0, or a product at level 1."""
        part = self._signed if level else lambda: self.expression(1)
        value = part()
        while self._cursor.upcoming(_LEVELS[level]):
            symbol = self._cursor.read(_LEVELS[level], "an operator").replace("−", "-")
            value = _OPERATORS[symbol](value, part())
        return value

    def _signed(self) -> float:
        cursor = self._cursor
        self._depth += 1
        limits.check("levels of nesting in a weight", self._depth, limits.NESTING)
        if cursor.upcoming(_SIGN):
            value = self._signed() if cursor.read(_SIGN, "a sign") == "+" else -self._signed()
        else:
            value = self._operand()
            if cursor.upcoming(_LEVELS[2]):
                value = _OPERATORS[cursor.read(_LEVELS[2], "'**'")](value, self._signed())
        self._depth -= 1
        return value

    def _operand(self) -> float:
        cursor = self._cursor
        if call := cursor.upcoming(_CALL):
            if call[1] == "domSize":
                raise InputError("A weight that depends on ProbCog's domSize is not read. Write the size in.")
            cursor.move_to(call.end())
        elif cursor.upcoming(_INFINITY):
            return float(cursor.read(_INFINITY, "'inf'")[1:-1])
        elif not cursor.accept("("):
            return read_number(cursor.read(_NUMBER, "a number in the weight"))
        value = self.expression()
        cursor.expect(")", "or an operator in the weight")
        return _FUNCTIONS[call[1]](value) if call else value
