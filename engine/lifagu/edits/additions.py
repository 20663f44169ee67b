"""Adding individuals who are like another, by their kinds."""

from collections.abc import Sequence
from itertools import count as counting
from itertools import islice

import numpy as np

from ..base import limits
from ..base.arrays import NONE, same_groups
from ..base.errors import InputError
from ..base.names import suggestion
from ..base.options import check_choice, check_whole
from ..model.graph import FactorGraph
from ..model.kinds import Kinds, NodeKinds, bears, cohort_of
from ..model.kinds.copying import Copies, copy_subject
from ..model.kinds.samples import with_members
from ..model.kinds.words import numbered_stem, renamed
from .cohorts import name_cohort
from .corrections import set_kind
from .individuals import suggest_individuals
from .newcomers import copy_outline, outline_of
from .private import Peer, with_private_variables
from .upkeep import everybody, new_name
from .visits import with_cause_tables

MEANINGS = ("same", "cohort", "unknown")


def add_individuals(
    graph: FactorGraph, names: Sequence[str], like: str, tables: str = "unknown", *, type: str | None = None
) -> FactorGraph:
    """Add individuals like `like`, wherever it occurs, and paired with it and each other if it is paired.

    Their `tables` are the "same" as its, unknown but of its "cohort", or "unknown". Evidence is not copied.

    >>> from lifagu.model import generators
    >>> graph = add_individuals(generators.epidemic(2, medications=1), ["m2"], like="m1")
    >>> graph.unknown_factors
    ('f2.p0.m2', 'f2.p1.m2')
    """
    check_choice("meaning", "meanings", tables, MEANINGS)
    names = _free_names(graph, [names] if isinstance(names, str) else names)
    graph = with_members(graph, [like])
    described, peers = with_private_variables(_with_her_kinds(graph, like))
    if not described.kinds.subjects_named(like):
        for name in names:
            graph = copy_outline(graph, like, _factors_of(graph, like), name, same_tables=tables == "same")
        return _in_her_cohort(graph, names, like, tables)
    kinds = described.kinds
    model = kinds.find_subject(like, type)
    _refuse_what_cannot_grow(kinds, model, names)
    copies = copy_subject(described, kinds, model, names, _best_partners(graph, kinds, model))
    larger = _named_like_peers(_with_defaults(copies), copies, peers)
    if tables != "same":
        unknown = np.full(len(copies.factor_models), NONE)
        larger = larger.changed(
            table_of=np.append(graph.table_of, unknown), withheld_of=np.append(graph.withheld_of, unknown)
        )
    if kinds.type_of[model] == kinds.main_type:
        larger = _in_her_cohort(_with_owners(larger, copies, names, tables), names, like, tables)
    elif tables == "cohort":
        # Cohorts are of people. Each person's table for a new medication is hers for its model.
        donors = zip(larger.factor_names[len(graph.factor_names) :], copies.factor_models.tolist())
        known = {name: graph.factor_names[f] for name, f in donors if graph.table_of[f] != NONE}
        larger = larger.changed(choices={**graph.choices, **known})
    if graph.declared is None and _reads_alike(plain := larger.changed(declared=None), larger.kinds):
        return plain
    return with_cause_tables(larger)


def typical_member(graph: FactorGraph) -> str:
    """Return an established individual who is built as most of them are, for newcomers to be built like."""
    kinds = graph.kinds
    if not kinds:
        raise InputError(
            "This model does not say which of its variables are about whom, so no newcomer can be built. "
            "Name them as in Fever.ann, or set their kinds under Who is who."
        )
    subjects, everyone = kinds.factors.subjects + 1, len(kinds.subject_names) + 1
    factors = np.bincount(subjects.ravel(), minlength=everyone)[1:]
    unknown = np.bincount(subjects[graph.table_of == NONE].ravel(), minlength=everyone)[1:]
    # If rules name every member, adding one says so.
    names = _ordinary_members(kinds, kinds.main_type) or kinds.types[kinds.main_type].singled_out
    members = np.array([kinds.subject_index[kinds.main_type, name] for name in names])
    members = members[unknown[members] == unknown[members].min()]
    # Someone whose variables were given other states has another sum of range numbers.
    about = kinds.variables.subjects + 1
    ranges = np.bincount(about.ravel(), np.repeat(graph.range_of, about.shape[1]), everyone)[1:]
    for trait in (factors, ranges):
        values, uses = np.unique(trait[members], return_counts=True)
        members = members[trait[members] == values[uses.argmax()]]
    return kinds.subject_names[members[0]]


