"""Reading the kinds of factors, once the variables have theirs.

    risk.ann over Epid and Sick.ann      risk.bob over Epid and Sick.bob      f7 over Sick.eve and Epid

The words of a name that are subjects are the factor's subjects, and the rest is its stem: two factors are
a `risk`. The name f7 says nothing, so it is about its variables' subject, eve. It is a `risk` too, because
that is the only named kind over an `Epid` and a `Sick`. Without one, its kind would be "Epid–Sick".

Factors are grouped by *pattern*: all that the reading looks at, with the subjects themselves left out.
Above, there are two. Each pattern is then read once, from its first factor.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from ...base.arrays import NONE, Bools, Groups, Ints, ints, number, number_rows
from ..structure import Structure
from ..subjects import Kind, Kinds, NodeKinds
from .cutting import cut

_MOST_PARTS = 8
_MOST_SUBJECTS = 4


@dataclass(frozen=True, eq=False)
class _Pattern:
    """Factors that read alike. Everything but the first two fields describes the first of them."""

    factors: Ints
    at_hand: Ints
    """By factor: the subjects of its variables, then those in its name, with NONE between."""
    stem: str
    named: tuple[int, ...]
    """The subjects in its name."""
    implied: tuple[int, ...]
    """The distinct subjects of its variables, in the order of `roles`."""
    roles: tuple[int, ...]
    """Sorted: each variable's kind, or -1 - v for a variable v that has no subjects."""


def read_factors(graph: Structure, kinds: Kinds) -> NodeKinds:
    """Return the kinds of the factors: the declared ones, and those that can be read."""
    declared = kinds.factors
    if (declared.kind_of != NONE).all():
        return declared
    about_someone = np.zeros(len(declared.kind_of), dtype=bool)
    role_of = _roles(kinds)
    about_someone[graph.edge_factor[role_of[graph.arguments] >= 0]] = True
    patterns = list(_patterns(graph, kinds, role_of, about_someone))
    patterns.sort(key=lambda pattern: pattern.factors[0])
    # A number in a name can be a subject's by chance. It shows when that subject is in the place of another.
    chance = {p.stem for p in patterns if set(p.named) - set(p.implied) and set(p.implied) - set(p.named)}
    catalogue = _Catalogue(graph, kinds, role_of)
    kind_of = np.full(len(declared.kind_of), NONE)
    subjects = np.full((len(kind_of), _MOST_PARTS), NONE, order="F")
    says_much = {p: bool(p.named and p.stem and p.stem not in chance) for p in patterns}
    for pattern in sorted(patterns, key=lambda p: not says_much[p]):
        k, about = catalogue.by_name(pattern) if says_much[pattern] else catalogue.by_variables(pattern)
        columns = [pattern.at_hand[0].tolist().index(s) for s in about]
        kind_of[pattern.factors] = k
        subjects[pattern.factors, : len(columns)] = pattern.at_hand[:, columns]
    read = np.flatnonzero(kind_of != NONE)
    subjects = subjects[:, : max((len(kind.types) for kind in catalogue.kinds), default=0)][read]
    kind_of = catalogue.told_apart(kind_of[read], subjects)
    return declared.overlaid(read, NodeKinds(tuple(catalogue.kinds), kind_of, subjects))


def _patterns(graph: Structure, kinds: Kinds, role_of: Ints, about_someone: Bools) -> Iterator[_Pattern]:
    """Group the factors that have no kind yet by how they read.

    Two share a pattern if they agree in their variables' roles, the words of their names that are no subjects
    (`stems`), the types of the subjects that they name, and which subjects coincide (`first_seen`).
    """
    names, factors = graph.factor_names, np.flatnonzero(kinds.factors.kind_of == NONE)
    parts = cut(names if len(factors) == len(names) else [names[f] for f in factors.tolist()], _MOST_PARTS)
    index = dict(zip(kinds.subject_names, range(len(kinds.subject_names))))
    # Arrays by word or by subject end in one more entry, which NONE picks.
    subject_of_word = np.append(np.fromiter(map(index.get, parts.vocabulary, repeat(NONE)), np.int64), NONE)
    type_of = np.append(kinds.type_of, NONE)

    named = subject_of_word[parts.matrix]
    stems = np.where(named == NONE, parts.matrix, NONE)
    # The words of a name with no subject matter only as the stem of others: f1 beside f1.bob.
    has_subject = (named != NONE).any(axis=1)
    is_stem = np.zeros(len(subject_of_word), dtype=bool)
    is_stem[stems[has_subject]] = True
    stems[~is_stem[stems]] = NONE
    row_of = np.full(len(graph.factor_names), NONE)
    row_of[factors] = np.arange(len(factors))

    for chosen, edges in graph.by_arity(factors[about_someone[factors] | has_subject]):
        scopes, rows = graph.arguments[edges], row_of[chosen]
        implied, own = kinds.variables.subjects[scopes].reshape(len(chosen), -1), named[rows]
        if len(index) < len(kinds.subject_names):
            namesake = ints([index[name] for name in kinds.subject_names] + [NONE])
            own = _namesakes_told_apart(own, implied, namesake)
        at_hand = np.hstack((implied, own))
        first_seen = [(at_hand == column[:, None]).argmax(axis=1) for column in at_hand.T]
        columns = [*(role_of[scopes] + len(role_of)).T, *stems[rows].T, *type_of[own].T, *first_seen]
        varying = [column for column in columns if column.min() < column.max()] or first_seen[:1]
        for members in Groups(number_rows(*varying)[0]):
            first = members[0]
            stem = ".".join(parts.vocabulary[w] for w in stems[rows[first]].tolist() if w != NONE).strip()
            in_name = tuple(s for s in own[first].tolist() if s != NONE)
            surroundings = _surroundings(kinds, role_of, scopes[first])
            yield _Pattern(chosen[members], at_hand[members], stem, in_name, *surroundings)


