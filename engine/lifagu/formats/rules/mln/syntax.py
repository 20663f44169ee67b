"""From the text of a network to a `Program`: domains, predicates and formulas, each on a line of its own."""

import math
import re

from ....base import limits
from ....base.errors import InputError
from ....base.names import suggestion
from ....model.rules.members import Type
from ...text.cursor import Cursor
from ...text.decoding import line_of
from ...text.numbers import NUMBER, read_number
from ..program import Logvar, on_one_line, without_comments
from .domains import DOMAIN, read_members
from .formulas import on_new_line, read_formula
from .program import (
    AtomicFormula,
    Constant,
    Formula,
    Predicate,
    Program,
    Quantified,
    WeightedFormula,
    arguments_of,
    subformulas,
)
from .unread import NO_FUNCTIONS, refuse_marks, refuse_statement
from .weights import read_weight
from .words import COMMENT, GAP, NAME, marked_variables

_END = rf"{GAP}(?:\n|\Z)"
_TYPES = rf"\(\s*+(?:{NAME.pattern}\s*+[!?]?\s*+,?\s*+)*+\)"
_NUMBER = re.compile(NUMBER)
DECLARATION = re.compile(
    rf"\*?{GAP}({NAME.pattern}){GAP}({_TYPES})?(?:{GAP}{NUMBER}[^\S\n]++{NUMBER})?{_END}"
)
_FUNCTION = re.compile(rf"({NAME.pattern})[^\S\n]++({NAME.pattern}){GAP}{_TYPES}{_END}")


def parse(text: str) -> Program:
    """Read every statement, or refuse with the line."""
    parser = _Parser(without_comments(COMMENT, text))
    with parser.placing_faults():
        refuse_marks(parser)
        while not parser.at_end:
            parser.statement()
        parser.single_out()
    return parser.program


class _Parser(Cursor):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.program = Program(marked=marked_variables(text))
        self.start = 0
        """Where the statement that is being read starts."""

    def statement(self) -> None:
        self.start = self.place = self.position
        declaration = self.upcoming(DECLARATION)
        if self.upcoming(DOMAIN):
            self._domain()
        elif declaration and self._declares(declaration):
            self._predicate()
        elif (function := self.upcoming(_FUNCTION)) and function[1] not in self.program.predicates:
            raise InputError(f"Found the function {function[2]!r}. {NO_FUNCTIONS}")
        else:
            refuse_statement(self)
            self._formula()

    def single_out(self) -> None:
        """Let the formulas' constants join their types, once all that are declared have their numbers."""
        for rule in self.program.formulas:
            self.place = rule.place
            for formula in subformulas(rule.formula):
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

    def _type(self) -> Type:
        name = self.read(NAME, "the name of a type")
        return self.program.types.setdefault(name, Type(name, place=self.start))

    def _domain(self) -> None:
        kind = self._type()
        read_members(self, kind)
        kind.declarations.append((self.start, self.place + len("}")))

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
                if not on_new_line(self) and self.upcoming(NAME):  # Tuffy names it: Near(pipe from, pipe to)
                    self.read(NAME, "the argument's name")
                    exclusive[-1] |= self.accept("!")
                if exclusive[-1]:
                    types[-1].fix(f"the states of {name}")
                if self.accept("?"):
                    raise InputError(
                        "pracmln's `?`, for at most one value, is not read. `!` means exactly one."
                    )
        limits.check(f"arguments of {name!r}", len(types), limits.ARGUMENTS)
        predicate = Predicate(name, tuple(types), tuple(exclusive), closed, self.start)
        self.program.predicates[name] = predicate
        if not on_new_line(self):
            self._two_weights(predicate)

    def _two_weights(self, predicate: Predicate) -> None:
        """Forclift's Boss(person) 3 1 multiplies a world's weight by 3 for a true atom and 1 for a false."""
        weights = [read_number(self.read(_NUMBER, "a weight")) for _ in range(2)]
        if min(weights) < 0:
            raise InputError(
                "A negative weight after a declaration is not read. If it stands for a quantifier, write the "
                "formula with EXIST itself."
            )
        if not 0 < max(weights) < math.inf:
            raise InputError("The two weights after a declaration must be finite, and not both 0.")
        logvars = [Logvar(f"x{i}", kind) for i, kind in enumerate(predicate.types, 1)]
        true, false = (math.log(weight) if weight else -math.inf for weight in weights)
        self._add(logvars, AtomicFormula(predicate, tuple(logvars)), true, false)

    def _formula(self) -> None:
        weight = read_weight(self, self.program.predicates)
        formula, logvars = read_formula(self, self.program)
        if not on_new_line(self) and self.accept("."):
            if weight is not None:
                raise InputError(
                    "A formula has either a weight or a full stop, which makes it hard. Drop one."
                )
            weight = math.inf
        elif not on_new_line(self):
            raise self.unexpected("an operator (^, v, => or <=>), a full stop or the end of the line")
        if weight == math.inf:
            # A hard formula must hold in every grounding anyway, so a leading FORALL needs no helper.
            while isinstance(formula, Quantified) and formula.every:
                logvars, formula = [*logvars, *formula.logvars], formula.body
            limits.check("variables in a formula", len(logvars), limits.ARGUMENTS)
        elif isinstance(formula, Quantified) and formula.every:
            self.program.notes.append(
                f"Line {line_of(self.text, self.start)}: the weight counts once, if the formula holds for "
                "all. Alchemy would drop the FORALL at its front and count the weight for each. If you mean "
                "that, drop it too."
            )
        self._add(logvars, formula, weight)

    def _add(
        self, logvars: list[Logvar], formula: Formula, weight: float | None, otherwise: float = 0
    ) -> None:
        name, text = f"r{len(self.program.formulas) + 1}", on_one_line(self.text[self.start : self.position])
        self.program.formulas.append(
            WeightedFormula(name, text, tuple(logvars), self.start, formula, weight, otherwise)
        )
