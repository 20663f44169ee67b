"""A lifted graph that is to be resized, with what its kinds say of its domains."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np

from ...base.arrays import NONE, Ints, number_rows
from ...base.names import listing
from ...model.graph import FactorGraph
from ...model.parfactors import Domain
from ..colouring import Colouring
from ..potentials import Potentials, Ranges
from ..recovery.assembly import from_kinds
from ..recovery.naming import with_constants_in_place
from ..recovery.recovered import RecoveredModel
from ..recovery.rivals import agree, matching_domains
from ..recovery.subjects import guess_from_kinds
from .records import resizable
from .templates import Template, recover_template


@dataclass(frozen=True, eq=False, slots=True)
class ByKinds:
    """The model from the kinds, beside the lifted model."""

    model: RecoveredModel
    matches: dict[int, int]
    """For each domain of the lifted model that is a cohort, its domain here."""
    agrees: bool
    """Whether the lifted model is the same at every size."""


@dataclass(frozen=True, eq=False)
class Source:
    """Names are read, and further models recovered, only when a question needs them."""

    graph: FactorGraph
    ranges: Ranges
    potentials: Potentials
    colouring: Colouring
    model: RecoveredModel
    _templates: dict[frozenset[int], Template | None] = field(default_factory=dict)
    _labelled: dict[RecoveredModel, RecoveredModel] = field(default_factory=dict)

    def labelled(self, model: RecoveredModel) -> RecoveredModel:
        """Return one of the graph's models as people would write it. That reads every variable."""
        if model not in self._labelled:
            self._labelled[model] = with_constants_in_place(self.graph, model)
        return self._labelled[model]

    @cached_property
    def logvars(self) -> dict[str, list[int]]:
        return resizable(self.model)

    @cached_property
    def by_kinds(self) -> ByKinds | None:
        model = self.model
        if any(domain.subjects is not None for domain in model.domains):
            return ByKinds(model, {d: d for d in range(len(model.domains))}, True)
        if (found := guess_from_kinds(self.graph, self.potentials, self.colouring)) is None:
            return None
        other = from_kinds(found, self.ranges, named_by_type=True)
        return ByKinds(other, matching_domains(model, other), agree(model, other))

    def template(self, types: frozenset[int]) -> Template | None:
        if types not in self._templates:
            found = recover_template(self.graph, self.ranges, self.potentials, self.colouring, types)
            self._templates[types] = found
        return self._templates[types]

    def cohort(self, d: int) -> Domain | None:
        """The cohort that a domain of the lifted model stands for, if the kinds know of one."""
        by_kinds = self.by_kinds
        return by_kinds.model.domains[by_kinds.matches[d]] if by_kinds and d in by_kinds.matches else None

    @cached_property
    def members_behind(self) -> dict[int, Ints]:
        """For domains of the lifted model, the subjects that they stand for, be they a cohort or not."""
        model, kinds = self.model, self.graph.kinds
        found: dict[int, Ints] = {}
        for prv, members in zip(model.prvs, model.variables_of) if kinds else ():
            if len(prv.domains) == 1 and prv.domains[0] not in found:
                subjects = kinds.variables.subjects[members]  # [member, place]
                varying = subjects[:, (subjects != subjects[0]).any(axis=0)]
                one_kind = np.ptp(kinds.variables.kind_of[members]) == 0
                if one_kind and varying.size and (varying == varying[:, :1]).all():
                    found[prv.domains[0]] = varying[:, 0]
        return found

    @cached_property
    def whole_domains(self) -> set[int]:
        """The domains that index every node about their members, once for each member that it is about.

        They resize rightly as they are, even if the kinds tell their members apart: by which of two
        medications has an odd table, say.
        """
        model, kinds = self.model, self.graph.kinds
        whole = set(self.members_behind)
        domain_of = np.full(len(kinds.type_of) + 1, NONE)  # [subject], and one more for NONE to pick
        for d, members in self.members_behind.items():
            if len(rivals := set(domain_of[members].tolist()) - {NONE}):
                whole -= {d, *rivals}
            domain_of[members] = d
        sides = (
            (kinds.variables, model.prvs, model.prv_of),
            (kinds.factors, model.parfactors, model.parfactor_of),
        )
        for nodes, classes, class_of in sides:
            places = list(nodes.subjects.T)
            about = [domain_of[subjects] for subjects in places]  # [place][node] -> domain
            for (_, earlier), (place, later) in combinations(enumerate(places), 2):
                about[place][earlier == later] = NONE  # a repeated subject counts once
            for node in number_rows(class_of, *about)[1].tolist():
                expected = Counter(int(domains[node]) for domains in about)
                actual = Counter(classes[class_of[node]].domains)
                whole -= {*(expected - actual), *(actual - expected)}
        return whole

    def cohorts_of(self, t: int) -> list[Domain]:
        """The cohorts of a type."""
        domains = self.by_kinds.model.domains if self.by_kinds else ()
        return [domain for domain in domains if self.type_of(domain) == t]

    def type_of(self, cohort: Domain | None) -> int:
        """A cohort's type, or NONE."""
        if cohort is None or cohort.subjects is None:
            return NONE
        return int(self.graph.kinds.type_of[cohort.subjects[0]])

    def type_fixed_by(self, t: int) -> str:
        """What keeps a type's size from changing, or ""."""
        counting = listing(dict.fromkeys(cohort.fixed_by for cohort in self.cohorts_of(t) if cohort.fixed_by))
        return self.graph.kinds.types[t].fixed_by or (counting and f"the table of {counting}")

    def domain_fixed_by(self, d: int) -> str:
        """What keeps the size of a domain of the lifted model from changing, or ""."""
        cohort = self.cohort(d)
        if counting := (cohort or self.model.domains[d]).fixed_by:
            return f"the table of {counting}"
        return self.graph.kinds.types[self.type_of(cohort)].fixed_by if cohort else ""
