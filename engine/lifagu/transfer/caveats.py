"""What an answer rests on besides known tables: a tie, a near match, or a cohort that is not known."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Ints, ints
from ..base.names import listing
from ..model.graph import FactorGraph

Parts = tuple[Bools, Ints, Ints]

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


def caveats(
    graph: FactorGraph, doubtful: Mapping[str, Ints], variables: Iterable[str] | None, joined_by: Parts
) -> tuple[Caveat, ...]:
    """Return a caveat for each kind of `doubtful` factors that unobserved variables join to `variables`."""
    free, variable_part, factor_part = joined_by
    asked = (
        variable_part if variables is None else variable_part[ints([*map(graph.find_variable, variables)])]
    )
    found = []
    for kind, factors in doubtful.items():
        joined = _in_force(graph, free, kind, factors[np.isin(factor_part[factors], asked)])
        if kind == "open":
            names = [graph.variable_names[v] for v in np.unique(_selectors(graph, joined)).tolist()]
        else:
            names = [graph.factor_names[f] for f in joined.tolist()]
        if names:
            found.append(Caveat(kind, tuple(names)))
    return tuple(found)


def resting(graph: FactorGraph, doubtful: Mapping[str, Ints], joined_by: Parts) -> dict[str, Bools]:
    """For the label of each kind of `doubtful` factors, whether each variable's answer has that caveat."""
    free, variable_part, factor_part = joined_by
    return {
        _LABELS[kind]: np.isin(variable_part, factor_part[_in_force(graph, free, kind, factors)])
        for kind, factors in doubtful.items()
    }


def parts(graph: FactorGraph, given: Iterable[str]) -> Parts:
    """Which variables are unobserved, and the part of each variable and factor that those join it to."""
    free = graph.free_variables(given)
    return free, *graph.components(free)


def _in_force(graph: FactorGraph, free: Bools, kind: str, factors: Ints) -> Ints:
    """A cohort that is observed is no longer open."""
    return factors[free[_selectors(graph, factors)]] if kind == "open" else factors


def _selectors(graph: FactorGraph, factors: Ints) -> Ints:
    return graph.arguments[graph.offsets[factors + 1] - 1]
