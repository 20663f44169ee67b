"""From a parsed network to its parfactor model. `rules.compiling` has the idea.

With `Works(nurse, shift!)`, the atoms Works(N1,Early) and Works(N1,Late) are two states of the one variable
Works(N1). So every atom is read as a test, "this variable is in that state", where a plain atom tests for
true. A logical variable in a place with `!` gives another table for each member, so each is a constant.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import compress, count, product

import numpy as np

from ....base import limits
from ....base.arrays import NONE, Bools
from ....base.errors import InputError, LimitError
from ....base.names import listing
from ....model.rules.graph import RuleGraph
from ....model.rules.members import Type
from ....model.subjects import Rules
from ..compiling import Binding, CaseTable, Compiler, Constants, Variable
from ..program import Function, Logvar, Rule, boolean
from .database import atom_name
from .program import Argument, AtomicFormula, Constant, Equality, Predicate, Program, WeightedFormula
from .tables import leaves, length, potentials, truth

_BOOLEAN = boolean()
_TRUE, _FALSE = 0, 1
_MOST_STEPS = 500_000
"""The atoms to evaluate for one formula, with its quantifiers written out, over all its cases."""


def compile_network(program: Program, source: Rules, name: str) -> RuleGraph:
    """Return the network's graph. The factors of the first formula are r1(Ann), r1(Ben), …."""
    compiler = _MlnCompiler(program, source)
    with compiler.placing_faults():
        compiler.add_atoms()
        for rule in program.formulas:
            compiler.add_formula(rule)
        for atom, denial in compiler.denials.items():
            compiler.add_rule(denial, {}, partial(compiler.denial, atom))
    return compiler.finish(name, program.notes)


class _MlnCompiler(Compiler):
    def __init__(self, program: Program, source: Rules) -> None:
        self.program = program
        self.functions = {p: _function(p) for p in program.predicates.values()}
        self.denials = _denials(program)
        super().__init__(source, list(self.functions.values()), program.formulas)
        self._steps = 0

    def add_atoms(self) -> None:
        """Add every PRV, observed as the databases and the closed predicates say."""
        for function in self.functions.values():
            self.place, logvars = function.place, [Logvar("", kind) for kind in function.arguments]
            for binding in self.bindings(logvars, {}, function.name) if function.range.size else ():
                self.variable(function, list(binding.values()))
        valued = Counter[Predicate]()
        for atom, holds in self.program.facts.items():
            self.place, predicate = atom.predicate.place, atom.predicate
            variable = self.ground_atom(self.functions[predicate], _members(atom, {}))
            if not any(predicate.exclusive):
                self.facts[variable] = NONE if holds is None else _TRUE if holds else _FALSE
            elif holds:
                if variable in self.facts:
                    raise InputError(
                        f"The `!` in {predicate.name} allows one value, but the database gives "
                        f"{atom_name(atom)} beside another."
                    )
                self.facts[variable] = _state(atom, {})
                valued[predicate] += 1
        for predicate, function in self.functions.items():
            self.place, atoms = predicate.place, math.prod(kind.size for kind in function.arguments)
            if predicate.closed and any(predicate.exclusive) and valued[predicate] < atoms:
                raise InputError(
                    f"The predicate {predicate.name} is closed and has a `!`, so the database must give "
                    "each of its values, but it leaves some out."
                )

    def add_formula(self, rule: WeightedFormula) -> None:
        self.place, self._steps = rule.place, 0
        limits.check("atoms in a formula with its quantifiers written out", length(rule.formula), _MOST_STEPS)
        constants = _constants(rule)
        self.add_rule(rule, constants, partial(self._table, rule, constants))

    def denial(self, atom: AtomicFormula, binding: Binding) -> CaseTable:
        variable = self._variable(atom, binding)
        allowed = np.arange(len(self.prvs[variable.prv].states)) != _state(atom, binding)
        if not allowed.any():
            raise InputError(f"The database denies {atom_name(atom)}, but the `!` leaves no other value.")
        return [variable], allowed.astype(np.float64)

    def _table(self, rule: WeightedFormula, constants: Constants, binding: Binding) -> CaseTable:
        self._steps += length(rule.formula)
        limits.check("atoms to evaluate for one formula", self._steps, _MOST_STEPS)
        found = leaves(rule.formula, binding)
        scope = list(
            dict.fromkeys(
                self._variable(own, inner) for own, inner in found if isinstance(own, AtomicFormula)
            )
        )
        shape = tuple([len(self.prvs[variable.prv].states) for variable in scope])
        _check_scope(shape)
        self.count_cells(math.prod(shape))
        if rule.weight is None:
            return scope, None if scope else np.ones(())

        def leaf(formula: AtomicFormula | Equality, binding: Binding) -> Bools:
            if isinstance(formula, Equality):
                left, right = (_member(side, binding) for side in formula.sides)
                return np.array(left == right)
            axis = scope.index(self._variable(formula, binding))
            holds = np.arange(shape[axis]) == _state(formula, binding)
            return holds.reshape([-1 if other == axis else 1 for other in range(len(shape))])

        holds = np.broadcast_to(truth(rule.formula, binding, leaf), shape)
        if rule.weight == math.inf and not holds.any():
            raise InputError(f"This hard formula can never hold{_example(binding, constants)}.")
        return scope, potentials(holds, rule.weight)

    def _variable(self, atom: AtomicFormula, binding: Binding) -> Variable:
        """Return the variable that an atom tests."""
        return self.variable(self.functions[atom.predicate], _members(atom, binding))


