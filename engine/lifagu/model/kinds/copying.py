"""Adding subjects who are like another, everywhere that she occurs.

Add zoe and yan like ann, who has `Smokes.ann` and `Friends.ann.bob`:

    ann's place goes to each newcomer       Smokes.zoe, Friends.zoe.bob, Smokes.yan, Friends.yan.bob
    ann's and bob's go to each pair         Friends.ann.zoe, Friends.ann.yan, Friends.zoe.yan

The first line pairs the newcomers with everybody but ann and each other, and the second makes up for that,
with bob as her *partner*. A node about three people needs two partners, and so on. Each way of moving
subjects is a *move*, and a factor's copy gets the copies that its variables have under the same move.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Generic

import numpy as np

from ...base import limits
from ...base.arrays import NONE, Ints, ints, offsets_of
from ...base.errors import InputError
from ..structure import Graph
from ..subjects import Kinds, NodeKinds, matrix_of
from .words import renamed

Move = dict[int, int]
"""From subjects to those who take their places."""


@dataclass(frozen=True, eq=False)
class Copies(Generic[Graph]):
    """A graph with new nodes at the end. They are unobserved, declared, and hold their models' tables."""

    graph: Graph
    variable_models: Ints
    """By new variable: the one that it is a copy of."""
    factor_models: Ints


def copy_subject(
    graph: Graph, kinds: Kinds, like: int, names: Sequence[str], preferred: Sequence[int] = ()
) -> Copies[Graph]:
    """Add subjects of these names, like subject `like`. Her partners are `preferred` ones if possible."""
    copier = _Copier(graph, kinds, like, names, preferred)
    copier.check_size()
    for v, move in copier.moves(kinds.variables):
        copier.variable(v, move)
    for f, move in copier.moves(kinds.factors):
        copier.factor(f, move)
    return copier.finish()


class _NewNodes:
    """The new variables, or the new factors."""

    def __init__(self, sort: str, names: tuple[str, ...], kinds: NodeKinds, subjects: Sequence[str]) -> None:
        self._sort, self._kinds, self._subject_names = sort, kinds, subjects
        self._taken = set(names)
        self.names = list(names)
        self.models: list[int] = []
        self.subjects: list[tuple[int, ...]] = []

    def add(self, model: int, before: tuple[int, ...], after: tuple[int, ...]) -> int:
        old, new = ([self._subject_names[s] for s in subjects] for subjects in (before, after))
        name = renamed(self.names[model], old, new)
        if name in self._taken:
            raise InputError(f"There is already a {self._sort} named {name!r}.")
        self._taken.add(name)
        self.names.append(name)
        self.models.append(model)
        self.subjects.append(after)
        return len(self.names) - 1

    def all_kinds(self) -> NodeKinds:
        old, models = len(self._kinds.kind_of), ints(self.models)
        added = NodeKinds(self._kinds.kinds, self._kinds.kind_of[models], matrix_of(self.subjects))
        return self._kinds.taken(np.append(np.arange(old), models)).overlaid(
            old + np.arange(len(models)), added
        )


