"""Writing the lifted model as BLOG."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from ...arrays import Floats
from ...graph import BOOLEAN, FactorGraph
from ...lifting import lift
from ...names import counted
from ...parfactors import COUNTED, PRV, Atom, Pairs, Parfactor, ParfactorGraph, applied
from ..export import Export, lost_details, require_known
from ..numbers import number_text
from .identifiers import Identifiers, object_wishes
from .program import UNORDERED


def write(graph: FactorGraph) -> Export:
    """Lift a graph and write its parfactors and evidence."""
    require_known(graph, "BLOG")
    writer = _Writer(graph, lift(graph).model)
    model = writer.model
    sections = [
        list(writer.types()),
        [writer.function(p) for p in range(len(model.prvs))],
        [writer.equality(p, pair) for p, prv in enumerate(model.prvs) for pair in prv.unordered],
        [writer.parfactor(parfactor) for parfactor in model.parfactors],
        [line for p in range(len(model.prvs)) for line in writer.observations(p)],
    ]
    text = "\n\n".join("\n".join(lines) for lines in sections if lines) or "// An empty model."
    return Export(text + "\n", (*writer.renamings(), *lost_details(graph, "BLOG")))


class _Writer:
    def __init__(self, graph: FactorGraph, model: ParfactorGraph) -> None:
        self.graph, self.model = graph, model
        names = Identifiers()
        self.functions = [names.new(prv.name, "R") for prv in model.prvs]
        self.type_names = [names.new(f"Dom{domain.name}", "Dom") for domain in model.domains]
        self.objects = [[names.new(wish, "o") for wish in wishes] for wishes in object_wishes(graph, model)]
        self.ranges: dict[tuple[str, ...], tuple[str, Sequence[str]]] = {}
        for states in dict.fromkeys(prv.states for prv in model.prvs):
            if set(states) == set(BOOLEAN):
                self.ranges[states] = ("Boolean", states)
            else:
                self.ranges[states] = (names.new("Range", "R"), [names.new(state, "s") for state in states])
        self._names = names
        self._logvars: dict[tuple[int, int], str] = {}

    def types(self) -> Iterator[str]:
        for name, objects in (*zip(self.type_names, self.objects), *self.ranges.values()):
            if name != "Boolean":
                yield f"type {name};"
                yield textwrap.fill(
                    f"guaranteed {name} {', '.join(objects)};",
                    100,
                    subsequent_indent="  ",
                    break_long_words=False,
                )

    def function(self, p: int) -> str:
        prv = self.model.prvs[p]
        types = [self.type_names[d] for d in prv.domains]
        return f"random {self.ranges[prv.states][0]} {applied(self.functions[p], types)};"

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
        table = np.asarray(parfactor.table)
        for axis, atom in enumerate(parfactor.atoms):
            if self.model.prvs[atom.prv].states == BOOLEAN[::-1]:
                table = np.flip(table, axis)
        table = table ** (1 / _orders(parfactor.unordered))
        return self._statement(parfactor.domains, bool(parfactor.unordered), table, parfactor.atoms)

    def observations(self, p: int) -> Iterator[str]:
        prv = self.model.prvs[p]
        if prv.evidence is not None:
            for objects in product(*(self.objects[d] for d in prv.domains)):
                if len(set(objects)) == len(objects):
                    yield f"obs {applied(self.functions[p], objects)} = {self._state(prv, prv.evidence)};"

    def renamings(self) -> Iterator[str]:
        names = self.graph.variable_names
        changed = [(old, new) for old, new in zip(names, self._ground_names()) if old != new]
        if changed:
            yield (
                f"BLOG leaves out the names of the factors and renames {counted(len(changed), 'variable')}: "
                f"{changed[0][0]} becomes {changed[0][1]}."
            )
        elif self.graph.factor_names:
            yield "BLOG leaves out the names of the factors."
        for states, (_, written) in self.ranges.items():
            if pair := next(((old, new) for old, new in zip(states, written) if old != new), None):
                yield f"BLOG needs other names for some states: {pair[0]} becomes {pair[1]}."
                break

    def _ground_names(self) -> Iterator[str]:
        for p, individuals in zip(self.model.prv_of.tolist(), self.model.individuals_of.tolist()):
            objects = [self.objects[d][i] for d, i in zip(self.model.prvs[p].domains, individuals)]
            yield applied(self.functions[p], objects).replace(" ", "")

    def _state(self, prv: PRV, state: str) -> str:
        return self.ranges[prv.states][1][prv.states.index(state)]

    def _statement(
        self, domains: tuple[int, ...], unordered: bool, table: Floats, atoms: Sequence[Atom]
    ) -> str:
        entries = ", ".join(map(_entry, table.ravel().tolist()))
        potential = f"MultiArrayPotential[[{entries}]]({', '.join(self._term(a, domains) for a in atoms)});"
        if not domains:
            return f"factor {potential}"
        mark = f"{UNORDERED} " if unordered else ""
        return f"parfactor {self._declaration(domains)}. {mark}{potential}"

    def _term(self, atom: Atom, domains: tuple[int, ...]) -> str:
        if COUNTED not in atom.logvars:
            names = self._logvar_names(domains)
            return applied(self.functions[atom.prv], [names[i] for i in atom.logvars])
        d = self.model.prvs[atom.prv].domains[atom.logvars.index(COUNTED)]
        names = self._logvar_names((*domains, d))
        term = applied(self.functions[atom.prv], [names[i] for i in atom.logvars])
        return f"#({self.type_names[d]} {names[COUNTED]})[{term}]"

    def _declaration(self, domains: tuple[int, ...]) -> str:
        """Declare the logical variables, each unlike any other of its domain."""
        names = self._logvar_names(domains)
        declared = ", ".join(f"{self.type_names[d]} {name}" for d, name in zip(domains, names))
        pairs = combinations(range(len(domains)), 2)
        unlike = [f"{names[i]} != {names[j]}" for i, j in pairs if domains[i] == domains[j]]
        return f"{declared} : {' & '.join(unlike)}" if unlike else declared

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


def _entry(value: float) -> str:
    # Other readers take a number without a point as a 32-bit integer.
    return number_text(value) if value < 2**31 else repr(value)
