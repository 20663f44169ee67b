"""How one cell of each sort of step comes about, and which rows must be shown to see that."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...base.arrays import NONE, Bools, Floats, Ints
from ...base.histograms import Histograms
from ..adding import places
from ..arithmetic import product
from ..counting import Counter, source_axes
from ..plan import Add, Conversion, Count, Eliminate
from ..problem import Problem
from .records import Factor, Formula, Row, Shown, Term
from .rows import Axes, Whole

FIRST_ROWS = 8
_MOST_TERMS = 8
_MOST_CELLS_ADDED = 2**22

Tables = Mapping[int, Floats]


class Result(NamedTuple):
    table: Whole
    formula: Callable[[int], Formula | None] = lambda _: None
    """For one of its rows. The tables that pooling makes have none."""


def shown(before: Sequence[Whole], results: Sequence[Result]) -> tuple[tuple[Shown, ...], tuple[Shown, ...]]:
    """Cut the results to their first rows, and the inputs to theirs and those that these are made from."""
    wanted, after = [set(range(min(own.logs.size, FIRST_ROWS))) for own in before], []
    for table, formula_of in results:
        rows = {}
        for row in range(min(table.logs.size, FIRST_ROWS)):
            if formula := formula_of(row):
                formula = formula._replace(terms=tuple(_within(term, len(before)) for term in formula.terms))
                for factor in (own for term in (*formula.terms, *formula.divisor) for own in term.factors):
                    if factor.source:
                        wanted[factor.source[0]].add(factor.source[1])
            rows[row] = Row(table.states(row), table.log(row), formula)
        after.append(Shown(table.name, table.columns, rows, table.logs.size))
    inputs = (
        Shown(
            own.name,
            own.columns,
            {row: Row(own.states(row), own.log(row)) for row in sorted(rows)},
            own.logs.size,
        )
        for own, rows in zip(before, wanted)
    )
    return tuple(inputs), tuple(after)


def _within(term: Term, tables: int) -> Term:
    """Gather the factors from tables that are too many to show."""
    kept = tuple(own for own in term.factors if own.source is None or own.source[0] < tables)
    rest = [own.log * own.power for own in term.factors if own not in kept]
    return term._replace(factors=(*kept, Factor(sum(rest)))) if rest else term


def summed(step: Eliminate, tables: Tables, negative: Bools | None, result: Whole) -> Result:
    """A cell is a sum with a term for each state of what is summed out, and a factor from each input."""
    products = product(step, tables).reshape(-1, result.logs.size)  # by term and row of the result
    signs = np.zeros(len(products), dtype=bool) if negative is None else negative

    def formula(row: int) -> Formula:
        return Formula(
            _sum(products[:, row], signs, lambda term: _factors(step, tables, term * result.logs.size + row))
        )

    return Result(result, formula)


def added(step: Add, tables: Tables, result: Whole) -> Result:
    """A cell is the sum of those rows of the product that add up to its total."""
    if np.prod(step.product.shape, dtype=float) > _MOST_CELLS_ADDED:
        return Result(result)
    place, products = places(step), product(step.product, tables).ravel()
    rest, each = result.logs.size // step.width, len(products) // len(place)

    def formula(row: int) -> Formula:
        total, within = divmod(row, rest)
        rows = np.flatnonzero(place == total) * each + within
        if not step.product.summed:  # the term keeps its axis
            rows = np.array([within] if place[within // each] == total else [], dtype=np.int64)
        return Formula(
            _sum(
                products[rows],
                np.zeros(len(rows), dtype=bool),
                lambda term: _factors(step.product, tables, rows[term]),
            )
        )

    return Result(result, formula)


def _factors(step: Eliminate, tables: Tables, cell: int) -> Iterable[Factor]:
    """Return the entry of each input in one cell of a step's product."""
    state_of = dict(zip(step.atoms, np.unravel_index(cell, step.shape)))
    for t, own in enumerate(step.inputs):
        table, index = tables[own.register], tuple(int(state_of[atom]) for atom in own.atoms)
        yield Factor(float(table[index]), 1, (t, _row(index, table.shape)))


