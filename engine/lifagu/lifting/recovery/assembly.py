"""From a proved guess to the parfactor graph: a PRV for each variable class, a parfactor for each other.

A class of one with no frame, such as Epid or f0(Epid), becomes a PRV or parfactor without logical variables.
"""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from ...base.arrays import NONE, Ints, spans
from ...base.names import listing
from ...model.parfactors import COUNTED, PRV, Atom, Domain, Parfactor
from ..potentials import Ranges
from .frames import GROUND
from .naming import class_names, domain_names, families_by_label
from .proof import Guess
from .recovered import RecoveredModel
from .subjects import SubjectGuess


def from_structure(guess: Guess, ranges: Ranges, notes: tuple[str, ...]) -> RecoveredModel:
    """Assemble a guess from the structure. Its families follow the labels of its PRVs."""
    prvs, individuals_of = _prvs(guess, ranges, {})
    parfactors, nested = _parfactors(guess, {}), guess.frames.nested
    names = domain_names(prvs, families_by_label(prvs, nested), nested, {})
    return _model(guess, prvs, individuals_of, parfactors, names, [None] * len(names), notes)


def from_kinds(found: SubjectGuess, ranges: Ranges, *, named_by_type: bool = False) -> RecoveredModel:
    """Assemble a guess from the kinds. The orbits of one type are a family."""
    guess, classes = found.guess, found.guess.classes
    kinds, first_factor = classes.graph.kinds, classes.node(0)
    used_up: dict[int, list[str]] = {}  # by class: the individuals that every member is about
    for node, frame in guess.frames.of.items():
        whole = [d for d in set(frame.domains) if frame.domains.count(d) == guess.frames.sizes[d]]
        if whole:
            used_up[node] = [kinds.subject_names[s] for d in whole for s in found.subjects[d].tolist()]
    prvs, individuals_of = _prvs(guess, ranges, {c: own for c, own in used_up.items() if c < first_factor})
    parfactors = _parfactors(
        guess, {c - first_factor: own for c, own in used_up.items() if c >= first_factor}
    )

    types = [int(kinds.type_of[own[0]]) for own in found.subjects]  # [domain]
    # A type is inner, as the medications in Treat(X, M), if no kind of variable is about it first.
    outer = {kind.types[0] for kind in kinds.variables.kinds if kind.types}
    titles: dict[Hashable, str] = {t: kinds.types[t].name for t in types} if named_by_type else {}
    names = domain_names(prvs, types, [t not in outer for t in types], titles)
    notes = []
    if len(found.broken_up):
        who = listing((kinds.subject_names[s] for s in found.broken_up), total=len(found.broken_up))
        notes.append(
            f"{who} stay ground. They look alike, but their connections could not be proved to treat them as "
            "interchangeable."
        )
    return _model(guess, prvs, individuals_of, parfactors, names, found.subjects, tuple(notes))


def _model(
    guess: Guess,
    prvs: tuple[PRV, ...],
    individuals_of: Ints,
    parfactors: tuple[Parfactor, ...],
    names: list[tuple[str, str]],
    subjects: Sequence[Ints | None],
    notes: tuple[str, ...],
) -> RecoveredModel:
    classes, frames = guess.classes, guess.frames
    fixed_by = {
        prvs[atom.prv].domains[atom.logvars.index(COUNTED)]: parfactors[c].name
        for c in guess.readings
        for atom in parfactors[c].atoms
        if COUNTED in atom.logvars
    }
    domains = tuple(
        Domain(name, frames.sizes[d], family, frames.nested[d], fixed_by.get(d), subjects[d])
        for d, (name, family) in enumerate(names)
    )
    return RecoveredModel(
        domains,
        prvs,
        parfactors,
        notes,
        prv_of=classes.variable_class,
        individuals_of=individuals_of,
        parfactor_of=classes.factor_class,
    )


def _prvs(guess: Guess, ranges: Ranges, left_out: Mapping[int, list[str]]) -> tuple[tuple[PRV, ...], Ints]:
    """Return the PRVs, and [variable, slot] -> individual."""
    graph, groups = guess.classes.graph, guess.classes.variables
    frames = [guess.frames.of.get(c, GROUND) for c in range(len(groups))]
    names = class_names(graph.variable_names, groups, [frame.domains for frame in frames], "R", left_out)
    firsts = groups.firsts()
    widest = max((len(frame.domains) for frame in frames), default=0)
    individuals_of = np.zeros((len(groups.order), widest), dtype=np.int64)
    prvs = []
    for c, (r, state) in enumerate(zip(ranges.of[firsts].tolist(), ranges.evidence[firsts].tolist())):
        frame, states = frames[c], ranges.states[r]
        prvs.append(
            PRV(names[c], frame.domains, frame.unordered, states, None if state == NONE else states[state])
        )
        if frame.domains:
            individuals_of[groups[c], : len(frame.domains)] = frame.individuals
    return tuple(prvs), individuals_of


def _parfactors(guess: Guess, left_out: Mapping[int, list[str]]) -> tuple[Parfactor, ...]:
    classes = guess.classes
    graph, groups = classes.graph, classes.factors
    plain = [Atom(prv, ()) for prv in range(len(classes.variables))]

    firsts, readings = groups.firsts(), guess.readings
    domains = [readings[c].domains if c in readings else () for c in range(len(firsts))]
    names = class_names(graph.factor_names, groups, domains, "g", left_out)
    # The PRVs of each class's first factor, all in a row.
    ends = graph.arity[firsts].cumsum().tolist()
    prvs = classes.variable_class[graph.arguments[spans(graph.offsets[firsts], graph.arity[firsts])]].tolist()
    parfactors = []
    for c, (name, f, start, end) in enumerate(zip(names, firsts.tolist(), [0, *ends], ends)):
        if own := readings.get(c):
            parfactors.append(Parfactor(name, own.domains, own.unordered, own.atoms, own.table))
        else:
            atoms = tuple([plain[prv] for prv in prvs[start:end]])
            parfactors.append(Parfactor(name, (), (), atoms, classes.table_of(f)))
    return tuple(parfactors)
