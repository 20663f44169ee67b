"""Reading the kinds of undeclared nodes from their names.

    Sick.ann   Sick.bob   Treat.ann.m1   Treat.bob.m1   Epid

The first part of a variable's name is its kind, and the others are its subjects. `Epid` has neither. A
*slot* is one place of one kind. The only slot of `Sick` and the first of `Treat` both hold ann, so they
have one type. The second slot of `Treat` shares no subject with them, so m1 is of another type.

The factors are read afterwards, in `factor_reading`, when the subjects are known.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, compress, count

import numpy as np

from ...base.arrays import NONE, Bools, Groups, Ints, by_appearance, ints, number, number_rows
from ..structure import Structure
from ..subjects import Kind, Kinds, NodeKinds, SubjectType
from .cutting import Parts, cut
from .factor_reading import read_factors

_MOST_PARTS = 8
_MOST_SUBJECTS = 4
_MEMBERS_SAMPLED = 1_000
_FACTORS_SAMPLED = 2_000


@dataclass(frozen=True, eq=False)
class _Reading:
    """The variables whose names can be read, with words for subjects."""

    variables: Ints
    kind_of: Ints
    """By row, that is, by place in `variables`."""
    kind_names: list[str]
    places: list[int]
    """By kind: how many subjects it has."""
    subject_words: Ints
    """By row and place: an index into `vocabulary`, padded with NONE."""
    vocabulary: list[str]

    @cached_property
    def slots(self) -> Ints:
        """By row and place."""
        return self.kind_of[:, None] * _MOST_SUBJECTS + np.arange(self.subject_words.shape[1])


def read(graph: Structure) -> Kinds:
    """Return the declared kinds, together with what the names of the other nodes say."""
    kinds = graph.declared
    if kinds is None:
        kinds = Kinds.absent(len(graph.variable_names), len(graph.factor_names))
    if not graph.reads_names:
        return kinds
    undeclared = np.flatnonzero(kinds.variables.kind_of == NONE)
    names = graph.variable_names
    if len(undeclared) < len(names):
        names = tuple([names[v] for v in undeclared.tolist()])
    if any("." in name or "_" in name or "(" in name for name in names):
        reading = _consistent(graph, kinds, undeclared, cut(names, _MOST_PARTS))
        if len(reading.variables):
            kinds = _added(kinds, reading, _slot_types(graph, kinds, reading))
    return replace(kinds, factors=read_factors(graph, kinds)) if kinds else kinds


def _consistent(graph: Structure, declared: Kinds, variables: Ints, parts: Parts) -> _Reading:
    """Keep the kinds whose variables have the same states, and whose name or subjects come up again."""
    vocabulary, matrix = _with_long_kinds_joined(parts)
    if _subject_comes_first(graph, variables, vocabulary, matrix):
        matrix = matrix[:, ::-1]
    places = (matrix[:, 1:] != NONE).sum(axis=1)
    kind_of, first_rows = number_rows(matrix[:, 0], places)

    def anywhere_in_kind(flags: Bools) -> Bools:
        return (np.bincount(kind_of[flags], minlength=len(first_rows)) > 0)[kind_of]

    # Arrays by word end in one more entry, which NONE picks.
    is_unclean = np.array([not word or word != word.strip() for word in vocabulary] + [False], dtype=bool)
    state_sets: dict[frozenset[str], int] = {}
    states_of_range = ints([state_sets.setdefault(frozenset(r), len(state_sets)) for r in graph.ranges])
    states = states_of_range[graph.range_of[variables]]
    repeats = np.ones(len(variables), dtype=bool)
    repeats[number_rows(*matrix.T)[1]] = False
    well_formed = (places > 0) & (places <= _MOST_SUBJECTS) & ~is_unclean[matrix].any(axis=1) & ~repeats
    well_formed &= ~anywhere_in_kind(states != states[first_rows][kind_of])

    uses = np.bincount(matrix[well_formed].ravel() + 1, minlength=len(vocabulary) + 1)[1:]
    comes_up_again = np.append(uses > 1, False)
    if declared:
        known = {*declared.subject_names, *(kind.name for kind in declared.variables.kinds)}
        comes_up_again[:-1] |= [word in known for word in vocabulary]
    # A model that has just been begun may have only one such name so far.
    the_only_one = (np.count_nonzero(places) == 1) & ~parts.underscored
    readable = well_formed & (comes_up_again[matrix].any(axis=1) | the_only_one)
    # An underscore is more often a space than a separator, so most such names must bear the reading out.
    if 2 * np.count_nonzero(readable & parts.underscored) <= np.count_nonzero(parts.underscored):
        readable &= ~parts.underscored

    kind_of, first_rows = by_appearance(*number(kind_of[readable]))
    matrix, places = matrix[readable], places[readable]
    kind_names = [vocabulary[w] for w in matrix[first_rows, 0].tolist()]
    subject_words = matrix[:, 1 : 1 + places.max(initial=0)]
    return _Reading(
        variables[readable], kind_of, kind_names, places[first_rows].tolist(), subject_words, vocabulary
    )


def _with_long_kinds_joined(parts: Parts) -> tuple[list[str], Ints]:
    """Read has_fever_eve as a has_fever. Only a word that ends some name can be a subject."""
    rows = np.flatnonzero(parts.underscored & (parts.matrix[:, 2:] != NONE).any(axis=1))
    if not len(rows):
        return parts.vocabulary, parts.matrix
    matrix, numbers = parts.matrix.copy(), {word: w for w, word in enumerate(parts.vocabulary)}
    lengths = (matrix != NONE).sum(axis=1)
    endings = set(matrix[np.arange(len(matrix)), lengths - 1][lengths > 1].tolist())
    for row, own, length in zip(rows.tolist(), matrix[rows].tolist(), lengths[rows].tolist()):
        start = length - 1
        while start > 1 and own[start - 1] in endings:
            start -= 1
        kind = "_".join(parts.vocabulary[w] for w in own[:start])
        matrix[row] = [numbers.setdefault(kind, len(numbers)), *own[start:], *[NONE] * (start - 1)]
    return list(numbers), matrix[:, : (matrix != NONE).sum(axis=1).max()]


def _subject_comes_first(graph: Structure, variables: Ints, vocabulary: list[str], matrix: Ints) -> bool:
    """Whether the names are like eve.Sick: factors join names that begin alike, and never that end alike."""
    if matrix.shape[1] != 2 or graph.declared is not None:
        return False
    named = matrix[:, 1] != NONE
    endings = {vocabulary[w] for w in np.unique(matrix[named, 1]).tolist()}
    if len(np.unique(matrix[named, 0])) < 2 or any(word[-1:].isdigit() for word in endings):
        return False
    words_of = dict(zip(variables[named].tolist(), matrix[named].tolist()))
    joined = False
    for f in _sampled_factors(graph):
        own = [words_of[v] for v in graph.scope(f).tolist() if v in words_of]
        if len({first for first, _ in own}) > 1:
            return False
        joined |= len(own) > 1
    # Two rings of people, Smokes.ann to Smokes.bob and Drinks.ann to Drinks.bob, are joined like that too.
    beginnings = {vocabulary[w] for w in matrix[named, 0].tolist()}
    capitals_first = all(w[:1].isupper() for w in beginnings) and not any(w[:1].isupper() for w in endings)
    return joined and not capitals_first


def _sampled_factors(graph: Structure) -> range:
    factors = len(graph.factor_names)
    return range(0, factors, factors // _FACTORS_SAMPLED | 1)


def _slot_types(graph: Structure, declared: Kinds, reading: _Reading) -> Ints:
    """Return the type of each slot. New types are numbered on from the declared ones."""
    given = len(declared.types)
    # A union-find forest over the declared types, then the slots. The root of a tree is its least node.
    parent = list(range(given + len(reading.kind_names) * _MOST_SUBJECTS))

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = node = parent[parent[node]]
        return node

    def join(one: int, other: int) -> None:
        low, high = sorted((root(one), root(other)))
        if high >= given:  # two declared types stay apart
            parent[high] = low

    filled = reading.subject_words != NONE
    slots, subject_words = given + reading.slots[filled], reading.subject_words[filled]
    declared_types = {(kind.name, len(kind.types)): kind.types for kind in declared.variables.kinds}
    for k, key in enumerate(zip(reading.kind_names, reading.places)):
        for place, t in enumerate(declared_types.get(key, ())):
            join(t, given + k * _MOST_SUBJECTS + place)
    # Each word has a home: the declared type of a subject of that name, or else a slot that holds it.
    home = np.full(len(reading.vocabulary), NONE)
    home[subject_words] = slots
    is_number = np.fromiter(map(str.isdecimal, reading.vocabulary), bool, len(home))
    for w, word in enumerate(reading.vocabulary if declared else ()):
        if same := declared.subjects_named(word):
            home[w], is_number[w] = declared.type_of[same[0]], False
    by_name = ~is_number[subject_words]
    homes, visitors = home[subject_words[by_name]], slots[by_name]
    distinct = number_rows(homes, visitors)[1]
    for one, other in zip(homes[distinct].tolist(), visitors[distinct].tolist()):
        join(one, other)
    if not by_name.all():
        for one, other in _slots_numbered_alike(graph, reading, is_number):
            join(given + one, given + other)

    numbers = {t: t for t in range(given)}
    types = np.full(len(parent) - given, NONE)
    for slot in np.flatnonzero(np.bincount(slots)).tolist():
        types[slot - given] = numbers.setdefault(root(slot), len(numbers))
    return types


def _slots_numbered_alike(graph: Structure, reading: _Reading, is_number: Bools) -> list[tuple[int, int]]:
    """Pair the slots of one type among those that hold bare numbers, where person 1 is not medication 1.

    Two slots are paired if every factor over both has a number that is in both.
    """
    slots, row_of = reading.slots, np.full(len(graph.variable_names), NONE)
    row_of[reading.variables] = np.arange(len(reading.variables))
    agree: dict[tuple[int, int], bool] = {}
    for f in _sampled_factors(graph):
        numbers_in: dict[int, set[int]] = {}
        rows = row_of[graph.scope(f)]
        for row in rows[rows != NONE]:
            for slot, w in zip(slots[row].tolist(), reading.subject_words[row].tolist()):
                if w != NONE and is_number[w]:
                    numbers_in.setdefault(slot, set()).add(w)
        for pair in combinations(sorted(numbers_in), 2):
            overlap = not numbers_in[pair[0]].isdisjoint(numbers_in[pair[1]])
            agree[pair] = agree.get(pair, True) and overlap
    return [pair for pair, always in agree.items() if always]


def _added(declared: Kinds, reading: _Reading, slot_types: Ints) -> Kinds:
    """Return the declared record with the subjects, types and kinds of a reading."""
    filled = reading.subject_words != NONE
    types, subject_words = slot_types[reading.slots[filled]], reading.subject_words[filled]
    distinct_of, firsts = by_appearance(*number_rows(types, subject_words))
    names = [reading.vocabulary[w] for w in subject_words[firsts].tolist()]
    numbers, is_new = np.empty_like(firsts), np.ones(len(firsts), dtype=bool)
    if declared:
        numbers[:] = [declared.subject_index.get(key, NONE) for key in zip(types[firsts].tolist(), names)]
        is_new = numbers == NONE
    numbers[is_new] = len(declared.subject_names) + np.arange(np.count_nonzero(is_new))
    subject_names = (*declared.subject_names, *compress(names, is_new.tolist()))
    type_of = np.append(declared.type_of, types[firsts][is_new])
    subjects = np.full(filled.shape, NONE)
    subjects[filled] = numbers[distinct_of]

    kinds = list(declared.variables.kinds)
    known = {(kind.name, kind.types): k for k, kind in enumerate(kinds)}
    kind_numbers = []
    for name, places, own in zip(reading.kind_names, reading.places, slot_types.reshape(-1, _MOST_SUBJECTS)):
        kind = Kind(name, tuple(own[:places].tolist()))
        kind_numbers.append(known.setdefault((kind.name, kind.types), len(kinds)))
        if kind_numbers[-1] == len(kinds):
            kinds.append(kind)
    found = NodeKinds(tuple(kinds), ints(kind_numbers)[reading.kind_of], subjects)
    return Kinds(
        _with_new_types(declared.types, subject_names, type_of),
        subject_names,
        type_of,
        _without_doubles(declared.variables.overlaid(reading.variables, found), declared.variables),
        declared.factors,
    )


def _without_doubles(variables: NodeKinds, declared: NodeKinds) -> NodeKinds:
    """Leave a variable unread if a declared one has its kind and its subjects."""
    if not declared.kinds:
        return variables
    case_of, _ = number_rows(variables.kind_of, *variables.subjects.T)
    is_declared = declared.kind_of != NONE
    is_double = ~is_declared & np.isin(case_of, case_of[is_declared])
    return variables.taken(np.where(is_double, NONE, np.arange(len(case_of))))


def _with_new_types(
    declared: tuple[SubjectType, ...], names: tuple[str, ...], type_of: Ints
) -> tuple[SubjectType, ...]:
    """Name each new type after its members: m for m1 and m2, or else "individual" or "like_aspirin"."""
    members = Groups(type_of)
    types, taken = list(declared), {subject_type.name for subject_type in declared}
    tries: dict[str, count[int]] = {}
    for t in range(len(declared), len(members)):
        first_few = [names[s] for s in members[t][:_MEMBERS_SAMPLED].tolist()]
        stems = {own.rstrip("0123456789") if own[-1].isdigit() else "" for own in first_few}
        plain = f"like_{first_few[0]}" if "individual" in taken else "individual"
        name = stem = (stems.pop() if len(stems) == 1 else "") or plain
        while name in taken:
            name = f"{stem}{next(tries.setdefault(stem, count(2)))}"
        taken.add(name)
        types.append(SubjectType(name))
    return tuple(types)
