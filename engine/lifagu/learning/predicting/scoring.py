"""Each newcomer's probabilities, and what would tell most about her.

Zoe and Yan will both get the drug. They differ only in their records so far, which bear on nothing but
their cohorts. So the model is asked once for "the drug", cohort by cohort, and each mixes the answers:

                       responder   non-responder
    better, if drug       0.9           0.2         asked of the model
    Zoe's weights         0.25          0.75        her records' chances, times the cohorts' shares
    Zoe                0.25 · 0.9 + 0.75 · 0.2 = 0.375

The model is also asked for each state of the target, which gives its mutual information with the rest. In a
model that was built by hand there are no records so far, and so there is nothing to mix.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import NONE, Floats, Groups, Ints, number_rows, offsets_of
from ...base.errors import ImpossibleEvidenceError, InputError, TooLargeError
from ...base.names import listing, suggestion
from ...formats.sheets.records import Progress
from ...formats.text.decoding import in_file
from .arrivals import Arrivals
from .template import Template

MOST_JOINT_CELLS = 2**16
"""Up to here the newcomer's joint table is computed once, and looking up in it replaces the queries."""
_CELLS_AT_ONCE = 2**21
_NOISE = 1e-12


@dataclass(frozen=True, eq=False)
class Scores:
    """All arrays are by newcomer. An *entry* is one state of one column, and the columns lie end to end."""

    starts: Ints
    """By column: its first entry."""
    probabilities: Floats
    """By entry too."""
    target: Ints
    """The column that the advice is about."""
    best: Ints
    """The column that tells most about it, or NONE if none tells anything."""
    bits: Floats
    notes: tuple[str, ...]


def score(template: Template, arrivals: Arrivals, target: str | None, progress: Progress) -> Scores:
    """Score each newcomer alone. Those of whom the same is observed share their queries."""
    if target is not None and target not in template.place:
        raise InputError(
            f"The target must be one of {listing(template.place, 8)}, not {target!r}."
            + suggestion(str(target), template.place)
        )
    model, people = _Model(template), len(arrivals.names)
    notes = template.result.marginals([own.variable for own in template.columns]).notes
    # That her cohort is open goes without saying, since the predictions give its shares.
    notes = tuple(note for note in notes if not note.startswith("This answer averages over"))
    weights = _weights(model, arrivals)
    scores = Scores(
        model.starts,
        np.empty((people, model.starts[-1])),
        np.full(people, NONE),
        np.full(people, NONE),
        np.zeros(people),
        notes,
    )
    done = 0
    for alike in Groups(number_rows(*arrivals.now.T)[0]):
        seen = arrivals.now[alike[0]]
        about = _target(template, seen, target)
        try:
            table = model.branches(seen, about)
        except ImpossibleEvidenceError:
            raise ImpossibleEvidenceError(_impossible(template, arrivals, alike[0])) from None
        for some in np.array_split(alike, math.ceil(len(alike) * table.size / _CELLS_AT_ONCE) or 1):
            joint = np.tensordot(weights[some], table, 1)  # by newcomer, state of the target and entry
            total = joint[:, :, : model.starts[1]].sum(axis=(1, 2), keepdims=True)
            for person in some[total.ravel() == 0][:1]:
                raise ImpossibleEvidenceError(_impossible(template, arrivals, person))
            _note(scores, some, joint / total, about, model.candidates(seen, about))
            done += len(some)
            progress(done / people, f"Scored {done:,} of {people:,}")
    return scores


def _impossible(template: Template, arrivals: Arrivals, person: int) -> str:
    values = listing(f"{name} = {state}" for name, state in template.states_in(arrivals.now[person]).items())
    sentence = f"Row {arrivals.lines[person]}: the model rules out what is known of {arrivals.names[person]}"
    return in_file(arrivals.filename, f"{sentence} ({values})." if values else f"{sentence}.")


def _target(template: Template, seen: Ints, wanted: str | None) -> int:
    """Her first unobserved variable. If it is her only one, measuring it tells of her cohort."""
    if wanted is not None:
        return template.place[wanted]
    unobserved = [c for c, own in enumerate(template.columns) if seen[c] == NONE and own.can_be_measured]
    if len(unobserved) < 2 and template.cohort is not None:
        return template.cohort
    return unobserved[0] if unobserved else 0


def _note(scores: Scores, people: Ints, joint: Floats, target: int, candidates: list[int]) -> None:
    """Fill in some newcomers' scores, from the joint distribution of the target with each column."""
    scores.probabilities[people] = marginals = joint.sum(axis=1)
    scores.target[people] = target
    if not candidates:
        return
    of_target = marginals[:, scores.starts[target] : scores.starts[target + 1]]
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log2(joint) - np.log2(of_target)[:, :, None] - np.log2(marginals)[:, None, :]
        terms = np.where(joint > 0, joint * logs, 0).sum(axis=1)
    bits = np.add.reduceat(terms, scores.starts[:-1], axis=1)[:, candidates]
    most = bits.max(axis=1)
    first_best = (bits >= most[:, None] - _NOISE).argmax(axis=1)
    scores.best[people] = np.where(most > _NOISE, np.array(candidates)[first_best], NONE)
    scores.bits[people] = np.where(most > _NOISE, most, 0)