class _Copier(Generic[Graph]):
    def __init__(
        self, graph: Graph, kinds: Kinds, like: int, names: Sequence[str], preferred: Sequence[int]
    ) -> None:
        self._graph, self._kinds, self._like = graph, kinds, like
        self._subject_names = (*kinds.subject_names, *names)
        self._newcomers = range(len(kinds.subject_names), len(self._subject_names))
        self._variables = _NewNodes("variable", graph.variable_names, kinds.variables, self._subject_names)
        self._factors = _NewNodes("factor", graph.factor_names, kinds.factors, self._subject_names)
        self._scopes: list[list[int]] = []
        self._about: dict[int, tuple[int, ...]] = {}
        self._copies: dict[tuple[int, tuple[int, ...]], int] = {}
        """The new variables, by kind and subjects."""
        self._unordered = _unordered_kinds(kinds.variables, like)
        company = {
            s
            for nodes in (kinds.variables, kinds.factors)
            for s in np.unique(nodes.subjects[nodes.naming([like])]).tolist()
            if s not in (NONE, like) and kinds.type_of[s] == kinds.type_of[like]
        }
        self._partners = list(dict.fromkeys([*(s for s in preferred if s in company), *sorted(company)]))
        self._company = company

    def _movers(self, nodes: NodeKinds) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Yield each node about her with each set of subjects who move in it, she being the first."""
        for node in np.flatnonzero(nodes.naming([self._like])).tolist():
            others = self._company.intersection(nodes.about(node))
            # A partner moves only if all the earlier ones are in the node too, so that no copy is made twice.
            leading = []
            for partner in self._partners:
                if partner not in others:
                    break
                leading.append(partner)
            # Each partner who moves needs a newcomer to make room for her.
            for count in range(min(len(leading), len(self._newcomers)) + 1):
                for partners in combinations(leading, count):
                    yield node, (self._like, *partners)

    def moves(self, nodes: NodeKinds) -> Iterator[tuple[int, Move]]:
        """Yield each node to copy with its move, all the copies of one newcomer together."""
        movers = list(self._movers(nodes))
        for place, newcomer in enumerate(self._newcomers):
            for node, moving in movers:
                earlier = [self._like, *self._newcomers[:place]] if len(moving) > 1 else []
                for others in combinations(earlier, len(moving) - 1):
                    yield node, dict(zip(moving, (*others, newcomer)))

    def check_size(self) -> None:
        group = len(self._newcomers) + 1
        for sort, nodes in (("variables", self._kinds.variables), ("factors", self._kinds.factors)):
            copies = sum(
                math.comb(group, len(moving)) - (len(moving) == 1) for _, moving in self._movers(nodes)
            )
            limits.check(f"{sort} to add", copies, limits.GROUNDED)
            most = limits.VARIABLES if sort == "variables" else limits.FACTORS
            limits.check(sort, len(nodes.kind_of) + copies, most)

    def variable(self, v: int, move: Move) -> int:
        """Return the variable that v becomes under a move, and add it if it is new."""
        variables = self._kinds.variables
        if v not in self._about:
            self._about[v] = variables.about(v)
        before, kind = self._about[v], int(variables.kind_of[v])
        after = tuple([move.get(s, s) for s in before])
        if after == before:
            return v
        key = kind, (tuple(sorted(after)) if kind in self._unordered else after)
        if key not in self._copies:
            present = self._present(kind, after) if max(after) < self._newcomers.start else []
            self._copies[key] = present[0] if present else self._variables.add(v, before, after)
        return self._copies[key]

    def _present(self, kind: int, subjects: tuple[int, ...]) -> list[int]:
        """Return the old variable of a kind about these subjects, if there is one."""
        variables = self._kinds.variables
        same_kind = np.flatnonzero(variables.kind_of == kind)
        rows, wanted = variables.subjects[same_kind, : len(subjects)], ints(subjects)
        if kind in self._unordered:
            rows, wanted = np.sort(rows), np.sort(wanted)
        return same_kind[(rows == wanted).all(axis=1)].tolist()

    def factor(self, f: int, move: Move) -> None:
        before = self._kinds.factors.about(f)
        self._factors.add(f, before, tuple([move.get(s, s) for s in before]))
        scope = self._graph.scope(f).tolist()
        self._scopes.append([self.variable(v, move) for v in scope])
        if len(move) > 1:
            self._require_fit(f, scope, self._scopes[-1])

    def _require_fit(self, f: int, scope: list[int], copies: list[int]) -> None:
        """In a partner's place a newcomer has the states of her model, which may not be the partner's."""
        graph, names = self._graph, self._graph.variable_names
        for v, copy in zip(scope, copies):
            model = copy if copy < len(names) else self._variables.models[copy - len(names)]
            if set(graph.states(model)) != set(graph.states(v)):
                raise InputError(
                    f"{names[model]} has other states than {names[v]}, so the table of "
                    f"{graph.factor_names[f]} would not fit the newcomer's pairs. Give them the same states."
                )

    def finish(self) -> Copies[Graph]:
        graph, kinds = self._graph, self._kinds
        variables, factors = ints(self._variables.models), ints(self._factors.models)
        declared = replace(
            kinds,
            subject_names=self._subject_names,
            type_of=np.append(kinds.type_of, np.full(len(self._newcomers), kinds.type_of[self._like])),
            variables=self._variables.all_kinds(),
            factors=self._factors.all_kinds(),
        )
        larger = graph.changed(
            variable_names=tuple(self._variables.names),
            range_of=np.append(graph.range_of, graph.range_of[variables]),
            evidence=np.append(graph.evidence, np.full(len(variables), NONE)),
            factor_names=tuple(self._factors.names),
            offsets=offsets_of(np.append(graph.arity, graph.arity[factors])),
            arguments=np.append(graph.arguments, ints([v for scope in self._scopes for v in scope])),
            table_of=np.append(graph.table_of, graph.table_of[factors]),
            withheld_of=np.append(graph.withheld_of, graph.withheld_of[factors]),
            individual_of=np.append(graph.individual_of, graph.individual_of[factors]),
            declared=declared,
        )
        return Copies(larger, variables, factors)


def _unordered_kinds(variables: NodeKinds, like: int) -> set[int]:
    """Return her kinds of pairs in which Friends.ann.bob also serves as Friends.bob.ann."""
    unordered = set()
    for k in np.unique(variables.kind_of[variables.naming([like])]).tolist():
        types = variables.kinds[k].types
        if len(types) == 2 and types[0] == types[1]:
            first, second = variables.subjects[variables.kind_of == k, :2].T
            span = variables.subjects.max() + 1
            mirrored = np.isin(first * span + second, second * span + first) & (first != second)
            if not mirrored.any():
                unordered.add(k)
    return unordered
