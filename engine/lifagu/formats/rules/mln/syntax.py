"""From the text of a network to a `Program`: domains, predicates and formulas, each on a line of its own."""

import math
import re

from ....base import limits
from ....base.errors import InputError
from ....base.names import suggestion
from ....model.kinds import Run
from ....model.rules.members import Type, numbered
from ...text.cursor import Cursor
from ...text.decoding import line_of, quoted
from ...text.numbers import NUMBER, read_number
from ..program import on_one_line, without_comments
from .formulas import on_new_line, read_formula
from .program import Constant, Predicate, Program, Quantified, WeightedFormula, arguments_of, subformulas
from .words import COMMENT, HOW_CONSTANTS_LOOK, NAME, NO_FUNCTIONS, TERM, is_variable

MOST_WEIGHT = 700
"""exp(700) is near the largest 64-bit float."""

_GAP = r"[^\S\n]*+"
_END = rf"{_GAP}(?:\n|\Z)"
_TYPES = rf"\(\s*+(?:{NAME.pattern}\s*+[!?]?\s*+,?\s*+)*+\)"
DOMAIN = re.compile(rf"{NAME.pattern}\s*+=\s*+\{{")
DECLARATION = re.compile(rf"\*?{_GAP}({NAME.pattern}){_GAP}({_TYPES})?{_END}")
_WITH_WEIGHTS = re.compile(rf"{NAME.pattern}(?:{_TYPES})?{_GAP}{NUMBER}{_GAP}{NUMBER}{_END}")
_FUNCTION = re.compile(rf"({NAME.pattern})[^\S\n]++({NAME.pattern}){_GAP}{_TYPES}{_END}")
_DIRECTIVE = re.compile(r"#\w+")
_WEIGHT = re.compile(rf"@?−?{NUMBER}(?!{_GAP}(?:!=|=(?!>)))(?:,[0-9]++)?")
_DOTS = re.compile(r"\.\.\.|…")
_THEN_DOTS = re.compile(rf",\s*+(?:{_DOTS.pattern})")


def parse(text: str) -> Program:
    """Read every statement, or refuse with the line."""
    parser = _Parser(without_comments(COMMENT, text))
    with parser.placing_faults():
        while not parser.at_end:
            parser.statement()
        parser.single_out()
    return parser.program