def _weights(model: "_Model", arrivals: Arrivals) -> Floats:
    """By newcomer and cohort: how likely her records so far are, up to a factor."""
    if model.cohort is None:
        return np.ones((len(arrivals.names), 1))
    logs = np.zeros((len(arrivals.names), model.widths[model.cohort]))
    if len(arrivals.past):
        record_of, firsts = number_rows(*arrivals.past.T)
        for c, own in enumerate(model.log_chances(arrivals.past[firsts]).T):
            logs[:, c] = np.bincount(arrivals.past_of, own[record_of], len(logs))
    return np.exp(logs - np.nan_to_num(logs.max(axis=1, keepdims=True), neginf=0))


class _Model:
    """The questions that scoring puts to the template. `seen` is a row of states."""

    def __init__(self, template: Template) -> None:
        self._template, self._result, self._columns = template, template.result, template.columns
        self.widths = [len(own.states) for own in template.columns]
        self.starts = offsets_of(self.widths)
        self.cohort = template.cohort if template.visits else None
        """The column that records so far bear on, if there is one. It is the last."""

    def candidates(self, seen: Ints, target: int) -> list[int]:
        """Return the columns that could be measured."""
        return [
            c
            for c, own in enumerate(self._columns)
            if own.can_be_measured and seen[c] == NONE and c != target
        ]

    def branches(self, seen: Ints, target: int) -> Floats:
        """By cohort, state of the target and entry: their joint probability, given what was seen."""
        pivots = list(dict.fromkeys(c for c in (self.cohort, target) if c is not None))
        table = np.zeros(
            (1 if self.cohort is None else self.widths[self.cohort], self.widths[target], self.starts[-1])
        )
        for states, entries in self._looked_up(seen, pivots) or self._asked(seen, pivots):
            table[0 if self.cohort is None else states[0], states[-1]] = entries
        return table

    def _asked(self, seen: Ints, pivots: list[int]) -> Iterator[tuple[tuple[int, ...], Floats]]:
        """For each state of the pivots, yield the probability of each entry together with it."""
        given, names = self._template.given(seen), [own.variable for own in self._columns]
        joint = self._result.joint([names[c] for c in pivots], given)
        for states in np.ndindex(*(self.widths[c] for c in pivots)):
            assumed = {names[c]: self._columns[c].states[state] for c, state in zip(pivots, states)}
            if chance := joint[tuple(assumed.values())]:
                answer = self._result.marginals(names, given | assumed)
                yield (
                    states,
                    chance * np.array([answer[own.variable][s] for own in self._columns for s in own.states]),
                )

    def _looked_up(self, seen: Ints, pivots: list[int]) -> list[tuple[tuple[int, ...], Floats]]:
        """The same from the joint table. The list is empty without one, or if it has only zeros there."""
        found = []
        for states in np.ndindex(*(self.widths[c] for c in pivots)) if self._joint is not None else ():
            fixed = seen.copy()
            fixed[pivots] = states
            if any(seen[c] not in (NONE, state) for c, state in zip(pivots, states)):
                continue
            part, entries = self._part(fixed), np.zeros(self.starts[-1])
            entries[(self.starts[:-1] + fixed)[fixed != NONE]] = part.sum()
            for axis, c in enumerate(np.flatnonzero(fixed == NONE).tolist()):
                others = tuple(other for other in range(part.ndim) if other != axis)
                entries[self.starts[c] : self.starts[c + 1]] = part.sum(axis=others)
            if entries.any():
                found.append((states, entries))
        return found

    def _part(self, seen: Ints) -> Floats:
        return np.asarray(self._joint)[tuple(slice(None) if code == NONE else code for code in seen.tolist())]

    @cached_property
    def _joint(self) -> Floats | None:
        if math.prod(self.widths) <= MOST_JOINT_CELLS:
            with suppress(TooLargeError):
                joint = self._result.joint([own.variable for own in self._columns])
                return np.fromiter(joint.values(), float).reshape(self.widths)
        return None

    def log_chances(self, records: Ints) -> Floats:
        """By record and cohort: the logarithm of its chance, up to a term that all cohorts share.

        Where the causes are all there, that is a sum of table entries. Else the model sums the causes out.
        """
        completed, cohort = self._result.completed, self._columns[-1]
        column_of = {completed.variable_index[own.variable]: c for c, own in enumerate(self._columns)}
        logs, has_gap = np.zeros((len(records), len(cohort.states))), np.zeros(len(records), dtype=bool)
        for f in np.unique(np.concatenate([completed.factors_of(v) for v in column_of])).tolist():
            scope = [column_of[v] for v in completed.scope(f).tolist()]
            if own := [c for c in scope if c != self.cohort]:
                codes = records[:, own]
                observed = codes[:, -1] != NONE
                has_gap |= observed & (codes == NONE).any(axis=1)
                if self.cohort in scope:
                    with np.errstate(divide="ignore"):
                        logs[observed] += np.log(np.asarray(completed.table(f)))[tuple(codes[observed].T)]
        if has_gap.any():
            shares = self._result.query(cohort.variable)
            for r in np.flatnonzero(has_gap).tolist():
                logs[r] = self._log_shares(records[r]) - [*map(shares.log, cohort.states)]
        return logs

    def _log_shares(self, seen: Ints) -> Floats:
        cohort, given = self._columns[-1], self._template.given(seen)
        if self._joint is not None and (part := self._part(seen)).all():
            return np.log(part.reshape(-1, len(cohort.states)).sum(axis=0))
        try:
            return np.array([*map(self._result.query(cohort.variable, given).log, cohort.states)])
        except ImpossibleEvidenceError:
            return np.full(len(cohort.states), -np.inf)
