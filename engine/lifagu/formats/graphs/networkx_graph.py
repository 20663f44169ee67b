"""To and from networkx, which is imported only when it is needed."""

from collections.abc import Hashable, Mapping
from difflib import SequenceMatcher
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from ...base.errors import InputError
from ...base.names import suggestion
from ...model.builder import GraphBuilder
from ...model.graph import BOOLEAN, FactorGraph
from ..export import require_whole

if TYPE_CHECKING:
    import networkx

_KINDS = ("variable", "factor")
_KEYS = ("kind", "states", "evidence", "table", "variables", "individual")


def to_networkx(graph: FactorGraph) -> "networkx.Graph":
    """Return a bipartite `networkx.Graph` whose nodes are the names.

    A node's `kind` is "variable", with `states` and `evidence`, or "factor", with `table` and
    `individual`. An edge's `position` is the variable's axis in the table. A factor that has the name
    of a variable is the node `("factor", name)`.

    >>> from lifagu import build
    >>> network = to_networkx(build(["A", "B"], {"f": (["B", "A"], [1, 2, 3, 4])}))
    >>> network.edges["f", "A"]["position"], from_networkx(network).factor("f").variables
    (1, ('B', 'A'))
    """
    import networkx

    require_whole(graph, "A networkx graph")
    network = networkx.Graph(name=graph.name, description=graph.description)
    for variable in map(graph.variable, graph.variable_names):
        network.add_node(
            variable.name, kind="variable", bipartite=0, states=variable.states, evidence=variable.evidence
        )
    for factor in map(graph.factor, graph.factor_names):
        node = ("factor", factor.name) if factor.name in graph.variable_index else factor.name
        table = None if factor.table is None else factor.table.copy()
        network.add_node(node, kind="factor", bipartite=1, table=table, individual=factor.individual)
        network.add_edges_from((node, name, {"position": i}) for i, name in enumerate(factor.variables))
    return network


def from_networkx(network: "networkx.Graph") -> FactorGraph:
    """Read what `to_networkx` writes. A factor may list its `variables` in place of edge positions.

    >>> import networkx
    >>> network = networkx.Graph([("f", "A"), ("f", "B")])
    >>> networkx.set_node_attributes(network, "variable", "kind")
    >>> network.add_node("f", kind="factor", variables=["B", "A"], table=[1, 2, 3, 4])
    >>> from_networkx(network)
    <FactorGraph '': 2 variables, 1 factors, 0 unknown>
    """
    import networkx

    if not isinstance(network, networkx.Graph) or network.is_multigraph():
        raise InputError(f"Expected a networkx Graph or DiGraph, not {type(network).__name__}.")
    network = network.to_undirected(as_view=True)
    kinds = {node: _kind(node, data) for node, data in network.nodes(data=True)}
    for one, other in network.edges:
        if kinds[one] == kinds[other]:
            raise InputError(f"The edge from {one!r} to {other!r} joins two {kinds[one]}s.")
    builder = GraphBuilder()
    individuals: dict[str, list[str]] = {}
    for node, data in network.nodes(data=True):
        if kinds[node] == "variable":
            builder.add_variable(_name(node), data.get("states", BOOLEAN), data.get("evidence"))
    for node, data in network.nodes(data=True):
        if kinds[node] == "factor":
            if "table" not in data:
                raise InputError(f"Factor {node!r} has no 'table'. Give it table=None if it is unknown.")
            builder.add_factor(_name(node), _scope(node, data, network.adj[node]), data["table"])
            if data.get("individual") is not None:
                individuals.setdefault(str(data["individual"]), []).append(_name(node))
    for individual, factors in individuals.items():
        builder.add_individual(individual, factors)
    return builder.finish(name=str(network.name), description=str(network.graph.get("description", "")))


def _name(node: Hashable) -> str:
    return str(node[1] if isinstance(node, tuple) and len(node) == 2 and node[0] in _KINDS else node)


def _kind(node: Hashable, data: Mapping[str, Any]) -> str:
    # Other attributes are the user's own, but one that is a letter away from ours is a slip.
    for key in data:
        if key not in _KEYS and (meant := next((k for k in _KEYS if k not in data and _near(key, k)), None)):
            raise InputError(f"Node {node!r} has the attribute {key!r}. Did you mean {meant!r}?")
    if data.get("kind") not in _KINDS:
        raise InputError(
            f"Node {node!r} needs a 'kind' of 'variable' or 'factor', not {data.get('kind')!r}."
            + suggestion(str(data.get("kind")), _KINDS)
        )
    return data["kind"]


@lru_cache(maxsize=1024)
def _near(key: Hashable, known: str) -> bool:
    typed = str(key).lower()
    return sorted(typed) == sorted(known) or SequenceMatcher(None, typed, known).ratio() > 0.85


def _scope(node: Hashable, data: Mapping[str, Any], edges: Mapping[Hashable, Mapping[str, Any]]) -> list[str]:
    if "variables" in data:
        listed = data["variables"]
        if not isinstance(listed, list | tuple) or set(map(_name, listed)) != set(map(_name, edges)):
            raise InputError(f"The 'variables' of factor {node!r} must be a list of exactly its neighbours.")
        return [_name(variable) for variable in listed]
    positions = [edge.get("position", 0 if len(edges) == 1 else None) for edge in edges.values()]
    if not all(i in positions for i in range(len(edges))):
        raise InputError(
            f"The order of the variables of factor {node!r} is not clear. Give its edges a 'position' "
            f"from 0 to {len(edges) - 1}, or give it a 'variables' list."
        )
    return [_name(variable) for variable in sorted(edges, key=lambda v: edges[v].get("position", 0))]
