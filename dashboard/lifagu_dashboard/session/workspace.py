"""One visitor's work: the open model, its settings and its history. It knows nothing of Streamlit."""

import re
import secrets
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from lifagu import FactorGraph, transfer
from lifagu.model.kinds import Rules

STRATEGIES = tuple(transfer.STRATEGIES)
_MOST_UNDONE = 200
_MOST_HISTORY_EDGES = 5_000_000


def _token() -> str:
    return secrets.token_hex(8)


@dataclass(frozen=True)
class Version:
    """The model as one action left it."""

    graph: FactorGraph
    action: str
    document: str = field(default_factory=_token)
    """The same for all versions of one opened model."""
    example: str | None = None
    """The gallery example that it came from."""
    changed: bool = True
    """Whether it is the visitor's own work, which could not be had again from the server."""
    id: str = field(default_factory=_token)
    former_rules: Rules | None = None
    """The rules that made the graph, if an edit has parted it from them."""
    given: Mapping[str, str] | None = None
    """In the history, the evidence of queries to go back to, if the edit that led away changed it."""
    strategy: str | None = None
    """The same for the strategy."""


@dataclass
class Workspace:
    version: Version
    theta: float = 0.0
    strategy: str = STRATEGIES[0]
    tolerance: float | None = None
    """How far apart tables may be and still be merged. With None nothing is merged."""
    given: dict[str, str] = field(default_factory=dict)
    """The evidence of queries, by variable. It is applied after the transfer."""
    step: int = 0
    step_revision: int = 0
    """Counts the times that the step was set from outside the player."""
    step_plays: bool = False
    """Whether the player is to animate the step that was set, as a lesson wants."""
    presenting: bool = False
    predicting: bool = False
    """Whether the player asks which nodes will part before it shows a step."""
    dismissed: set[str] = field(default_factory=set)
    """The warnings about the open model that the visitor has put away."""
    past: list[Version] = field(default_factory=list)
    future: list[Version] = field(default_factory=list)
    visit: str = field(default_factory=_token)
    _left_on: list[Version] | None = None
    """The stack that holds the version before this one, until the evidence has been checked against this."""

    @property
    def graph(self) -> FactorGraph:
        return self.version.graph

    @property
    def lifting(self) -> tuple[float, str, float | None]:
        """The settings that a lifted result depends on, as `lift` takes them."""
        return self.theta, self.strategy, self.tolerance

    @property
    def last_rules(self) -> Rules | None:
        """The rules of the model or, if it has been edited since, those that it last had."""
        return self.graph.annotations.rules or self.version.former_rules

    @property
    def notes(self) -> list[str]:
        """The warnings about the model that have not been dismissed."""
        return [note for note in dict.fromkeys(self.graph.notes) if note not in self.dismissed]

    @property
    def file_stem(self) -> str:
        """The model's name, made safe for a download."""
        return re.sub(r"\W+", "-", self.graph.name.lower()).strip("-")[:60] or "model"

    def with_settings(self) -> FactorGraph:
        """Return the graph as it is saved, with the settings and query evidence that are not the defaults."""
        settings: dict[str, object] = {}
        if (self.theta, self.strategy) != (0, STRATEGIES[0]):
            settings |= {"theta": self.theta, "strategy": self.strategy}
        if self.tolerance is not None:
            settings["tolerance"] = self.tolerance
        if self.given:
            settings["given"] = dict(self.given)
        return self.graph.changed(settings=settings)

    def open(self, version: Version) -> None:
        """Switch to another model. Undo leads back to this one."""
        self._advance(version)

    def commit(self, action: str, graph: FactorGraph, given: Mapping[str, str] | None = None) -> None:
        """Make an edited graph the current one. Undo also takes back a change to the evidence `given`."""
        given = None if given == self.given else given
        if graph is not self.graph or given is not None:
            edited = replace(self.version, graph=graph, action=action, changed=True, id=_token(), given=given)
            self._advance(replace(edited, former_rules=None if graph.annotations.rules else self.last_rules))

    def follow_with_strategy(self, strategy: str) -> None:
        """Change the strategy as a part of the last edit, so that Undo takes both back."""
        if self.past and self.past[-1].document == self.version.document:
            self.past[-1] = replace(self.past[-1], strategy=self.strategy)
        self.strategy = strategy

    def undo(self) -> None:
        if self.past:
            self._switch(self.past.pop(), self.future)

    def redo(self) -> None:
        if self.future:
            self._switch(self.future.pop(), self.past)

    def go_to_step(self, step: int, play: bool = False) -> None:
        self.step, self.step_plays = max(0, step), play
        self.step_revision += 1

    def set_given(self, given: Mapping[str, str]) -> None:
        """Take query evidence. `state.drop_stale_evidence` checks it before a page is drawn."""
        self.given = {str(name): str(state) for name, state in given.items()}

    def drop_given(self, stale: Collection[str]) -> None:
        """Drop evidence that does not fit. If a change of version has caused that, going back restores it."""
        stack, self._left_on = self._left_on, None
        if stale and stack and stack[-1].document == self.version.document and stack[-1].given is None:
            stack[-1] = replace(stack[-1], given=self.given)
        self.set_given({name: seen for name, seen in self.given.items() if name not in stale})

    def adopt_settings(self) -> None:
        """Start from the settings that the graph was saved with."""
        self.theta = float(self.graph.annotations.settings.get("theta", 0.0))
        self.strategy = self.graph.annotations.settings.get("strategy", STRATEGIES[0])
        self.tolerance = self.graph.annotations.settings.get("tolerance")
        self.set_given(self.graph.annotations.settings.get("given", {}))
        self.go_to_step(0)

    def _advance(self, version: Version) -> None:
        self.future.clear()
        self._switch(version, self.past)
        del self.past[:-_MOST_UNDONE]
        while len(self.past) > 3 and sum(len(v.graph.arguments) for v in self.past) > _MOST_HISTORY_EDGES:
            del self.past[0]

    def _switch(self, version: Version, stack: list[Version]) -> None:
        self._left_on = stack
        if version.document != self.version.document:
            stack.append(replace(self.version, graph=self.with_settings()))
            self.version = version
            self.dismissed.clear()
            self.adopt_settings()
            return
        left, self.version = self.version, replace(version, given=None, strategy=None)
        if version.given is not None:
            left = replace(left, given=self.given)
            self.set_given(version.given)
        if version.strategy is not None:
            left, self.strategy = replace(left, strategy=self.strategy), version.strategy
        stack.append(left)
