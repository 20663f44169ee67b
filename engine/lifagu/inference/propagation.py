"""Lifted belief propagation: one message for each atom of each parfactor. Approximate on graphs with loops.

If Epid is joined to three people by one parfactor, all three send it the same message. So one is computed,
and Epid takes it to the power 3, which is that atom's *weight*. From Kersting, Ahmadi and Natarajan,
"Counting belief propagation" (2009). The messages are those of the ground graph, at any size and without
building it.

A barren variable's factor only ever sends uniform messages to the others, so dropping it would gain nothing.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, ints, offsets_of
from ..base.histograms import Histograms, histogram_index, histograms
from ..model.parfactors import COUNTED
from .logspace import difference, log_sum, normalised, or_one, powers, sums_by_sign
from .problem import Problem, SplitParfactor

TOLERANCE = 1e-8
_MOST_ROUNDS, _FEWEST_ROUNDS, _UNDAMPED_ROUNDS = 1_000, 50, 30
_MOST_WORK = 10**8


@dataclass(frozen=True, eq=False)
class Beliefs:
    """The outcome of belief propagation."""

    starts: Ints
    logs: Floats
    rounds: int
    converged: bool
    possible: bool
    """False if the messages proved that the evidence has probability zero."""

    def of(self, prv: int) -> Floats:
        """The logarithm of the belief in any one of a PRV's variables."""
        return normalised(self.logs[self.starts[prv] : self.starts[prv + 1]])


class _CountedAxis:
    """Translates between the messages of one of n alike variables and those of their histogram."""

    def __init__(self, n: int, states: int) -> None:
        self._all, self._others = histograms(n, states).T, histograms(n - 1, states).T
        self._ways = Histograms(n, states).log_ways(self._all)
        self._ways_of_others = Histograms(n - 1, states).log_ways(self._others)
        self._with_one_more = _with_one_more(n - 1, states)

    def inward(self, message: Floats) -> Floats:
        return self._ways + powers(message, self._all.astype(float))

    def outward(self, over_histograms: Floats, message: Floats) -> Floats:
        """Sum out the other n − 1, each of whom sends `message`."""
        others = self._ways_of_others + powers(message, self._others.astype(float))
        return log_sum(over_histograms[:, self._with_one_more] + others[:, :, None], 1)


@dataclass(eq=False)
class _Batch:
    """The parfactors whose tables have one shape. Each list has an entry for each axis."""

    tables: Floats
    places: list[Ints]
    """Where each parfactor's PRV has its states among the beliefs."""
    weights: list[Floats]
    """How many such edges each variable of the PRV has."""
    messages: list[Floats]
    counted: list[_CountedAxis | None]
    negative: list[Bools | None]
    """Which states weigh −1."""


def propagate(problem: Problem) -> Beliefs:
    """Pass messages until they settle, or for as long as is allowed."""
    starts = offsets_of([prv.states for prv in problem.prvs])
    batches = _batches(problem, starts)
    work = sum(batch.tables.size for batch in batches) or 1
    most = min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, _MOST_WORK // work))
    rounds, change = 0, np.inf
    while rounds < most and change > TOLERANCE:
        sums, zeros = _gather(batches, starts[-1])
        damped = rounds >= _UNDAMPED_ROUNDS
        change = max((_update(batch, sums, zeros, damped) for batch in batches), default=0.0)
        rounds += 1
    sums, zeros = _gather(batches, starts[-1])
    logs = np.where(zeros > 0.5, -np.inf, sums)
    constants = [problem.tables[own.register] for own in problem.parfactors if not own.atoms]
    possible = min([problem.log_constant, *map(float, constants)]) > -math.inf and (
        not len(logs) or bool((np.maximum.reduceat(logs, starts[:-1]) > -np.inf).all())
    )
    return Beliefs(starts, logs, rounds, bool(change <= TOLERANCE), possible)


