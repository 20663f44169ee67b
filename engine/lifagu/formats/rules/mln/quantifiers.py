"""Replacing each quantifier by a helper predicate, so that no table grows with the domain.

Take `EXIST y Friends(x, y)`. Its helper has one of three states for each x, and two of them require that x
has no friend:

    state      weight   the formula around it reads    Friends(x, y) for each y
    any        +1       true                           may hold or not
    minus      −1       true                           must not hold
    none       +1       false                          must not hold

Where x has a friend, only `any` is possible. Where she has none, `any` and `minus` cancel and leave `none`.
So every world keeps its weight. This is the Skolemisation of Van den Broeck, Meert and Darwiche,
"Skolemization for weighted first-order model counting" (2014), with their two helpers made one. `FORALL y f`
is `!EXIST y !f`.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from ....model.rules.members import Type
from ..program import Logvar
from .program import (
    AtomicFormula,
    Connective,
    Constant,
    Formula,
    Predicate,
    Program,
    Quantified,
    WeightedFormula,
    arguments_of,
    subformulas,
)

HELPER_STATES = Type("", 3, {"any": 0, "minus": 1, "none": 2})
NEGATIVE = (1,)


def quantified_logvars(formula: Formula) -> Iterator[Logvar]:
    return (x for part in subformulas(formula) if isinstance(part, Quantified) for x in part.logvars)


def without_quantifiers(program: Program) -> tuple[list[Predicate], list[WeightedFormula]]:
    """Return the helper predicates, and formulas that use them. The formulas of one rule share its name."""
    helpers: list[Predicate] = []
    formulas: list[WeightedFormula] = []
    for rule in program.formulas:
        replacer = _Replacer(rule)
        formulas += [replace(rule, formula=replacer.replaced(rule.formula)), *replacer.requirements]
        helpers += replacer.helpers
    return helpers, formulas


class _Replacer:
    def __init__(self, rule: WeightedFormula) -> None:
        self._rule = rule
        self.helpers: list[Predicate] = []
        self.requirements: list[WeightedFormula] = []

    def replaced(self, formula: Formula) -> Formula:
        if isinstance(formula, Connective):
            return Connective(formula.symbol, tuple(map(self.replaced, formula.parts)))
        if not isinstance(formula, Quantified):
            return formula
        body = self.replaced(formula.body)
        return (
            _not(self._exists(formula.logvars, _not(body)))
            if formula.every
            else self._exists(formula.logvars, body)
        )

    def _exists(self, logvars: tuple[Logvar, ...], body: Formula) -> Formula:
        """Parts that do not have the quantified variables move out, which leaves the helper fewer ties."""
        symbol, parts = _junction(body)
        inside = [part for part in parts if not set(logvars).isdisjoint(_free(part))]
        if len(inside) < len(parts) and all(logvar.type.size for logvar in logvars):
            outside = [part for part in parts if set(logvars).isdisjoint(_free(part))]
            rest = [self._exists(logvars, Connective(symbol, tuple(inside)))] if inside else []
            return Connective(symbol, (*outside, *rest))
        free = [logvar for logvar in _free(body) if logvar not in logvars]
        name = f"{self._rule.name}.exists" + "'" * len(self.helpers)
        types, exclusive = (*(logvar.type for logvar in free), HELPER_STATES), (*[False] * len(free), True)
        self.helpers.append(helper := Predicate(name, types, exclusive, False, self._rule.place))

        def is_in(state: str) -> Formula:
            return AtomicFormula(helper, (*free, Constant(state, HELPER_STATES)))

        requirement = Connective("v", (is_in("any"), _not(body)))
        self.requirements.append(
            WeightedFormula(
                self._rule.name, self._rule.text, (*free, *logvars), self._rule.place, requirement, math.inf
            )
        )
        return _not(is_in("none"))


def _not(formula: Formula) -> Formula:
    return Connective("!", (formula,))


def _junction(formula: Formula) -> tuple[str, list[Formula]]:
    """Read a formula as a conjunction or a disjunction of as many parts as can be seen."""
    if not isinstance(formula, Connective) or formula.symbol == "<=>":
        return "^", [formula]
    if formula.symbol == "!":
        symbol, parts = _junction(formula.parts[0])
        return "^" if symbol == "v" else "v", list(map(_not, parts))
    symbol, parts = formula.symbol, list(formula.parts)
    if symbol == "=>":
        symbol, parts = "v", [*map(_not, parts[:-1]), parts[-1]]
    found = []
    for part in parts:
        own_symbol, own = _junction(part)
        found += own if own_symbol == symbol or len(own) == 1 else [part]
    return symbol, found


def _free(formula: Formula) -> list[Logvar]:
    """The variables of a formula that has no quantifier, in order of appearance."""
    arguments = (argument for part in subformulas(formula) for argument in arguments_of(part))
    return list(dict.fromkeys(argument for argument in arguments if isinstance(argument, Logvar)))
