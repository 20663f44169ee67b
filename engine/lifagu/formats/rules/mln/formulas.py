"""Reading one formula, by recursive descent from the loosest operator to the tightest.

A formula ends with its line, unless it is unfinished there or the next line begins with an operator.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from ....base import limits
from ....base.errors import InputError
from ....model.rules.members import Type
from ...text.cursor import Cursor
from ...text.decoding import line_of
from ..program import Logvar
from .program import Argument, AtomicFormula, Connective, Constant, Equality, Formula, Program, Quantified
from .unread import NO_FUNCTIONS, NO_ORDER, NO_PLUS, NO_STAR
from .words import ANY_WORD, ARGUMENT, NAME, check_arity, find_predicate

_OPERATORS = (
    ("<=>", re.compile("<=>")),
    ("=>", re.compile("=>")),
    ("v", re.compile(r"v(?![\w'])")),
    ("^", re.compile(r"[\^,]")),  # Tuffy joins conditions with commas
)
_QUANTIFIER = re.compile(r"(?:(forall)|exists?)\s++(?=[\w?])", re.IGNORECASE)
_COMPARISON = re.compile(rf"(?:{ARGUMENT.pattern})[^\S\n]*+(=/=|!=|<>|=(?!>)|<(?!=>)|>)")
_EQUALS = re.compile("=/=|!=|<>|=")
_CLOSERS = {"(": ")", "[": "]"}
_UNTYPED = Type("")


class _Comparison(NamedTuple):
    """An equality that waits for its type. A side that is text is a constant."""

    equality: Equality
    sides: tuple[Logvar | str, ...]


def on_new_line(cursor: Cursor) -> bool:
    """Say whether a line ends between the last thing that was read and the next."""
    return cursor.at_end or cursor.text.find("\n", cursor.place, cursor.position) >= 0


def read_formula(cursor: Cursor, program: Program) -> tuple[Formula, list[Logvar]]:
    """Return the formula that comes next, and its free variables in order of appearance."""
    reader = _FormulaReader(cursor, program)
    formula = reader.formula()
    reader.type_equalities()
    return formula, list(reader.free.values())


class _FormulaReader:
    def __init__(self, cursor: Cursor, program: Program) -> None:
        self.cursor, self.program = cursor, program
        self.free: dict[str, Logvar] = {}
        self.bound: dict[str, Logvar] = {}
        self.quantified: list[Logvar] = []
        self.left_behind: set[str] = set()
        """The variables of each quantifier that was taken to end at a bracket."""
        self.comparisons: list[_Comparison] = []
        self.depth = 0

    def formula(self, level: int = 0) -> Formula:
        if level == len(_OPERATORS):
            return self._nested(self._operand)
        symbol, pattern = _OPERATORS[level]
        parts = [self.formula(level + 1)]
        while self._operator(pattern):
            self.cursor.read(pattern, symbol)
            parts.append(self.formula(level + 1))
        if symbol == "=>" and len(parts) > 2:
            self._note("a => b => c is read as a => (b => c). Tools differ here, so add brackets.")
        return parts[0] if len(parts) == 1 else Connective(symbol, tuple(parts))

    def type_equalities(self) -> None:
        """Pass types along the equalities, as from x to y in `Smokes(x) ^ x = y`."""
        waiting = self.comparisons
        while ready := [c for c in waiting if _type_of(c) is not _UNTYPED]:
            for comparison in ready:
                kind = _type_of(comparison)
                comparison.equality.sides = tuple(_typed(side, kind) for side in comparison.sides)
            waiting = [comparison for comparison in waiting if not comparison.equality.sides]
        for logvar in (*self.free.values(), *self.quantified):
            if logvar.type is _UNTYPED:
                raise InputError(f"The variable {logvar.name!r} has no type, because it is in no atom.")
        if waiting:
            raise InputError("An equality needs a variable on at least one side.")

    def _operator(self, pattern: re.Pattern[str]) -> bool:
        found = self.cursor.upcoming(pattern)
        # A line may also begin with an atom of a predicate that is called v.
        is_predicate = found and found[0] in self.program.predicates and on_new_line(self.cursor)
        return bool(found) and not is_predicate

    def _nested(self, read: Callable[[], Formula]) -> Formula:
        self.depth += 1
        limits.check("levels of nesting in a formula", self.depth, limits.NESTING)
        formula = read()
        self.depth -= 1
        return formula

    def _operand(self) -> Formula:
        cursor = self.cursor
        if cursor.accept("!"):
            return Connective("!", (self._nested(self._operand),))
        for opener, closer in _CLOSERS.items():
            if cursor.accept(opener):
                formula = self.formula()
                cursor.expect(closer, "or an operator")
                return formula
        if cursor.accept("*"):
            raise InputError(NO_STAR)
        if cursor.accept("+"):
            raise InputError(NO_PLUS)
        quantifier = cursor.upcoming(_QUANTIFIER)
        if quantifier and quantifier[0].strip() not in self.program.predicates:
            cursor.move_to(quantifier.end())
            return self._quantified(every=bool(quantifier[1]))
        if comparison := cursor.upcoming(_COMPARISON):
            return self._equality(comparison[1])
        return self._atom()

    def _quantified(self, every: bool) -> Formula:
        """A quantifier covers the bracket that follows it, and without one the rest of the formula."""
        cursor, outer = self.cursor, self.bound
        own: dict[str, Logvar] = {}
        while not own or cursor.accept(","):
            name = cursor.read(ARGUMENT, "a variable after the quantifier")
            if not self.program.is_variable(name):
                raise InputError(f"Expected a variable after the quantifier, but {name!r} is a constant.")
            own[name] = Logvar(name, _UNTYPED)
        self.quantified += own.values()
        self.bound = {**outer, **own}
        if cursor.text.startswith(tuple(_CLOSERS), cursor.position):
            body = self._nested(self._operand)
            if any(self._operator(pattern) for _, pattern in _OPERATORS):
                self.left_behind.update(own)
                self._note(
                    "the quantifier is taken to cover only the bracket after it. Alchemy would let it "
                    "cover the rest of the formula. Put the quantifier inside brackets to leave no doubt."
                )
        else:
            body = self.formula()
        self.bound = outer
        return Quantified(every, tuple(own.values()), body)

    def _equality(self, symbol: str) -> Formula:
        left = self._term()
        if symbol in ("<", ">"):
            raise InputError(NO_ORDER)
        self.cursor.read(_EQUALS, "'='")
        equality = Equality()
        self.comparisons.append(_Comparison(equality, (left, self._term())))
        return equality if symbol == "=" else Connective("!", (equality,))

    def _atom(self) -> Formula:
        cursor = self.cursor
        name = cursor.read(NAME, "an atom such as Smokes(x), or '!' or '('")
        place, terms = cursor.place, []
        if not on_new_line(cursor) and cursor.accept("(") and not cursor.accept(")"):
            spelling = ANY_WORD if self.program.marked else ARGUMENT
            terms.append(self._term(spelling))
            while cursor.accept(","):
                terms.append(self._term(spelling))
            cursor.expect(")", "or ',' after an argument")
        if cursor.text.startswith(("=", "!="), cursor.position) and not self._operator(_OPERATORS[1][1]):
            raise InputError(NO_FUNCTIONS)
        last, cursor.place = cursor.place, place
        predicate = find_predicate(self.program, name)
        check_arity(predicate, len(terms))
        atom = AtomicFormula(predicate, tuple(map(_typed, terms, predicate.types)))
        cursor.place = last
        return atom

    def _term(self, spelling: re.Pattern[str] = ARGUMENT) -> Logvar | str:
        cursor = self.cursor
        if cursor.accept("+"):
            raise InputError(NO_PLUS)
        name = cursor.read(spelling, "a variable or a constant")
        if not on_new_line(cursor) and cursor.text.startswith("(", cursor.position):
            raise InputError(f"Found the function {name!r}. {NO_FUNCTIONS}")
        if not self.program.is_variable(name):
            if f"?{name}" in self.program.marked or name in ("x", "y", "z"):
                self._note(f"{name} is read as a constant, because this file's variables begin with ?.")
            return name
        if name in self.bound:
            return self.bound[name]
        if name in self.left_behind and name not in self.free:
            raise InputError(
                f"The variable {name!r} comes again after the bracket of its quantifier. "
                "Move that bracket to include it, or give it another name."
            )
        limits.check("variables in a formula", len({*self.free, name}), limits.ARGUMENTS)
        return self.free.setdefault(name, Logvar(name, _UNTYPED))

    def _note(self, sentence: str) -> None:
        self.program.notes.append(f"Line {line_of(self.cursor.text, self.cursor.place)}: {sentence}")


def _type_of(comparison: _Comparison) -> Type:
    known = (side.type for side in comparison.sides if isinstance(side, Logvar))
    return next((kind for kind in known if kind is not _UNTYPED), _UNTYPED)


def _typed(term: Logvar | str, kind: Type) -> Argument:
    if isinstance(term, str):
        return Constant(term, kind)
    if term.type not in (_UNTYPED, kind):
        raise InputError(
            f"The variable {term.name!r} has type {term.type.name}, but {kind.name} is needed here."
        )
    term.type = kind
    return term
