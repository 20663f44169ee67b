"""Resizing by the name of a logical variable. Ground individuals come on top.

Say that four people each have a Sick and a Travel that no factor ties, and the structure made them Sick(X)
and Travel(Y). The kinds know X and Y for the same people, so X = 6 is carried over to the model from the
kinds, in which both grow. Without kinds only Sick grows, and a note says that Y may be the same individuals.
"""

from collections.abc import Mapping
from dataclasses import replace

from ...base.errors import InputError
from ...base.names import listing
from ..recovery.recovered import RecoveredModel
from ..recovery.rivals import rival_readings, too_few
from .by_type import by_type
from .growth import shares
from .records import Resized, joint_size, present_sizes, resizable
from .source import ByKinds, Source
from .wording import check_shows_every_rule, doubts_about_names, fixed, observed_growth, went, what_grew


def by_logvar(source: Source, wanted: Mapping[str, int]) -> Resized:
    """Resize the families and cohorts that are named."""
    model = source.model
    named, notes = _domain_sizes(model, wanted)
    changed = [d for d, size in named.items() if size != model.domains[d].size]
    strays = [d for d in changed if not source.cohort(d)]
    settled = bool(strays) and source.whole_domains.issuperset(changed)
    if strays and not settled and (types := _growth_of_types(source, {d: named[d] for d in changed})):
        resized = by_type(source, types)
        lead = f"By the kinds, {listing(wanted)} stands for members of a type who are not all alike."
        return replace(resized, notes=(f"{lead} {resized.notes[0]}", *resized.notes[1:]))
    for d in changed:
        domain = model.domains[d]
        if fixed_by := source.domain_fixed_by(d):
            raise fixed(source.graph, domain.name, domain.size, fixed_by)
        if named[d] > domain.size and (cohort := source.cohort(d)):
            check_shows_every_rule(source.graph, domain.name, source.type_of(cohort), domain.size)
    sizes = [named.get(d, domain.size) for d, domain in enumerate(model.domains)]
    doubts: list[str] = []
    if settled:
        doubts += too_few(model, changed)
    elif strays:
        doubts += rival_readings(model, changed)
        if source.graph.kinds:
            names = listing(model.domains[d].name for d in strays)
            doubts.append(f"The kinds read {names} otherwise. To follow them, resize by the name of a type.")
    elif changed and source.by_kinds:
        if not source.by_kinds.agrees:
            model, sizes = _carried_over(source, source.by_kinds, named)
        doubts += doubts_about_names(source.graph, model, sizes)
    first = " ".join([*notes, what_grew(source.labelled(model), present_sizes(model), sizes)])
    return Resized(model, sizes, (first, *observed_growth(model, sizes), *doubts))


def _growth_of_types(source: Source, sizes: Mapping[int, int]) -> dict[int, int]:
    """Restate the sizes of domains as those of their members' types, or return {} if they have none.

    The structure can lump Sick.ann with the others' Sick, although her Travel sets ann apart.
    """
    kinds, totals = source.graph.kinds, dict[int, int]()
    seen: set[int] = set()
    for d, size in sizes.items():
        members = source.members_behind.get(d)
        if members is None or not seen.isdisjoint(members.tolist()):
            return {}
        seen.update(members.tolist())
        t = int(kinds.type_of[members[0]])
        if not source.graph.declared and not source.cohorts_of(t):
            return {}  # names that make nobody alike are no better a guide than the structure
        totals[t] = totals.get(t, len(kinds.members(t))) + size - len(members)
    return totals


def _domain_sizes(model: RecoveredModel, wanted: Mapping[str, int]) -> tuple[dict[int, int], list[str]]:
    """Return the size of each domain that is named, and a note for each name."""
    sizes: dict[int, int] = {}
    logvars, notes = resizable(model), []
    # A single cohort's size overrides its family's.
    for name in sorted(wanted, key=lambda name: -len(logvars[name])):
        own, size = logvars[name], wanted[name]
        domains = [model.domains[d] for d in own]
        present = [domain.size for domain in domains]
        if any(domain.nested for domain in domains):
            parts = [size] * len(own)
        elif size < len(own):
            raise InputError(f"{name} stands for {len(own)} cohorts, so its size must be at least that.")
        else:
            parts = shares(size, present)
        sizes.update(zip(own, parts))
        note = went(name, joint_size(domains), size)
        if len(own) > 1:
            each = listing(f"{domain.name} = {part:,}" for domain, part in zip(domains, parts))
            note += f" It stands for several cohorts, now {each}. Ground individuals come on top."
        notes.append(note)
    return sizes, notes


def _carried_over(
    source: Source, cohorts: ByKinds, named: dict[int, int]
) -> tuple[RecoveredModel, list[int]]:
    """Give each cohort of the model from the kinds the size and the name that its domain was given."""
    domains, sizes = list(cohorts.model.domains), present_sizes(cohorts.model)
    first_named: dict[int, int] = {}  # cohort -> the first named domain that stands for it
    for d in (d for d in named if d in cohorts.matches):
        e = cohorts.matches[d]
        first = first_named.setdefault(e, d)
        if named[first] != named[d]:
            raise InputError(
                f"{source.model.domains[first].name} and {source.model.domains[d].name} are the same "
                "individuals, so they cannot have different sizes."
            )
        domains[e], sizes[e] = replace(domains[e], name=source.model.domains[first].name), named[d]
    return replace(cohorts.model, domains=tuple(domains)), sizes
