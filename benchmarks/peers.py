"""The same graphs in networkx, pgmpy and pyAgrum. Building a peer's model is never timed."""

import logging
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from lifagu import FactorGraph


def weisfeiler_lehman(graph: FactorGraph) -> Callable[[], object]:
    """Six iterations of networkx's subgraph hashes, starting from each node's table or range."""
    import networkx as nx

    peer, n = nx.Graph(), len(graph.variable_names)
    peer.add_nodes_from(range(n), label="variable")
    peer.add_nodes_from((n + f, {"label": f"table {t}"}) for f, t in enumerate(graph.table_of.tolist()))
    peer.add_edges_from(zip(graph.arguments.tolist(), (n + graph.edge_factor).tolist()))

    def hashes() -> object:
        with warnings.catch_warnings(action="ignore"):
            return nx.weisfeiler_lehman_subgraph_hashes(peer, node_attr="label", iterations=6)

    return hashes


def pyagrum(graph: FactorGraph, names: list[str], given: Mapping[str, str]) -> Callable[[], list[float]]:
    """Shafer-Shenoy inference, returning the probability of each variable's first state."""
    import pyagrum as gum

    field = gum.MarkovRandomField()
    for name in graph.variable_names:
        field.add(gum.LabelizedVariable(name, "", list(graph.variable(name).states)))
    # pyAgrum allows one factor on a scope, so those that share one are multiplied.
    by_scope: dict[frozenset[str], Any] = {}
    for factor in map(graph.factor, graph.factor_names):
        tensor = gum.Tensor()
        for name in reversed(factor.variables):
            tensor.add(field.variable(name))
        tensor.fillWith(factor.table.ravel().tolist())
        scope = frozenset(factor.variables)
        by_scope[scope] = by_scope[scope] * tensor if scope in by_scope else tensor
    field.beginTopologyTransformation()
    for tensor in by_scope.values():
        field.addFactor(tensor)
    field.endTopologyTransformation()

    def query() -> list[float]:
        engine = gum.ShaferShenoyMRFInference(field)
        engine.setEvidence(dict(given))
        engine.setTargets(set(names))
        engine.makeInference()
        return [engine.posterior(name)[0] for name in names]

    return query


def pgmpy(graph: FactorGraph, name: str) -> Callable[[], list[float]]:
    """Variable elimination, returning the probability of the variable's first state."""
    logging.getLogger("pgmpy").setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        from pgmpy.factors.discrete import DiscreteFactor
        from pgmpy.inference import VariableElimination
        from pgmpy.models import DiscreteMarkovNetwork

    network = DiscreteMarkovNetwork()
    network.add_nodes_from(graph.variable_names)
    factors = [graph.factor(own) for own in graph.factor_names]
    network.add_edges_from((a, b) for f in factors for a in f.variables for b in f.variables if a < b)
    network.factors += [DiscreteFactor(list(f.variables), f.table.shape, f.table) for f in factors]

    def query() -> list[float]:
        with warnings.catch_warnings(action="ignore"):
            answer = VariableElimination(network).query([name], show_progress=False)
            return [float(answer.values[0] / answer.values.sum())]

    return query
