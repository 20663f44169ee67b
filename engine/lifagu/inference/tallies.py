"""Planning a *tally*: how many variables of a kind are in one state.

Each of those variables has a helper that is "yes" in that state. The lifted planner counts the helpers where
it would have summed them out, which leaves a few ground variables: the count of each cohort, and the helper
of each lone individual. When one of those is eliminated, what it adds stays behind as a new axis, a *partial
sum*:

    f(Epid, #young)  becomes  f(Epid, S1)        g(Epid, #old)  becomes  g(Epid, S2)

Where two partial sums meet in a bucket, they are added: h(Epid, S3 = k) = Σ f(Epid, i) · g(Epid, k − i). So
cohorts are convolved while the variables that they share are still fixed, as in Tarlow, Swersky, Zemel, Adams
and Frey, "Fast exact inference for recursive cardinality models" (2012). The last partial sum is the answer,
or is held to the range that the evidence allows.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from .plan import Add, Count, Eliminate, Plan, Term
from .problem import Problem, SplitAtom, SplitParfactor, SplitPRV

_WORTH_CONVOLVING = 2**16
_FEW_CELLS = 4_096


class Tally(NamedTuple):
    name: str
    helpers: frozenset[int]
    """PRVs of the model, each with the states no and yes."""
    counted: frozenset[int]
    """The PRVs that they are the helpers of."""
    of: int
    low: int
    high: int
    """Worlds in which the number is outside these ends have weight 0."""
    asked: bool = False


def helpers_in(problem: Problem, tallies: Sequence[Tally]) -> dict[int, Tally]:
    """Return each split PRV that is a part of some tally's helper."""
    of_source = {p: tally for tally in tallies for p in tally.helpers}
    return {
        t: of_source[prv.source]
        for t, prv in enumerate(problem.prvs if tallies else ())
        if prv.source in of_source
    }


