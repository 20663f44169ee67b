"""Many answers at once: one for each group of alike variables, or one for each size of a domain."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..answering.answerer import Answerer
from ..answering.reach import find_group
from ..answering.route import Do
from ..base.arrays import Groups, Ints, ints, number_rows, same_groups
from ..base.errors import InputError, LifaguError, TooLargeError, UnknownFactorError
from ..inference.answers import Answer, Distribution
from ..inference.plan import MAX_CELLS
from ..lifting.resizing.records import Resizable
from ..model.graph import NONE, FactorGraph
from ..model.kinds import Kinds

__all__ = [
    "Group",
    "Overview",
    "Resizable",
    "SizeCurve",
    "domain_size",
    "domain_sizes",
    "overview",
    "resizable",
    "size_curve",
]

_CURVE_POINTS = 24


@dataclass(frozen=True, eq=False, slots=True)
class Group:
    """Variables of one PRV that have the same marginal, or that all have no answer."""

    prv: int
    members: Ints
    answered: bool


@dataclass(frozen=True, eq=False)
class Overview:
    """Every variable, in one group each. A variable observed by the query is alone in its group."""

    groups: list[Group]
    answer: Answer
    """Holds the marginal of the first member of each answered group."""
    refusal: str
    """Why some groups have no answer, or "" if all have one."""


def overview(
    result: Answerer,
    given: Mapping[Any, object],
    *,
    do: Do = None,
    among: str | None = None,
    method: str = "lifted",
    max_cells: int = MAX_CELLS,
) -> Overview:
    """Answer for every group that can be answered. The graph must hold all that is `given`: see `holding`.

    >>> from lifagu.model import generators
    >>> from lifagu import lift
    >>> result = lift(generators.epidemic(5, medications=0, cohorts=1))
    >>> [len(group.members) for group in overview(result, {"Sick.p0": "true"}).groups]
    [1, 1, 4, 1, 4]
    """
    graph, model = result.completed, result.model
    keys = [*given, *(do or ())]
    states = {
        key: seen for key, seen in given.items() if key in graph.variable_index and isinstance(seen, str)
    }
    observed = {graph.variable_index[key] for key in keys if key in graph.variable_index}
    free = set(result.answerable(states))
    apart = _kinds_and_cohorts(result, among) if len(observed) < len(keys) else []
    parts = sorted(
        _interchangeable(result, ints(list(observed)), apart), key=lambda p: (model.prv_of[p[0]], p[0])
    )
    names = [graph.variable_names[part[0]] for part in parts]
    # Merged variables have one marginal, but each has an error of its own, which the answer must cover.
    is_approximate = result.merging is not None and not result.merging.exact
    asked = [name for name in (graph.variable_names if is_approximate else names) if name in free]
    answer = result.marginals(
        asked, given, do=do, among=among, method=method, max_cells=max_cells, partial=True
    )
    parts_in = np.bincount(ints([model.prv_of[part[0]] for part in parts]))
    merged: dict[tuple[int, bool, Hashable], list[Ints]] = {}
    for part, name in zip(parts, names):
        prv, likeness = int(model.prv_of[part[0]]), None
        if part[0] in observed:
            likeness = name
        elif name in answer and parts_in[prv] > 1:
            likeness = _likeness(answer[name])
        merged.setdefault((prv, name in answer, likeness), []).append(part)
    groups = [
        Group(prv, np.sort(np.concatenate(own)), answered) for (prv, answered, _), own in merged.items()
    ]
    refusals = dict.fromkeys([_refusal(result, states, free), *answer.refused.values()])
    return Overview(groups, answer, " ".join(filter(None, refusals)))


def _kinds_and_cohorts(result: Answerer, among: str | None) -> list[Ints]:
    """Return columns that tell apart the variables that a condition on a kind may treat differently."""
    kinds = result.completed.kinds
    members = find_group(result.lifted, among).members if among else ()
    subjects = [s for name in members for s in kinds.subjects_named(name)[:1]]
    return [kinds.variables.kind_of, *np.isin(kinds.variables.subjects, subjects).T.astype(np.int64)]


def _interchangeable(result: Answerer, observed: Ints, apart: list[Ints]) -> list[Ints]:
    """Split each PRV by the individuals that the evidence names. Swapping any others changes nothing."""
    model = result.model
    if not model.prvs:
        return []
    width = model.individuals_of.shape[1]
    padded = ints([[*prv.domains, *[NONE] * (width - len(prv.domains))] for prv in model.prvs])
    domains = padded.reshape(len(model.prvs), width)[model.prv_of]
    individuals = np.where(domains == NONE, 0, 1 + model.individuals_of * len(model.domains) + domains)
    named = np.where(np.isin(individuals, individuals[observed]), individuals, 0)
    return list(Groups(number_rows(model.prv_of, *named.T, *apart, *_declared_likeness(result.completed))[0]))


def _declared_likeness(graph: FactorGraph) -> list[Ints]:
    """Return columns that tell apart variables that are alike only for as long as few members are held."""
    if not graph.samples and not (graph.omitted and graph.omitted.counted):
        return []
    kinds, variables = graph.kinds, graph.kinds.variables
    alone = np.where(variables.kind_of == NONE, np.arange(len(variables.kind_of)), NONE)
    # Of the representatives the type matters, which the kind gives. Any other subject may be tied to another
    # type.
    others = np.where(np.isin(variables.subjects, kinds.all_representatives), NONE, variables.subjects)
    return [variables.kind_of, alone, *others.T]


def _likeness(distribution: Distribution[str]) -> Hashable:
    return frozenset((state, round(distribution.log(state), 10)) for state in distribution)


def _refusal(result: Answerer, given: Mapping[str, str], free: set[str]) -> str:
    blocked = [name for name in result.completed.variable_names if name not in free]
    try:
        if blocked:
            result.marginals(blocked, given)
    except UnknownFactorError as error:
        return str(error)
    return ""


@dataclass(frozen=True, eq=False)
class SizeCurve:
    """The marginal of one variable as a domain grows."""

    answers: dict[int, Distribution[str]]
    """By size, ascending. Sizes that could not be answered are missing."""
    notes: tuple[str, ...]
    """How the size that was asked for was read."""
    refusal: str
    """Why the size that was asked for has no answer, or "" if it has one."""


def resizable(result: Answerer) -> tuple[Resizable, ...]:
    """Return what `sizes` takes, with the present sizes."""
    return result.resizable


def domain_sizes(result: Answerer) -> list[int]:
    """Return the size of each domain of the lifted model, counting the members that are not held."""
    graph, model = result.completed, result.model
    sizes = [domain.size for domain in model.domains]
    if not graph.samples:
        return sizes
    kinds, found = graph.kinds, set()
    for p in sorted(range(len(model.prvs)), key=lambda p: len(model.prvs[p].domains)):
        members = model.variables_of[p]
        for place, d in enumerate(model.prvs[p].domains):
            if d not in found:
                found.add(d)
                sizes[d] += _not_held(kinds, members, model.individuals_of[members, place])
    return sizes


def _not_held(kinds: Kinds, variables: Ints, individual_of: Ints) -> int:
    """Count the members not held of each type whose representatives are individuals of a domain."""
    count = 0
    for t in range(len(kinds.types)):
        for column in kinds.variables.subjects[variables].T:
            rows = np.isin(column, kinds.representatives(t))
            # The subject at this place is the individual if each tells which the other is.
            if rows.any() and same_groups(column[rows], individual_of[rows]):
                count += kinds.size(t) - len(kinds.members(t))
                break
    return count


def domain_size(result: Answerer, name: str) -> int:
    """Return the present value of what `sizes` sets under this name."""
    return {own.name: own.size for own in result.resizable}[name]


def size_curve(
    result: Answerer,
    variable: str,
    given: Mapping[Any, object],
    name: str,
    size: int,
    *,
    do: Do = None,
    among: str | None = None,
    max_cells: int = MAX_CELLS,
    progress: Callable[[int, int], None] | None = None,
) -> SizeCurve:
    """Answer at `size`, and at sizes from 1 up to it that are evenly spaced on a logarithmic axis."""
    if all(own.name != name for own in result.resizable) or size < 1:
        result.query(variable, given, sizes={name: size})  # refuses, with the reason
    present = domain_size(result, name)
    spaced = np.geomspace(1, max(size, present), _CURVE_POINTS).round().astype(np.int64).tolist()
    sizes = sorted({*spaced, size, present})
    answers: dict[int, Distribution[str]] = {}
    notes: tuple[str, ...] = ()
    refusal: LifaguError | None = None
    for done, n in enumerate(sizes, 1):
        try:
            answer = result.marginals(
                [variable], given, do=do, among=among, sizes={name: n}, max_cells=max_cells
            )
        except (InputError, TooLargeError) as error:
            refusal = error if n == size else refusal
        else:
            answers[n] = answer[variable]
            notes = answer.notes if n == size else notes
        if progress:
            progress(done, len(sizes))
    return SizeCurve(answers, notes, str(refusal or ""))
