"""A list of people with their predictions, to sort and search."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifagu.datatypes import Floats
from lifagu.inference import percentage
from lifagu.learning import Predictions

from .findings import telling_state

_MOST_COLUMNS = 7


@dataclass(frozen=True)
class Column:
    title: str
    states: Sequence[str]
    probabilities: Floats
    """By person and state. NaN where there is no answer."""
    observed: Sequence[str | None]
    state: int | None = None
    """The state whose probability is shown. Without one, it is each person's likeliest."""

    def text(self, person: int) -> str:
        if (seen := self.observed[person]) is not None:
            return seen
        if np.isnan(row := self.probabilities[person]).any():
            return "?"
        if self.state is None:
            return f"{self.states[row.argmax()]}, {percentage(row.max())}"
        return percentage(row[self.state])

    @property
    def order(self) -> Floats:
        """What sorts the people: the probability, or else the likeliest state and then its probability."""
        if self.state is None:
            return self.probabilities.max(axis=1) - 2.0 * self.probabilities.argmax(axis=1)
        return self.probabilities[:, self.state]


@dataclass(frozen=True)
class People:
    heading: str
    names: Sequence[str]
    columns: Sequence[Column]
    advice: Sequence[str | None] = ()
    """By person: what to measure next."""

    @property
    def titles(self) -> list[str]:
        return [self.heading, *(own.title for own in self.columns), *["Measure next"] * any(self.advice)]

    def row(self, person: int) -> list[str]:
        advice = [self.advice[person] or ""] if len(self.titles) > len(self.columns) + 1 else []
        return [self.names[person], *(own.text(person) for own in self.columns), *advice]

    def found(self, typed: str, by: int | None, backwards: bool) -> list[int]:
        """Return those whose names hold what was typed, sorted by the title in that place."""
        order: Sequence[int] = range(len(self.names))
        if by is not None and 0 < by <= len(self.columns):
            order = np.argsort(-self.columns[by - 1].order, kind="stable").tolist()
        elif by is not None:
            texts = self.advice if by and self.advice else self.names
            order = sorted(order, key=lambda person: (texts[person] or "").casefold())
        wanted = typed.strip().casefold()
        return [
            person for person in order[:: -1 if backwards else 1] if wanted in self.names[person].casefold()
        ]


def column(
    name: str,
    states: Sequence[str],
    probabilities: Floats,
    observed: Sequence[str | None],
    *,
    is_cohort: bool = False,
) -> Column:
    if is_cohort or len(states) != 2 or all(observed):
        return Column(name, states, probabilities, observed)
    state = telling_state(states)
    return Column(f"{name} = {state}", states, probabilities, observed, states.index(state))


def fitting(columns: Sequence[Column]) -> list[Column]:
    """Keep as many columns as a screen holds. The last, which may be the cohort, stays."""
    return [*columns[:-1][: _MOST_COLUMNS - 1], *columns[-1:]]


def of_predictions(found: Predictions) -> People:
    table = found.table()
    columns = [
        column(
            own.name,
            own.states,
            found.probabilities(own.name),
            found.observed(own.name),
            is_cohort=not own.can_be_measured,
        )
        for own in found.columns
    ]
    *_, advice, _, _ = table.values()
    return People(next(iter(table)), list(found), fitting(columns), advice)
