"""A parfactor model together with the names by which people ask about its variables."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from .parfactors import GroundAtom, ParfactorGraph, groundings


class Part(NamedTuple):
    """Some variables of one PRV: all but the exceptions, or only those."""

    prv: int
    usually: bool = True
    exceptions: tuple[tuple[int, ...], ...] = ()
    """The individuals of each."""
    note: str = ""
    """How it was read, if that was in doubt."""

    def size(self, model: ParfactorGraph, sizes: Sequence[int]) -> int:
        prv = model.prvs[self.prv]
        every = groundings(prv.domains, sizes) // 2 ** len(prv.unordered)
        return every - len(self.exceptions) if self.usually else len(self.exceptions)


class Among(NamedTuple):
    """The individuals to whom a question narrows its kinds."""

    name: str
    members: Collection[str]
    newcomers: Collection[str]
    """At a larger size, new individuals are like the established ones, and not like these."""


class NamedModel(ABC):
    """All that inference is given. Rules compile to one, and a ground graph is folded into one."""

    model: ParfactorGraph

    @property
    @abstractmethod
    def variable_names(self) -> Collection[str]:
        """The variables to answer for when all are asked about."""

    @property
    @abstractmethod
    def kind_names(self) -> Collection[str]:
        """The kinds of variable that are about some individual."""

    @abstractmethod
    def kind(self, name: str, among: Among | None, sizes: Sequence[int]) -> list[Part]:
        """Return the variables of one of those kinds, when the domains have these sizes."""

    @abstractmethod
    def get(self, name: str) -> GroundAtom | None:
        """Return the variable of that name, if there is one."""

    @abstractmethod
    def name_of(self, atom: GroundAtom) -> str | None:
        """Return a variable's name. A helper has none, and nor may one that only a larger size has."""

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