def models_to_copy(graph: FactorGraph) -> dict[str, tuple[str, ...]]:
    """Return who can be `like` in `add_individuals`, by type, the main type first."""
    kinds = graph.kinds
    in_order = sorted(range(len(kinds.types)), key=lambda t: t != kinds.main_type)
    found = {kinds.types[t].name: _ordinary_members(kinds, t) for t in in_order}
    others = [name for name, factors in graph.individuals.items() if factors]
    others += () if kinds else suggest_individuals(graph)
    found.setdefault(next(iter(found), "individual"), []).extend(
        name for name in dict.fromkeys(others) if not kinds.subjects_named(name)
    )
    return {name: tuple(members) for name, members in found.items() if members}


def next_names(graph: FactorGraph, like: str, count: int) -> list[str]:
    """Return free names for individuals like `like`: m3 and m4 after m2, or ann2 and ann3 after ann."""
    check_whole("The number of individuals", count, 1, limits.GROUNDED)
    stem, number = numbered_stem(like)
    declared = [run.last for own in graph.kinds.types for run in own.runs if run.prefix == stem]
    taken = everybody(graph).union(*models_to_copy(graph).values())
    names = (f"{stem}{n}" for n in counting(max([number, *declared]) + 1))
    return list(islice((name for name in names if name not in taken), count))


def left_out(graph: FactorGraph, like: str) -> list[str]:
    """Return the factors that the variables of `like` are in, but that a copy would not join."""
    graph = with_private_variables(_with_her_kinds(with_members(graph, [like]), like))[0]
    kinds = graph.kinds
    if not (model := kinds.subjects_named(like)[:1]):
        return [graph.factor_names[f] for f in outline_of(graph, like, _factors_of(graph, like)).shared]
    around = np.unique(graph.edge_factor[kinds.variables.naming(model)[graph.arguments]])
    return [graph.factor_names[f] for f in around[~kinds.factors.naming(model)[around]].tolist()]


def _free_names(graph: FactorGraph, names: Sequence[str]) -> list[str]:
    if not names:
        raise InputError("Name at least one individual to add.")
    taken, free = everybody(graph), []
    for name in names:
        free.append(new_name("individual", name, taken))
        taken.add(free[-1])
        if any(own.numbers(free[-1]) for own in graph.kinds.types):
            raise InputError(f"There is already an individual named {free[-1]!r}, among those not shown.")
    return free


def _factors_of(graph: FactorGraph, individual: str) -> tuple[str, ...]:
    known = graph.individuals if individual in graph.individual_names else suggest_individuals(graph)
    if not isinstance(individual, str) or individual not in known:
        hint = suggestion(str(individual), [*everybody(graph), *known])
        raise InputError(f"There is no individual {individual!r}.{hint}")
    return known[individual]


def _with_her_kinds(graph: FactorGraph, like: str) -> FactorGraph:
    """Declare the variables that only the background knowledge shows to be hers, such as a plain Fever.

    Among other individuals of whom no more is known, she alone would have kinds, so nothing is declared.
    """
    is_subject = bool(graph.kinds.subjects_named(like))
    if like not in graph.individual_names or not graph.reads_names:
        return graph
    if not (factors := graph.individuals[like]) or not (is_subject or graph.individual_names == (like,)):
        return graph
    named = graph.kinds.variables.naming(graph.kinds.subjects_named(like))
    for v in sorted(outline_of(graph, like, factors).variables):
        name = graph.variable_names[v]
        if not named[v] and graph.kinds.variables.kind_of[v] == NONE:
            kind = name.replace(like, "").strip(" ._-(),") if bears(name, like) else name
            graph = set_kind(graph, kind or name, variables=[name], subjects=[like])
    return graph


def _refuse_what_cannot_grow(kinds: Kinds, model: int, names: list[str]) -> None:
    t = int(kinds.type_of[model])
    own = kinds.types[t]
    if own.fixed_by:
        raise InputError(
            f"The size of {own.name} is fixed by {own.fixed_by}, so {names[0]!r} cannot be added."
        )
    ordinary = _ordinary_members(kinds, t)
    if (like := kinds.subject_names[model]) in own.singled_out:
        way_out = f"Copy {ordinary[0]} instead." if ordinary else f"Add {names[0]} in the rules."
        raise InputError(f"A rule names {like}, so a copy of {like} would not follow the rules. {way_out}")
    if len(ordinary) < own.widest:
        raise InputError(
            f"A rule is about {own.widest} different members of {own.name}, and there are too few to show "
            f"all the factors that {names[0]} would have. Change the size in the rules."
        )


