"""From a parsed network to its parfactor model. `rules.compiling` has the idea.

With `Works(nurse, shift!)`, the atoms Works(N1,Early) and Works(N1,Late) are two states of the one variable
Works(N1). So every atom is read as a test, "this variable is in that state", where a plain atom tests for
true. A logical variable in a place with `!` gives another table for each member, so each is a constant.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, count, product

import numpy as np

from ....base import limits
from ....base.arrays import NONE, Bools
from ....base.errors import InputError, LimitError
from ....base.names import listing
from ....model.rules.compiled import CompiledRules, Quantifiers
from ....model.rules.graph import RuleGraph
from ....model.rules.members import Type
from ....model.subjects import Rules
from ..compiling import Binding, CaseTable, Compiler, Constants, Variable, annotated
from ..program import Function, Logvar, Rule, boolean
from .database import atom_name
from .program import Argument, AtomicFormula, Constant, Equality, Predicate, Program, WeightedFormula
from .quantifiers import NEGATIVE, quantified_logvars, without_quantifiers
from .tables import leaves, length, potentials, truth

_BOOLEAN = boolean()
_TRUE, _FALSE = 0, 1
_MOST_STEPS = 500_000
"""The atoms to evaluate for one formula, over all its cases."""


def compile_network(read: Callable[[], Program], program: Program, source: Rules, name: str) -> RuleGraph:
    """Return the network's graph. The factors of the first formula are r1(Ann), r1(Ben), ….

    `read` gives the program afresh, for when its quantifiers are to be written out.
    """
    helpers, formulas = without_quantifiers(program)
    compiled = _MlnCompiler(program, source, formulas, helpers).compiled()
    over = [(rule.name, x.type) for rule in program.formulas for x in quantified_logvars(rule.formula)]
    if over:
        domains = tuple(
            dict.fromkeys(compiled.types.index(kind) for _, kind in over if kind in compiled.types)
        )
        rules = tuple(dict.fromkeys(rule for rule, _ in over))
        compiled = replace(
            compiled, quantifiers=Quantifiers(rules, domains, partial(_written_out, read, source))
        )
    return annotated(compiled, name, program.notes)


def _written_out(
    read: Callable[[], Program], source: Rules, among: Mapping[str, Sequence[int]], most_cells: int
) -> CompiledRules:
    program = read()
    for rule in program.formulas:
        for logvar in quantified_logvars(rule.formula):
            logvar.type.fix(f"the quantifier in {rule.name}")
            logvar.among = among.get(logvar.type.name)
    return _MlnCompiler(
        program, source, program.formulas, most_cells=most_cells, is_picture=bool(among)
    ).compiled()


class _MlnCompiler(Compiler):
    def __init__(
        self,
        program: Program,
        source: Rules,
        formulas: Sequence[WeightedFormula],
        helpers: Sequence[Predicate] = (),
        most_cells: int = limits.TABLE_CELLS,
        is_picture: bool = False,
    ) -> None:
        """`most_cells` limits the table of a formula with a quantifier."""
        self.program, self._formulas, self._most_cells, self._is_picture = (
            program,
            formulas,
            most_cells,
            is_picture,
        )
        self.functions = {p: _function(p) for p in program.predicates.values()}
        self.functions |= {p: replace(_function(p), negative=NEGATIVE) for p in helpers}
        self.denials = _denials(program)
        super().__init__(source, list(self.functions.values()), formulas)
        self._steps = 0

    def compiled(self) -> CompiledRules:
        with self.placing_faults():
            self.add_atoms()
            for rule in self._formulas:
                self.add_formula(rule)
            for atom, denial in self.denials.items():
                self.add_rule(denial, {}, partial(self.denial, atom))
        return self.finish()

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
        limits.check("atoms in a formula", length(rule.formula), _MOST_STEPS)
        constants = _constants(rule)
        if any(
            quantified_logvars(rule.formula)
        ):  # such tables are large, so all are measured before any is made
            cells = 0
            for binding in self.bindings(rule.logvars, constants, rule.name):
                cells += math.prod(self._scope(rule, binding, self._most_cells)[1])
                limits.check("cells in all tables together", cells, limits.MODEL_CELLS)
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
        scope, shape = self._scope(rule, binding, limits.TABLE_CELLS)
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
        if abs(rule.weight) == math.inf and (holds != (rule.weight > 0)).all():
            if self._is_picture:
                return scope, np.ones(shape)
            fault = (
                "hard formula can never hold" if rule.weight > 0 else "formula is forbidden, but always holds"
            )
            raise InputError(f"This {fault}{_example(binding, constants)}.")
        return scope, potentials(holds, rule.weight, rule.otherwise)

    def _scope(
        self, rule: WeightedFormula, binding: Binding, most_cells: int
    ) -> tuple[list[Variable], tuple[int, ...]]:
        """Return the variables of one grounding, and their numbers of states."""
        atoms = (
            (own, inner) for own, inner in leaves(rule.formula, binding) if isinstance(own, AtomicFormula)
        )
        scope = list(dict.fromkeys(self._variable(atom, inner) for atom, inner in atoms))
        shape = tuple([len(self.prvs[variable.prv].states) for variable in scope])
        if len(shape) > limits.ARGUMENTS or math.prod(shape) > most_cells:
            raise LimitError(
                f"One grounding of this formula covers {len(shape):,} variables, which is too many for one "
                f"table: the limits are {limits.ARGUMENTS} variables and {most_cells:,} cells."
            )
        return scope, shape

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
