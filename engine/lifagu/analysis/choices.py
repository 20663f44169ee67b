"""What a question about one model can name: its kinds and its groups, and whether anything can be set."""

import numpy as np

from ..answering.answerer import Answerer
from ..answering.reach import groups
from ..inference.causes import is_conditional

__all__ = ["can_intervene", "group_names", "kind_states"]


def kind_states(result: Answerer) -> dict[str, tuple[str, ...]]:
    """Return each kind of variable that is about individuals, with the states of its first variable."""
    graph = result.completed
    if graph.compiled is not None:
        return {
            own.name: own.states for own in graph.compiled.predicates if own.name in graph.compiled.kind_names
        }
    variables = graph.kinds.variables
    numbers, firsts = np.unique(variables.kind_of, return_index=True)
    kinds = ((variables.kinds[k], v) for v, k in sorted(zip(firsts.tolist(), numbers.tolist())) if k >= 0)
    return {
        own.name: graph.states(v) for own, v in kinds if own.types and own.name not in graph.variable_index
    }


def group_names(result: Answerer) -> list[str]:
    """Return what `among` takes."""
    return list(groups(result.lifted))


def can_intervene(result: Answerer) -> bool:
    """Whether every table is a conditional one, which `do` needs."""
    compiled = result.completed.compiled
    is_plain = compiled is not None and not compiled.model.constant_names
    return is_conditional(compiled.model if compiled and is_plain else result.lifted.folded.model)