class Adder:
    """Adds the steps for the tallies to a plan, as the ground planner reaches each bucket."""

    def __init__(self, plan: Plan, tallies: Sequence[Tally]) -> None:
        self._plan, self._prvs = plan, plan.problem.prvs
        self._is_signed = any(prv.negative for prv in self._prvs)
        self._partial: dict[SplitAtom, Tally] = {}
        self.terms: dict[int, dict[Tally, Term]] = defaultdict(dict)
        """For each ground variable, what it adds to each tally."""
        helpers = helpers_in(plan.problem, tallies)
        for t, tally in helpers.items():
            if not self._prvs[t].blocks:
                self.terms[t][tally] = Term(1, (0, 1))
        for step in plan.steps:
            if isinstance(step, Count) and not helpers.keys().isdisjoint(step.prvs):
                cells = np.unravel_index(step.possible, [self._prvs[t].states for t in step.prvs])
                for tally in dict.fromkeys(helpers[t] for t in step.prvs if t in helpers):
                    amounts = np.sum(
                        [own for t, own in zip(step.prvs, cells) if helpers.get(t) is tally], axis=0
                    )
                    self.terms[step.weights.atoms[0][0]][tally] = Term(step.size, tuple(amounts.tolist()))

    def first(self, parfactors: Sequence[SplitParfactor]) -> set[int]:
        """Return the terms that meet only small variables. They go first, before a long partial sum is by."""
        neighbours: dict[int, set[SplitAtom]] = {t: set() for t in self.terms}
        for parfactor in parfactors:
            for atom in parfactor.atoms:
                neighbours.get(atom[0], set()).update(own for own in parfactor.atoms if own != atom)
        return {
            t
            for t, others in neighbours.items()
            if self._plan.problem.cells(others) <= _FEW_CELLS
            and all(own[0] not in neighbours for own in others)
        }

    def eliminate(self, prv: int, inputs: list[SplitParfactor]) -> tuple[list[SplitParfactor], bool]:
        """Take a variable's amounts out of its bucket. Return what is left, and whether it is summed out."""
        inputs, terms = self.merged(inputs), self.terms.get(prv, {})
        is_summed = False
        for left, (tally, term) in zip(reversed(range(len(terms))), terms.items()):
            is_summed = not left and not self._is_signed  # signs are applied by an ordinary sum
            inputs = self.merged([self._add(tally, inputs, {(prv,): term}, is_summed)])
        return inputs, is_summed

    def merged(self, inputs: list[SplitParfactor]) -> list[SplitParfactor]:
        """Add up the partial sums of each tally in a bucket, the shortest first."""
        holder = {atom: own for own in inputs for atom in own.atoms if atom in self._partial}
        others = [own for own in inputs if self._partial.keys().isdisjoint(own.atoms)]
        for tally in dict.fromkeys(map(self._partial.__getitem__, holder)):
            waiting = [(self._prvs[atom[0]].states, atom) for atom in holder if self._partial[atom] is tally]
            heapify(waiting)
            while len(waiting) > 1:
                pair = [heappop(waiting)[1] for _ in range(2)]
                both = list(dict.fromkeys(map(holder.pop, pair)))
                output = self._add(tally, both, {atom: self._as_term(atom) for atom in pair}, True)
                holder |= {atom: output for atom in output.atoms if atom in self._partial}
                heappush(waiting, (self._prvs[output.atoms[0][0]].states, output.atoms[0]))
        return [*others, *dict.fromkeys(holder.values())]

    def finished(
        self, inputs: list[SplitParfactor]
    ) -> tuple[list[SplitParfactor], list[SplitAtom], list[SplitAtom]]:
        """Hold each total to its range. Return the parfactors, the totals to sum out, and any asked for."""
        inputs, totals = self.merged(inputs), {True: list[SplitAtom](), False: list[SplitAtom]()}
        for atom in [atom for own in inputs for atom in own.atoms if atom in self._partial]:
            tally, (holder,) = self._partial[atom], [own for own in inputs if atom in own.atoms]
            if tally.low:
                inputs.remove(holder)
                inputs.append(self._add(tally, [holder], {atom: self._as_term(atom)}, True, tally.low))
                atom = inputs[-1].atoms[0]
            totals[tally.asked].append(atom)
        return inputs, totals[False], totals[True]

    def _as_term(self, partial: SplitAtom) -> Term:
        return Term(self._prvs[partial[0]].states - 1, (0, 1))

    def _add(
        self,
        tally: Tally,
        inputs: Collection[SplitParfactor],
        terms: dict[SplitAtom, Term],
        is_summed: bool,
        low: int = 0,
    ) -> SplitParfactor:
        """Plan the step that gives `inputs` a new first axis: the sum of the `terms`."""
        problem, most = self._plan.problem, sum(term.size * max(term.amounts) for term in terms.values())
        # With evidence such as "3 or more", all numbers from 3 up are alike.
        is_open_ended = tally.high == tally.of
        width = 1 + min(most, tally.low if is_open_ended and not tally.asked else tally.high)
        self._prvs.append(SplitPRV(width, (), (), f"#[{tally.name}]"))
        self._partial[total := (len(self._prvs) - 1,)] = tally
        atoms = tuple(dict.fromkeys([*terms, *(atom for own in inputs for atom in own.atoms)]))
        shape, summed = tuple(map(problem.width, atoms)), len(terms) * is_summed
        output = self._plan.parfactor((total, *atoms[summed:]), ())
        product = Eliminate(list(inputs), atoms, shape, summed, 1.0, output, math.prod(shape))
        cells = width * math.prod(shape[summed:])
        convolves = (
            len(terms) == len(inputs) == 2
            and tally.asked
            and (tally.low, tally.high) == (0, tally.of)
            and not self._is_signed
            and product.cells > _WORTH_CONVOLVING
        )
        cells = cells if convolves else max(cells, product.cells)
        self._plan.add(Add(product, tuple(terms.values()), low, tally.high, width, convolves, cells))
        return output
