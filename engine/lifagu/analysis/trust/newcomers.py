"""Who the newcomers are, and the cohorts as bands of the graph."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...answering.answerer import Answerer
from ...base.arrays import Groups, Ints, ints
from ...base.errors import InputError
from ...base.names import suggestion
from ...lifting.neighbourhoods import two_step_neighbourhoods
from ...model.graph import NONE, FactorGraph
from ...model.kinds import is_past
from ...transfer.cohort import Census


@dataclass(frozen=True, eq=False)
class Band:
    """The individuals of one cohort, with their nodes."""

    name: str
    named: bool
    """Whether the user gave the name."""
    individuals: tuple[str, ...]
    variables: Ints
    factors: Ints


def newcomers(result: Answerer) -> tuple[str, ...]:
    """Return the individuals with an unknown factor: open cohorts first, then the least known."""
    if not result.transfers:
        return ()
    names = result.transfers.roster.individuals.names
    return tuple(dict.fromkeys(names[i] for i in _ranked(result).tolist()))


def newcomer_of(result: Answerer, factor: str) -> str | None:
    """Return the newcomer who owns an unknown factor, or None if no one with a name does."""
    individuals = result.transfers.roster.individuals
    owner = individuals.owner_of[result.graph.find_factor(factor)]
    return individuals.names[owner] if factor in result.transfers and 0 <= owner < individuals.named else None


def unknown_factors_of(result: Answerer, name: str) -> Ints:
    """Return a newcomer's unknown factors, or refuse if there is no such newcomer."""
    individuals, unknown = result.transfers.roster.individuals, result.transfers.candidate_sets.unknown
    for i in _ranked(result).tolist():
        if individuals.names[i] == name:
            return unknown[individuals.owner_of[unknown] == i]
    raise InputError(f"There is no newcomer {name!r}.{suggestion(str(name), newcomers(result))}")


def newcomer_variables(result: Answerer, name: str | None = None) -> list[str]:
    """Return a newcomer's unobserved variables, or the first one's: the most telling come first."""
    if not result.transfers:
        return []
    graph, census = result.graph, result.transfers.roster
    name = name or next(iter(newcomers(result)), None)
    factors = result.transfers.candidate_sets.unknown if name is None else unknown_factors_of(result, name)
    touched = np.unique(np.concatenate([graph.scope(f) for f in factors.tolist()]))
    owner = census.individuals.owner_of[factors[0]]
    hers = _variable_owners(census) == owner if owner != NONE else np.zeros(len(graph.evidence), dtype=bool)
    hers |= graph.kinds.variables.naming([owner]) & (owner != NONE)
    variables = np.flatnonzero(hers) if hers[touched].any() else touched
    variables = variables[(graph.evidence[variables] == NONE) & ~is_past(graph.kinds)[variables]]
    # A variable whose own table is the same in every cohort is often a mere cause, which no cohort moves.
    settled = graph.table_of != NONE
    contested = np.array([len(census.candidates.subsets(f)) > 1 for f in factors.tolist()])
    settled[factors] = ~contested & contested.any()
    has_prior = np.isin(variables, graph.arguments[graph.offsets[:-1][settled & (graph.arity == 1)]])
    variables = variables[np.lexsort((-graph.degree[variables], has_prior, ~np.isin(variables, touched)))]
    if visits := graph.visits:  # her outcomes, in the order of the tables, and then their causes
        columns = [*visits.outcomes, *visits.causes_of]
        kinds = graph.kinds.variables
        variables = ints(sorted(variables, key=lambda v: columns.index(kinds.kinds[kinds.kind_of[v]].name)))
    variable_of = result.transfers.opening.variable_of
    selectors = dict.fromkeys(variable_of[f] for f in factors.tolist() if f in variable_of)
    return [result.completed.variable_names[v] for v in (*variables.tolist(), *selectors)]


def cohort_bands(graph: FactorGraph) -> tuple[Band, ...]:
    """Return the named cohorts and then the others, each largest first. A lone nameless cohort is no band.

    A newcomer is in one if the user put her there or her known tables settle it.
    """
    census = Census(graph, two_step_neighbourhoods(graph))
    cohort_of = {
        i: cohort.name
        for cohort in census.established.cohorts
        if not census.contested.isdisjoint(cohort.tables)
        for i in cohort.members
    }
    for i in np.flatnonzero(census.is_newcomer).tolist():
        if settled := census.settled_cohort(i):
            cohort_of[i] = settled.name
    members = defaultdict(list)
    for i, name in sorted((cohort_of | census.said).items()):
        members[name].append(i)
    if len(members) < 2 and not census.said:
        return ()
    order = sorted(members, key=lambda name: (name not in graph.cohorts, -len(members[name]), name))
    band_of = np.full(
        len(census.individuals.names) + 1, len(order)
    )  # by individual; the last entry is for NONE
    for b, name in enumerate(order):
        band_of[members[name]] = b
    variables = Groups(band_of[_variable_owners(census)], len(order))
    factors = Groups(band_of[census.individuals.owner_of], len(order))
    names = census.individuals.names
    return tuple(
        Band(name, name in graph.cohorts, tuple(names[i] for i in members[name]), variables[b], factors[b])
        for b, name in enumerate(order)
    )


def _ranked(result: Answerer) -> Ints:
    transfers, census = result.transfers, result.transfers.roster
    owner_of, found = census.individuals.owner_of, np.flatnonzero(census.is_newcomer)
    owned = np.bincount(owner_of + 1)[found + 1]
    unknown = np.bincount(owner_of[transfers.candidate_sets.unknown] + 1)[found + 1]
    is_open = np.isin(found, owner_of[ints(list(transfers.opening.variable_of))])
    return found[np.lexsort((-unknown / owned, ~is_open))]


def _variable_owners(census: Census) -> Ints:
    """For each variable, the owner of all its factors, or else its first subject, or NONE."""
    graph, subjects = census.graph, census.graph.kinds.variables.subjects
    edge_owner = census.individuals.owner_of[graph.edge_factor]
    owner_of = np.full(len(graph.variable_names), NONE)
    owner_of[graph.arguments] = edge_owner
    disputed = np.unique(graph.arguments[edge_owner != owner_of[graph.arguments]])
    owner_of[disputed] = subjects[disputed, 0] if subjects.shape[1] else NONE
    return owner_of
