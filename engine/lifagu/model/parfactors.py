"""The lifted model: domains, parameterised random variables (PRVs) and parfactors.

A PRV such as Sick(X) stands for one variable for each individual in the domain of X. A parfactor such as
f(Epid, Sick(X)) stands for one factor for each, all with the same table (Poole, 2003).

Two logical variables over one domain always stand for different individuals. A diagonal such as
Friends(X, X) is therefore a PRV of its own, with one logical variable.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..base.arrays import Floats, Groups, Ints
from ..base.histograms import histogram_count
from ..base.names import aligned, listing, printable

COUNTED = -1
"""In an atom, in place of a logical variable: the argument is counted over its whole domain."""

Pairs = tuple[tuple[int, int], ...]

_MOST_PRINTED = 20


@dataclass(frozen=True, eq=False, slots=True)
class Domain:
    """A set of interchangeable individuals, numbered from 0."""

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


@dataclass(frozen=True, eq=False, slots=True)
class PRV:
    """A class of variables, one for each tuple of distinct individuals from `domains`."""

    name: str
    domains: tuple[int, ...]
    unordered: Pairs
    """Pairs of arguments whose order does not matter."""
    states: tuple[str, ...]
    evidence: str | None


@dataclass(frozen=True, slots=True)
class Atom:
    """A PRV as an argument of a parfactor. `logvars` index the parfactor's own, or are COUNTED."""

    prv: int
    logvars: tuple[int, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Parfactor:
    """A class of factors, one for each tuple of distinct individuals from `domains`."""

    name: str
    domains: tuple[int, ...]
    unordered: Pairs
    """Pairs of logical variables constrained to X < Y. The table is symmetric in them."""
    atoms: tuple[Atom, ...]
    table: Floats | None
    """An axis per atom, or None if unknown. A counting axis follows `histograms.histograms`."""


@dataclass(frozen=True, eq=False)
class ParfactorGraph:
    """A lifted model, with the map back to the ground graph that it was proved against."""

    domains: tuple[Domain, ...]
    prvs: tuple[PRV, ...]
    parfactors: tuple[Parfactor, ...]
    prv_of: Ints
    """The PRV of each ground variable."""
    individuals_of: Ints
    """Row v starts with the individuals that ground variable v has as arguments."""
    parfactor_of: Ints
    """The parfactor of each ground factor."""
    notes: tuple[str, ...]
    """Which colour classes could not be proved symmetric, and what became of them."""

    def __str__(self) -> str:
        """The domains, the parfactors with the number of factors that each stands for, and the notes.

        >>> from lifagu.model import generators
        >>> from lifagu import lift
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
        labels = map(self.parfactor_label, self.parfactors[:_MOST_PRINTED])
        counts = (f"{count:,}" for count in self.factors_of.sizes[:_MOST_PRINTED].tolist())
        lines = aligned([("Parfactor", "Factors"), *zip(labels, counts)])
        if len(self.parfactors) > _MOST_PRINTED:
            lines.append(f"… and {len(self.parfactors) - _MOST_PRINTED:,} more.")
        return lines

    @cached_property
    def variables_of(self) -> Groups:
        """The ground variables of each PRV."""
        return Groups(self.prv_of, len(self.prvs))

    @cached_property
    def factors_of(self) -> Groups:
        """The ground factors of each parfactor."""
        return Groups(self.parfactor_of, len(self.parfactors))

    def shape(self, parfactor: Parfactor) -> list[int]:
        """Return the length of each axis of a parfactor's table, known or not."""
        shape = []
        for atom in parfactor.atoms:
            prv, counts = self.prvs[atom.prv], COUNTED in atom.logvars
            size = self.domains[prv.domains[atom.logvars.index(COUNTED)]].size if counts else 1
            shape.append(histogram_count(size, len(prv.states)))
        return shape

    def logvar_names(self, domains: Sequence[int]) -> list[str]:
        """Name a logical variable for each domain: X, then X' for a second over the same one."""
        return [self.domains[d].name + "'" * domains[:i].count(d) for i, d in enumerate(domains)]

    def prv_label(self, prv: PRV) -> str:
        """Return a label such as "Treat(X, M)"."""
        return applied(prv.name, self.logvar_names(prv.domains))

    def atom_label(self, parfactor: Parfactor, atom: Atom) -> str:
        """Return a label such as "Sick(X')" or "#X[Com(X)]"."""
        prv, names = self.prvs[atom.prv], self.logvar_names(parfactor.domains)
        if COUNTED not in atom.logvars:
            return applied(prv.name, [names[i] for i in atom.logvars])
        bound = self.logvar_names([*parfactor.domains, prv.domains[atom.logvars.index(COUNTED)]])
        return f"#{bound[COUNTED]}[{applied(prv.name, [bound[i] for i in atom.logvars])}]"

    def parfactor_label(self, parfactor: Parfactor) -> str:
        """Return a label such as "pair(Smokes(X), Smokes(X')) | X ≠ X'"."""
        names, domains = self.logvar_names(parfactor.domains), parfactor.domains
        constraints = [
            f"{names[i]} {'<' if (i, j) in parfactor.unordered else '≠'} {names[j]}"
            for j in range(len(domains))
            for i in range(j)
            if domains[i] == domains[j]
        ]
        used = {logvar for atom in parfactor.atoms for logvar in atom.logvars}
        constraints += [f"once for each {name}" for i, name in enumerate(names) if i not in used]
        text = applied(parfactor.name, [self.atom_label(parfactor, atom) for atom in parfactor.atoms])
        return f"{text} | {', '.join(constraints)}" if constraints else text


def applied(name: str, arguments: Sequence[str]) -> str:
    """Write "name(a, b)", or the name alone if there are no arguments."""
    return f"{name}({', '.join(arguments)})" if arguments else name


def groundings(domains: Sequence[int], sizes: Sequence[int]) -> int:
    """Count the tuples of distinct individuals from `domains`."""
    return math.prod([max(0, sizes[d] - domains[:i].count(d)) for i, d in enumerate(domains)])
