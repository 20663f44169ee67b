"""What the two routes to an answer share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from ..base.errors import InputError
from ..base.options import check_choice
from ..inference.answers import Answer, Distribution, Noted
from ..inference.plan import MAX_CELLS, Cost
from ..inference.queries import METHODS, Query

Given = Mapping[str, object] | None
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


class Route(ABC):
    """A way from a user's model to the parfactor model that answers for it."""

    def marginals(self, names: Names, conditions: Conditions, partial: bool) -> Answer:
        return self._with_notes(self._query(names, conditions).marginals(names, partial), names, conditions)

    def joint(self, names: list[str], conditions: Conditions) -> Distribution[tuple[str, ...]]:
        return self._with_notes(self._query(names, conditions).joint(names), names, conditions)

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

    def _with_notes(self, answer: Noted, names: Names, conditions: Conditions) -> Noted:
        """Add what the answer rests on, besides what inference itself has to say."""
        return answer
