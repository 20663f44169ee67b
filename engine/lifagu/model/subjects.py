"""The records: each node's kind and subjects, and each subject's type."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..base.arrays import NONE, Bools, Groups, Ints, ints
from ..base.errors import InputError
from ..base.names import suggestion

_MOST_DIGITS = 18


@dataclass(frozen=True)
class Kind:
    """What several nodes are alike in, such as being a `Treat` of a person and a medication."""

    name: str
    types: tuple[int, ...]
    """The type of the subject at each place."""
    rule: str = ""
    """For factors, the rule that they are the groundings of."""
    default: str = ""
    """For the variables of a closed predicate, the state that is observed of any further member."""


@dataclass(frozen=True)
class Label:
    """One node's kind, by names."""

    kind: str
    subjects: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    rule: str = ""
    default: str = ""


@dataclass(frozen=True)
class Run:
    """Numbered names, such as p1 to p1000."""

    prefix: str
    first: int
    last: int

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    def may_overlap(self, other: "Run") -> bool:
        """Whether two runs have a name in common, or could have, as p and p1 do in p12. p and p0 do not."""
        short, long = sorted((self.prefix, other.prefix), key=len)
        if short == long:
            return self.first <= other.last and other.first <= self.last
        more = long[len(short) :]
        return long.startswith(short) and more.isdecimal() and more[0] != "0"

    def __contains__(self, name: str) -> bool:
        digits = name[len(self.prefix) :]
        if not (name.startswith(self.prefix) and digits.isdecimal() and len(digits) <= _MOST_DIGITS):
            return False
        return str(int(digits)) == digits and self.first <= int(digits) <= self.last


@dataclass(frozen=True)
class SubjectType:
    """A type of subjects. One with `runs` has members that the graph does not hold."""

    name: str
    runs: tuple[Run, ...] = ()
    representatives: tuple[str, ...] = ()
    """Members that the graph holds, and that every member that it does not hold is exactly like."""
    fixed_by: str = ""
    """What keeps its size from changing, such as "the states of Works", or "" if nothing does."""
    singled_out: tuple[str, ...] = ()
    """Members that a rule names. A larger type has more like the others, not like these."""
    widest: int = 0
    """The most logical variables of this type in one rule. Fewer members do not show every grounding."""

    def numbers(self, name: str) -> bool:
        """Whether a name is among the numbered members."""
        return any(name in run for run in self.runs)


@dataclass(frozen=True)
class Sample:
    """How much of a type a sample holds."""

    type: str
    shown: int
    size: int

    def __str__(self) -> str:
        return f"showing {self.shown:,} of {self.size:,}"


@dataclass(frozen=True)
class Rules:
    """The text that a graph was grounded from. `language` is "blog" or "mln"."""

    language: str
    text: str
    database: str = ""
    closed: tuple[str, ...] = ()
    """The predicates whose atoms are false unless the database lists them."""


@dataclass(frozen=True, eq=False)
class NodeKinds:
    """The kinds of all variables, or of all factors."""

    kinds: tuple[Kind, ...]
    kind_of: Ints
    """By node; NONE where it has no kind."""
    subjects: Ints
    """By node and place, padded with NONE."""

    def __post_init__(self) -> None:
        self.kind_of.flags.writeable = self.subjects.flags.writeable = False

    @classmethod
    def absent(cls, nodes: int) -> "NodeKinds":
        return cls((), np.full(nodes, NONE), np.empty((nodes, 0), dtype=np.int64))

    def about(self, node: int) -> tuple[int, ...]:
        """Return a node's subjects."""
        return tuple(s for s in self.subjects[node].tolist() if s != NONE)

    def naming(self, subjects: Sequence[int] | Ints) -> Bools:
        """Return whether each node is about any of these subjects."""
        return np.asarray(np.isin(self.subjects, subjects).any(axis=1))

    @cached_property
    def nodes_about(self) -> dict[int, Ints]:
        """For each subject, the nodes that are about her."""
        nodes, places = np.nonzero(self.subjects != NONE)
        entries = Groups(self.subjects[nodes, places])
        return defaultdict(partial(ints, []), ((s, np.unique(nodes[own])) for s, own in enumerate(entries)))

    def taken(self, nodes: Ints) -> "NodeKinds":
        """Return the kinds of other nodes, each like the one that `nodes` names. NONE gives no kind."""
        blank = np.full((1, self.subjects.shape[1]), NONE)
        kind_of, subjects = np.append(self.kind_of, NONE), np.concatenate((self.subjects, blank))
        return NodeKinds(self.kinds, kind_of[nodes], subjects[nodes])

    def overlaid(self, nodes: Ints, other: "NodeKinds") -> "NodeKinds":
        """Give `nodes` the rows of `other`, whose kinds must begin with these."""
        width = max(self.subjects.shape[1], other.subjects.shape[1])
        kind_of, subjects = self.kind_of.copy(), padded(self.subjects, width)
        kind_of[nodes], subjects[nodes] = other.kind_of, padded(other.subjects, width)
        return NodeKinds(other.kinds, kind_of, subjects)


