"""The extra value of a declared range.

In GC-FOVE, a function whose range is a declared type can also be `null`, which comes last. So for
`guaranteed Colour red, green` a table has three entries, [1, 3, 0], and the zero rules `null` out. Tables
are written that way. They are read with the extra rows or without, which their length tells apart.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....base import limits
from ....base.arrays import Floats, Ints
from ....base.histograms import histogram_count, histogram_index, histograms
from ....model.rules.members import Type
from ..program import Function, Term
from .program import Program, Statement, width


def padded(table: Floats, axis: int, counted: int, states: int) -> Floats:
    """Give an axis on `counted` variables its rows for `null`, all zero.

    >>> padded(np.array([1.0, 2.0, 3.0]), 0, counted=2, states=2).tolist()
    [1.0, 2.0, 0.0, 3.0, 0.0, 0.0]
    """
    shape = list(table.shape)
    shape[axis] = histogram_count(counted, states + 1)
    limits.check("cells in a table with BLOG's rows for null", math.prod(shape), limits.TABLE_CELLS)
    result = np.zeros(shape)
    result.swapaxes(0, axis)[_rows_without_null(counted, states)] = table.swapaxes(0, axis)
    return result


def _rows_without_null(counted: int, states: int) -> Ints:
    if counted == 1:
        return np.arange(states)
    limits.check("cells in a counting term", histogram_count(counted, states) * states, limits.TABLE_CELLS)
    return histogram_index(np.pad(histograms(counted, states), [(0, 0), (0, 1)]))


def settle_null(program: Program) -> list[str]:
    """Drop the rows for `null` where all are zero. Any other function gains it as a state, with a note."""
    shapes = [_padded_shape(statement) for statement in program.statements]
    nullable: dict[Function, None] = {}
    for statement, shape in zip(program.statements, shapes):
        if shape:
            table = np.reshape(statement.table, shape)
            for axis, term in _declared_axes(statement):
                if np.delete(table, _real_rows(term), axis).any():
                    nullable[term.function] = None
    for number, (statement, shape) in enumerate(zip(program.statements, shapes)):
        if shape or any(term.function in nullable for term in statement.terms):
            program.statements[number] = _refitted(statement, shape, nullable)
    for function in nullable:
        values = Type(function.range.name)
        for name in (*function.range.names(), "null"):
            values.add(name)
        function.range = values
    return [
        f"A table gives weight to the last row of {function.name}, which is GC-FOVE's extra value, so "
        f"{function.name} has the state null as well."
        for function in nullable
    ]


def _refitted(statement: Statement, shape: Sequence[int], nullable: dict[Function, None]) -> Statement:
    """Return the statement with rows for `null` on the axes of the nullable functions, and on no others."""
    plain = [histogram_count(width(term), term.function.range.size) for term in statement.terms]
    if not shape and len(statement.table) != math.prod(plain):
        return statement  # refused when it is grounded
    table = np.reshape(statement.table, shape or plain)
    for axis, term in _declared_axes(statement):
        if shape and term.function not in nullable:
            table = table.take(_real_rows(term), axis)
        elif not shape and term.function in nullable:
            table = padded(table, axis, width(term), term.function.range.size)
    return replace(statement, table=tuple(table.ravel().tolist()))


def _padded_shape(statement: Statement) -> list[int]:
    """Return the shape of a statement's table if it has rows for `null`, and otherwise nothing."""
    declared = {axis for axis, _ in _declared_axes(statement)}
    if not declared or not all(term.function.range.size for term in statement.terms):
        return []
    shape = [
        histogram_count(width(term), term.function.range.size + (axis in declared))
        for axis, term in enumerate(statement.terms)
    ]
    return shape if math.prod(shape) == len(statement.table) else []


def _declared_axes(statement: Statement) -> list[tuple[int, Term]]:
    return [
        (axis, term) for axis, term in enumerate(statement.terms) if term.function.range.name != "Boolean"
    ]


def _real_rows(term: Term) -> Ints:
    return _rows_without_null(width(term), term.function.range.size)
