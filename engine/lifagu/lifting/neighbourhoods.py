"""Which factors have indistinguishable 2-step neighbourhoods: the first condition of "possibly identical".

The paper asks for a bijection between two factors' variables that keeps range, evidence and number of
factors. Call those three a variable's *role*. Such a bijection exists exactly if both factors have the same
roles, each as often, so sorting a factor's roles gives a *signature* and no two factors need be compared.

    f1(Epid, Sick.ann)   roles (Boolean, unobserved, 3 factors), (Boolean, unobserved, 1 factor)
    f2(Sick.bob, Epid)   the same two, so the signature of f1
    f3(Epid, Sick.eve)   another signature if Sick.eve is observed
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Ints, number_rows
from ..model.graph import FactorGraph
from .potentials import Ranges


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """Two factors have indistinguishable 2-step neighbourhoods when their signatures are equal."""

    ranges: Ranges
    role_of: Ints
    """A number for each variable's range, evidence and count of factors."""
    signature_of: Ints
    """A number for each factor's multiset of roles."""


def two_step_neighbourhoods(graph: FactorGraph) -> Neighbourhoods:
    """Bucket the variables by role and the factors by signature."""
    ranges = Ranges(graph)
    role_of, _ = number_rows(ranges.of, ranges.evidence, graph.degree)
    return Neighbourhoods(ranges, role_of, signatures(graph, role_of[graph.arguments]))


def signatures(graph: FactorGraph, role_of_edge: Ints) -> Ints:
    """Number the factors by the roles of their arguments, in any order."""
    signature_of, taken = np.zeros(len(graph.factor_names), dtype=np.int64), 0
    for factors, edges in graph.by_arity():
        roles = np.sort(role_of_edge[edges], axis=1)  # by factor and argument
        numbers, firsts = number_rows(*roles.T)
        signature_of[factors] = numbers + taken
        taken += len(firsts)
    return signature_of


def two_step_neighbourhood(graph: FactorGraph, f: int) -> tuple[Ints, Ints]:
    """Return the variables of factor f, and all factors of those variables."""
    scope = graph.scope(f)
    return scope, np.unique(np.concatenate([graph.factors_of(v) for v in scope]))