@dataclass(frozen=True, eq=False)
class Kinds:
    """Who is who in one graph. It is false when no node has a subject."""

    types: tuple[SubjectType, ...]
    subject_names: tuple[str, ...]
    """A name may repeat, but not within one type."""
    type_of: Ints
    """By subject."""
    variables: NodeKinds
    factors: NodeKinds

    def __post_init__(self) -> None:
        self.type_of.flags.writeable = False

    def __bool__(self) -> bool:
        return bool(self.subject_names)

    @classmethod
    def absent(cls, variables: int, factors: int) -> "Kinds":
        return cls((), (), ints([]), NodeKinds.absent(variables), NodeKinds.absent(factors))

    @cached_property
    def subject_index(self) -> dict[tuple[int, str], int]:
        """Each subject's number, by its type and name."""
        return dict(zip(zip(self.type_of.tolist(), self.subject_names), range(len(self.type_of))))

    @cached_property
    def main_type(self) -> int:
        """The type of "the individuals": the one that most kinds are about first. NONE if there is none."""
        firsts = [kind.types[0] for kind in self.variables.kinds + self.factors.kinds if kind.types]
        return int(np.bincount(firsts).argmax()) if firsts else NONE

    @cached_property
    def samples(self) -> tuple[Sample, ...]:
        """The types of which only a sample is held."""
        numbered = (t for t, subject_type in enumerate(self.types) if subject_type.runs)
        found = (Sample(self.types[t].name, len(self.members(t)), self.size(t)) for t in numbered)
        return tuple(sample for sample in found if sample.shown < sample.size)

    def members(self, t: int) -> Ints:
        """Return the subjects of a type that the graph holds."""
        return np.flatnonzero(self.type_of == t)

    def size(self, t: int) -> int:
        """Return the number of a type's members, held or not."""
        subject_type, held = self.types[t], self.members(t).tolist()
        if not subject_type.runs:
            return len(held)
        unnumbered = sum(not subject_type.numbers(self.subject_names[s]) for s in held)
        return unnumbered + sum(run.size for run in subject_type.runs)

    def representatives(self, t: int) -> Ints:
        return ints([self.subject_index[t, name] for name in self.types[t].representatives])

    @property
    def all_representatives(self) -> Ints:
        return ints([s for t in range(len(self.types)) for s in self.representatives(t)])

    def label(self, nodes: NodeKinds, node: int) -> Label | None:
        """Return the kind of one of `variables` or `factors` by names, or None if it has none."""
        if nodes.kind_of[node] == NONE:
            return None
        kind = nodes.kinds[nodes.kind_of[node]]
        subjects = tuple(self.subject_names[s] for s in nodes.about(node))
        types = tuple(self.types[t].name for t in kind.types)
        return Label(kind.name, subjects, types, kind.rule, kind.default)

    def find_type(self, name: str) -> int:
        """Return a type's number, or refuse with the nearest name."""
        names = [subject_type.name for subject_type in self.types]
        if name not in names:
            raise InputError(f"There is no type {name!r}.{suggestion(str(name), names)}")
        return names.index(name)

    def subjects_named(self, name: str) -> list[int]:
        """Return the subjects of that name, that of the main type first."""
        types = sorted(range(len(self.types)), key=lambda t: t != self.main_type)
        return [self.subject_index[t, name] for t in types if (t, name) in self.subject_index]

    def find_subject(self, name: str, type: str | None = None) -> int:
        """Return a subject's number, or refuse with the nearest name."""
        found = self.subjects_named(name)
        if type is not None:
            found = [s for s in found if self.type_of[s] == self.find_type(type)]
        if not found:
            raise InputError(f"There is no individual {name!r}.{suggestion(str(name), self.subject_names)}")
        return found[0]

    def with_type(self, t: int, subject_type: SubjectType) -> "Kinds":
        return replace(self, types=(*self.types[:t], subject_type, *self.types[t + 1 :]))


def padded(matrix: Ints, width: int) -> Ints:
    """Return a copy of a matrix, widened with NONE."""
    return np.pad(matrix, ((0, 0), (0, width - matrix.shape[1])), constant_values=NONE)


def matrix_of(rows: Sequence[Sequence[int]]) -> Ints:
    """Return rows of unequal lengths as a matrix, padded with NONE."""
    width = max(map(len, rows), default=0)
    return ints([(*row, *(NONE,) * (width - len(row))) for row in rows]).reshape(len(rows), width)