def _row(index: Sequence[int], shape: Sequence[int]) -> int:
    return int(np.ravel_multi_index(tuple(index), tuple(shape))) if len(shape) else 0


def _sum(logs: Floats, negative: Bools, factors: Callable[[int], Iterable[Factor]]) -> tuple[Term, ...]:
    """Write a sum out, or of a long one its first terms and then all the others together."""
    count = len(logs) if len(logs) <= _MOST_TERMS else _MOST_TERMS // 2
    terms = [Term(tuple(factors(i)), bool(negative[i])) for i in range(count)]
    for sign in (False, True):
        if len(rest := logs[count:][negative[count:] == sign]):
            terms.append(Term((Factor(float(np.logaddexp.reduce(rest))),), sign, len(rest)))
    return tuple(terms)


def raised(source: Whole, power: float, result: Whole) -> Result:
    return Result(result, lambda row: Formula((Term((Factor(source.log(row), power, (0, row)),)),)))


def normalised(source: Whole, result: Whole) -> Result:
    def entry(row: int) -> list[Factor]:
        return [Factor(source.log(row), 1, (0, row))]

    total = _sum(source.logs.ravel(), np.zeros(source.logs.size, dtype=bool), entry)
    return Result(result, lambda row: Formula((Term(tuple(entry(row))),), total))


def sliced(t: int, source: Whole, kept: tuple[Sequence[int], Sequence[int]] | None, result: Whole) -> Result:
    """A cell is the entry of the model's table in which the observed arguments have their states."""
    states, axes = kept or ([NONE] * source.logs.ndim, range(source.logs.ndim))
    rows: Ints = np.arange(source.logs.size).reshape(source.logs.shape)
    rows = np.asarray(
        rows[tuple(slice(None) if axis in axes else max(state, 0) for axis, state in enumerate(states))]
    )
    # Where both orders of a pair share one table, each has its square root.
    powers = (
        own
        for own in (1, 0.5)
        if rows.shape == result.logs.shape and np.allclose(source.logs.flat[rows] * own, result.logs)
    )
    if (power := next(powers, None)) is None:  # a count was split into several
        return Result(result)
    return Result(
        result,
        lambda row: Formula(
            (Term((Factor(source.log(int(rows.flat[row])), power, (t, int(rows.flat[row]))),)),)
        ),
    )


def counted(
    step: Count, problem: Problem, axes: Axes, tables: Tables, results: Sequence[Whole]
) -> list[Result]:
    """A cell is a product of entries, each to the power of how many individuals or pairs it applies to."""
    histograms, shape = (
        Histograms(step.size, len(step.possible)),
        tuple(problem.prvs[p].states for p in step.prvs),
    )

    def converted(t: int, conversion: Conversion, row: int) -> Formula:
        kept, histogram = divmod(row, histograms.count)
        table, powers = tables[conversion.source.register], defaultdict[int, int](int)
        rows = np.arange(table.size).reshape(table.shape).transpose(source_axes(conversion))
        for index, tuples in Counter(shape, step.possible, histograms, range(histogram, histogram + 1)).draws(
            conversion
        ):
            for entry, times in zip(
                rows[index].reshape(-1, len(tuples))[kept].tolist(), tuples.ravel().tolist()
            ):
                powers[entry] += round(times)
        return Formula(
            (
                Term(
                    tuple(
                        Factor(float(table.flat[entry]), n, (t, entry))
                        for entry, n in sorted(powers.items())
                        if n
                    )
                ),
            )
        )

    def ways(row: int) -> Formula:
        return Formula(
            (), choice=tuple(zip(histograms.columns(row, row + 1)[:, 0].tolist(), axes.cells(step)))
        )

    formulas: list[Callable[[int], Formula]] = [
        *(partial(converted, t, own) for t, own in enumerate(step.conversions)),
        ways,
    ]
    return list(map(Result, results, formulas))
