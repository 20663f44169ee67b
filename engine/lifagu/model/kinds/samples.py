"""Graphs that hold only a few members of a large type.

A type declares p1 to p10000000, and the graph holds p1 to p5. These are its *representatives*: every member
that is not held is exactly like them. Two steps keep that true, and neither changes the model:

    to speak of p777      she is added as a copy of a representative
    to change p2          p6 is added as a copy, and takes her place among the representatives
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np

from ...base.arrays import Ints, ints
from ...base.errors import InputError
from ..structure import Graph, Structure
from ..subjects import Kinds
from .copying import copy_subject
from .words import numbered_words

_FEWEST_REPRESENTATIVES = 5


def representative_count(at_once: int) -> int:
    """Return how many representatives to hold of a type of which one rule has `at_once` logical variables.

    With fewer, a pair could be mistaken for the one person who is not in it.
    """
    return max(_FEWEST_REPRESENTATIVES, at_once + 2)


def declared_count(
    graph: Structure, *, variables: Sequence[int] | Ints = (), factors: Sequence[int] | Ints = ()
) -> int:
    """Return how many nodes of the whole model these stand for. They must treat all representatives alike."""
    if not graph.samples:
        return len(variables) + len(factors)
    kinds, total = graph.kinds, Fraction()
    for nodes, chosen in ((kinds.variables, variables), (kinds.factors, factors)):
        counts = [
            representatives_among(kinds, t, nodes.subjects[ints(chosen)]) for t in range(len(kinds.types))
        ]
        for row, times in Counter(zip(*(column.tolist() for column in counts))).items():
            total += times * math.prod(stands_for(kinds, t, n) for t, n in enumerate(row))
    return round(total)


def representatives_among(kinds: Kinds, t: int, subjects: Ints) -> Ints:
    """Count the different representatives of type t in each row of subjects."""
    counts = np.zeros(len(subjects), dtype=np.int64)
    for representative in kinds.representatives(t):
        counts += (subjects == representative).any(axis=1)
    return counts


def stands_for(kinds: Kinds, t: int, n: int) -> Fraction:
    """Return how many nodes of the whole model there are for each one about n representatives of type t.

    With 5 representatives for 1,000, the 5 × 4 pairs stand for 1,000 × 999.
    """
    held = len(kinds.types[t].representatives)
    whole = held + kinds.size(t) - len(kinds.members(t))
    return Fraction(math.perm(whole, n), math.perm(held, n))


def is_declared(graph: Structure, variable: str) -> bool:
    """Whether the model has a variable of that name, held or not."""
    try:
        return variable in with_members(graph, [variable]).variable_index
    except InputError:
        return False


def with_members(graph: Graph, names: Iterable[object]) -> Graph:
    """Return the same model, holding every declared member that these names mention."""
    if not graph.samples:
        return graph
    missing = [name for name in names if isinstance(name, str) and name not in graph.variable_index]
    for t, subject_type in enumerate(graph.kinds.types):
        prefixes = {run.prefix for run in subject_type.runs}
        mentioned = (word for name in missing for prefix in prefixes for word in numbered_words(name, prefix))
        held = graph.kinds.subject_index
        wanted = [w for w in dict.fromkeys(mentioned) if subject_type.numbers(w) and (t, w) not in held]
        if wanted:
            graph = _with_copies(graph, t, wanted, subject_type.representatives)
    return graph


def hold(graph: Graph, names: Iterable[object]) -> Graph:
    """Return the same model, in which the variables of these names are held and can be changed alone."""
    if not graph.samples:
        return graph
    names = list(names)
    graph = with_members(graph, names)
    index = graph.variable_index
    return set_apart(graph, [index[name] for name in names if isinstance(name, str) and name in index])


def set_apart(
    graph: Graph, variables: Sequence[int] | Ints = (), factors: Sequence[int] | Ints = ()
) -> Graph:
    """Return the same model, in which none of these nodes is about a representative. No node moves."""
    if not graph.samples:
        return graph
    kinds = graph.kinds
    about = kinds.variables.subjects[ints(variables)], kinds.factors.subjects[ints(factors)]
    return without_representatives(graph, np.concatenate([subjects.ravel() for subjects in about]))


def without_representatives(graph: Graph, subjects: Sequence[int] | Ints) -> Graph:
    """Return the same model, in which none of these subjects is a representative."""
    for t in range(len(graph.kinds.types) if graph.samples else 0):
        kinds = graph.kinds
        representatives, leaves = kinds.types[t].representatives, np.isin(kinds.representatives(t), subjects)
        if leaves.any():
            relief = list(islice(_not_held(kinds, t), int(leaves.sum())))
            staying = [name for name, leaving in zip(representatives, leaves) if not leaving]
            graph = _with_copies(graph, t, relief, (*staying, *relief))
    return graph


def _not_held(kinds: Kinds, t: int) -> Iterable[str]:
    names = (f"{run.prefix}{n}" for run in kinds.types[t].runs for n in range(run.first, run.last + 1))
    return (name for name in names if (t, name) not in kinds.subject_index)


def _with_copies(graph: Graph, t: int, names: list[str], representatives: tuple[str, ...]) -> Graph:
    """Add members of type t who are exactly like its representatives, and then take other ones."""
    models = graph.kinds.representatives(t).tolist()
    copies = copy_subject(graph.changed(compiled=None), graph.kinds, models[0], names, models)
    kinds = copies.graph.kinds
    subject_type = replace(kinds.types[t], representatives=representatives)
    if len(kinds.members(t)) == kinds.size(t):
        subject_type = replace(subject_type, runs=(), representatives=())
    return copies.graph.changed(
        evidence=np.append(graph.evidence, graph.evidence[copies.variable_models]),
        declared=kinds.with_type(t, subject_type),
        rules=graph.annotations.rules,
        notes=graph.notes,
        compiled=graph.compiled,
    )
