"""Resizing by the name of a type, whose size counts all its members.

Say that of seven people four are young, two are old, and eve has tables of her own. At a size of 31, eve
stays one, and the other 30 are shared as 20 young and 10 old.
"""

from collections.abc import Mapping
from functools import partial

from ...base.arrays import NONE
from ...base.errors import InputError
from ...base.names import counted, listing
from ..recovery.naming import individual_names
from ..recovery.recovered import RecoveredModel
from .growth import shares
from .records import Resized, present_sizes
from .source import Source
from .templates import Template, widest
from .wording import (
    check_shows_every_rule,
    doubts_about_names,
    fixed,
    observed_growth,
    refusal,
    went,
    what_grew,
)


def by_type(source: Source, wanted: Mapping[int, int]) -> Resized:
    """Give each type that many members in all."""
    kinds = source.graph.kinds
    # A sample is always answered at its declared size. That is no news.
    news = {
        t: size for t, size in wanted.items() if size != kinds.size(t) or not kinds.types[t].representatives
    }
    notes = [went(kinds.types[t].name, kinds.size(t), size) for t, size in news.items()]
    changed = {t: size for t, size in wanted.items() if size != len(kinds.members(t))}
    if not changed:
        model, sizes = source.model, present_sizes(source.model)
        outcome = (
            "The graph holds as many."
            if any(kinds.types[t].representatives for t in news)
            else "Nothing grew."
        )
        return Resized(model, sizes, (" ".join([*notes, outcome]),) if news else ())
    for t in changed:
        if kinds.types[t].fixed_by:
            raise fixed(source.graph, kinds.types[t].name, kinds.size(t), kinds.types[t].fixed_by)
    if (template := source.template(frozenset(changed))) is None:
        raise _no_pattern(source, next(iter(changed)))
    model, before, sizes = template.model, present_sizes(template.model), present_sizes(template.model)
    remarks = []
    for t, size in changed.items():
        remarks += _share_out(source, template, t, size, sizes)
        before[template.growing[t][0]] += kinds.size(t) - len(kinds.members(t))
    if not news:
        return Resized(model, sizes, ())
    if template.observed and any(size > kinds.size(t) for t, size in changed.items()):
        remarks.append("What is observed of present individuals is not copied to new ones.")
    first = " ".join([*notes, what_grew(model, before, sizes), *remarks])
    doubts = doubts_about_names(source.graph, model, sizes)
    return Resized(model, sizes, (first, *observed_growth(model, sizes), *doubts))


def as_types(source: Source, wanted: Mapping[str, int], types: Mapping[int, int]) -> dict[int, int]:
    """Restate logical variables that come beside a type's name as the sizes of their own types."""
    kinds, totals = source.graph.kinds, dict[int, int]()
    for name, size in wanted.items():
        cohorts = {cohort: source.type_of(cohort) for cohort in map(source.cohort, source.logvars[name])}
        t = max(cohorts.values())
        whole_type = set(source.cohorts_of(t))
        if t == NONE or set(cohorts) != whole_type:
            raise InputError(f"{name} is not all of one type, so it cannot be resized beside a type's name.")
        total = len(kinds.members(t)) + size - sum(domain.size for domain in whole_type)
        # The declared size of a type with representatives comes with every query, so it gives way.
        other = totals.get(t, types.get(t, total))
        if other != total and (t in totals or other != kinds.size(t)):
            raise InputError(f"{name} is of the type {kinds.types[t].name}, which is given another size.")
        totals[t] = total
    return totals


def _share_out(source: Source, template: Template, t: int, size: int, sizes: list[int]) -> list[str]:
    """Set the `sizes` of a type's growing domains so that it has `size` members. Say how."""
    kinds, model, growing = source.graph.kinds, template.model, template.growing[t]
    name, members = kinds.types[t].name, kinds.members(t)
    for domain in model.domains:
        if domain.fixed_by and source.type_of(domain) == t:
            raise fixed(source.graph, name, len(members), f"the table of {domain.fixed_by}")
    if not growing:
        raise _no_pattern(source, t)
    present = [model.domains[d].size for d in growing]
    others = len(members) - sum(present)
    if size < others + len(growing):
        raise InputError(
            f"The size of {name} must be at least {others + len(growing):,}, to keep one member for each "
            "cohort and each individual that is unlike the rest."
        )
    unlike = set(members.tolist()).difference(*map(partial(_subjects, model), growing))
    observed = set(kinds.variables.subjects[template.observed].ravel().tolist())
    if size < len(named := unlike | observed.intersection(members.tolist())):
        who = listing((kinds.subject_names[s] for s in sorted(named)), total=len(named))
        raise InputError(
            f"{name} cannot have size {size:,}: {who} are observed or unlike the rest, and must stay."
        )
    for d, before, part in zip(growing, present, shares(size - others, present)):
        if part > before:
            check_shows_every_rule(source.graph, name, t, before)
        sizes[d] = part
    remarks = []
    if len(growing) > 1:
        each = (f"{sizes[d]:,} like {individual_names(source.graph, model, d, [0])[0]}" for d in growing)
        remarks.append(f"The cohorts of {name} keep their proportions: {listing(each, total=len(growing))}.")
    if others:
        names = (kinds.subject_names[s] for s in sorted(unlike))
        remarks.append(f"The size includes {listing(names, total=others)}, of whom there are no copies.")
    return remarks


def _subjects(model: RecoveredModel, d: int) -> list[int]:
    subjects = model.domains[d].subjects
    return [] if subjects is None else subjects.tolist()


def _no_pattern(source: Source, t: int) -> InputError:
    kinds = source.graph.kinds
    name, members = kinds.types[t].name, len(kinds.members(t))
    if kinds.types[t].representatives:
        why = "the members that stand in for the others are not interchangeable"
    elif (needed := widest(kinds, t)) > 1:
        why = (
            f"a rule is about {needed} different members, and the graph has no {needed} interchangeable "
            "ones to show its factors"
        )
        if named := kinds.types[t].singled_out:
            why += f", since the rules or the database single out {listing(named)}"
    else:
        why = "none of its members can serve as a pattern, since the rules or the factors single each one out"
    return refusal(source.graph, f"{name} cannot be resized from its {counted(members, 'member')}: {why}.")
