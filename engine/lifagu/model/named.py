"""A parfactor model together with the names by which people ask about its variables."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence

from .parfactors import GroundAtom, ParfactorGraph


class NamedModel(ABC):
    """All that inference is given. Rules compile to one, and a ground graph is folded into one."""

    model: ParfactorGraph

    @property
    @abstractmethod
    def variable_names(self) -> Collection[str]:
        """The variables to answer for when all are asked about."""

    @abstractmethod
    def find(self, name: str) -> GroundAtom:
        """Return the variable of that name, or refuse with the nearest."""

    @abstractmethod
    def individual_names(self, d: int, numbers: Sequence[int]) -> list[str]:
        """Name some individuals of domain d."""

    @abstractmethod
    def observations(self) -> tuple[Iterable[str], int]:
        """Return the model's own evidence, each as "Sick.ann=true", and how much of it there is."""

    def states(self, name: str) -> tuple[str, ...]:
        """Return a variable's states in its own order, which need not be that of its PRV."""
        return self.model.prvs[self.find(name).prv].states

    def labelled(self) -> ParfactorGraph:
        """Return the model with every PRV written as people would write it."""
        return self.model

    def unfolded(self) -> "NamedModel":
        """Return the model that the ground method starts from. It grounds any domain that is left."""
        return self
