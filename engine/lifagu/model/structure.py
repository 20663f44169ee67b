"""What a factor graph holds: names at the boundary, and write-protected integer arrays inside."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import count
from typing import Any, Self, TypeVar

import numpy as np

from ..base.arrays import NONE, Bools, Floats, Groups, Ints, connected, ints
from ..base.displayed import Displayed
from ..base.errors import InputError
from ..base.names import listing, suggestion
from .rules.compiled import CompiledRules
from .subjects import Kinds, Rules, Sample

_MOST_SCANS = 16
_PARTED = "The model has parted from its rules, and no longer has the false atoms of"

Position = tuple[float, float]


@dataclass(frozen=True)
class Annotations:
    """What goes with a model for people to read, and for the pages to restore. No algorithm reads it."""

    name: str = ""
    description: str = ""
    notes: tuple[str, ...] = ()
    """What the reader of its file warns of, a sentence each. They are not saved."""
    rules: Rules | None = None
    """The text that the graph was grounded from, for as long as that describes it."""
    variable_positions: Mapping[str, Position] = field(default_factory=dict)
    factor_positions: Mapping[str, Position] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """What the dashboard keeps with the model: `theta`, `strategy`, `tolerance` and `given`."""
    facts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """In a learned model, each cause that never changes within an individual, such as her sex. With it go
    the individuals' states, until they are stored as evidence."""


@dataclass(frozen=True)
class Omitted:
    """What the graph of some rules leaves out, so as to fit."""

    false_atoms: tuple[str, ...]
    """Closed predicates of which it has only the atoms that matter. No marginal differs for that."""
    counted: tuple[str, ...]
    """Rules whose factors have only a few of the variables that they count or quantify over.

    The graph is then just a picture.
    """

    @property
    def sentence(self) -> str:
        parts = []
        if self.false_atoms:
            parts.append(f"the false atoms of {listing(self.false_atoms)}, which change no answer")
        if self.counted:
            parts.append(f"all but a few of the variables in the factors of {listing(self.counted)}")
        return f"The graph leaves out {', and '.join(parts)}. Queries are answered from the whole rules."


