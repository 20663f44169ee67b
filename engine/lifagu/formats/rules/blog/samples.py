"""Writing a sample as BLOG, with its types at their declared sizes.

Say p7 is named and p1 to p5 stand in for everybody else. Putting a logical variable in place of each
representative turns the five factors on (Epid, Sick(p1)), …, (Epid, Sick(p5)) into one and the same line,

    parfactor P X : X != p7. MultiArrayPotential[[…]](Epid, Sick(X));

which says the same of all who are not held. A line must come up once for each choice of representatives, or
else they are not alike, and nothing is written.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ....base.arrays import Floats
from ....base.errors import InputError
from ....model.graph import NONE, FactorGraph
from ....model.parfactors import applied
from ...export import Export, lost_details, require_known
from .identifiers import Identifiers
from .spelling import Ranges, document, statement, type_declaration, variable_renamings


def write_at_declared_size(graph: FactorGraph) -> Export:
    require_known(graph.changed(declared=None), "BLOG")  # with its kinds, it would be refused as not whole
    writer = _Writer(graph)
    variables = range(len(graph.variable_names))
    for f in range(len(graph.factor_names)):
        writer.add(np.asarray(graph.table(f)), graph.scope(f).tolist(), graph.kinds.factors.about(f))
    observed = [v for v in variables if graph.evidence[v] != NONE]
    for_all = {v for v in observed if not writer.representatives.isdisjoint(graph.kinds.variables.about(v))}
    for v in variables:
        if v in for_all:
            writer.add((np.arange(graph.sizes[v]) == graph.evidence[v]).astype(float), [v])
        elif not graph.degree[v]:
            writer.add(np.ones(graph.sizes[v]), [v])
    text = document(
        [*writer.types(), *writer.ranges.declarations()],
        writer.declarations,
        writer.statements(),
        (writer.observation(v) for v in observed if v not in for_all),
    )
    names = (writer.term(v, {}).replace(" ", "") for v in variables)
    omissions = [*variable_renamings(graph.variable_names, names, True), *writer.ranges.renamings()]
    if for_all:
        omissions.append("BLOG has no evidence on a whole type, so that is written as tables of 0 and 1.")
    return Export(text, (*omissions, *lost_details(graph, "BLOG")))


class _Writer:
    def __init__(self, graph: FactorGraph) -> None:
        self.graph, self.kinds = graph, graph.kinds
        types, self._names = graph.kinds.types, Identifiers()
        self._runs = [{run: self._names.new_run(run) for run in kind.runs} for kind in types]
        """By type: each run as it is written."""
        self._type_names = [self._names.new(kind.name, "Dom") for kind in types]
        self.ranges = Ranges(map(graph.states, range(len(graph.variable_names))), self._names)
        self.declarations: list[str] = []
        self._functions: dict[tuple[str, tuple[int, ...], int], str] = {}
        self._function_of = [self._function(v) for v in range(len(graph.variable_names))]
        self._objects = list(map(self._object, self.kinds.subject_names, self.kinds.type_of.tolist()))
        self.representatives = {s for t in range(len(types)) for s in self.kinds.representatives(t).tolist()}
        self._logvars: list[str] = []
        self._found: Counter[str] = Counter()
        self._choices: dict[str, int] = {}
        """For each statement, the number of ways to choose its representatives."""

    def add(self, table: Floats, scope: Sequence[int], subjects: Sequence[int] = ()) -> None:
        """Count one factor towards its statement."""
        about = [*subjects, *(s for v in scope for s in self.kinds.variables.about(v))]
        chosen = [s for s in dict.fromkeys(about) if s in self.representatives]
        self._logvars += [self._names.new("X", "X") for _ in chosen[len(self._logvars) :]]
        logvar_of = dict(zip(chosen, self._logvars))
        declared, unlike, choices = [], [], []
        for i, subject in enumerate(chosen):
            t, name = self.kinds.type_of[subject], logvar_of[subject]
            earlier = [logvar_of[s] for s in chosen[:i] if self.kinds.type_of[s] == t]
            named = [
                self._objects[s] for s in self.kinds.members(t).tolist() if s not in self.representatives
            ]
            declared.append(f"{self._type_names[t]} {name}")
            unlike += [f"{name} != {other}" for other in (*earlier, *named)]
            choices.append(len(self.kinds.types[t].representatives) - len(earlier))
        entries = self.ranges.entries(table, [(self.graph.states(v), 1) for v in scope])
        line = statement(declared, unlike, entries, [self.term(v, logvar_of) for v in scope])
        self._found[line] += 1
        self._choices[line] = math.prod(choices)

    def statements(self) -> Iterator[str]:
        for line, found in self._found.items():
            copies, left_over = divmod(found, self._choices[line])
            if left_over:
                raise InputError(
                    "BLOG cannot hold this model at its declared size, because some factors are on only one "
                    "order of a pair, or on only some members of the sample. Use JSON, which keeps the size."
                )
            yield from [line] * copies

    def types(self) -> Iterator[str]:
        for t, name in enumerate(self._type_names):
            members = self.kinds.members(t).tolist()
            listed = [s for s in members if not self.kinds.types[t].numbers(self.kinds.subject_names[s])]
            yield from type_declaration(name, [self._objects[s] for s in listed])
            yield from (f"guaranteed {name} {run.prefix}[{run.size}];" for run in self._runs[t].values())

    def observation(self, v: int) -> str:
        return f"obs {self.term(v, {})} = {self.ranges.state(self.graph.states(v), self.graph.evidence[v])};"

    def term(self, v: int, logvar_of: dict[int, str]) -> str:
        arguments = [logvar_of.get(s, self._objects[s]) for s in self.kinds.variables.about(v)]
        return applied(self._function_of[v], arguments)

    def _function(self, v: int) -> str:
        """Name a variable's function, declaring it if it is new."""
        nodes = self.kinds.variables
        kind = nodes.kinds[nodes.kind_of[v]] if nodes.about(v) else None
        wish, types = (kind.name, kind.types) if kind else (self.graph.variable_names[v], ())
        key = wish, types, int(self.graph.range_of[v])
        if key not in self._functions:
            self._functions[key] = self._names.new(wish, "R")
            signature = applied(self._functions[key], [self._type_names[t] for t in types])
            self.declarations.append(f"random {self.ranges.type_of(self.graph.states(v))} {signature};")
        return self._functions[key]

    def _object(self, name: str, t: int) -> str:
        for run, written in self._runs[t].items():
            if name in run:
                return f"{written.prefix}{int(name.removeprefix(run.prefix)) - run.first + 1}"
        return self._names.new(name, "o")
