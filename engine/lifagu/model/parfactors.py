"""The lifted model: domains, parameterised random variables (PRVs), parfactors and evidence.

A PRV such as Sick(X) stands for one variable for each individual in the domain of X. A parfactor such as
f(Epid, Sick(X)) stands for one factor for each, all with the same table (Poole, 2003).

The arguments of a parfactor always stand for different individuals. A diagonal such as Friends(X, X) is
therefore a PRV of its own, and in f(Helps(ann, X)) the logical variable X is anybody but the constant ann.

Nothing here grows with the number of individuals whom no parfactor and no fact names.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..base.arrays import NONE, Floats, Ints
from ..base.displayed import Displayed
from ..base.histograms import histogram_count
from ..base.names import aligned, listing, printable

COUNTED = -1
"""In an atom, in place of an argument: the variables of all individuals of the domain are counted."""

Pairs = tuple[tuple[int, int], ...]

_MOST_PRINTED = 20


@dataclass(frozen=True, eq=False, slots=True)
class Domain:
    """A set of individuals, numbered from 0."""

    name: str
    size: int
    family: str
    """The name shared by cohorts of one kind: X for X1 and X2."""
    nested: bool
    """Whether each individual of another domain has its own such set, as M in Treat(X, M)."""
    fixed_by: str | None
    """The parfactor whose table counts this domain and so fixes its size."""
    subjects: Ints | None = None
    """Each individual's number in `graph.kinds`, if the domain was found from the kinds."""


class Individual(NamedTuple):
    domain: int
    number: int


class Written(NamedTuple):
    """How a PRV is written, where that is not its name and then each logical variable once.

    >>> Written("Helps", ("Ann", 0)).label(["X"]), Written("Friends", (0, 0)).label(["X"])
    ('Helps(Ann, X)', 'Friends(X, X)')
    """

    name: str
    places: tuple[str | int, ...]
    """A constant, or the index of one of the PRV's arguments."""

    def label(self, arguments: Sequence[str]) -> str:
        return applied(self.name, [arguments[p] if isinstance(p, int) else p for p in self.places])


@dataclass(frozen=True, eq=False, slots=True)
class PRV:
    """A class of variables, one for each tuple of distinct individuals from `domains`."""

    name: str
    domains: tuple[int, ...]
    unordered: Pairs
    """Pairs of arguments whose order does not matter."""
    states: tuple[str, ...]
    evidence: str | None
    """The state in which all its variables are observed, but for those among the model's `facts`."""
    written: Written | None = None
    negative: tuple[int, ...] = ()
    """The states that weigh −1, if it is a helper that stands for a quantifier. No table is ever negative."""

    def label(self, arguments: Sequence[str]) -> str:
        return self.written.label(arguments) if self.written else applied(self.name, arguments)


class GroundAtom(NamedTuple):
    """One random variable: a PRV, with an individual's number for each of its domains."""

    prv: int
    individuals: tuple[int, ...]


class Atom(NamedTuple):
    """A PRV in a parfactor. `logvars` index the parfactor's arguments, or are COUNTED."""

    prv: int
    logvars: tuple[int, ...]
    without: tuple[int, ...] = ()
    """The arguments whose individuals a count leaves out."""


@dataclass(frozen=True, eq=False, slots=True)
class Parfactor:
    """A class of factors, one for each tuple of distinct individuals from `domains`.

    Its *arguments* are a logical variable for each of `domains`, and then its `constants`.
    """

    name: str
    domains: tuple[int, ...]
    unordered: Pairs
    """Pairs of logical variables constrained to X < Y. The table is symmetric in them."""
    atoms: tuple[Atom, ...]
    table: Floats | None
    """An axis per atom, or None if unknown. A counting axis follows `histograms.histograms`."""
    constants: tuple[Individual, ...] = ()

    @property
    def counts(self) -> bool:
        """Whether any of its atoms is a count."""
        return COUNTED in [logvar for atom in self.atoms for logvar in atom.logvars]

    def groundings(self, sizes: Sequence[int]) -> int:
        """Count its factors when the domains have these sizes."""
        return groundings(self.domains, sizes, self.constants) // 2 ** len(self.unordered)


