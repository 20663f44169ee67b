"""What the two routes to an answer share."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ..base.errors import InputError
from ..base.options import check_choice
from ..inference.answers import Answer, Distribution, Noted
from ..inference.conditions import Count, Premises
from ..inference.findings import CountDistribution, MostLikely, NextMeasurement
from ..inference.information import next_measurement
from ..inference.plan import MAX_CELLS, Cost
from ..inference.queries import METHODS, Query
from ..model.named import Among

Given = Mapping[Any, object] | None
Do = Mapping[str, object] | None
Sizes = Mapping[str, int] | None
Names = list[str] | None
"""Some variables, or None for all."""


@dataclass(frozen=True)
class Conditions:
    """Under what evidence and sizes a question is asked, and how it is to be answered."""

    given: Given = None
    method: str = "lifted"
    sizes: Sizes = None
    max_cells: int = MAX_CELLS
    do: Do = None
    among: str | Among | None = None
    counted: Count | None = None
    """The count that is asked for, if one is."""

    def __post_init__(self) -> None:
        check_choice("method", "methods", self.method, METHODS)
        if self.sizes and self.method == "ground":
            raise InputError(
                "Only the lifted method and bp can resize a domain; ground works on the graph as it is."
            )
        if self.sizes and not isinstance(self.sizes, Mapping):
            raise InputError(
                f"Sizes must map each name to a number, as in {{'X': 100}}, not be {self.sizes!r}."
            )
        if self.given and not isinstance(self.given, Mapping):
            raise InputError(
                f"Evidence must map each variable to its state, as in {{'A': 'true'}}, not be {self.given!r}."
            )
        if self.do and not isinstance(self.do, Mapping):
            raise InputError(
                f"`do` must map each variable to its state, as in {{'A': 'true'}}, not be {self.do!r}."
            )

    def as_options(self) -> dict[str, Any]:
        """Return the arguments that ask another question under the same conditions."""
        return {name: value for name, value in vars(self).items() if name != "counted"}

    def premises(self, among: Among | None = None) -> Premises:
        return Premises(self.given or {}, self.do or {}, among, self.counted)

    @property
    def named(self) -> list[object]:
        """All that the conditions name."""
        counted = [self.counted] if self.counted else []
        keys = (*(self.given or ()), *(self.do or ()), *counted)
        return [key.kind if isinstance(key, Count) else key for key in keys]


class Route(ABC):
    """A way from a user's model to the parfactor model that answers for it."""

    def marginals(self, names: Names, conditions: Conditions, partial: bool) -> Answer:
        return self._with_notes(self._query(names, conditions).marginals(names, partial), names, conditions)

    def joint(self, names: list[str], conditions: Conditions) -> Distribution[tuple[str, ...]]:
        return self._with_notes(self._query(names, conditions).joint(names), names, conditions)

    def count(self, conditions: Conditions) -> CountDistribution:
        return self._with_notes(self._query([], conditions).count(), [], conditions)

    def most_likely(self, names: Names, conditions: Conditions) -> MostLikely:
        return self._with_notes(self._query(names, conditions).most_likely(names), names, conditions)

    def next_measurement(self, target: str, names: Names, conditions: Conditions) -> NextMeasurement:
        query = self._query([target, *(names or ())], conditions)
        found = next_measurement(query, target, names, self._unanswerable(conditions))
        return self._with_notes(found, [target, *(name for name in found if found[name])], conditions)

    def log_evidence_probability(self, conditions: Conditions) -> float:
        return self._query([], conditions).log_evidence_probability()

    def log_partition(self, conditions: Conditions) -> float:
        return self._query([], conditions).log_partition()

    def ground_cost(self, names: Names, conditions: Conditions) -> Cost:
        return self._query(names, conditions).ground_cost(names)

    @abstractmethod
    def answerable(self, conditions: Conditions) -> list[str]:
        """Return the variables whose marginals depend on no unknown factor."""

    @abstractmethod
    def _query(self, names: Names, conditions: Conditions) -> Query:
        """Return the query that can answer for these variables, or refuse."""

    def _unanswerable(self, conditions: Conditions) -> Collection[str]:
        return ()

    def _with_notes(self, answer: Noted, names: Names, conditions: Conditions) -> Noted:
        """Add what the answer rests on, besides what inference itself has to say."""
        return answer
