"""Weighting the open cohorts so that, before any evidence, each has exactly its share.

Two thirds of a ward are young, and Eve's one table is (1, 1) if she is young and (3, 5) if she is old. With
the shares as weights, the old would have 1/3 × 8 against 2/3 × 2: larger numbers would pass for evidence. One
query shows this, 2/3 where 1/3 is wanted, and multiplying each weight by wanted / found puts it right.

That is one step of iterative proportional fitting (Deming and Stephan, 1940), and it is all that a lone
newcomer needs. Newcomers who interact move each other's shares, and a thousand of them on one hub overshoot
together. But the right logarithms of the weights minimise the convex function log Z − Σ share × log weight,
whose gradient is found − wanted. So the step is corrected by L-BFGS (Nocedal, 1980), and shortened or
lengthened until the slope along it has flattened.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Bools, Floats, Ints, number, number_rows, offsets_of
from ...base.errors import ImpossibleEvidenceError, TooLargeError
from ...inference.plan import MAX_CELLS
from ...inference.queries import Query
from ...lifting.folding import FoldedGraph, colour_and_fold
from ...lifting.neighbourhoods import two_step_neighbourhoods
from ...lifting.potentials import sort_potentials
from ...model.graph import NONE, FactorGraph

TOLERANCE = 1e-9
"""The largest relative error that is left in a share."""
MOST_QUERIES = 400
MOST_PARFACTORS = 200_000
"""The most parfactors, and below it the most cells, that all the queries together may work through."""
MOST_CELLS = 2**31
_REMEMBERED_STEPS = 20


class UnweighableError(Exception):
    """The weights cannot be had. The message completes "because …"."""

    def __init__(self, why: str, which: Bools | None = None) -> None:
        super().__init__(why)
        self.which = which
        """The cohort variables that this holds for, or None for all."""


def weighted(graph: FactorGraph, factors: Ints) -> tuple[FactorGraph, FoldedGraph | None]:
    """Correct the tables of the cohort variables' `factors`, which come in holding the shares.

    Return the graph, and its lifted model if the one that served here still holds.
    """
    prior = _Prior(graph, factors)
    start = prior.at(prior.log_shares)
    if (prior.blocked & start.off).any():
        raise UnweighableError("its shares depend on a factor that is still unknown", prior.blocked_variables)
    if start.off.any():
        graph = prior.with_weights(graph, _minimise(prior.at, start).log_weights)
    return graph, prior.lifted(graph)


@dataclass(frozen=True, eq=False)
class _Point:
    """Some weights and what they lead to. Each array has an entry for each class of newcomers and cohort."""

    log_weights: Floats
    log_excess: Floats
    """The logarithm of found / wanted."""
    wanted: Floats
    """How many of the class should be in the cohort."""

    @property
    def gradient(self) -> Floats:
        return self.wanted * np.expm1(self.log_excess)

    @property
    def off(self) -> Bools:
        return np.abs(self.log_excess) > TOLERANCE


class _Prior:
    """The graph without its evidence, lifted once and then asked under one set of weights after another.

    Interchangeable newcomers need the same weights, so there is one set for each PRV, however many it holds.
    """

    def __init__(self, graph: FactorGraph, factors: Ints) -> None:
        self._factors, variables = factors, graph.arguments[graph.offsets[factors]]
        self._graph = graph = graph.changed(evidence=np.full_like(graph.evidence, NONE))
        self._forms = colour_and_fold(graph, two_step_neighbourhoods(graph))
        self._class_of, firsts = number(self._forms.model.prv_of[variables])
        self._variables, self._examples = variables[firsts], factors[firsts]
        widths = graph.sizes[self._variables]
        self._offsets = offsets_of(widths)
        self._newcomers = np.bincount(self._class_of).repeat(widths)
        self.log_shares = np.log(np.concatenate([graph.tables[t] for t in graph.table_of[self._examples]]))
        self.blocked_variables = ~self._forms.answerable()[variables]
        self.blocked = self.blocked_variables[firsts].repeat(widths)
        self._queries_left = min(MOST_QUERIES, MOST_PARFACTORS // len(self._forms.model.parfactors))
        self._cells_left = MOST_CELLS

    def at(self, log_weights: Floats) -> _Point:
        """Ask for the cohorts' probabilities under these weights."""
        if self._queries_left <= 0 or self._cells_left <= 0:
            raise UnweighableError("finding its weights would take too long")
        names = [self._graph.variable_names[v] for v in self._variables.tolist()]
        try:
            answer = Query(self._under(log_weights).named, max_cells=MAX_CELLS).marginals(names)
        except TooLargeError:
            raise UnweighableError(
                "the query that gives its weights is too large to answer exactly"
            ) from None
        except ImpossibleEvidenceError:
            raise UnweighableError("the tables contradict each other") from None
        self._queries_left -= 1
        self._cells_left -= answer.cost.total if answer.cost else 0
        found = np.array([own.log(state) for own in answer.values() for state in own])
        if (impossible := np.logical_or.reduceat(found == -np.inf, self._offsets[:-1])).any():
            raise UnweighableError("the other tables rule one of the cohorts out", impossible[self._class_of])
        return _Point(log_weights, found - self.log_shares, self._newcomers * np.exp(self.log_shares))

    def with_weights(self, graph: FactorGraph, log_weights: Floats) -> FactorGraph:
        """Return the graph with these weights in the cohort variables' factors."""
        own = np.split(log_weights, self._offsets[1:-1])
        tables = tuple(np.exp(logs - np.logaddexp.reduce(logs)) for logs in own)
        table_of = graph.table_of.copy()
        table_of[self._factors] = len(graph.tables) + self._class_of
        names = graph.table_names + (None,) * len(tables)
        return graph.changed(tables=graph.tables + tables, table_names=names, table_of=table_of)

    def lifted(self, graph: FactorGraph) -> FoldedGraph | None:
        """Return the lifted model under a graph's weights, unless they would give other first colours."""
        if (graph.evidence != NONE).any():
            return None
        before, after = self._forms.potentials, sort_potentials(graph, self._forms.neighbourhoods.ranges)
        pairings = len(number_rows(before.form_of, after.form_of)[1]) - bool(len(self._forms.unknown))
        if not pairings == len(before.forms) == len(after.forms):
            return None
        return replace(self._reweighted(graph), potentials=after)

    def _under(self, log_weights: Floats) -> FoldedGraph:
        """Unknown factors count as flat here, which is harmless only if no weight has to change."""
        return self._reweighted(self.with_weights(self._graph, log_weights))

    def _reweighted(self, graph: FactorGraph) -> FoldedGraph:
        forms, parfactors = self._forms, list(self._forms.model.parfactors)
        for f in self._examples.tolist():
            table = forms.neighbourhoods.ranges.to_common(graph.tables[graph.table_of[f]], graph.scope(f))
            p = forms.model.parfactor_of[f]
            parfactors[p] = replace(parfactors[p], table=table)
        return replace(forms, graph=graph, model=replace(forms.model, parfactors=tuple(parfactors)))


