"""Lifted belief propagation: one message for each class of edges. Approximate on graphs with loops.

If Epid is joined to three people by factors of one colour, all three send it the same message. So one is
computed, and Epid takes it to the power 3, which is that class's *weight*. From Kersting, Ahmadi and
Natarajan, "Counting belief propagation" (2009).

A barren variable's factor only ever sends uniform messages to the others, so dropping it would gain nothing.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, number, number_rows, offsets_of
from ..lifting.colouring import Colouring, edge_positions, refine
from ..lifting.neighbourhoods import Neighbourhoods
from ..lifting.potentials import Potentials
from ..model.graph import NONE, FactorGraph
from .logspace import log, log_sum, normalised, or_one

TOLERANCE = 1e-8
_MOST_ROUNDS, _FEWEST_ROUNDS, _UNDAMPED_ROUNDS = 1_000, 50, 30
_MOST_WORK = 10**8


@dataclass(frozen=True, eq=False)
class Beliefs:
    """The outcome of belief propagation."""

    class_of: Ints
    starts: Ints
    logs: Floats
    rounds: int
    converged: bool
    possible: bool
    """False if the messages proved that the evidence has probability zero."""

    def of(self, v: int) -> Floats:
        """The logarithm of variable v's belief, with its states in the common order."""
        c = self.class_of[v]
        return normalised(self.logs[self.starts[c] : self.starts[c + 1]])


@dataclass(eq=False)
class _Batch:
    """One factor from each class whose table has one shape."""

    tables: Floats
    places: list[Ints]
    """For each axis, where each factor's variable has its states among the beliefs."""
    weights: list[Floats]
    """For each axis, how many such edges each variable of the class has."""
    messages: list[Floats]


def propagate(
    graph: FactorGraph,
    neighbourhoods: Neighbourhoods,
    potentials: Potentials,
    colouring: Colouring,
    evidence: Ints,
) -> Beliefs:
    """Refine the colours by `evidence`, which has a state or NONE for each variable, and pass messages."""
    evidence = neighbourhoods.ranges.common_evidence(evidence)
    # Only arguments that commute are sure to be sent the same message.
    positions = edge_positions(graph, neighbourhoods, potentials, [form.blocks for form in potentials.forms])
    colouring = refine(graph, positions, number_rows(colouring.variables, evidence)[0], colouring.factors)
    _, firsts = number(colouring.variables)
    starts = offsets_of(graph.sizes[firsts])
    observed = evidence[firsts].repeat(graph.sizes[firsts])
    ruled_out = (observed != NONE) & (
        np.arange(starts[-1]) != starts[:-1].repeat(graph.sizes[firsts]) + observed
    )
    batches = _batches(graph, potentials, colouring, starts)
    work = sum(batch.tables.size for batch in batches) or 1
    most = min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, _MOST_WORK // work))
    rounds, change = 0, np.inf
    while rounds < most and change > TOLERANCE:
        sums, zeros = _gather(batches, ruled_out)
        damped = rounds >= _UNDAMPED_ROUNDS
        change = max((_update(batch, sums, zeros, damped) for batch in batches), default=0.0)
        rounds += 1
    sums, zeros = _gather(batches, ruled_out)
    logs = np.where(zeros > 0.5, -np.inf, sums)
    possible = not len(logs) or bool((np.maximum.reduceat(logs, starts[:-1]) > -np.inf).all())
    return Beliefs(colouring.variables, starts, logs, rounds, bool(change <= TOLERANCE), possible)


def _batches(graph: FactorGraph, potentials: Potentials, colouring: Colouring, starts: Ints) -> list[_Batch]:
    by_shape: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for f in number(colouring.factors)[1].tolist():
        if potentials.form_of[f] != NONE:
            by_shape[potentials.forms[potentials.form_of[f]].table.shape].append(f)
    factor_counts, variable_counts = np.bincount(colouring.factors), np.bincount(colouring.variables)
    batches = []
    for shape, factors in by_shape.items():
        edges = graph.offsets[factors][:, None] + np.arange(len(shape))
        edges = np.take_along_axis(edges, np.argsort(potentials.axis_of[edges]), axis=1)
        classes = colouring.variables[graph.arguments[edges]].T
        batches.append(
            _Batch(
                log(np.array([potentials.forms[form].table for form in potentials.form_of[factors]])),
                [starts[own, None] + np.arange(n) for own, n in zip(classes, shape)],
                [
                    (factor_counts[colouring.factors[factors]] / variable_counts[own])[:, None]
                    for own in classes
                ],
                [np.full((len(factors), n), -np.log(n)) for n in shape],
            )
        )
    return batches


def _gather(batches: list[_Batch], ruled_out: np.ndarray) -> tuple[Floats, Floats]:
    """Multiply the messages into each state. Zeros are counted apart, so that one can be divided out."""
    sums, zeros = np.zeros(len(ruled_out)), ruled_out.astype(float)
    for batch in batches:
        for places, weights, message in zip(batch.places, batch.weights, batch.messages):
            np.add.at(sums, places.ravel(), (weights * or_one(message)).ravel())
            np.add.at(zeros, places.ravel(), (weights * (message == -np.inf)).ravel())
    return sums, zeros


def _update(batch: _Batch, sums: Floats, zeros: Floats, damped: bool) -> float:
    """Send the batch's next messages. Return the largest change."""
    incoming = [
        normalised(np.where(zeros[places] - (own == -np.inf) > 0.5, -np.inf, sums[places] - or_one(own)))
        for places, own in zip(batch.places, batch.messages)
    ]
    change = 0.0
    for axis, new in enumerate(map(normalised, _outgoing(batch.tables, incoming))):
        old = batch.messages[axis]
        moved = np.abs(np.exp(new) - np.exp(old)) * np.maximum(batch.weights[axis], 1)
        # A zero that is still spreading can prove the evidence impossible, however small the change.
        change = max(change, float(moved.max()), float(((new == -np.inf) != (old == -np.inf)).any()))
        batch.messages[axis] = normalised((old + new) / 2) if damped else new
    return change


def _outgoing(tables: Floats, incoming: list[Floats]) -> list[Floats]:
    """For each axis, sum out the others with their messages. Halving keeps the work linear in the table."""
    if len(incoming) == 1:
        return [tables]
    half = len(incoming) // 2
    left = right = tables
    for message in reversed(incoming[half:]):
        left = log_sum(left + message.reshape(len(message), *[1] * (left.ndim - 2), -1), -1)
    for message in incoming[:half]:
        right = log_sum(right + message.reshape(*message.shape, *[1] * (right.ndim - 2)), 1)
    return _outgoing(left, incoming[:half]) + _outgoing(right, incoming[half:])