def _namesakes_told_apart(named: Ints, implied: Ints, namesake: Ints) -> Ints:
    """Of subjects with one name, take the first of the factor's variables that its name has not had yet."""
    named = named.copy()
    for place, word in enumerate(namesake[named].T):
        fits = namesake[implied] == word[:, None]
        is_new = (implied[:, :, None] != named[:, None, :place]).all(axis=2)
        rows = np.flatnonzero(fits.any(axis=1))
        if len(rows):
            named[rows, place] = implied[rows, (fits * (1 + is_new))[rows].argmax(axis=1)]
    return named


def _roles(kinds: Kinds) -> Ints:
    variables = kinds.variables
    has_subjects = np.array([bool(kind.types) for kind in variables.kinds] + [False])[variables.kind_of]
    return np.where(has_subjects, variables.kind_of, -1 - np.arange(len(has_subjects)))


def _surroundings(kinds: Kinds, role_of: Ints, scope: Ints) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Return a factor's `implied` subjects and its `roles`, whatever the order of its arguments."""
    in_order = sorted(scope.tolist(), key=role_of.__getitem__)
    implied = dict.fromkeys(s for v in in_order for s in kinds.variables.about(v))
    return tuple(implied), tuple(role_of[in_order].tolist())


class _Catalogue:
    """The kinds of factors found so far, beginning with the declared ones."""

    def __init__(self, graph: Structure, kinds: Kinds, role_of: Ints) -> None:
        self._graph, self._known = graph, kinds
        self.kinds = list(kinds.factors.kinds)
        self._uses = {(kind.name, kind.types): 1 for kind in self.kinds}
        self._numbers: dict[object, int] = {}
        self._named_over: dict[tuple[tuple[int, ...], int], dict[int, list[int]]] = {}
        """By roles and number of subjects: the named kinds, with their subjects' places among the implied."""
        self._vacant = {(kind.name, kind.types): k for k, kind in enumerate(self.kinds)}
        """The declared kinds that no factor has."""
        for f in number(kinds.factors.kind_of + 1)[1].tolist():
            if (k := int(kinds.factors.kind_of[f])) != NONE:
                self._vacant.pop((self.kinds[k].name, self.kinds[k].types), None)
                implied, roles = _surroundings(kinds, role_of, graph.scope(f))
                self._numbers[self.kinds[k].name, self.kinds[k].types, _kinds_among(roles)] = k
                self._remember(k, kinds.factors.about(f), implied, roles)

    def by_name(self, pattern: _Pattern) -> tuple[int, Sequence[int]]:
        """Return the kind and the subjects that a pattern's name gives."""
        types = self._types(pattern.named)
        k = self._kind((pattern.stem, types, _kinds_among(pattern.roles)), pattern.stem, types)
        self._remember(k, pattern.named, pattern.implied, pattern.roles)
        return k, pattern.named

    def by_variables(self, pattern: _Pattern) -> tuple[int, Sequence[int]]:
        """Return the kind and the subjects that a pattern's variables give, or NONE and none."""
        implied, roles = pattern.implied, pattern.roles
        over_a_team = len(pattern.factors) == 1 and any(roles.count(role) > 2 for role in roles)
        if not 0 < len(implied) <= _MOST_SUBJECTS or over_a_team:
            return NONE, ()
        named = self._named_over.get((roles, len(implied)), {})
        fitting = [k for k in named if self.kinds[k].name == pattern.stem] or list(named)
        if len(fitting) == 1:
            about = [implied[place] for place in named[fitting[0]]]
            if self._types(about) == self.kinds[fitting[0]].types:
                return fitting[0], about
        variable_kinds, variable_names = self._known.variables.kinds, self._graph.variable_names
        name = "–".join(variable_kinds[r].name if r >= 0 else variable_names[-1 - r] for r in roles)
        types = self._types(implied)
        return self._kind((roles, types), name, types), implied

    def told_apart(self, kind_of: Ints, subjects: Ints) -> Ints:
        """Give the second factor of one kind about the same subjects another kind, and so on."""
        case_of, firsts = number_rows(kind_of, *subjects.T)
        if len(firsts) == len(kind_of):
            return kind_of
        rank = Groups(case_of).ranks()
        kind_of = kind_of.copy()
        for f in np.flatnonzero(rank).tolist():
            kind = self.kinds[kind_of[f]]
            kind_of[f] = self._kind((int(kind_of[f]), int(rank[f])), kind.name, kind.types)
        return kind_of

    def _types(self, subjects: Sequence[int]) -> tuple[int, ...]:
        return tuple(self._known.type_of[list(subjects)].tolist())

    def _kind(self, key: object, name: str, types: tuple[int, ...]) -> int:
        if key not in self._numbers and (name, types) in self._vacant:
            self._numbers[key] = self._vacant.pop((name, types))
        if key not in self._numbers:
            stem = name
            while (name, types) in self._uses:
                self._uses[stem, types] += 1
                name = f"{stem} {self._uses[stem, types]}"
            self._uses[name, types] = 1
            self._numbers[key] = len(self.kinds)
            self.kinds.append(Kind(name, types))
        return self._numbers[key]

    def _remember(
        self, k: int, about: Sequence[int], implied: tuple[int, ...], roles: tuple[int, ...]
    ) -> None:
        if set(about) == set(implied):
            places = [implied.index(s) for s in about]
            self._named_over.setdefault((roles, len(implied)), {}).setdefault(k, places)


def _kinds_among(roles: tuple[int, ...]) -> frozenset[int]:
    return frozenset(role for role in roles if role >= 0)
