"""libDAI's .fg format: sparse tables in which the first variable changes fastest."""

import math
import re
from functools import cache
from typing import NamedTuple

import numpy as np

from ...base import limits
from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.names import counted, listing
from ...model.builder import check_cells
from ...model.graph import FactorGraph
from ..export import Export, lost_by_numbering, require_known
from ..text.numbers import number_text
from .words import Words, check_constant, check_size, numbered_variables


class _Sparse(NamedTuple):
    shape: tuple[int, ...]
    indices: tuple[int, ...]
    values: tuple[float, ...]


def read(text: str, name: str) -> FactorGraph:
    """Read a factor graph. Its variables come in the order of their labels."""
    words = Words(text)
    with words.placing_faults():
        blocks = _Blocks(words)
        labels = sorted(blocks.sizes)
        builder = numbered_variables(labels, [blocks.sizes[label] for label in labels])
        tables = []
        for sparse, f in blocks.first_use.items():
            words.taken = blocks.ends[f]
            tables.append(builder.table(f"f{f}", _dense(sparse), sparse.shape))
        table_from = dict(zip(blocks.first_use.values(), tables))
        index = dict(zip(labels, range(len(labels))))
        for f, (scope, first) in enumerate(zip(blocks.scopes, blocks.same_table_as)):
            if scope:
                builder.add_checked_factor(f"f{f}", [index[label] for label in scope], table_from[first])
    return builder.finish(name=name)


class _Blocks:
    """The whole file, checked against the limits while its tables are still sparse."""

    def __init__(self, words: Words) -> None:
        self.words = words
        self.sizes: dict[int, int] = {}
        self.scopes: list[tuple[int, ...]] = []
        self.first_use: dict[_Sparse, int] = {}
        self.same_table_as: list[int] = []
        self.ends: list[int] = []
        count = words.integer("the number of factors")
        limits.check("factors", count, limits.FACTORS)
        for f in range(count):
            sparse = self._table(f"f{f}", self._scope(f"f{f}"))
            self.same_table_as.append(self.first_use.setdefault(sparse, f) if sparse.shape else f)
            self.ends.append(words.taken)
        words.expect_end(counted(count, "factor"))
        cells = sum(math.prod(sparse.shape) for sparse in self.first_use)
        limits.check("cells in all tables together", cells, limits.MODEL_CELLS)

    def _scope(self, factor: str) -> tuple[int, ...]:
        arity = self.words.integer(f"the number of variables of factor '{factor}'")
        limits.check(f"variables in factor '{factor}'", arity, limits.ARGUMENTS)
        labels = self.words.integers(arity, f"the variables of factor '{factor}'")
        if len(set(labels)) < arity:
            raise InputError(f"Factor {factor!r} lists variable {max(labels, key=labels.count)} twice.")
        shape = self.words.integers(arity, f"the numbers of states in factor '{factor}'")
        for label, size in zip(labels, shape):
            if label not in self.sizes:
                check_size(label, size)
            if self.sizes.setdefault(label, size) != size:
                raise InputError(
                    f"Factor {factor!r} gives variable 'x{label}' {counted(size, 'state')}, "
                    f"but an earlier factor gave it {self.sizes[label]}."
                )
        self.scopes.append(tuple(labels))
        return tuple(shape)

    def _table(self, factor: str, shape: tuple[int, ...]) -> _Sparse:
        cells = check_cells(factor, shape)
        count = self.words.integer(f"the number of entries of factor '{factor}'")
        if count > cells:
            check_cells(factor, [count])
            raise InputError(f"Factor {factor!r} announces {count:,} entries, but has {cells:,} cells.")
        pairs = self.words.take(2 * count, f"the indices and values of factor '{factor}'")
        indices = self.words.as_integers(pairs, f"an index in factor '{factor}'", step=2)
        values = self.words.as_numbers(pairs, factor, step=2)
        if len(set(indices)) < count or max(indices, default=0) >= cells:
            self._refuse_index(factor, indices, cells)
        if not shape:
            check_constant(factor, values)
        return _Sparse(shape, tuple(indices), tuple(values))

    def _refuse_index(self, factor: str, indices: list[int], cells: int) -> None:
        seen = set()
        self.words.taken -= 2 * len(indices)
        for index in indices:
            self.words.taken += 2
            if index >= cells:
                raise InputError(f"Factor {factor!r} has index {index}, but its last cell is {cells - 1}.")
            if index in seen:
                raise InputError(f"Factor {factor!r} gives index {index} twice.")
            seen.add(index)


def _dense(sparse: _Sparse) -> Floats:
    table = np.zeros(math.prod(sparse.shape))
    table[list(sparse.indices)] = sparse.values
    return table.reshape(sparse.shape, order="F")


def write(graph: FactorGraph) -> Export:
    """Write a factor graph. Variables are labelled in their order."""
    require_known(graph, "libDAI")
    labels, sizes = _labels(graph), graph.sizes.tolist()
    offsets, arguments = graph.offsets.tolist(), graph.arguments.tolist()

    @cache
    def table_text(t: int, shape: tuple[int, ...]) -> str:
        return _table_text(graph.tables[t].reshape(shape))

    blocks = []
    for f, t in enumerate(graph.table_of.tolist()):
        scope = arguments[offsets[f] : offsets[f + 1]]
        table = table_text(t, tuple(sizes[v] for v in scope))
        blocks.append(f"{len(scope)}\n{' '.join(str(labels[v]) for v in scope)}\n{table}")
    omissions = lost_by_numbering(graph, "libDAI", labels)
    if alone := np.flatnonzero(graph.degree == 0).tolist():
        blocks += (f"1\n{labels[v]}\n{_table_text(np.ones(sizes[v]))}" for v in alone)
        names = listing(graph.variable_names[v] for v in alone)
        omissions.append(f"libDAI has no variable without a factor, so a table of ones is added for {names}.")
    return Export("\n\n".join([str(len(blocks)), *blocks]) + "\n", tuple(omissions))


def _labels(graph: FactorGraph) -> list[int]:
    """Keep labels such as x4, x7 if they ascend, so that a file read from libDAI keeps its own."""
    labels = [int(name[1:]) for name in graph.variable_names if re.fullmatch(r"x[0-9]{1,9}", name)]
    keep = len(labels) == len(graph.variable_names) and labels == sorted(set(labels))
    return labels if keep else list(range(len(graph.variable_names)))


def _table_text(table: Floats) -> str:
    entries = [f"{i} {number_text(value)}" for i, value in enumerate(table.ravel("F").tolist()) if value]
    return "\n".join([" ".join(map(str, table.shape)), str(len(entries)), *entries])