class _Parser(Cursor):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.program = Program()
        self.start = 0
        """Where the statement that is being read starts."""

    def statement(self) -> None:
        self.start = self.place = self.position
        declaration = self.upcoming(DECLARATION)
        if self.upcoming(DOMAIN):
            self._domain()
        elif declaration and self._declares(declaration):
            self._predicate()
        else:
            self._refuse_extensions()
            self._formula()

    def single_out(self) -> None:
        """Let the formulas' constants join their types, once all that are declared have their numbers."""
        for rule in self.program.formulas:
            self.place = rule.place
            for formula in subformulas(rule.formula):
                if isinstance(formula, Quantified):
                    for logvar in formula.logvars:
                        logvar.type.fix(f"the quantifier in {rule.name}")
                for argument in arguments_of(formula):
                    if isinstance(argument, Constant):
                        self._warn_if_undeclared(argument)
                        argument.type.singled_out.add(argument.number)

    def _warn_if_undeclared(self, constant: Constant) -> None:
        kind = constant.type
        if kind.size > kind.joined and kind.find(constant.name) is None:
            self.program.notes.append(
                f"Line {line_of(self.text, self.place)}: {constant.name} is not listed in {kind.name}, "
                f"so it joins that domain.{suggestion(constant.name, kind.some_names())}"
            )

    def _declares(self, line: re.Match[str]) -> bool:
        """Tell a declaration, Smokes(person), from a formula without a weight, Smokes(x): it comes first."""
        if line[1] not in self.program.predicates:
            return True
        arguments = NAME.findall(line[2] or "")
        if arguments and arguments == [kind.name for kind in self.program.predicates[line[1]].types]:
            raise InputError(f"The predicate {line[1]!r} is declared twice.")
        return False

    def _refuse_extensions(self) -> None:
        if directive := self.upcoming(_DIRECTIVE):
            raise InputError(
                f"The directive {quoted(directive[0])} is not read. Keep the whole network in one file, "
                "and begin a comment with //."
            )
        if (function := self.upcoming(_FUNCTION)) and function[1] not in self.program.predicates:
            raise InputError(f"Found the function {function[2]!r}. {NO_FUNCTIONS}")
        if self.upcoming(_WITH_WEIGHTS):
            raise InputError(
                "Two weights after a declaration, as in Forclift, are not read. Declare the predicate alone, "
                "and give its atom a formula whose weight is ln(first / second)."
            )

    def _type(self) -> Type:
        name = self.read(NAME, "the name of a type")
        return self.program.types.setdefault(name, Type(name, place=self.start))

    def _domain(self) -> None:
        kind = self._type()
        self.expect("=", "after the name of a domain")
        self.expect("{", "before the constants")
        listed: list[str] = []
        while not self.accept("}"):
            if listed and self.upcoming(_DOTS):
                listed.append(self._run(kind, listed[-2:]))
            else:
                listed.append(self._constant())
                if not self.upcoming(_THEN_DOTS) and kind.find(listed[-1]) is None:
                    kind.add(listed[-1])
            if not self.text.startswith("}", self.position):
                self.expect(",", "or '}' after a constant")
        kind.declarations.append((self.start, self.place + len("}")))

    def _run(self, kind: Type, before: list[str]) -> str:
        """Read the rest of "1, ..., 9" or "P1, ..., P9", and return its last constant."""
        self.read(_DOTS, "'...'")
        self.expect(",", "after '...'")
        name = self._constant()
        first, last = numbered(before[-1]), numbered(name)
        if not first or not last or first[0] != last[0] or first[1] > last[1] or first[0].endswith("-"):
            raise InputError(
                f"Expected '...' between constants that count up, as in 1, ..., 9 or P1, ..., P9, but found "
                f"it between {quoted(before[-1])} and {quoted(name)}."
            )
        earlier = numbered(before[0]) if len(before) > 1 else None
        if earlier and earlier[0] == first[0] and earlier[1] != first[1] - 1:
            raise InputError(f"The '...' counts in steps of 1, but it follows {before[0]}, {before[1]}.")
        kind.add_run(Run(first[0], first[1], last[1]))
        return name

    def _constant(self) -> str:
        name = self.read(TERM, "a constant")
        if is_variable(name):
            raise InputError(f"Expected a constant, but found {quoted(name)}. {HOW_CONSTANTS_LOOK}")
        return name

    def _predicate(self) -> None:
        closed = self.accept("*")
        name = self.read(NAME, "the name of a predicate")
        types, exclusive = list[Type](), list[bool]()
        if not on_new_line(self) and self.accept("("):
            while not self.accept(")"):
                if types:
                    self.expect(",", "or ')' after a type")
                types.append(self._type())
                exclusive.append(self.accept("!"))
                if exclusive[-1]:
                    types[-1].fix(f"the states of {name}")
                if self.accept("?"):
                    raise InputError(
                        "pracmln's `?`, for at most one value, is not read. `!` means exactly one."
                    )
        limits.check(f"arguments of {name!r}", len(types), limits.ARGUMENTS)
        self.program.predicates[name] = Predicate(name, tuple(types), tuple(exclusive), closed, self.start)

    def _formula(self) -> None:
        weight = self._weight()
        formula, logvars = read_formula(self, self.program)
        if not on_new_line(self) and self.accept("."):
            if weight is not None:
                raise InputError(
                    "A formula has either a weight or a full stop, which makes it hard. Drop one."
                )
            weight = math.inf
            # A hard formula must hold in every grounding anyway, so a leading FORALL needs no big table.
            while isinstance(formula, Quantified) and formula.every:
                logvars, formula = [*logvars, *formula.logvars], formula.body
            limits.check("variables in a formula", len(logvars), limits.ARGUMENTS)
        elif not on_new_line(self):
            raise self.unexpected("an operator (^, v, => or <=>), a full stop or the end of the line")
        name, text = f"r{len(self.program.formulas) + 1}", on_one_line(self.text[self.start : self.position])
        self.program.formulas.append(WeightedFormula(name, text, tuple(logvars), self.start, formula, weight))

    def _weight(self) -> float | None:
        if not self.upcoming(_WEIGHT):
            return None
        word = self.read(_WEIGHT, "a weight").removeprefix(
            "@"
        )  # Tuffy's mark for a weight that is not learnt
        weight = read_number(word)
        if abs(weight) > MOST_WEIGHT:
            hard = "the formula" if weight > 0 else "its negation"
            raise InputError(
                f"The weight {quoted(word)} is past ±{MOST_WEIGHT}, so exp(weight) cannot be held. "
                f"Make {hard} hard: drop the weight, and end it with a full stop."
            )
        return weight
