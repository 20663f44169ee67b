"""Answers as probability bars."""

import heapq
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifagu import LiftResult
from lifagu.analysis.overview import Group, Overview
from lifagu.answering import TELLS_NOTHING, rounded_up
from lifagu.base.names import listing
from lifagu.datatypes import Bools, Ints, ints
from lifagu.inference import Answer, Distribution, probability_text
from lifagu.model.kinds import declared_count
from lifagu.transfer import STRATEGY_NAMES

_MOST_BARS = 12
_MOST_CHOICES = 24


@dataclass(frozen=True)
class Bar:
    state: str
    share: float
    text: str
    possible: bool = True
    precise: str = ""
    """More digits, shown on hovering."""
    short: str = "?"
    """Fewer digits, for the graph."""


@dataclass(frozen=True)
class Card:
    """The bars of one variable, or of a group of variables with the same answer."""

    title: str
    bars: Sequence[Bar]
    left_out: int = 0
    """How many of the least likely states have no bar."""
    variables: Sequence[str] = ()
    """Those that a click can observe."""
    count: int = 1
    members: str = ""
    observed: str | None = None
    stored: bool = False
    """Whether the observation is part of the model, not of the query."""
    refusal: str = ""
    """Why the bars are empty, in a word or two."""
    exact: bool = True
    error: str = ""
    """What merging has cost the answer."""
    caveats: Sequence[str] = ()
    """What the answer rests on besides known tables, as labels."""


def probability(distribution: Distribution[Any], state: Any, digits: int = 4) -> str:
    """Write a probability so that only an impossible state reads as 0, and only a certain one as 1."""
    text = probability_text(distribution.log(state), digits)
    rivals = (other for other in distribution if other != state and distribution.log(other) > -math.inf)
    return f"> 0.{'9' * digits}" if text == "1" and next(rivals, None) is not None else text


def duration(seconds: float) -> str:
    return f"{seconds:,.1f} s" if seconds >= 1 else f"{seconds * 1000:.{1 if seconds < 0.01 else 0}f} ms"


def plain_card(title: str, distribution: Distribution[Any], most: int = _MOST_BARS, **details: Any) -> Card:
    """Return the bars of a marginal or a joint distribution. Of many states, the likeliest are kept."""
    kept = set(heapq.nlargest(most, distribution, key=distribution.log))
    bars = [
        Bar(
            state if isinstance(state, str) else ", ".join(state),
            distribution[state],
            probability(distribution, state),
            distribution.log(state) > -math.inf,
            probability(distribution, state, 10),
            probability(distribution, state, 2),
        )
        for state in distribution
        if state in kept
    ]
    return Card(
        title,
        bars,
        len(distribution) - len(bars),
        exact=distribution.exact,
        **details,
    )


class Answering:
    """Makes the cards of one lifted model under one set of evidence."""

    def __init__(self, result: LiftResult, given: Mapping[str, str], has_more: bool = False) -> None:
        """If the question `has_more` conditions than these observations, they may bear on any variable."""
        self.result, self.given = result, given
        weighed = result.completed.variable_names if has_more else ()
        self._rests_on: Mapping[str, Bools] = result.transfers.rests_on(given, weighed)

    def caveats(self, variables: Ints | int) -> list[str]:
        """Return the labels of what the answer for any of these variables rests on."""
        return [label for label, holds in self._rests_on.items() if holds[variables].any()]

    def error(self, answer: Answer | Distribution[Any]) -> str:
        """Say what merging has cost an answer, or return "" if it has no bound."""
        bound, measured = answer.error_bound, answer.measured_error
        if bound is None:
            return ""
        most = (
            "The bound tells nothing." if bound >= TELLS_NOTHING else f"Off by at most {rounded_up(bound)}."
        )
        found = "" if measured is None else f" Measured: up to {round(measured, 12):.2g}."
        return most + found + " Borrowed tables are held fixed." * bool(self.result.transfers)

    def caveats_of(self, names: Sequence[str]) -> list[str]:
        return self.caveats(ints([self.result.completed.variable_index[name] for name in names]))

    def variable_card(self, name: str, answer: Answer, alike: Ints | None = None) -> Card:
        """Return a card on which a variable can be observed. If the answer lacks it, its bars are empty.

        The card has the caveats of the variables `alike`, if it is shown for those.
        """
        graph = self.result.completed
        variable = graph.variable(name)
        if name in answer:
            caveats = self.caveats(graph.variable_index[name] if alike is None else alike)
            card = plain_card(name, answer[name], caveats=caveats, error=self.error(answer))
        else:
            bars = [Bar(state, 0, "?") for state in variable.states[:_MOST_BARS]]
            refusal = "too large" if name in answer.refused else "no answer"
            card = Card(name, bars, len(variable.states) - len(bars), refusal=refusal)
        observed = variable.evidence or self.given.get(name)
        return replace(card, variables=[name], observed=observed, stored=variable.evidence is not None)

    def group_card(self, overview: Overview, group: Group, sought: Sequence[int] = ()) -> Card:
        """Return the card of a group. The variables `sought` are the first that it offers to observe."""
        graph, model = self.result.completed, self.result.model
        leader, count = graph.variable_names[group.members[0]], declared_count(graph, variables=group.members)
        card = self.variable_card(leader, overview.answer, group.members)
        card = replace(card, error="")  # it is the same for all groups, and is said once
        if count == 1:
            return card
        first = ints(sought)[np.isin(sought, group.members)]
        offered = dict.fromkeys([*first[:_MOST_CHOICES].tolist(), *group.members[:_MOST_CHOICES].tolist()])
        names = [graph.variable_names[v] for v in offered][:_MOST_CHOICES]
        whole = len(group.members) == model.variables_of.sizes[group.prv]
        return replace(
            card,
            title=model.prv_label(model.prvs[group.prv]) if whole else f"Like {leader}",
            variables=names,
            count=count,
            members=listing(names, 3, count),
        )


def too_large(answer: Answer) -> str:
    """Say which variables a partial answer leaves out and why, or return "" if it is whole."""
    if not answer.refused:
        return ""
    reason = without_flags(next(iter(answer.refused.values())))
    return f"There is no exact answer for {listing(answer.refused)}. {reason}"


def evidence_text(given: Mapping[str, str], most: int = 6) -> str:
    return listing((f"{name} = {state}" for name, state in given.items()), most)


def without_flags(sentence: str) -> str:
    """Reword a sentence of the engine's that names a flag of the command line, or a flag's value.

    >>> without_flags("“By cohort” (cohort) got 4 of 4 back.")
    '“By cohort” got 4 of 4 back.'
    """
    for strategy, name in STRATEGY_NAMES.items():
        sentence = sentence.replace(f"“{name}” ({strategy})", f"“{name}”")
    return sentence.replace(" (--method bp)", "").replace("--method bp", "belief propagation")
