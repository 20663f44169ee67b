"""Knowing an individual's variables where their names do not give them a kind.

Fever.ann cannot be read as a Fever if it has other states than Fever.bob, and nor can "Temperature of bob".
An edit of a whole individual must still take them along, or a copy of Bob would be wired to Bob's own.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE
from ..model.graph import FactorGraph
from ..model.kinds import Label, bears, swapped
from ..model.kinds.labels import labels_of
from .corrections import declaring


class Peer(NamedTuple):
    """Somebody else's variable in the same place of a factor that is built alike."""

    kind: str
    name: str
    subject: str


def with_private_variables(graph: FactorGraph) -> tuple[FactorGraph, dict[int, Peer]]:
    """Give a kind to each variable that is one individual's alone. Return the peers that showed it, too."""
    kinds = graph.kinds
    if not kinds or not graph.reads_names:
        return graph, {}
    in_someones = np.zeros(len(graph.variable_names), dtype=bool)
    in_someones[graph.arguments[(kinds.factors.subjects != NONE).any(axis=1)[graph.edge_factor]]] = True
    found: dict[int, Label] = {}
    peers: dict[int, Peer] = {}
    for v in np.flatnonzero(in_someones & (kinds.variables.kind_of == NONE)).tolist():
        subjects = kinds.factors.subjects[graph.factors_of(v)]
        subjects = subjects[(subjects != NONE).any(axis=1)]
        in_all = [
            s for s in dict.fromkeys(subjects[0].tolist()) if s != NONE and (subjects == s).any(axis=1).all()
        ]
        name, peer = graph.variable_names[v], _peer(graph, v, in_all[0]) if len(in_all) == 1 else None
        if owners := [s for s in in_all if peer or bears(name, kinds.subject_names[s])]:
            who = tuple(kinds.subject_names[s] for s in owners)
            stem = swapped(name, dict.fromkeys(who, "")).strip(" ._-(),") or name
            types = tuple(kinds.types[kinds.type_of[s]].name for s in owners)
            found[v] = Label(peer.kind if peer else stem, who, types)
            peers |= {v: peer} if peer else {}
    if not found:
        return graph, {}
    labels = labels_of(kinds, kinds.variables)
    taken = set(labels)
    for v, label in found.items():  # she may have a variable of that kind besides
        labels[v] = (
            label if label not in taken else Label(graph.variable_names[v], label.subjects, label.types)
        )
        if label in taken:
            peers.pop(v, None)
        taken.add(label)
    return declaring(graph, variables=labels), peers


def keeping_who_is_who(before: FactorGraph, after: FactorGraph, v: int) -> FactorGraph:
    """Declare the kinds, if renaming variable v or changing its states has made the names unreadable.

    A name that still says whose the variable is needs no declaration. Nor does a model of one individual, in
    which taking her name off a variable is the way to make it everybody's.
    """
    had, has = (graph.kinds.variables.kind_of != NONE for graph in (before, after))
    if not before.reads_names or has[v]:
        return after
    kinds = with_private_variables(before)[0].kinds
    about = kinds.variables.about(v)
    unsaid = [s for s in about if not bears(after.variable_names[v], kinds.subject_names[s])]
    others_lose_theirs = np.delete(had & ~has, v).any()
    if others_lose_theirs or any(len(kinds.members(kinds.type_of[s])) > 1 for s in unsaid):
        return declaring(after, variables=labels_of(kinds, kinds.variables))
    return after


def _peer(graph: FactorGraph, v: int, owner: int) -> Peer | None:
    """Find a variable that others have where `owner` has v, of a kind that she has none of."""
    variables, edge = graph.kinds.variables, graph.edges_of[v][0]
    f = graph.edge_factor[edge]
    place = edge - graph.offsets[f]
    # A variable's role is its kind or, without one, itself.
    role = np.where(variables.kind_of != NONE, variables.kind_of, -2 - np.arange(len(variables.kind_of)))
    others = np.flatnonzero(graph.arity == graph.arity[f])
    scopes = graph.arguments[graph.offsets[others, None] + np.arange(graph.arity[f])]
    alike = np.delete(role[scopes] == role[graph.scope(f)], place, axis=1).all(axis=1)
    in_place = scopes[alike, place]
    her_kinds = variables.kind_of[variables.naming([owner])]
    for other in in_place[~np.isin(variables.kind_of[in_place], [NONE, *her_kinds])][:1].tolist():
        if (label := graph.kinds.label(variables, other)) and len(label.subjects) == 1:
            return Peer(label.kind, graph.variable_names[other], label.subjects[0])
    return None
