"""From a parsed network to its factor graph: a variable for each atom, a factor for each grounding.

With `Works(nurse, shift!)`, the atoms Works(N1,Early) and Works(N1,Late) are two states of the one variable
Works(N1). So every atom is read as a test, "this variable is in that state", where a plain atom tests for
true. Two groundings share a table if their variables coincide alike (see `rules.grounding`), they test for
the same states, and their equalities come out the same.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import compress, product

import numpy as np

from ....base import limits
from ....base.arrays import Bools, ints
from ....base.errors import InputError, LimitError
from ....base.names import listing
from ....model.graph import NONE, FactorGraph
from ....model.kinds import Rules
from ..grounding import Grounder, find_patterns
from ..population import SMALL
from ..program import Function, Logvar, Rule, Term, boolean
from ..types import Type
from .database import atom_name
from .program import Argument, AtomicFormula, Constant, Equality, Predicate, Program, WeightedFormula
from .tables import Binding, leaves, length, potentials, truth

_BOOLEAN = boolean()
_TRUE, _FALSE = 0, 1
_MOST_STEPS = 500_000
"""The atoms to evaluate for one formula, with its quantifiers written out, over all its distinct tables."""


def ground(program: Program, source: Rules, name: str, whole_up_to: int) -> FactorGraph:
    """Return the ground graph. The factors of the first formula are r1(Ann), r1(Ben), …."""
    grounder = _MlnGrounder(program, source, whole_up_to)
    with grounder.placing_faults():
        grounder.add_atoms()
        for rule in program.formulas:
            grounder.add_formula(rule)
        grounder.add_denials()
    graph = grounder.finish(name, program.notes)
    if graph.samples and any(rule.weight is None for rule in program.formulas):
        note = "Unknown tables are compared and filled within the sample, not at the declared size."
        return graph.changed(notes=(*graph.notes, note))
    if NONE not in graph.table_of and grounder.population.deserves_miniature():
        return graph.changed(miniature=ground(program, source, name, SMALL))
    return graph


class _MlnGrounder(Grounder):
    def __init__(self, program: Program, source: Rules, whole_up_to: int) -> None:
        self.program = program
        self.functions = {p: _function(p) for p in program.predicates.values()}
        self.denials = _denials(program)
        rules = [*program.formulas, *self.denials.values()]
        super().__init__(source, list(self.functions.values()), rules, whole_up_to)
        self.sizes = ints([])
        """The number of states of each variable."""
        self._cells = 0

    def add_atoms(self) -> None:
        """Add every variable, observed as the databases and the closed predicates say."""
        evidence, self.sizes = np.full(self.slot_count, NONE), np.zeros(self.slot_count, dtype=np.int64)
        for function, slots in self.slots_of.items():
            self.sizes[slots] = function.range.size
            evidence[slots] = _FALSE if function.default else NONE
        for atom, holds in self.program.facts.items():
            self.place, slot = atom.predicate.place, self.ground_slot(self._term(atom, {}))
            if not any(atom.predicate.exclusive):
                evidence[slot] = NONE if holds is None else _TRUE if holds else _FALSE
            elif holds:
                if evidence[slot] != NONE:
                    raise InputError(
                        f"The `!` in {atom.predicate.name} allows one value, but the database gives "
                        f"{atom_name(atom)} beside another."
                    )
                evidence[slot] = self._state(atom, {})
        for predicate, function in self.functions.items():
            self.place = predicate.place
            if predicate.closed and any(predicate.exclusive) and NONE in evidence[self.slots_of[function]]:
                raise InputError(
                    f"The predicate {predicate.name} is closed and has a `!`, so the database must give "
                    "each of its values, but it leaves some out."
                )
        self.add_variables(np.ones(self.slot_count, dtype=bool), evidence)

    def add_formula(self, rule: WeightedFormula) -> None:
        self.place, steps = rule.place, length(rule.formula)
        limits.check("atoms in a formula with its quantifiers written out", steps, _MOST_STEPS)
        # Dictionaries drop the repeats and keep the order.
        terms: dict[Term, None] = {}
        valued: dict[Logvar, None] = {}
        compared: dict[tuple[Logvar | int, ...], None] = {}
        for leaf, binding in leaves(rule.formula, {}):
            if isinstance(leaf, Equality):
                sides = tuple(self._position(side, binding) for side in leaf.sides)
                if any(isinstance(side, Logvar) for side in sides):
                    compared[sides] = None
            else:
                terms[self._term(leaf, binding)] = None
                values = compress(leaf.arguments, leaf.predicate.exclusive)
                valued |= {x: None for x in values if isinstance(x, Logvar) and x not in binding}
        _check_scope(len(terms), most=2 * limits.ARGUMENTS)
        bindings = self.bindings(rule.logvars, len(terms) + len(compared))
        if not bindings.shape[1]:
            return
        column = dict(zip(rule.logvars, bindings))
        covered = np.empty((len(terms), bindings.shape[1]), dtype=np.int64)
        for row, term in enumerate(terms):
            covered[row] = self.slot(term, column)
        operands = ([column[x] if isinstance(x, Logvar) else x for x in sides] for sides in compared)
        outcomes = (ints(left == right) for left, right in operands)
        patterns = find_patterns(covered, *(column[logvar] for logvar in valued), *outcomes)
        limits.check("atoms to evaluate for one formula", steps * len(patterns.examples), _MOST_STEPS)
        scopes = [covered[patterns.is_new[:, g], g].tolist() for g in patterns.examples]
        self._check_tables(scopes)
        tables = [
            self._table(rule, dict(zip(rule.logvars, bindings[:, g].tolist())), scope)
            for g, scope in zip(patterns.examples, scopes)
        ]
        self.add_factors(rule, bindings, covered, patterns.is_new, ints(tables)[patterns.of])

    def add_denials(self) -> None:
        for atom, rule in self.denials.items():
            slot = self.ground_slot(self._term(atom, {}))
            self.place, allowed = rule.place, np.arange(self.sizes[slot]) != self._state(atom, {})
            if not allowed.any():
                raise InputError(f"The database denies {atom_name(atom)}, but the `!` leaves no other value.")
            self.add_factor(rule, [slot], self.table(rule, allowed.astype(np.float64), allowed.shape))

    def _check_tables(self, scopes: Sequence[list[int]]) -> None:
        for scope in scopes:
            shape = self.sizes[scope].tolist()
            _check_scope(len(scope), limits.ARGUMENTS, math.prod(shape))
            self._cells += math.prod(shape)
        limits.check("cells in all tables together", self._cells, limits.MODEL_CELLS)

    def _table(self, rule: WeightedFormula, grounding: Binding, scope: list[int]) -> int:
        if rule.weight is None:
            return NONE
        shape = tuple(self.sizes[scope].tolist())

        def leaf(formula: AtomicFormula | Equality, binding: Binding) -> Bools:
            if isinstance(formula, Equality):
                left, right = (self._position(side, binding) for side in formula.sides)
                return np.array(left == right)
            axis = scope.index(int(self.slot(self._term(formula, {}), binding)))
            holds = np.arange(shape[axis]) == self._state(formula, binding)
            return holds.reshape([-1 if other == axis else 1 for other in range(len(shape))])

        holds = np.broadcast_to(truth(rule.formula, grounding, leaf), shape)
        if rule.weight == math.inf and not holds.any():
            values = (f"{x.name} = {self.population.names(x.type)[grounding[x]]}" for x in rule.logvars)
            where = f" for {listing(values)}" if rule.logvars else ""
            raise InputError(f"This hard formula can never hold{where}.")
        return self.table(rule, potentials(holds, rule.weight), shape) if scope else NONE

    def _term(self, atom: AtomicFormula, quantified: Binding) -> Term:
        """Return the variable that an atom tests. A quantified type is held whole: positions are numbers."""
        arguments = tuple(
            argument.number if isinstance(argument, Constant) else quantified.get(argument, argument)
            for argument, exclusive in zip(atom.arguments, atom.predicate.exclusive)
            if not exclusive
        )
        return Term(self.functions[atom.predicate], arguments)

    def _state(self, atom: AtomicFormula, binding: Binding) -> int:
        """Return the state that an atom tests for."""
        state = _TRUE
        for value in compress(atom.arguments, atom.predicate.exclusive):
            state = state * value.type.size + (
                value.number if isinstance(value, Constant) else binding[value]
            )
        return state

    def _position(self, argument: Argument, binding: Mapping[Logvar, int]) -> Logvar | int:
        if isinstance(argument, Constant):
            return self.population.position(argument.type, argument.number)
        return binding.get(argument, argument)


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

    observed = {variable(atom) for atom, holds in program.facts.items() if holds}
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


def _check_scope(variables: int, most: int, cells: int = 0) -> None:
    if variables > most or cells > limits.TABLE_CELLS:
        raise LimitError(
            f"One grounding of this formula covers {variables:,} variables, which is too many for one table: "
            f"the limits are {limits.ARGUMENTS} variables and {limits.TABLE_CELLS:,} cells. A quantifier "
            "brings in an atom for each member of its domain."
        )
