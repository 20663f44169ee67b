"""One newcomer: whom she resembles, what the evidence says of her cohort, and what that changes."""

from dataclasses import dataclass, replace

import numpy as np

from ...answering.answerer import Answerer
from ...answering.route import Given
from ...base.arrays import Bools
from ...base.errors import ImpossibleEvidenceError, TooLargeError, UnknownFactorError
from ...base.names import counted, listing, state_text
from ...inference.answers import Distribution
from ...inference.plan import MAX_CELLS
from ...model.graph import NONE
from ...model.kinds import is_past
from ...transfer import Transfer
from .newcomers import newcomer_variables, unknown_factors_of

_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class CohortRow:
    """One cohort that a newcomer may belong to."""

    name: str
    members: int
    examples: tuple[str, ...]
    before: float
    """Its share before any evidence."""
    after: float | None = None
    """Its probability given the evidence. None if that was refused."""
    answer: Distribution[str] | None = None
    """The card's variable, if she belongs to it."""


@dataclass(frozen=True, eq=False)
class Card:
    """What the transfers made of one newcomer."""

    name: str
    factors: tuple[str, ...]
    resembles: tuple[str, ...]
    """The first few of the `resembled` members of her likeliest cohort, or the owners of her donors."""
    resembled: int
    cohorts: tuple[CohortRow, ...]
    cohort_variable: str | None
    variable: str | None
    state: str | None
    """The state of `variable` that the sentence speaks of."""
    answer: Distribution[str] | None
    sentence: str
    refusal: str
    """Why there is no answer, or "" if there is one."""


def newcomer_card(
    result: Answerer,
    name: str,
    given: Given = None,
    variable: str | None = None,
    *,
    method: str = "lifted",
    max_cells: int = MAX_CELLS,
) -> Card:
    """Return a newcomer's card for `variable`, by default the first of hers that is not observed."""
    given, names = dict(given or {}), result.graph.factor_names
    transfers = [result.transfers[names[f]] for f in unknown_factors_of(result, name).tolist()]
    telling = max(transfers, key=lambda t: (t.open, t.status == "transferred", len(t.cohorts)))
    selector, rows = telling.cohort_variable, _rows(result, telling)
    variable = variable or next(
        (v for v in newcomer_variables(result, name) if v not in (*given, selector)), None
    )

    def ask(asked: str) -> Distribution[str]:
        return result.query(asked, given, method=method, max_cells=max_cells)

    def ask_within(cohort: str) -> Distribution[str] | None:
        if variable is None or selector is None:
            return None
        try:
            return result.query(variable, given | {selector: cohort}, method=method, max_cells=max_cells)
        except ImpossibleEvidenceError:
            return None

    answer, refusal = None, ""
    try:
        answer = None if variable is None else ask(variable)
        if selector is not None:
            after = ask(selector)
            rows = [replace(row, after=after[row.name], answer=ask_within(row.name)) for row in rows]
        elif len(rows) == 1:
            rows = [replace(rows[0], after=1.0, answer=answer)]
    except (ImpossibleEvidenceError, TooLargeError, UnknownFactorError) as error:
        refusal = str(error)

    if rows:
        likeliest = max(rows, key=lambda row: row.before if row.after is None else row.after)
        resembles, resembled = likeliest.examples, likeliest.members
    else:
        lenders = _lenders(result, transfers)
        resembles, resembled = tuple(lenders[:_MOST_NAMED]), len(lenders)
    state = None if answer is None else _telling_state(answer, rows)
    factors = tuple(t.factor for t in transfers)
    card = Card(
        name, factors, resembles, resembled, tuple(rows), selector, variable, state, answer, "", refusal
    )
    return replace(card, sentence=_sentence(card, transfers, _evidence(result, transfers, given)))


def _rows(result: Answerer, transfer: Transfer) -> list[CohortRow]:
    if transfer.census is None or transfer.status != "transferred":
        return []
    placement, rows = transfer.census.deciding_placement(transfer.index), []
    for i, (cohort, share) in enumerate(transfer.cohorts.items()):
        if placement is None:  # each subset is a cohort of this one factor
            members = transfer.subsets[i].members.tolist()
            names, count = result.graph.factor_names, len(members)
        else:
            said, names = transfer.census.said, transfer.census.individuals.names
            members = [m for m in placement.cohorts[i].members if placement.said in (None, said.get(m))]
            count = placement.counts[i]
        rows.append(CohortRow(cohort, count, tuple(names[m] for m in members[:_MOST_NAMED]), share))
    return rows


def _lenders(result: Answerer, transfers: list[Transfer]) -> list[str]:
    """The owners of the donors, or the donors themselves where they have none."""
    individuals = result.transfers.roster.individuals
    lenders = []
    for donor in (t.donor_index for t in transfers if t.status == "transferred"):
        owner = individuals.owner_of[donor]
        lenders.append(
            individuals.names[owner] if 0 <= owner < individuals.named else result.graph.factor_names[donor]
        )
    return list(dict.fromkeys(lenders))