def _ordinary_members(kinds: Kinds, t: int) -> list[str]:
    """Return the held members of a type whom no rule names."""
    names, singled_out = (
        (kinds.subject_names[s] for s in kinds.members(t).tolist()),
        kinds.types[t].singled_out,
    )
    return [name for name in names if name not in singled_out]


def _best_partners(graph: FactorGraph, kinds: Kinds, model: int) -> list[int]:
    """Return the others of her type, those with her tables first. Her pairs are copied from them."""
    subjects = kinds.factors.subjects
    held: dict[int, set[tuple[int, int]]] = {s: set() for s in kinds.members(kinds.type_of[model]).tolist()}
    if subjects.shape[1] < 2:
        return []
    for s, k, t in zip(subjects[:, 0].tolist(), kinds.factors.kind_of.tolist(), graph.table_of.tolist()):
        if s in held:
            held[s].add((k, t))
    named = kinds.types[kinds.type_of[model]].singled_out
    return sorted(held, key=lambda s: (kinds.subject_names[s] in named, len(held[s] ^ held[model])))


def _with_defaults(copies: Copies) -> FactorGraph:
    """Observe the new variables of closed predicates, as those of everybody not listed are."""
    graph, variables = copies.graph, copies.graph.kinds.variables
    evidence = graph.evidence.copy()
    for v in range(len(evidence) - len(copies.variable_models), len(evidence)):
        if (state := variables.kinds[variables.kind_of[v]].default) in graph.states(v):
            evidence[v] = graph.states(v).index(state)
    return graph.changed(evidence=evidence)


def _named_like_peers(graph: FactorGraph, copies: Copies, peers: dict[int, Peer]) -> FactorGraph:
    """A copy of "Temperature of bob" is Fever.dan, if that is what everybody else's is called."""
    names, kinds = list(graph.variable_names), graph.kinds
    for v, model in enumerate(copies.variable_models.tolist(), len(names) - len(copies.variable_models)):
        if peer := peers.get(model):
            wanted = renamed(peer.name, [peer.subject], [kinds.subject_names[kinds.variables.about(v)[0]]])
            names[v] = names[v] if wanted in graph.variable_index else wanted
    return graph.changed(variable_names=tuple(names)) if peers else graph


def _with_owners(graph: FactorGraph, copies: Copies, names: list[str], tables: str) -> FactorGraph:
    """Give each new factor to whoever has taken its owner's place in it.

    A factor of nobody's goes to the newcomer that it is first about, unless its table is known.
    """
    kinds, first = graph.kinds, len(graph.factor_names) - len(copies.factor_models)
    numbers = {name: i for i, name in enumerate(graph.individual_names)}
    individual_of, newcomers = graph.individual_of.copy(), set(names)
    for f, source in enumerate(copies.factor_models.tolist(), first):
        before, after = ([kinds.subject_names[s] for s in kinds.factors.about(g)] for g in (source, f))
        owner = None if individual_of[f] == NONE else graph.individual_names[individual_of[f]]
        if owner in before:
            owner = after[before.index(owner)]
        elif owner is not None or (tables != "same" and _first_individual(kinds, f) in newcomers):
            owner = next(name for name in after if name in newcomers)
        if owner is not None:
            individual_of[f] = numbers.setdefault(owner, len(numbers))
    return graph.changed(individual_names=tuple(numbers), individual_of=individual_of)


def _first_individual(kinds: Kinds, f: int) -> str:
    """Return the first of a factor's subjects that is of the main type."""
    return next(kinds.subject_names[s] for s in kinds.factors.about(f) if kinds.type_of[s] == kinds.main_type)


def _in_her_cohort(graph: FactorGraph, names: list[str], like: str, tables: str) -> FactorGraph:
    cohort = cohort_of(graph).get(like)
    if tables == "unknown" or (tables == "same" and cohort is None):
        return graph
    return name_cohort(graph, cohort or f"like {like}", [like, *names])


def _reads_alike(graph: FactorGraph, meant: Kinds) -> bool:
    """Whether the names alone give these kinds, whatever they are called. Then none need be declared."""
    read = graph.kinds

    def alike(one: NodeKinds, other: NodeKinds) -> bool:
        names, meant_names = (np.array([*k.subject_names, ""]) for k in (read, meant))
        return same_groups(one.kind_of, other.kind_of) and np.array_equal(
            names[one.subjects], meant_names[other.subjects]
        )

    return alike(read.variables, meant.variables) and alike(read.factors, meant.factors)
