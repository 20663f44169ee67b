"""Where two lifted models have the same grounding, and so differ only at other sizes.

    the graph has                          one reading              its rival
    three variables between three people   one for each person      one for each pair
    four Sick and four Travel, not tied    two domains              one domain
    three Knows for each of four people    a nested domain of 3     the other three people

Only kinds can decide between them. Without kinds, `rival_readings` says that there is a choice. With kinds,
`matching_domains` and `agree` compare the model from the structure with the model from the kinds.
"""

from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from ...base.names import listing
from ...model.parfactors import PRV, Parfactor
from .recovered import RecoveredModel

_TOO_FEW = 3
"""Up to this size, a domain has no more pairs than individuals."""


def is_doubtful(model: RecoveredModel) -> bool:
    """Whether a model from the structure shows one of the signs of a misreading."""
    outer = [domain for domain in model.domains if not domain.nested]
    if len({(domain.size, domain.family) for domain in outer}) > len({domain.size for domain in outer}):
        return True  # two families of one size may be the same individuals
    if len({domain.family for domain in outer}) < len(outer):
        return False  # cohorts are often small, and resizing consults the kinds anyway
    for parfactor in model.parfactors:
        domains = [model.domains[d] for d in parfactor.domains]
        inner = {domain.size for domain in domains if domain.nested}
        if any(not own.nested and inner & {own.size - 1, own.size} for own in domains):
            return True  # a nested domain may be the individuals again, or the other ones
    return any(domain.size <= _TOO_FEW for domain in outer)


def rival_readings(model: RecoveredModel, resized: Collection[int]) -> Iterator[str]:
    """Yield a note for each other way to read the `resized` domains, in a model that no kinds vouch for."""
    families = {model.domains[d].family for d in resized}
    yield from too_few(model, resized)
    sizes = {model.domains[d].size for d in resized}
    totals: Counter[str] = Counter()  # by family
    for domain in model.domains:
        totals[domain.family] += domain.size
    sizes |= {totals[family] for family in families}
    kin = [
        f"{other.name} ({other.size:,})"
        for e, other in enumerate(model.domains)
        if e not in resized
        and any(_could_follow(size, n) for size in (other.size, totals[other.family]) for n in sizes)
    ]
    if kin:
        yield (
            f"The graph has rival readings: by size, {listing(kin)} could count the individuals that were "
            "resized, or their pairs, and would then change with them. Declare kinds to settle it."
        )
    yield from repeated_factors(model)
    if model.notes:
        yield "The graph has rival readings: what could not be lifted may belong to what was resized."


def too_few(model: RecoveredModel, resized: Collection[int]) -> Iterator[str]:
    """Yield a note if a resized domain is too small for the structure to be read in one way only."""
    few = [model.domains[d].name for d in resized if model.domains[d].size <= _TOO_FEW]
    if few:
        yield (
            f"The graph has rival readings: {listing(few)} had too few individuals to tell what belongs to "
            "one from what belongs to a pair, or to all. Start from four or more."
        )


def repeated_factors(model: RecoveredModel) -> Iterator[str]:
    """Yield a note if factors repeat over the same variables, as they do once for each unnamed individual."""
    seen: dict[object, str] = {}
    for parfactor in model.parfactors:
        key = (
            parfactor.domains,
            parfactor.atoms,
            None if parfactor.table is None else parfactor.table.tobytes(),
        )
        if key in seen:
            yield (
                f"The graph has rival readings: {seen[key]} and {parfactor.name} are the same factor. If "
                "there is one for each individual, their number should have changed too, and it did not."
            )
            return
        seen[key] = parfactor.name


def _could_follow(size: int, n: int) -> bool:
    """Whether `size` may count n individuals, give or take two, or a share of them, or their pairs."""
    return (
        abs(size - n) <= 2
        or n % size == 0
        or any(size % unit == 0 for unit in (n, n - 1, n * (n - 1) // 2) if unit > 1)
    )


def matching_domains(model: RecoveredModel, by_kinds: RecoveredModel) -> dict[int, int]:
    """For each domain that is a cohort by the kinds, that cohort's domain in `by_kinds`.

    Two domains match if they have one size and index the same class of variables in the same way.
    """
    counterparts = by_kinds.prv_of[model.variables_of.firsts()]  # [PRV] -> the PRV of its first variable
    same = by_kinds.variables_of.sizes[counterparts] == model.variables_of.sizes
    same[model.prv_of[counterparts[model.prv_of] != by_kinds.prv_of]] = False
    pairs = [(model.prvs[p], by_kinds.prvs[counterparts[p]]) for p in np.flatnonzero(same).tolist()]
    matches: dict[int, int] = {}
    for own, other in sorted(pairs, key=lambda pair: len(pair[0].domains)):
        if len(own.domains) == len(other.domains):
            for d in own.domains:
                taken = {matches[known] for known in own.domains if known in matches}
                fitting = [e for e in other.domains if by_kinds.domains[e].size == model.domains[d].size]
                if d not in matches and len(free := set(fitting) - taken) == 1:
                    matches[d] = free.pop()
    return matches


def agree(model: RecoveredModel, by_kinds: RecoveredModel) -> bool:
    """Whether the two models are the same at every size, with each family resized as one."""
    if not (
        np.array_equal(model.prv_of, by_kinds.prv_of)
        and np.array_equal(model.parfactor_of, by_kinds.parfactor_of)
    ):
        return False
    matches = matching_domains(model, by_kinds)
    if len(matches) < len(model.domains):
        return False

    def alike(own: PRV | Parfactor, other: PRV | Parfactor) -> bool:
        same_domains = sorted(matches[d] for d in own.domains) == sorted(other.domains)
        return same_domains and len(own.unordered) == len(other.unordered)

    if not all(map(alike, model.prvs + model.parfactors, by_kinds.prvs + by_kinds.parfactors)):
        return False
    if not all(_same_individuals(model, by_kinds, d, e) for d, e in matches.items()):
        return False
    # One cohort may be several domains only as the M1, M2, … of a nested family, which each take its size.
    copies: dict[int, list[int]] = {}
    for d, e in matches.items():
        copies.setdefault(e, []).append(d)
    return all(
        len({model.domains[d].family for d in own}) == 1
        and (len(own) == 1 or any(model.domains[d].nested for d in own))
        and any(model.domains[d].fixed_by for d in own) == bool(by_kinds.domains[e].fixed_by)
        for e, own in copies.items()
    )


def _same_individuals(model: RecoveredModel, by_kinds: RecoveredModel, d: int, e: int) -> bool:
    """Whether two domains group the variables alike. The structure can take one of two for the other."""
    if model.domains[d].size > _TOO_FEW or model.domains[d].nested:
        return True

    def variables_by_individual(own: RecoveredModel, domain: int) -> set[frozenset[int]]:
        found: list[set[int]] = [set() for _ in range(own.domains[domain].size)]
        for p in (p for p, prv in enumerate(model.prvs) if d in prv.domains):
            members = own.variables_of[p]
            for slot in (slot for slot, other in enumerate(own.prvs[p].domains) if other == domain):
                for v, individual in zip(members.tolist(), own.individuals_of[members, slot].tolist()):
                    found[individual].add(v)
        return set(map(frozenset, found))

    return variables_by_individual(model, d) == variables_by_individual(by_kinds, e)