@dataclass(frozen=True, eq=False)
class ParfactorGraph(Displayed):
    """A lifted model. It stands alone: inference needs nothing else."""

    domains: tuple[Domain, ...]
    prvs: tuple[PRV, ...]
    parfactors: tuple[Parfactor, ...]
    notes: tuple[str, ...] = ()
    """Which colour classes could not be proved symmetric, and what became of them."""
    facts: Mapping[GroundAtom, int] = field(default_factory=dict)
    """The exceptions to each PRV's own evidence: an observed state, or NONE for one that is not observed."""
    constant_names: Mapping[Individual, str] = field(default_factory=dict)
    """The name of each individual who is a constant in some parfactor."""

    def __str__(self) -> str:
        """The domains, the parfactors with the number of factors that each stands for, and the notes.

        >>> from lifagu import lift
        >>> from lifagu.model import generators
        >>> print(lift(generators.smokers(5)).model)
        Domains: |X| = 5.
        <BLANKLINE>
        Parfactor                                             Factors
        cancer(Smokes(X), Cancer(X))                          5
        pair(Smokes(X), Friends(X, X'), Smokes(X')) | X ≠ X'  20
        """
        sizes = [f"|{domain.name}| = {domain.size:,}" for domain in self.domains]
        paragraphs = [
            [f"Domains: {listing(sizes, _MOST_PRINTED)}."] if sizes else [],
            self._parfactor_lines(),
            self.notes,
        ]
        return "\n\n".join("\n".join(map(printable, lines)) for lines in paragraphs if lines)

    def _parfactor_lines(self) -> list[str]:
        if not self.parfactors:
            return []
        rows = (
            (self.parfactor_label(parfactor), f"{parfactor.groundings(self.sizes):,}")
            for parfactor in self.parfactors[:_MOST_PRINTED]
        )
        lines = aligned([("Parfactor", "Factors"), *rows])
        if len(self.parfactors) > _MOST_PRINTED:
            lines.append(f"… and {len(self.parfactors) - _MOST_PRINTED:,} more.")
        return lines

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return tuple(domain.size for domain in self.domains)

    @cached_property
    def is_signed(self) -> bool:
        """Whether any PRV has a negative state."""
        return any(prv.negative for prv in self.prvs)

    @cached_property
    def lifted_factors(self) -> int:
        """The number of factors in the parfactors that have logical variables."""
        return (
            sum(own.groundings(self.sizes) for own in self.parfactors if own.domains) if self.domains else 0
        )

    def usual_state(self, p: int) -> int:
        """The state that a PRV's variables are known to have unless a fact says otherwise, or NONE."""
        prv = self.prvs[p]
        if prv.evidence is None:
            return 0 if len(prv.states) == 1 else NONE
        return prv.states.index(prv.evidence)

    def state(self, atom: GroundAtom) -> int:
        """The state that a variable is known to have, or NONE."""
        return self.facts[atom] if atom in self.facts else self.usual_state(atom.prv)

    def shape(self, parfactor: Parfactor) -> list[int]:
        """Return the length of each axis of a parfactor's table, known or not."""
        return [
            histogram_count(self.counted(atom), len(self.prvs[atom.prv].states)) for atom in parfactor.atoms
        ]

    def counted(self, atom: Atom) -> int:
        """Return how many variables an atom has in each factor: one, unless it is a count."""
        if COUNTED not in atom.logvars:
            return 1
        return self.sizes[self.prvs[atom.prv].domains[atom.logvars.index(COUNTED)]] - len(atom.without)

    def logvar_names(self, domains: Sequence[int]) -> list[str]:
        """Name a logical variable for each domain: X, then X' for a second over the same one."""
        return [self.domains[d].name + "'" * domains[:i].count(d) for i, d in enumerate(domains)]

    def prv_label(self, prv: PRV) -> str:
        """Return a label such as "Treat(X, M)"."""
        return prv.label(self.logvar_names(prv.domains))

    def atom_label(self, parfactor: Parfactor, atom: Atom) -> str:
        """Return a label such as "Sick(X')" or "#X[Com(X)]"."""
        prv, names = self.prvs[atom.prv], self._argument_names(parfactor)
        if COUNTED not in atom.logvars:
            return prv.label([names[i] for i in atom.logvars])
        names += self.logvar_names([*parfactor.domains, prv.domains[atom.logvars.index(COUNTED)]])[-1:]
        others = f" ≠ {', '.join(names[i] for i in atom.without)}" if atom.without else ""
        return f"#{names[COUNTED]}{others}[{prv.label([names[i] for i in atom.logvars])}]"

    def parfactor_label(self, parfactor: Parfactor) -> str:
        """Return a label such as "pair(Smokes(X), Smokes(X')) | X ≠ X'"."""
        names, logvars = self._argument_names(parfactor), range(len(parfactor.domains))
        domains = [*parfactor.domains, *(constant.domain for constant in parfactor.constants)]
        constraints = [
            f"{names[i]} {'<' if (i, j) in parfactor.unordered else '≠'} {names[j]}"
            for j in range(len(domains))
            for i in logvars[:j]
            if domains[i] == domains[j]
        ]
        used = {logvar for atom in parfactor.atoms for logvar in (*atom.logvars, *atom.without)}
        constraints += [f"once for each {names[i]}" for i in logvars if i not in used]
        text = applied(parfactor.name, [self.atom_label(parfactor, atom) for atom in parfactor.atoms])
        return f"{text} | {', '.join(constraints)}" if constraints else text

    def _argument_names(self, parfactor: Parfactor) -> list[str]:
        return [
            *self.logvar_names(parfactor.domains),
            *map(self.constant_names.__getitem__, parfactor.constants),
        ]


def applied(name: str, arguments: Sequence[str]) -> str:
    """Write "name(a, b)", or the name alone if there are no arguments."""
    return f"{name}({', '.join(arguments)})" if arguments else name


def groundings(domains: Sequence[int], sizes: Sequence[int], constants: Sequence[Individual] = ()) -> int:
    """Count the tuples of distinct individuals from `domains`, none of whom is among the `constants`."""
    taken = [constant.domain for constant in constants]
    return math.prod(
        [max(0, sizes[d] - domains[:i].count(d) - taken.count(d)) for i, d in enumerate(domains)]
    )
