"""What an answer rests on besides known tables: a tie, a near match, or a cohort that is not known."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Ints, ints
from ..base.names import listing
from ..model.graph import FactorGraph
from .open_reach import open_reach

_LABELS = {
    "tie": "Rests on a tie",
    "near": "Near match",
    "open": "Open cohort",
    "largest": "Largest cohort",
    "drift": "Shifted shares",
}


@dataclass(frozen=True)
class Caveat:
    """A reason to read an answer with care, however exactly it was computed."""

    kind: str
    """One of "tie", "near", "open", "largest" and "drift"."""
    names: tuple[str, ...]
    """The factors concerned. For "open" and "drift", the cohort variables."""

    @property
    def label(self) -> str:
        return _LABELS[self.kind]

    @property
    def sentence(self) -> str:
        names, several = listing(self.names, 3), len(self.names) > 1
        tables = f"the table{'s' * several} of {names}"
        match self.kind:
            case "tie":
                return f"This answer rests on a tie: {tables} had an equally good rival, and a name decided."
            case "near":
                return f"This answer rests on a near match: {tables} had no exact counterpart."
            case "drift":
                return (
                    f"The cohorts of {names} were weighted to have their shares at the model's own size. At "
                    "another size they can be far from those shares, even before any evidence."
                )
            case "open":
                cohort = "cohorts that are" if several else "a cohort that is"
                return f"This answer averages over {cohort} not known ({names}), weighed by any evidence."
        return (
            f"This answer rests on a guess: {tables} came from the largest cohort, as it could not stay open."
        )


class Doubts:
    """Which answers each kind of doubtful factor bears on, under some evidence."""

    def __init__(
        self,
        graph: FactorGraph,
        doubtful: Mapping[str, Ints],
        given: Iterable[str],
        weighed: Iterable[str] = (),
    ) -> None:
        """Evidence fixes the variables `given`, and bears on those `weighed`."""
        self._graph, self._doubtful, free = graph, dict(doubtful), graph.free_variables(given)
        self._variable_part, self._factor_part = graph.components(free)
        self._downstream: dict[int, set[int]] = {}
        if "open" in doubtful:
            still_open = doubtful["open"][free[_selectors(graph, doubtful["open"])]]
            self._doubtful["open"], self._downstream = open_reach(
                graph, still_open, free, set(map(graph.find_variable, weighed))
            )

    def caveats(self, variables: Iterable[str] | None) -> tuple[Caveat, ...]:
        """Return a caveat for each kind of factor that unobserved variables join to some of `variables`."""
        graph, found = self._graph, []
        asked = (
            np.arange(len(graph.evidence))
            if variables is None
            else ints([*map(graph.find_variable, variables)])
        )
        for kind, factors in self._doubtful.items():
            joined = factors[np.isin(self._factor_part[factors], self._variable_part[asked])]
            names = [graph.factor_names[f] for f in joined.tolist()]
            if kind == "open":
                reached = np.intersect1d(asked, ints(list(self._downstream))).tolist()
                selectors = set(_selectors(graph, joined).tolist()).union(
                    *map(self._downstream.__getitem__, reached)
                )
                names = [graph.variable_names[v] for v in sorted(selectors)]
            if names:
                found.append(Caveat(kind, tuple(names)))
        return tuple(found)

    def resting(self) -> dict[str, Bools]:
        """For the label of each kind of factor, whether each variable's answer has that caveat."""
        found = {
            _LABELS[kind]: np.isin(self._variable_part, self._factor_part[factors])
            for kind, factors in self._doubtful.items()
        }
        for v, selectors in self._downstream.items():
            found[_LABELS["open"]][v] |= bool(selectors)
        return found


def _selectors(graph: FactorGraph, factors: Ints) -> Ints:
    return graph.arguments[graph.offsets[factors + 1] - 1]