def _batches(problem: Problem, starts: Ints) -> list[_Batch]:
    # A parfactor's form has, for each axis, the number of states and of variables, and the negative states.
    by_form: dict[tuple[tuple[int, int, tuple[int, ...]], ...], list[tuple[SplitParfactor, Floats]]] = (
        defaultdict(list)
    )
    for parfactor in problem.parfactors:
        if parfactor.atoms:
            table, widths = _each_variable_once(problem, parfactor)
            own = [problem.prvs[atom[0]] for atom in parfactor.atoms]
            form = tuple([(prv.states, n, prv.negative) for prv, n in zip(own, widths)])
            by_form[form].append((parfactor, table))
    variables = np.array([float(problem.variables(prv.blocks, prv.unordered)) for prv in problem.prvs])
    batches = []
    for form, members in by_form.items():
        prvs = ints([[atom[0] for atom in parfactor.atoms] for parfactor, _ in members]).T
        factors = np.array(
            [float(parfactor.copies * problem.instances(parfactor)) for parfactor, _ in members]
        )
        batches.append(
            _Batch(
                np.array([table for _, table in members]),
                [starts[own, None] + np.arange(states) for own, (states, _, _) in zip(prvs, form)],
                [(factors * n / variables[own])[:, None] for own, (_, n, _) in zip(prvs, form)],
                [
                    np.tile(_first_message(states, negative), (len(members), 1))
                    for states, _, negative in form
                ],
                [_CountedAxis(n, states) if n > 1 else None for states, n, _ in form],
                [np.isin(np.arange(states), negative) if negative else None for states, _, negative in form],
            )
        )
    return batches


def _first_message(states: int, negative: tuple[int, ...]) -> Floats:
    """Uniform. But a quantifier's first state would then cancel its negative one, so it starts ahead."""
    return normalised(np.log(1.0 + (np.arange(states) == 0) * bool(negative)))


def _each_variable_once(problem: Problem, parfactor: SplitParfactor) -> tuple[Floats, list[int]]:
    """Return a parfactor's table, and how many variables of one factor each axis stands for.

    In f(Sick(X), #[Sick]) the count holds Sick(X) again, though the factor has one edge to it. So the count
    is rewritten as that of the others.
    """
    table, widths = problem.tables[parfactor.register], [1] * len(parfactor.atoms)
    for axis, atom in enumerate(parfactor.atoms):
        if COUNTED not in atom:
            continue
        prv, place = problem.prvs[atom[0]], atom.index(COUNTED)
        widths[axis] = problem.blocks[prv.blocks[place - 1]].size
        for own, other in enumerate(parfactor.atoms):
            if own != axis and other[:place] + other[place + 1 :] == atom[:place] + atom[place + 1 :]:
                widths[axis] -= 1
                rows = _with_one_more(widths[axis], prv.states)
                table = np.moveaxis(
                    np.moveaxis(table, (axis, own), (0, 1))[rows, np.arange(prv.states)], (0, 1), (axis, own)
                )
        if not widths[
            axis
        ]:  # there are no others, and an axis of one variable with the weight 0 says the same
            table = table.repeat(prv.states, axis)
    return table, widths


def _with_one_more(n: int, states: int) -> Ints:
    """By histogram of n individuals and by state: the histogram that one more in that state leads to."""
    return histogram_index(histograms(n, states)[:, None, :] + np.eye(states, dtype=np.int64))


def _gather(batches: list[_Batch], states: int) -> tuple[Floats, Floats]:
    """Multiply the messages into each state. Zeros are counted apart, so that one can be divided out."""
    sums, zeros = np.zeros(states), np.zeros(states)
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
    inward = [count.inward(message) if count else message for count, message in zip(batch.counted, incoming)]
    change = 0.0
    for axis, (new, count) in enumerate(zip(_outgoing(batch.tables, inward, batch.negative), batch.counted)):
        old, new = batch.messages[axis], normalised(count.outward(new, incoming[axis]) if count else new)
        moved = np.abs(np.exp(new) - np.exp(old)) * np.maximum(batch.weights[axis], 1)
        # A zero that is still spreading can prove the evidence impossible, however small the change.
        change = max(change, float(moved.max()), float(((new == -np.inf) != (old == -np.inf)).any()))
        batch.messages[axis] = normalised((old + new) / 2) if damped else new
    return change


def _outgoing(tables: Floats, incoming: list[Floats], negative: list[Bools | None]) -> list[Floats]:
    """For each axis, sum out the others with their messages. Halving keeps the work linear in the table."""
    if len(incoming) == 1:
        return [tables]
    half = len(incoming) // 2
    left = right = tables
    for message, signs in zip(incoming[: half - 1 : -1], negative[::-1]):
        left = _summed(left + message.reshape(len(message), *[1] * (left.ndim - 2), -1), left.ndim - 1, signs)
    for message, signs in zip(incoming[:half], negative):
        right = _summed(right + message.reshape(*message.shape, *[1] * (right.ndim - 2)), 1, signs)
    return _outgoing(left, incoming[:half], negative[:half]) + _outgoing(
        right, incoming[half:], negative[half:]
    )


def _summed(table: Floats, axis: int, negative: Bools | None) -> Floats:
    return log_sum(table, axis) if negative is None else difference(sums_by_sign(table, axis, negative))
