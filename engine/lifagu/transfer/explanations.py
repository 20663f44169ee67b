"""One transfer in plain sentences."""

from ..base.names import counted, listing
from .cohort.candidates import lacks_kin
from .near_miss import compared
from .record import Outcome

_WHERE = {
    "position": "in the same position",
    "kind": "of the same kind",
    "variables": "over the same kinds of variables",
    "role": "in the nearest position",
}


class Transfer(Outcome):
    """The outcome for one unknown factor, with its explanation.

    Programs read `factor`, `status`, `candidates`, `support`, `agreement`, `tie`, `ambiguous`, `basis`,
    `donor`, `table`, `clues`, `cohorts` and `explanation`. The rest is the engine's own.
    """

    @property
    def explanation(self) -> str:
        """The outcome in plain sentences. A factor that stays unknown says what would help."""
        return _explain(self, search=True)

    @property
    def brief(self) -> str:
        """The explanation without the search for a nearest miss, which is slow for a long list."""
        return _explain(self, search=False)


def _explain(transfer: Outcome, search: bool) -> str:
    """Say what happened and why. With `search`, a factor without candidates names its nearest miss."""
    sentences = _with_candidates(transfer) if transfer.subsets else _without_candidates(transfer, search)
    picked = transfer.candidate_sets.graph.choices.get(transfer.factor)
    if picked is not None and transfer.basis != "user":
        sentences.append(f"Your choice of {picked} is not used, because it is no longer a candidate.")
    return " ".join(filter(None, sentences))


def _with_candidates(transfer: Outcome) -> list[str]:
    donor = transfer.filled.factor_names[transfer.donor_index]
    if transfer.open:
        outcome = (
            f"takes the table of its cohort, which stays open as the variable {transfer.cohort_variable}"
        )
    else:
        outcome = f"borrows the table of {donor}" if transfer.status == "transferred" else "stays unknown"
    sentences = [f"{transfer.factor} {outcome}.", _detour(transfer), _share(transfer, donor), transfer.reason]
    if why := transfer.opening.closed.get(transfer.index):
        sentences.append(f"The cohort could not stay open, because {why}, so the largest gives the table.")
    if transfer.tie:
        first = "cohort" if transfer.verdict.cohorts else "donor"
        sentences.append(f"Another table is as well supported; the tie goes to the first {first} by name.")
    if transfer.ambiguous:
        sentences.append(
            "Some of its variables look alike, so they were matched in the order listed; "
            "another order would give another table."
        )
    if transfer.status == "below_threshold":
        sentences.append(
            f"The agreement, {transfer.agreement:.3g}, is below the threshold of {transfer.theta:g}. "
            "To fill it, lower the threshold, pick a donor yourself or enter its table."
        )
    return sentences


def _detour(transfer: Outcome) -> str:
    """Say why the candidates are not the usual ones, and how they differ."""
    if transfer.matched_by == "variables":
        return "No known factor is of its kind."
    if transfer.matched_by != "role":
        return ""
    candidates, f, donor = transfer.candidate_sets, transfer.index, transfer.donor_index
    miss = compared(candidates.graph, candidates.neighbourhoods, f, donor, candidates.alignment(f, donor))
    return f"No known factor is in the same position. The nearest differ in that {listing(miss.differences)}."


def _share(transfer: Outcome, donor: str) -> str:
    candidates, support, where = transfer.candidates, transfer.support, _WHERE[transfer.matched_by]
    where += " within the sample" * bool(transfer.filled.samples)
    if candidates == 1:
        return f"{donor} is the only known factor {where}."
    if support == candidates:
        return (
            f"{'Both' if candidates == 2 else f'All {candidates:,}'} known factors {where} hold this table."
        )
    holds = "holds" if support == 1 else "hold"
    return f"Of the {candidates:,} known factors {where}, {support:,} {holds} the table of {donor}."


def _without_candidates(transfer: Outcome, search: bool) -> list[str]:
    if lacks_kin(transfer.candidate_sets, transfer.index):
        factors = transfer.filled.kinds.factors
        kind = factors.kinds[factors.kind_of[transfer.index]].name
        return [
            f"{transfer.factor} stays unknown, because no known factor is of its kind, {kind}, over "
            "variables like its own. Enter its table, or add a known factor like it."
        ]
    opening = f"{transfer.factor} stays unknown, because no known factor is in the same position."
    if not search:
        return [opening]
    if (miss := transfer.near_miss) is None:
        variables = counted(len(transfer.filled.scope(transfer.index)), "variable")
        return [opening, f"None has {variables}. Enter its table, or add a known factor like it."]
    return [
        opening,
        f"The nearest, {miss.factor}, is the same, except that {listing(miss.differences)}.",
        f"To fill it, {listing(miss.remedies)}, or enter its table.",
    ]