def _minimise(at: Callable[[Floats], _Point], point: _Point) -> _Point:
    steps: list[tuple[Floats, Floats]] = []  # how the weights moved, and how the gradient did
    while point.off.any():
        direction = _direction(point, steps)
        if direction @ point.gradient >= 0:  # rounding has spoilt what was remembered
            direction, steps = -point.log_excess, []
        before, point = point, _along(at, point, direction)
        moved, turned = point.log_weights - before.log_weights, point.gradient - before.gradient
        if moved @ turned > 0:
            steps = [*steps[-_REMEMBERED_STEPS:], (moved, turned)]
    return point


def _direction(point: _Point, steps: list[tuple[Floats, Floats]]) -> Floats:
    """The two loops of L-BFGS, around the scaling that makes a first step that of proportional fitting."""
    scaling = np.divide(point.log_excess, point.gradient, out=1 / point.wanted, where=point.gradient != 0)
    rest, amounts = point.gradient.copy(), []
    for moved, turned in reversed(steps):
        amounts.append(moved @ rest / (moved @ turned))
        rest -= amounts[-1] * turned
    direction = scaling * rest
    for (moved, turned), amount in zip(steps, reversed(amounts)):
        direction += (amount - turned @ direction / (moved @ turned)) * moved
    # Where the function is nearly flat, the curvature seen so far would send the weights out of range.
    return -direction * min(1.0, 2 * np.abs(point.log_excess).max() / np.abs(direction).max())


def _along(at: Callable[[Floats], _Point], start: _Point, direction: Floats) -> _Point:
    """Go along a direction until the slope is nearly level. By convexity it only rises on the way."""
    steepest = float(start.gradient @ direction)
    short, short_slope, long, long_slope, length = 0.0, steepest, np.inf, np.inf, 1.0
    while True:
        point = at(start.log_weights + length * direction)
        slope = float(point.gradient @ direction)
        if not point.off.any() or 0.7 * steepest <= slope <= -0.2 * steepest:
            return point
        if slope < 0:
            short, short_slope = length, slope
        else:
            long, long_slope = length, slope
        level_at = np.clip(short_slope / (short_slope - long_slope), 0.1, 0.9)
        length = 3 * length if long == np.inf else short + level_at * (long - short)
