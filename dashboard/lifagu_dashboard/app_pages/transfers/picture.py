"""A transfer on the graph: the factor, those that it was compared with, and the tables that decided."""

from collections.abc import Callable, Iterator

import numpy as np

from lifagu import LiftResult
from lifagu.base.names import shortened
from lifagu.datatypes import NONE, Ints, ints, two_step_neighbourhood
from lifagu.drawing import factor_indices, palette
from lifagu.transfer import Transfer

from ... import graph_view
from ...controls import cards
from ...display.transfers import Proposal
from ...graph_view import Actions, Highlight, Look, Paint, Scene, Selection
from ...session import state
from .focus import GRAPH

_INK = "currentColor"
_MOST_IN_FOCUS = 12
"""The zoom takes in a set of ringed factors whole if it has no more than these."""


def draw(transfer: Transfer, proposals: list[Proposal], colours: Ints, use: Callable[[str], None]) -> None:
    """Draw the graph with `colours` for its tables. `use` gets a candidate that the visitor picks."""
    others = [proposal.donor for proposal in sorted(proposals, key=lambda p: not p.chosen)[:3]]
    if transfer.near_miss:
        others.append(transfer.near_miss.factor)
    scene = graph_view.choose_scene(GRAPH, factors=[transfer.factor, *others])

    def perform(_: str, selection: Selection) -> None:
        use(selection.factor_names[0])

    picked = graph_view.selected(scene, GRAPH).factors
    offered = len(picked) == 1 and transfer.candidate_sets.offers(transfer.index, int(picked[0]))
    graph_view.draw(
        scene,
        GRAPH,
        _look(scene, transfer, proposals, colours, ints([*map(transfer.filled.find_factor, others)])),
        hint="Click a dashed square to see its transfer.",
        actions=Actions({"use": "Use this table"}, perform) if offered else None,
        reserve=cards.VIEW_ROW_HEIGHT + 4,
    )


def _look(scene: Scene, transfer: Transfer, proposals: list[Proposal], colours: Ints, others: Ints) -> Look:
    """Ring what was compared, keep the tables of the argument in colour, and zoom to both."""
    graph, rings = transfer.filled, _rings(transfer, proposals)
    argument, variables = np.append(others, transfer.index), graph.scope(transfer.index)
    if transfer.basis in ("background", "context", "cohort") and not transfer.open:
        # The other tables of the individuals concerned decided.
        argument = np.union1d(_of_same_individuals(state.lifted(), argument), _clues(transfer))
        drawn = argument[scene.factor_node[argument] != NONE]
        variables = np.concatenate([variables, *map(graph.scope, drawn.tolist())])
    vivid = argument
    if len(transfer.subsets) > 1 and transfer.candidates <= _MOST_IN_FOCUS:
        # Between a few rival candidates, the reader can compare their owners' other tables too.
        rivals = np.concatenate([argument, *(subset.members for subset in transfer.subsets)])
        vivid = _of_same_individuals(state.lifted(), rivals)
    few = (factor_indices(graph, ring.factors) for ring in rings if len(ring.factors) <= _MOST_IN_FOCUS)
    donors = [
        graph.find_factor(p.donor)
        for p in proposals
        if (p.votes if transfer.open else p.donor == transfer.donor)
    ]
    return Look(
        Paint(factors=colours),
        rings,
        _bands(scene),
        graph,
        focus=Highlight("", variables, np.concatenate([argument, *few])),
        vivid=Highlight("", variables, vivid),
        loans=[(donor, transfer.index) for donor in donors],
    )


def _rings(transfer: Transfer, proposals: list[Proposal]) -> list[Highlight]:
    """Candidates are ringed in their table's colour. The factor and its neighbourhood get none of those."""
    ringed = ints([transfer.index])
    rings = [Highlight(shortened(transfer.factor), factors=ringed, colour=_INK)]
    for label, members, colour in _compared(transfer, proposals):
        # A second ring would cover the node's label.
        rings.append(Highlight(label, factors=np.setdiff1d(members, ringed), colour=colour))
        ringed = np.union1d(ringed, members)
    variables, near = two_step_neighbourhood(transfer.filled, transfer.index)
    return [*rings, Highlight("2-step neighbourhood", variables, np.setdiff1d(near, ringed), palette.GREY)]


def _bands(scene: Scene) -> list[Highlight]:
    """The groups that the strategy goes by: cohorts, or the individuals of the background knowledge."""
    cohorts = graph_view.cohort_bands(scene) if state.workspace().strategy == "cohort" else []
    return cohorts or graph_view.individual_bands(scene)


def _of_same_individuals(result: LiftResult, factors: Ints) -> Ints:
    """Return these factors with all the others of their owners."""
    owner_of = state.derived(
        "owners", lambda: result.transfers.roster.individuals.owner_of, "Finding who is who…"
    )
    return np.union1d(factors, np.flatnonzero(np.isin(owner_of, owner_of[factors]) & (owner_of != NONE)))


def _clues(transfer: Transfer) -> Ints:
    find = transfer.filled.find_factor
    return ints([find(name) for clue in transfer.clues for name in (clue.factor, clue.counterpart)])


def _compared(transfer: Transfer, proposals: list[Proposal]) -> Iterator[tuple[str, Ints, str]]:
    """Yield the sets of factors that played a part, each with its label and colour."""
    for proposal in proposals:
        label = "candidates" if len(proposals) == 1 else f"candidates like {shortened(proposal.donor, 20)}"
        yield label, transfer.subsets[proposal.subset].members, proposal.colour
    drawn = {proposal.subset for proposal in proposals}
    if rest := [subset.members for i, subset in enumerate(transfer.subsets) if i not in drawn]:
        yield "other candidates", np.concatenate(rest), palette.COLOURS[-1]
    if transfer.clues:
        yield "tables that decided", _clues(transfer), palette.COLOURS[10]
    if transfer.near_miss:
        yield "nearest miss", ints([transfer.filled.find_factor(transfer.near_miss.factor)]), palette.PINK
