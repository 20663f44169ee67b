"""Answering for a whole population on a graph that holds a sample of it.

The graph holds p1 to p5 of ten million. A query about `Sick(p777)` adds her as a copy, folds the six into a
lifted model, and asks that at the size of ten million. This is exact if the tables are those that the
whole graph would have had, so the transfers are checked for anything that was decided by the small size.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from ..base.arrays import NONE, Bools, Floats, Ints, number, number_rows
from ..base.errors import InputError
from ..base.names import listing, suggestion
from ..lifting.folding import FoldedGraph, colour_and_fold
from ..lifting.neighbourhoods import signatures, two_step_neighbourhoods
from ..model.graph import FactorGraph
from ..model.kinds.samples import representatives_among, stands_for, with_members
from ..transfer import Transfer, Transfers


def holding(completed: FoldedGraph, names: Iterable[object]) -> FoldedGraph:
    """Return the completed graph with the members that these names of variables mention."""
    graph = with_members(completed.graph, names)
    return completed if graph is completed.graph else colour_and_fold(graph, two_step_neighbourhoods(graph))


def declared_sizes(graph: FactorGraph, wanted: Mapping[str, int] | None) -> dict[str, int]:
    """Return the sizes to answer at: the declared ones, but for those `wanted`."""
    sample = graph.samples[0]
    held = f"the graph holds {sample.shown:,} of the {sample.size:,} members of {sample.type}"
    types = [subject_type.name for subject_type in graph.kinds.types]
    for name in wanted or ():
        if name not in types:
            raise InputError(
                f"{name!r} is not a type, and {held}. Set a size by the name of its type: "
                f"{listing(types, 8)}." + suggestion(str(name), types)
            )
    return {sample.type: sample.size for sample in graph.samples} | dict(wanted or {})


def size_notes(graph: FactorGraph, wanted: Mapping[str, int]) -> list[str]:
    """Say of each type that is answered at its declared size that it is."""
    return [
        f"The answer is for all {sample.size:,} declared members of {sample.type}, "
        f"of whom the graph holds {sample.shown:,}."
        for sample in graph.samples
        if wanted.get(sample.type, sample.size) == sample.size
    ]


def transfer_refusal(graph: FactorGraph, transfers: Transfers) -> str:
    """Say why the whole graph might have had other transfers than this one, or return ""."""
    made = [t for t in transfers.values() if t.status == "transferred" and t.basis != "user"]
    if not made:
        return ""
    kinds = graph.kinds
    multiplies, misplaced = kinds.factors.naming(kinds.all_representatives), _misplaced(graph)
    doubtful = [t.factor for t in made if _depends_on_size(t, multiplies, misplaced)]
    if not doubtful:
        return ""
    return (
        f"The table for {listing(doubtful)} was chosen among the few members that the graph holds, and "
        "the choice could be another among all that are declared. Pick a donor, or enter the table."
    )


def _depends_on_size(transfer: Transfer, multiplies: Bools, misplaced: Bools) -> bool:
    if len(transfer.cohorts) > 1 or (misplaced[transfer.index] and transfer.matched_by != "kind"):
        return True
    if transfer.matched_by == "role":  # the nearest by degree
        return True
    if len(transfer.subsets) == 1 or transfer.cohorts:
        return False
    if transfer.basis == "background" and not transfer.theta:
        return False
    # A subset that leads among a few leads among many, if no other one grows.
    growing = {i for i, subset in enumerate(transfer.subsets) if multiplies[subset.members].any()}
    return transfer.basis == "context" or not growing <= {transfer.verdict.chosen}


def _misplaced(graph: FactorGraph) -> Bools:
    """By factor: whether the known factors in its position would be others in the whole graph."""
    here = two_step_neighbourhoods(graph)
    degrees = number(np.round(_whole_degrees(graph)))[0]
    role_of = number_rows(here.ranges.of, here.ranges.evidence, degrees)[0]
    whole = signatures(graph, role_of[graph.arguments])
    both, known = number_rows(here.signature_of, whole)[0], graph.table_of != NONE

    def candidates(position_of: Ints) -> Ints:
        return np.bincount(position_of[known], minlength=len(position_of))[position_of]

    return (candidates(here.signature_of) != candidates(both)) | (candidates(whole) != candidates(both))


def _whole_degrees(graph: FactorGraph) -> Floats:
    """Return how many factors each variable would have if every member were held.

    With 5 representatives for 1,000, the 4 factors pair(p1, y) on Smokes(p1) stand for 999.
    """
    kinds, weight_of_edge = graph.kinds, np.ones(len(graph.arguments))
    for t in range(len(kinds.types)):
        # By edge: its variable's representatives, which are fixed, and all that its factor is about.
        fixed = representatives_among(kinds, t, kinds.variables.subjects)[graph.arguments]
        every = np.maximum(fixed, representatives_among(kinds, t, kinds.factors.subjects)[graph.edge_factor])
        weights = np.array([float(stands_for(kinds, t, n)) for n in range(every.max(initial=0) + 1)])
        weight_of_edge *= weights[every] / weights[fixed]
    return np.bincount(graph.arguments, weight_of_edge, len(graph.variable_names)).astype(np.float64)
