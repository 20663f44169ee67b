"""Who is who in a graph, by names, for showing to a person."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...base.arrays import NONE, Groups
from ..structure import Structure

Node = Literal["variable", "factor"]


@dataclass(frozen=True)
class TypeRow:
    name: str
    members: tuple[str, ...]
    """Those that the graph holds."""
    size: int
    fixed_by: str


@dataclass(frozen=True)
class KindRow:
    name: str
    node: Node
    types: tuple[str, ...]
    count: int
    example: str
    """The name of its first node."""
    rule: str
    declared: bool


@dataclass(frozen=True)
class WhoIsWho:
    source: Literal["declared", "names", "mixed", "none", "off"]
    types: tuple[TypeRow, ...]
    kinds: tuple[KindRow, ...]
    unread_variables: int
    unread_factors: int


def who_is_who(graph: Structure) -> WhoIsWho:
    """Return the types and kinds of a graph, and where they come from."""
    kinds = graph.kinds
    members = Groups(kinds.type_of, len(kinds.types))
    types = tuple(
        TypeRow(own.name, tuple(kinds.subject_names[s] for s in members[t]), kinds.size(t), own.fixed_by)
        for t, own in enumerate(kinds.types)
    )
    rows = (*_kind_rows(graph, "variable"), *_kind_rows(graph, "factor"))
    unread = [int(np.count_nonzero(nodes.kind_of == NONE)) for nodes in (kinds.variables, kinds.factors)]
    declared = {row.declared for row in rows}
    if not rows:
        return WhoIsWho("none" if graph.reads_names else "off", types, rows, *unread)
    if len(declared) == 2:
        return WhoIsWho("mixed", types, rows, *unread)
    return WhoIsWho("declared" if True in declared else "names", types, rows, *unread)


def _kind_rows(graph: Structure, node: Node) -> list[KindRow]:
    kinds, declared = graph.kinds, graph.declared
    nodes = kinds.variables if node == "variable" else kinds.factors
    names = graph.variable_names if node == "variable" else graph.factor_names
    # The declared kinds come first, and the reading adds to them.
    given = (
        0 if declared is None else len((declared.variables if node == "variable" else declared.factors).kinds)
    )
    members, rows = Groups(nodes.kind_of + 1, len(nodes.kinds) + 1), []
    for k, kind in enumerate(nodes.kinds):
        if len(own := members[k + 1]):
            types = tuple(kinds.types[t].name for t in kind.types)
            rows.append(KindRow(kind.name, node, types, len(own), names[own[0]], kind.rule, k < given))
    return rows


def rule_of(graph: Structure, factor: str) -> str:
    """Return the rule that a factor is a grounding of, or ""."""
    f, declared = graph.find_factor(factor), graph.declared
    label = None if declared is None else declared.label(declared.factors, f)
    return "" if label is None else label.rule


def cohort_of(graph: Structure) -> dict[str, str]:
    """Return the named cohort of each individual who is in one."""
    return {individual: cohort for cohort, members in graph.cohorts.items() for individual in members}
