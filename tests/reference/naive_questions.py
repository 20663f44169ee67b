"""Every question by its definition, on the full joint table."""

import re

import numpy as np

from lifagu import Count


class Joint:
    """The table of a graph under some conditions. `own` names the table of each variable that can be set."""

    def __init__(self, graph, given, do=None, members=None, own=None):
        self.graph, self.names, self.members = graph, list(graph.variable_names), members
        fixed = {name: state for key, state in (do or {}).items() for name in self.variables(key)}
        dropped = {own(name) for name in fixed}
        self.table = np.ones([len(graph.variable(name).states) for name in self.names])
        grid = np.indices(self.table.shape, sparse=True)
        for factor in map(graph.factor, graph.factor_names):
            if factor.name not in dropped:
                self.table *= factor.table[tuple(grid[self.names.index(v)] for v in factor.variables)]
        for key, value in (*given.items(), *graph.observations().items(), *fixed.items()):
            if isinstance(key, Count):
                self.table *= np.isin(self.number(key.kind, key.state), value)
            for name in [] if isinstance(key, Count) else self.variables(key):
                weights = value if isinstance(value, dict) else {value: 1}
                self.table *= sum(weight * self.holds(name, state) for state, weight in weights.items())
        self.total = self.table.sum()

    def variables(self, key):
        if key in self.names:
            return [key]
        words = {name: re.split(r"[.(,)]", name) for name in self.names}
        return [
            name
            for name, (kind, *about) in words.items()
            if kind == key and (self.members is None or set(about) & set(self.members))
        ]

    def holds(self, name, state):
        axis = np.indices(self.table.shape, sparse=True)[self.names.index(name)]
        return axis == self.graph.variable(name).states.index(state)

    def number(self, kind, state):
        return sum(self.holds(name, state).astype(int) for name in self.variables(kind))

    def count(self, kind, state):
        numbers = np.broadcast_to(self.number(kind, state), self.table.shape).ravel()
        return np.bincount(numbers, self.table.ravel(), len(self.variables(kind)) + 1) / self.total

    def marginal(self, *names):
        return np.einsum(self.table, range(len(self.names)), list(map(self.names.index, names))) / self.total

    def probability(self, states):
        index = tuple(self.graph.variable(name).states.index(state) for name, state in states.items())
        return self.marginal(*states)[index]

    def bits(self, one, other):
        both = self.marginal(one, other)
        apart = np.outer(both.sum(axis=1), both.sum(axis=0))
        return float((both[both > 0] * np.log2(both[both > 0] / apart[both > 0])).sum())
