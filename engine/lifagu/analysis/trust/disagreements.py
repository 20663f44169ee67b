"""Where the strategies fill a factor differently, and where the cohort strategy would help."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...answering.answerer import Answerer
from ...base.arrays import Bools, Ints, ints
from ...base.names import counted
from ...model.graph import NONE, FactorGraph
from ...model.kinds import is_past
from ...transfer import STRATEGIES, Transfers, transfer
from .hiding import recovered


@dataclass(frozen=True, eq=False)
class Disagreements:
    """The `factors` that do not get one and the same table from every strategy, in the graph's order."""

    factors: tuple[str, ...]
    transfers: Mapping[str, Transfers]
    """By strategy."""

    @property
    def unknown(self) -> int:
        """How many unknown factors were compared."""
        return len(self.transfers["paper"])


@dataclass(frozen=True)
class Offer:
    """The factors that the cohort strategy would fill without a tie, where the present one does not."""

    ties: tuple[str, ...]
    without_candidates: tuple[str, ...]
    ignores_records: bool = False
    """Whether the model was learned, and has a newcomer whose records only that strategy weighs."""

    @property
    def sentence(self) -> str:
        if self.ignores_records:
            return "This strategy ignores what the newcomers' records say. Deciding by cohort weighs them."
        faults = []
        if ties := len(self.ties):
            faults.append(f"{counted(ties, 'transfer')} {'is a tie' if ties == 1 else 'are ties'}")
        if lacking := len(self.without_candidates):
            faults.append(
                f"{counted(lacking, 'unknown factor')} {'has' if lacking == 1 else 'have'} no candidates"
            )
        them = "it" if ties + lacking == 1 else "them"
        return f"{' and '.join(faults)}. Deciding by cohort would fill {them}{' without a tie' * bool(ties)}."


def disagreements(graph: FactorGraph, theta: float = 0.0) -> Disagreements:
    """Run every strategy and compare them. A cohort that is not known differs from any one table."""
    transfers = {strategy: transfer(graph, theta, strategy) for strategy in STRATEGIES}
    paper, cohort = transfers["paper"], transfers["cohort"]
    unknown = paper.candidate_sets.unknown
    differ = cohort.verdicts.where(lambda verdict: bool(verdict.options)) & _filled(cohort, unknown)
    for other in transfers.values():
        differ |= _filled(paper, unknown) != _filled(other, unknown)
        both = _filled(paper, unknown) & _filled(other, unknown)
        differ[both] |= ~recovered(paper.filled, other.filled, unknown[both])
    return Disagreements(_names(graph, unknown[differ]), transfers)


def cohort_offer(result: Answerer) -> Offer | None:
    """Return what the cohort strategy would improve on, or None if nothing."""
    present = result.transfers
    graph, unknown = present.candidate_sets.graph, present.candidate_sets.unknown  # merged, if tables were
    ties, lacking = present.doubtful.get("tie", ints([])), unknown[present.donors == NONE]
    if result.strategy != "cohort" and len(unknown) and result.graph.visits and is_past(graph.kinds).any():
        return Offer((), (), ignores_records=True)
    if result.strategy == "cohort" or not (len(ties) or len(lacking)):
        return None
    cohort = transfer(graph, result.theta, "cohort")
    settled = np.setdiff1d(unknown[_filled(cohort, unknown)], cohort.doubtful.get("tie", ints([])))
    offer = Offer(
        _names(graph, np.intersect1d(ties, settled)), _names(graph, np.intersect1d(lacking, settled))
    )
    return offer if offer.ties or offer.without_candidates else None


def _filled(transfers: Transfers, factors: Ints) -> Bools:
    return transfers.filled.table_of[factors] != NONE


def _names(graph: FactorGraph, factors: Ints) -> tuple[str, ...]:
    return tuple(graph.factor_names[f] for f in factors.tolist())
