"""Observing on the graph.

Evidence in the model takes part in the transfer, so it can set a newcomer apart from all who could lend her a
table. Such an observation becomes evidence of queries instead, which applies after the transfer.
"""

from lifagu import FactorGraph, edits
from lifagu.base.names import listing, shortened

from ...session import state


def observed(graph: FactorGraph, variable: str) -> str | None:
    """Return the state that a variable was seen in, before the transfer or after it."""
    return graph.variable(variable).evidence or state.workspace().given.get(variable)


def observe(variables: list[str], seen: str | None) -> bool:
    """Observe variables or, with None, retract their evidence. Say whether that was accepted."""
    few, after_transfer = listing(map(shortened, variables), 2, len(variables)), False

    def change(graph: FactorGraph) -> FactorGraph:
        nonlocal after_transfer
        stored = edits.observe(graph, dict.fromkeys(variables, seen))
        given = {name: other for name, other in state.workspace().given.items() if name not in variables}
        after_transfer = seen is not None and _costs_a_table(stored)
        if after_transfer:
            edits.refuse_impossible_evidence(stored, graph)
            stored = edits.observe(graph, dict.fromkeys(variables))
            given |= dict.fromkeys(variables, seen or "")
        return (
            stored
            if given == state.workspace().given
            else stored.changed(settings={**graph.annotations.settings, "given": given})
        )

    accepted = state.edit(f"Observe {few} = {seen}" if seen else f"Retract the evidence on {few}", change)
    if accepted and after_transfer:
        state.tell(f"{few} is observed after the transfer. Before it, a factor would have found no donor.")
    return accepted


def _costs_a_table(observed: FactorGraph) -> bool:
    """Whether a factor that borrows a table at present would stay unknown in the graph `observed`."""
    if not observed.unknown_factors:
        return False
    left_unknown = set(state.lifted(observed).completed.unknown_factors)
    return not left_unknown <= set(state.lifted().completed.unknown_factors)