def _telling_state(answer: Distribution[str], rows: list[CohortRow]) -> str:
    """The first of two states, "true" above all. Of more, the one on which the cohorts differ most."""
    if len(answer) <= 2:
        return next((state for state in answer if state.casefold() in ("true", "yes")), next(iter(answer)))
    answers = [row.answer for row in rows if row.answer is not None] or [answer]
    return max(answer, key=lambda state: (np.ptp([own[state] for own in answers]), answer[state]))


def _evidence(result: Answerer, transfers: list[Transfer], given: dict[str, object]) -> str:
    """Word the observations that bear on some factors, those in them first, or give "" if none does."""
    graph, factors = result.completed, [t.index for t in transfers]
    typed = {graph.find_variable(name): state_text(state) for name, state in given.items()}
    observed = graph.evidence != NONE
    observed[list(typed)] = True
    _, part_of = graph.components(~observed)

    def observed_in(chosen: Bools) -> list[int]:
        variables = graph.arguments[chosen[graph.edge_factor]]
        return np.unique(variables[observed[variables]]).tolist()

    own = observed_in(np.isin(np.arange(len(part_of)), factors))
    bearing = dict.fromkeys(own + observed_in(np.isin(part_of, part_of[factors])))
    past = is_past(graph.kinds)
    records = {graph.kinds.variables.about(v) for v in bearing if past[v]}
    events = [counted(len(records), "earlier record")] if records else []
    events += (
        f"{graph.variable_names[v]} = {typed.get(v) or graph.states(v)[graph.evidence[v]]}"
        for v in bearing
        if not past[v]
    )
    return listing(events, 2)


def _sentence(card: Card, transfers: list[Transfer], evidence: str) -> str:
    left = [t.factor for t in transfers if t.status != "transferred"]
    alike = listing(card.resembles, 3, card.resembled)
    alike += " within the sample" * bool(transfers[0].filled.samples)
    if card.cohort_variable is not None:
        sentences = _open_sentences(card, evidence)
    elif len(left) == len(transfers):
        sentences = [f"{card.name} has borrowed no table."]
    elif not card.cohorts:
        sentences = [f"{card.name} borrows from {alike}.", _probability(card)]
    elif len(card.cohorts) == 1:
        cohort = card.cohorts[0].name
        where = "" if cohort.startswith("like ") else f", of the cohort {cohort}"
        sentences = [f"{card.name} borrows the tables of {alike}{where}.", _probability(card)]
    else:
        guessed = any(t.index in t.opening.closed for t in transfers)
        agreed = [t.factor for t in transfers if t.status == "transferred"]
        outcome = f"which agree on {listing(agreed, 2) if left else 'these tables'}"
        if guessed:
            outcome = "and takes the tables of the largest"
        elif differing := [t.factor for t in transfers if t.factor in left and t.verdict.options]:
            outcome += f" but differ on {listing(differing, 2)}"
        sentences = [
            f"{card.name} fits {counted(len(card.cohorts), 'cohort')}, {outcome}.",
            _probability(card),
        ]
    if any(t.tie for t in transfers if t.status == "transferred"):
        sentences.append("That rests on a tie.")
    if any(t.near for t in transfers if t.status == "transferred"):
        sentences.append("That rests on a near match.")
    if left and len(left) < len(transfers):
        sentences.append(f"{listing(left, 2)} {'stays' if len(left) == 1 else 'stay'} unknown.")
    return " ".join(filter(None, sentences))


def _open_sentences(card: Card, evidence: str) -> list[str]:
    """Speak of the cohort that the evidence favours most, or of the largest if it favours none."""
    focus = max(card.cohorts, key=lambda row: round((row.after or 0) - row.before, 6))
    total, are = sum(row.members for row in card.cohorts), "is" if focus.members == 1 else "are"
    sentences = [f"{focus.members:,} of the {total:,} comparable individuals {are} {focus.name}."]
    if focus.after is None:
        return sentences
    if _percent(focus.after) != _percent(focus.before):
        sentences.append(
            f"The evidence, {evidence}, makes it {_percent(focus.after)} that {card.name} is too."
        )
    else:
        seen = "The evidence hardly bears on that" if evidence else "Nothing that bears on it is observed"
        sentences.append(f"{seen}, so it is {_percent(focus.after)} that {card.name} is too.")
    others = [(row.after, row.answer) for row in card.cohorts if row is not focus]
    weighed = [(p, own) for p, own in others if p and own is not None]
    if card.answer is None or card.state is None or focus.answer is None or not weighed:
        return [*sentences, _probability(card)]
    otherwise = sum(p * own[card.state] for p, own in weighed) / sum(p for p, _ in weighed)
    return [
        *sentences,
        f"The probability of {card.variable} = {card.state} is {_percent(focus.answer[card.state])} if so, "
        f"{_percent(otherwise)} if not, and {_percent(card.answer[card.state])} overall.",
    ]


def _probability(card: Card) -> str:
    if card.answer is None or card.state is None:
        return ""
    return f"The probability of {card.variable} = {card.state} is {_percent(card.answer[card.state])}."


def _percent(probability: float) -> str:
    """Round so that only what is certain reads as 0% or 100%."""
    if 0 < probability < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= probability < 1 else f"{probability:.0%}"
