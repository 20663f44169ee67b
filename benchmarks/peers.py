"""The same graphs in networkx, pgmpy and pyAgrum.

Building a peer's model is never timed, nor is finding an elimination order for a peer that takes one.
"""

import logging
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from lifagu import FactorGraph
from lifagu.inference import MAX_CELLS
from lifagu.inference.ordering import elimination_order
from lifagu.model.graph import Factor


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
        tensor = _tensor(factor, field.variable)
        scope = frozenset(factor.variables)
        by_scope[scope] = by_scope[scope] * tensor if scope in by_scope else tensor
    field.beginTopologyTransformation()
    for tensor in by_scope.values():
        field.addFactor(tensor)
    field.endTopologyTransformation()

    def query() -> list[float]:
        engine = gum.ShaferShenoyMRFInference(field)
        engine.setNumberOfThreads(1)  # No slower than with more, on these models.
        engine.setEvidence(dict(given))
        engine.setTargets(set(names))
        engine.makeInference()
        return [engine.posterior(name)[0] for name in names]

    return query


def pyagrum_in_order(graph: FactorGraph, name: str) -> Callable[[], list[float]]:
    """Bucket elimination on pyAgrum's tensors. Its engines take no order, and most of their time is setup."""
    import pyagrum as gum

    variables = {
        v: gum.LabelizedVariable(v, "", list(graph.variable(v).states)) for v in graph.variable_names
    }
    factors = [graph.factor(own) for own in graph.factor_names]
    tensors = [_tensor(factor, variables.__getitem__) for factor in factors]
    order = [*_order(graph, name), name]
    rank = {v: i for i, v in enumerate(order)}

    def query() -> list[float]:
        buckets: list[list[Any]] = [[] for _ in order]
        for factor, tensor in zip(factors, tensors):
            buckets[min(map(rank.__getitem__, factor.variables))].append(tensor)
        for v, bucket in zip(order, buckets):
            product = bucket[0]
            for tensor in bucket[1:]:
                product = product * tensor
                if len(bucket) > 100:  # It would leave the floating-point range.
                    product.normalize()
            if v != name and product.nbrDim() > 1:
                summed = product.sumOut([v])
                buckets[min(map(rank.__getitem__, summed.names))].append(summed)
        return [product[{variables[name].name(): 0}] / product.sum()]

    return query


def lazy_propagation(path: Path) -> Callable[[str, Mapping[str, str], int], list[float]]:
    """pyAgrum's engine for the Bayesian network in a BIF file, with one target and some number of threads."""
    import pyagrum as gum

    network = gum.loadBN(str(path))

    def query(name: str, given: Mapping[str, str], threads: int) -> list[float]:
        engine = gum.LazyPropagation(network)
        engine.setNumberOfThreads(threads)
        engine.setEvidence(dict(given))
        engine.setTargets({name})
        engine.makeInference()
        return engine.posterior(name).tolist()

    return query


def likeliest_states(path: Path, names: list[str]) -> dict[str, Callable[[], dict[str, str]]]:
    """Each peer's likeliest joint state of a few variables."""
    import pyagrum as gum
    from pgmpy.inference import VariableElimination

    network, engine = gum.loadBN(str(path)), VariableElimination(_pgmpy_network(path))

    def by_pyagrum() -> dict[str, str]:
        joint = gum.VariableElimination(network)
        joint.setNumberOfThreads(1)
        joint.addJointTarget(set(names))
        best = joint.jointPosterior(set(names)).argmax()[0][0]
        return {name: network.variable(name).label(state) for name, state in best.items()}

    return {"pyAgrum": by_pyagrum, "pgmpy": lambda: engine.map_query(names, show_progress=False)}


def _pgmpy_network(path: Path) -> Any:
    logging.getLogger("pgmpy").setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        from pgmpy.readwrite import BIFReader

    return BIFReader(str(path)).get_model()


def interventions(path: Path, name: str, do: Mapping[str, str]) -> dict[str, Callable[[], float]]:
    """Each peer's probability of a variable's first state, once the arcs into what is set are cut."""
    import pyagrum as gum
    from pgmpy.inference import VariableElimination

    network, model = gum.loadBN(str(path)), _pgmpy_network(path)

    def by_pyagrum() -> float:
        cut = gum.BayesNet(network)
        for child in do:
            for parent in cut.parents(child):
                cut.eraseArc(parent, cut.idFromName(child))
            cut.cpt(child).fillWith(1).normalize()
        engine = gum.LazyPropagation(cut)
        engine.setNumberOfThreads(1)
        engine.setEvidence(dict(do))
        engine.setTargets({name})
        return engine.posterior(name)[0]

    def by_pgmpy() -> float:
        return VariableElimination(model.do(list(do))).query([name], dict(do), show_progress=False).values[0]

    return {"pyAgrum": by_pyagrum, "pgmpy": by_pgmpy}


def _tensor(factor: Factor, variable: Callable[[str], Any]) -> Any:
    import pyagrum as gum

    tensor = gum.Tensor()
    for name in reversed(factor.variables):
        tensor.add(variable(name))
    return tensor.fillWith(factor.table.ravel().tolist())


def _order(graph: FactorGraph, kept: str) -> list[str]:
    """The order in which LIFAGU's ground method eliminates all variables but one."""
    scopes = (graph.scope(f).tolist() for f in range(len(graph.factor_names)))
    order = elimination_order(scopes, graph.sizes.tolist(), {graph.find_variable(kept)}, MAX_CELLS)
    return [graph.variable_names[v] for v in order.variables]


def pgmpy(graph: FactorGraph, name: str) -> Callable[[], list[float]]:
    """Variable elimination in a given order, returning the probability of the variable's first state."""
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
    order = _order(graph, name)

    def query() -> list[float]:
        with warnings.catch_warnings(action="ignore"):
            answer = VariableElimination(network).query([name], elimination_order=order, show_progress=False)
            return [float(answer.values[0] / answer.values.sum())]

    return query
