"""Writing the lifted model as BLOG."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, product

import numpy as np

from ....base.arrays import Floats
from ....lifting.recovery.naming import individual_names
from ....lifting.recovery.recovered import RecoveredModel
from ....model.graph import FactorGraph
from ....model.parfactors import COUNTED, Atom, Pairs, Parfactor, applied
from ....pipeline import lift_graph
from ...export import Export, lost_details, require_known
from .identifiers import Identifiers
from .samples import write_at_declared_size
from .spelling import Ranges, document, statement, type_declaration, variable_renamings

_MISCOUNTED = (
    "// GC-FOVE's lifted engine can miscount a parfactor that has one function twice, as the next does.\n"
    "// Check its answers with -e ve.VarElimEngine."
)


def write(graph: FactorGraph) -> Export:
    """Lift a graph and write its parfactors and evidence."""
    if graph.samples:
        return write_at_declared_size(graph)
    require_known(graph, "BLOG")
    writer = _Writer(graph, lift_graph(graph).folded.model)
    model, prvs = writer.model, range(len(writer.model.prvs))
    in_use = {atom.prv for parfactor in model.parfactors for atom in parfactor.atoms}
    text = document(
        chain(*map(type_declaration, writer.type_names, writer.objects), writer.ranges.declarations()),
        map(writer.function, prvs),
        (writer.equality(p, pair) for p in prvs for pair in model.prvs[p].unordered),
        map(writer.parfactor, model.parfactors),
        (writer.uniform(p) for p in prvs if p not in in_use),
        (line for p in prvs for line in writer.observations(p)),
    )
    renamed = variable_renamings(graph.variable_names, writer.ground_names(), bool(graph.factor_names))
    return Export(text, (*renamed, *writer.ranges.renamings(), *lost_details(graph, "BLOG")))


class _Writer:
    def __init__(self, graph: FactorGraph, model: RecoveredModel) -> None:
        self.model = model
        names = Identifiers()
        self.functions = [names.new(prv.name, "R") for prv in model.prvs]
        self.type_names = [names.new(f"Dom{domain.name}", "Dom") for domain in model.domains]
        self.objects = [
            [names.new(name, "o") for name in individual_names(graph, model, d, range(domain.size))]
            for d, domain in enumerate(model.domains)
        ]
        self.ranges = Ranges((prv.states for prv in model.prvs), names)
        self._names = names
        self._logvars: dict[tuple[int, int], str] = {}

    def function(self, p: int) -> str:
        prv = self.model.prvs[p]
        types = [self.type_names[d] for d in prv.domains]
        return f"random {self.ranges.type_of(prv.states)} {applied(self.functions[p], types)};"

    def equality(self, p: int, pair: tuple[int, int]) -> str:
        """BLOG has both F(X, Y) and F(Y, X), so a hard factor holds them equal."""
        prv = self.model.prvs[p]
        places = tuple(range(len(prv.domains)))
        swapped = tuple(pair[1 - pair.index(i)] if i in pair else i for i in places)
        return self._statement(
            prv.domains, True, np.eye(len(prv.states)), [Atom(p, places), Atom(p, swapped)]
        )

    def parfactor(self, parfactor: Parfactor) -> str:
        """BLOG has no X < Y, so each order of the individuals takes an equal share of the table."""
        table = np.asarray(parfactor.table) ** (1 / _orders(parfactor.unordered))
        line = self._statement(parfactor.domains, bool(parfactor.unordered), table, parfactor.atoms)
        has_one_prv_twice = len({atom.prv for atom in parfactor.atoms}) < len(parfactor.atoms)
        return f"{_MISCOUNTED}\n{line}" if has_one_prv_twice else line

    def uniform(self, p: int) -> str:
        """GC-FOVE cannot answer for a variable that has no factor, so it gets a table of ones."""
        prv = self.model.prvs[p]
        atom = Atom(p, tuple(range(len(prv.domains))))
        return self._statement(prv.domains, False, np.ones(len(prv.states)), [atom])

    def observations(self, p: int) -> Iterator[str]:
        prv = self.model.prvs[p]
        if prv.evidence is not None:
            state = self.ranges.state(prv.states, prv.states.index(prv.evidence))
            for objects in product(*(self.objects[d] for d in prv.domains)):
                if len(set(objects)) == len(objects):
                    yield f"obs {applied(self.functions[p], objects)} = {state};"

    def ground_names(self) -> Iterator[str]:
        for p, individuals in zip(self.model.prv_of.tolist(), self.model.individuals_of.tolist()):
            objects = [self.objects[d][i] for d, i in zip(self.model.prvs[p].domains, individuals)]
            yield applied(self.functions[p], objects).replace(" ", "")

    def _statement(
        self, domains: tuple[int, ...], unordered: bool, table: Floats, atoms: Sequence[Atom]
    ) -> str:
        """Each logical variable is unlike any other of its domain."""
        names = self._logvar_names(domains)
        pairs = combinations(range(len(domains)), 2)
        axes = [(self.model.prvs[atom.prv].states, self._count(atom)) for atom in atoms]
        return statement(
            [f"{self.type_names[d]} {name}" for d, name in zip(domains, names)],
            [f"{names[i]} != {names[j]}" for i, j in pairs if domains[i] == domains[j]],
            self.ranges.entries(table, axes),
            [self._term(atom, domains) for atom in atoms],
            unordered,
        )

    def _count(self, atom: Atom) -> int:
        return self.model.domains[self._counted_domain(atom)].size if COUNTED in atom.logvars else 1

    def _counted_domain(self, atom: Atom) -> int:
        return self.model.prvs[atom.prv].domains[atom.logvars.index(COUNTED)]

    def _term(self, atom: Atom, domains: tuple[int, ...]) -> str:
        if COUNTED not in atom.logvars:
            names = self._logvar_names(domains)
            return applied(self.functions[atom.prv], [names[i] for i in atom.logvars])
        d = self._counted_domain(atom)
        names = self._logvar_names((*domains, d))
        term = applied(self.functions[atom.prv], [names[i] for i in atom.logvars])
        return f"#({self.type_names[d]} {names[COUNTED]})[{term}]"

    def _logvar_names(self, domains: tuple[int, ...]) -> list[str]:
        keys = [(d, domains[:i].count(d)) for i, d in enumerate(domains)]
        for key in keys:
            if key not in self._logvars:
                self._logvars[key] = self._names.new(self.model.domains[key[0]].name, "X")
        return [self._logvars[key] for key in keys]


def _orders(unordered: Pairs) -> int:
    """Count the ways to arrange logical variables that the pairs make interchangeable."""
    groups: list[set[int]] = []
    for pair in unordered:
        joined = set(pair).union(*(group for group in groups if not group.isdisjoint(pair)))
        groups = [*(group for group in groups if group.isdisjoint(pair)), joined]
    return math.prod(math.factorial(len(group)) for group in groups)
