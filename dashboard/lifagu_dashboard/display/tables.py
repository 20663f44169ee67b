"""Tables of potentials with labelled rows. Only the rows that are asked for are worded."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lifagu.datatypes import COUNTED, Atom, Parfactor, ParfactorGraph, histograms
from lifagu.transfer import Transfer


@dataclass(frozen=True)
class Column:
    title: str
    subtitle: str = ""


@dataclass(frozen=True, eq=False)
class Potentials:
    """A column for each argument, then one for each table over those arguments."""

    arguments: Sequence[Column]
    states: Sequence[Sequence[str]]
    tables: Sequence[Column]
    entries: Callable[[tuple[int, ...]], Sequence[float | None]]

    def __len__(self) -> int:
        return math.prod(map(len, self.states))

    def row(self, number: int) -> tuple[list[str], list[str]]:
        """Return the states and the entries of a row."""
        at = tuple(map(int, np.unravel_index(number, [len(states) for states in self.states])))
        entries = ["?" if entry is None else f"{entry:.6g}" for entry in self.entries(at)]
        return [states[i] for states, i in zip(self.states, at)], entries


def received(transfer: Transfer) -> Potentials:
    """Return the table that a factor got beside its donor's or, while its cohort is open, each cohort's."""
    if transfer.cohort_variable is None:
        return beside_donor(transfer)
    graph = transfer.completed
    *own, selector = graph.scope(transfer.index).tolist()
    table = graph.tables[graph.table_of[transfer.index]].reshape(graph.shape(transfer.index))
    return Potentials(
        [Column(graph.variable_names[v]) for v in own],
        [graph.states(v) for v in own],
        [Column(cohort, "cohort") for cohort in graph.states(selector)],
        lambda at: table[at].tolist(),
    )


def beside_donor(transfer: Transfer, donor: int | None = None) -> Potentials:
    """Return the factor's table beside its donor's or another candidate's, with their variables matched."""
    graph, f = transfer.filled, transfer.index
    donor = transfer.donor_index if donor is None else donor
    axes = transfer.candidate_sets.alignment(f, donor)
    own, matched = graph.scope(f).tolist(), graph.scope(donor)[axes].tolist()
    taken, given = transfer.table, graph.tables[graph.table_of[donor]].reshape(graph.shape(donor))

    def entries(at: tuple[int, ...]) -> list[float | None]:
        theirs = tuple(graph.states(w).index(graph.states(v)[i]) for v, w, i in zip(own, matched, at))
        return [None if taken is None else taken[at], given.transpose(axes)[theirs]]

    names, is_donor = graph.variable_names, graph.factor_names[donor] == transfer.donor
    return Potentials(
        [Column(names[v], "" if v == w else names[w]) for v, w in zip(own, matched)],
        [graph.states(v) for v in own],
        [
            Column(
                "Unknown" if taken is None else "Leading" if transfer.open else "Received", transfer.factor
            ),
            Column("Donor" if is_donor else "Candidate", graph.factor_names[donor]),
        ],
        entries,
    )


def of_parfactor(model: ParfactorGraph, parfactor: Parfactor) -> Potentials:
    """Return a parfactor's table. A counting argument has rows such as "3 true, 1 false"."""
    table = parfactor.table
    return Potentials(
        [Column(model.atom_label(parfactor, atom)) for atom in parfactor.atoms],
        [_states(model, atom) for atom in parfactor.atoms],
        [Column("Potential")],
        lambda at: [None if table is None else table[at]],
    )


def _states(model: ParfactorGraph, atom: Atom) -> Sequence[str]:
    prv = model.prvs[atom.prv]
    if COUNTED not in atom.logvars:
        return prv.states
    return [
        ", ".join(f"{count} × {state}" for count, state in zip(counts, prv.states))
        for counts in histograms(model.counted(atom), len(prv.states)).tolist()
    ]