@dataclass(frozen=True, eq=False, repr=False)
class Structure(ABC, Displayed):
    """The data of a `FactorGraph`. It lies below the code that reads kinds from names, which needs it."""

    variable_names: tuple[str, ...]
    ranges: tuple[tuple[str, ...], ...]
    range_of: Ints
    evidence: Ints
    factor_names: tuple[str, ...]
    offsets: Ints
    """Factor f has the variables `arguments[offsets[f]:offsets[f + 1]]`."""
    arguments: Ints
    tables: tuple[Floats, ...]
    """Flat, with the last variable changing fastest. Shared between factors."""
    table_names: tuple[str | None, ...]
    table_of: Ints
    withheld_of: Ints
    """The table that a factor had before it was marked unknown. No algorithm reads it."""
    individual_names: tuple[str, ...]
    individual_of: Ints
    annotations: Annotations = field(default_factory=Annotations)
    choices: Mapping[str, str] = field(default_factory=dict)
    """For an unknown factor, the donor that the user picked."""
    declared: Kinds | None = None
    """The kinds that a file or the user gave. `kinds` adds those that the names give."""
    reads_names: bool = True
    compiled: CompiledRules | None = None
    """The rules that it is a view of. They answer its queries, until an edit parts it from them."""
    omitted: Omitted | None = None
    """What those rules have and this view has not, besides the members outside a sample."""
    cohorts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The cohorts that the user named, each with its individuals."""

    def __post_init__(self) -> None:
        for entry in fields(self):
            if isinstance(value := getattr(self, entry.name), np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        return (
            f"<FactorGraph {self.name!r}: {len(self.variable_names)} variables, "
            f"{len(self.factor_names)} factors, {np.count_nonzero(self.table_of == NONE)} unknown>"
        )

    @property
    def name(self) -> str:
        return self.annotations.name

    @property
    def description(self) -> str:
        return self.annotations.description

    @property
    def notes(self) -> tuple[str, ...]:
        return self.annotations.notes

    @property
    def unknown_factors(self) -> tuple[str, ...]:
        """The names of the factors that have no table."""
        return tuple(self.factor_names[f] for f in np.flatnonzero(self.table_of == NONE))

    @property
    def individuals(self) -> dict[str, tuple[str, ...]]:
        """The background knowledge: each individual's factors."""
        members = Groups(self.individual_of + 1, len(self.individual_names) + 1)
        return {
            name: tuple(self.factor_names[f] for f in members[i + 1].tolist())
            for i, name in enumerate(self.individual_names)
        }

    @cached_property
    @abstractmethod
    def kinds(self) -> Kinds:
        """The kind and the subjects of each node, declared or else read from its name."""

    @property
    def samples(self) -> tuple[Sample, ...]:
        """The types of which it holds only a sample."""
        return () if self.declared is None else self.declared.samples

    @cached_property
    def variable_index(self) -> Mapping[str, int]:
        return dict(zip(self.variable_names, range(len(self.variable_names))))

    @cached_property
    def factor_index(self) -> Mapping[str, int]:
        return dict(zip(self.factor_names, range(len(self.factor_names))))

    def find_variable(self, name: str) -> int:
        """Return a variable's index, or refuse with the nearest name."""
        # Indexing the names takes as long as many scans of them, so the first look-ups scan.
        if "variable_index" not in self.__dict__ and next(self._scans) < _MOST_SCANS:
            with suppress(ValueError):
                return self.variable_names.index(name)
        return _find("variable", name, self.variable_index)

    @cached_property
    def _scans(self) -> Iterator[int]:
        return count()

    def find_factor(self, name: str) -> int:
        """Return a factor's index, or refuse with the nearest name."""
        return _find("factor", name, self.factor_index)

    def states(self, v: int) -> tuple[str, ...]:
        return self.ranges[self.range_of[v]]

    def scope(self, f: int) -> Ints:
        return self.arguments[self.offsets[f] : self.offsets[f + 1]]

    def shape(self, f: int) -> tuple[int, ...]:
        return tuple(self.sizes[self.scope(f)].tolist())

    def table(self, f: int) -> Floats | None:
        t = self.table_of[f]
        return None if t == NONE else self.tables[t].reshape(self.shape(f))

    def factors_of(self, v: int) -> Ints:
        return self.edge_factor[self.edges_of[v]]

    def free_variables(self, given: Iterable[str] = ()) -> Bools:
        """Whether each variable can vary: it has several states, and is not observed or `given`."""
        free = (self.evidence == NONE) & (self.sizes > 1)
        free[[self.find_variable(name) for name in given]] = False
        return free

    def observations(self, variables: Ints | None = None) -> dict[str, str]:
        """The stored evidence by names, on all variables or on these."""
        among = np.arange(len(self.evidence)) if variables is None else variables
        observed = among[self.evidence[among] != NONE].tolist()
        return {self.variable_names[v]: self.states(v)[self.evidence[v]] for v in observed}

    @property
    def held_table_of(self) -> Ints:
        """The table of each factor, or else the one that is withheld from it."""
        return np.where(self.table_of == NONE, self.withheld_of, self.table_of)

    @cached_property
    def sizes(self) -> Ints:
        """The number of states of each variable."""
        return np.array([len(states) for states in self.ranges], dtype=np.int64)[self.range_of]

    @cached_property
    def arity(self) -> Ints:
        return np.diff(self.offsets)

    @cached_property
    def degree(self) -> Ints:
        return np.bincount(self.arguments, minlength=len(self.variable_names))

    @cached_property
    def edge_factor(self) -> Ints:
        """The factor of each edge. An edge is a place in `arguments`."""
        return np.repeat(np.arange(len(self.factor_names)), self.arity)

    @cached_property
    def edges_of(self) -> Groups:
        """The edges of each variable."""
        return Groups(self.arguments, len(self.variable_names))

    def by_arity(self, factors: Ints | None = None) -> Iterator[tuple[Ints, Ints]]:
        """Yield the factors of each arity, with their edges as a matrix of one row a factor."""
        factors = np.arange(len(self.factor_names)) if factors is None else factors
        arity = self.arity[factors]
        for k in np.flatnonzero(np.bincount(arity)):
            chosen = factors[arity == k]
            yield chosen, self.offsets[chosen, None] + np.arange(k)

    def adjacency(self, through: Bools) -> Any:
        """Return a sparse matrix over the variables, then the factors, with the edges of `through` alone."""
        from scipy.sparse import coo_array  # slow to import and seldom needed

        n, edges = len(self.variable_names), through[self.arguments]
        ends = self.arguments[edges], n + self.edge_factor[edges]
        return coo_array((np.ones(len(ends[0])), ends), shape=(n + len(self.factor_names),) * 2).tocsr()

    def components(self, through: Bools) -> tuple[Ints, Ints]:
        """Return the connected part of each variable and factor, joined only `through` those variables."""
        n, edges = len(through), through[self.arguments]
        labels = connected(n + len(self.factor_names), self.arguments[edges], n + self.edge_factor[edges])
        return labels[:n], labels[n:]

    def changed(self, **changes: Any) -> Self:
        """Return a copy with other fields or annotations, unchecked. It shares the indexes that still hold.

        Declared kinds follow their nodes. The rules and the notes are dropped if they may have become untrue.
        """
        if self.compiled is not None and "compiled" not in changes:
            changes = self._for_the_rules(self.compiled, changes) | changes
        if self.declared is not None and "declared" not in changes and not _NAMES.isdisjoint(changes):
            variables = _places(self.variable_index, changes.get("variable_names", self.variable_names))
            factors = _places(self.factor_index, changes.get("factor_names", self.factor_names))
            changes["declared"] = replace(
                self.declared,
                variables=self.declared.variables.taken(variables),
                factors=self.declared.factors.taken(factors),
            )
        outdated = {
            key: empty for key, (empty, told) in _DESCRIPTIONS.items() if not told.isdisjoint(changes)
        }
        if "notes" in outdated:  # no later edit makes this one untrue
            outdated["notes"] = tuple(note for note in self.notes if note.startswith(_PARTED))
        own = outdated | changes
        if annotations := {key: own.pop(key) for key in ANNOTATIONS.intersection(own)}:
            own["annotations"] = replace(self.annotations, **annotations)
        copy = replace(self, **own)
        for cache, sources in _CACHE_SOURCES.items():
            if cache in self.__dict__ and sources.isdisjoint(changes):
                copy.__dict__[cache] = self.__dict__[cache]
        return copy

    def _for_the_rules(self, compiled: CompiledRules, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return what else changes: the rules take over new evidence, and any other edit parts from them."""
        if _COMPILED.isdisjoint(changes):
            if "evidence" not in changes:
                return {}
            now = changes["evidence"]
            moved = np.flatnonzero(now != self.evidence).tolist()
            seen = {self.variable_names[v]: None if now[v] == NONE else self.states(v)[now[v]] for v in moved}
            return {"compiled": compiled.observing(seen)}
        parted: dict[str, Any] = {"compiled": None, "omitted": None}
        if self.omitted and self.omitted.counted:
            raise InputError(
                f"The graph shows only a few of the variables of {listing(self.omitted.counted)}, so it "
                "cannot be changed by itself. Change the rules instead."
            )
        if self.omitted:
            parted["notes"] = (f"{_PARTED} {listing(self.omitted.false_atoms)} that were not drawn.",)
        return parted


ANNOTATIONS = frozenset(entry.name for entry in fields(Annotations))
_NAMES = {"variable_names", "factor_names"}
_STRUCTURE = {*_NAMES, "offsets", "arguments"}
_COMPILED = {*_STRUCTURE, "ranges", "range_of", "tables", "table_of", "declared"}
"""What a graph has from its compiled rules, besides the evidence."""
# The fields that describe others: what each is when empty, and what it tells of.
_DESCRIPTIONS: dict[str, tuple[Any, set[str]]] = {
    "rules": (None, {*_STRUCTURE, "range_of", "tables", "table_of"}),
    "notes": ((), {*_STRUCTURE, "range_of", "tables"}),
}
_CACHE_SOURCES = {
    "variable_index": {"variable_names"},
    "factor_index": {"factor_names"},
    "kinds": {*_STRUCTURE, "range_of", "declared", "reads_names"},
    "sizes": {"ranges", "range_of"},
    **dict.fromkeys(("arity", "degree", "edge_factor", "edges_of"), _STRUCTURE),
}


Graph = TypeVar("Graph", bound=Structure)
"""For a function that returns the sort of graph that it was given."""


def _places(index: Mapping[str, int], names: tuple[str, ...]) -> Ints:
    """Return where each node was before, or NONE. If there are as many as before, none has moved."""
    return np.arange(len(names)) if len(names) == len(index) else ints([index.get(n, NONE) for n in names])


def _find(kind: str, name: str, index: Mapping[str, int]) -> int:
    if not isinstance(name, str):
        raise InputError(f"A {kind} is named by text, not by {name!r}.")
    if name not in index:
        raise InputError(f"There is no {kind} {name!r}.{suggestion(name, index)}")
    return index[name]