def _constants(rule: WeightedFormula) -> Constants:
    """Return the members that a formula tells from the rest of their type."""
    found: dict[Type, set[int]] = defaultdict(set)
    for leaf, quantified in leaves(rule.formula, {}):
        arguments = leaf.sides if isinstance(leaf, Equality) else leaf.arguments
        exclusive = [False, False] if isinstance(leaf, Equality) else leaf.predicate.exclusive
        for argument, is_value in zip(arguments, exclusive):
            is_free = isinstance(argument, Logvar) and argument not in quantified
            if is_value and is_free:
                found[argument.type].update(range(argument.type.size))
            elif not is_value and not is_free:
                found[argument.type].add(_member(argument, quantified))
    return {kind: sorted(members) for kind, members in found.items()}


def _member(argument: Argument, binding: Binding) -> int:
    return argument.number if isinstance(argument, Constant) else binding[argument]


def _members(atom: AtomicFormula, binding: Binding) -> list[int]:
    """Return whom the variable that an atom tests is about."""
    return [
        _member(own, binding)
        for own, is_value in zip(atom.arguments, atom.predicate.exclusive)
        if not is_value
    ]


def _state(atom: AtomicFormula, binding: Binding) -> int:
    """Return the state that an atom tests for."""
    state = _TRUE
    for value in compress(atom.arguments, atom.predicate.exclusive):
        state = state * value.type.size + _member(value, binding)
    return state


def _example(binding: Binding, constants: Constants) -> str:
    """Word the first grounding of a case, as " for x = Ann and y = Ben"."""
    chosen: dict[int, int] = {}
    values = []
    for logvar, member in binding.items():
        kind = logvar.type
        if member < 0 and member not in chosen:
            taken = {
                *constants.get(kind, ()),
                *(chosen.get(m, m) for x, m in binding.items() if x.type is kind),
            }
            chosen[member] = next(number for number in count() if number not in taken)
        if (number := chosen.get(member, member)) < kind.size:
            values.append(f"{logvar.name} = {kind.name_of(number)}")
    return f" for {listing(values)}" if values else ""


def _function(predicate: Predicate) -> Function:
    values = list(compress(predicate.types, predicate.exclusive))
    arguments = tuple(kind for kind, exclusive in zip(predicate.types, predicate.exclusive) if not exclusive)
    default = "false" if predicate.closed and not values else ""
    return Function(predicate.name, _range(values), arguments, predicate.place, default)


def _range(values: Sequence[Type]) -> Type:
    """Return the states for the arguments that have a `!`. For several, a state is "Monday,Early"."""
    if len(values) < 2:
        return values[0] if values else _BOOLEAN
    combined = Type("", size=math.prod(kind.size for kind in values))
    if 0 < combined.size <= limits.STATES:  # any other is refused with its line later
        combined.named = {",".join(names): i for i, names in enumerate(product(*map(Type.names, values)))}
    return combined


def _denials(program: Program) -> dict[AtomicFormula, Rule]:
    """Make a hard rule of each fact such as !Works(N1,Early), which rules out one state and observes none."""

    def variable(atom: AtomicFormula) -> tuple[object, ...]:
        return atom.predicate, *compress(atom.arguments, (not e for e in atom.predicate.exclusive))

    observed = {
        variable(atom) for atom, holds in program.facts.items() if holds and any(atom.predicate.exclusive)
    }
    denials = {}
    for atom, holds in program.facts.items():
        is_denial = holds is False and any(atom.predicate.exclusive) and variable(atom) not in observed
        if is_denial:
            denials[atom] = Rule(f"!{atom_name(atom)}", f"!{atom_name(atom)}.", (), atom.predicate.place)
        if is_denial or (holds is None and atom.predicate.closed):
            for constant in atom.arguments:
                if isinstance(constant, Constant):
                    constant.type.singled_out.add(constant.number)
    return denials


def _check_scope(shape: Sequence[int]) -> None:
    if len(shape) > limits.ARGUMENTS or math.prod(shape) > limits.TABLE_CELLS:
        raise LimitError(
            f"One grounding of this formula covers {len(shape):,} variables, which is too many for one "
            f"table: the limits are {limits.ARGUMENTS} variables and {limits.TABLE_CELLS:,} cells. A "
            "quantifier brings in an atom for each member of its domain."
        )
