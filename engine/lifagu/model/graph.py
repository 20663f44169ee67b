"""The factor graph as programs see it: variables and factors by name, and what kind each is."""

from dataclasses import dataclass
from functools import cached_property

from ..base.arrays import NONE, Floats
from ..base.errors import InputError
from .kinds.reading import read
from .kinds.samples import with_members
from .kinds.visits import Visits, read_visits
from .structure import Annotations, Position, Structure
from .subjects import Kinds

__all__ = ["BOOLEAN", "NONE", "Annotations", "Factor", "FactorGraph", "Position", "Variable", "check_graph"]

BOOLEAN = ("true", "false")


@dataclass(frozen=True)
class Variable:
    """One variable, by names."""

    name: str
    states: tuple[str, ...]
    evidence: str | None


@dataclass(frozen=True, eq=False)
class Factor:
    """One factor, by names. `table` has an axis per variable, or is None if unknown."""

    name: str
    variables: tuple[str, ...]
    table: Floats | None
    individual: str | None


class FactorGraph(Structure):
    """An immutable factor graph. Make one with `lifagu.load` or `lifagu.build`.

    Programs read it through `name`, `description`, `notes`, `variable_names`, `factor_names`, `variable`,
    `factor`, `individuals` and `unknown_factors`. The arrays are the engine's own.
    """

    @cached_property
    def kinds(self) -> Kinds:
        return read(self)

    @cached_property
    def visits(self) -> Visits | None:
        """The layout of a model that was learned from records, or None for any other."""
        return read_visits(self)

    def variable(self, name: str) -> Variable:
        """Return the variable of that name.

        >>> from lifagu import build
        >>> build({"Rain": ["no", "yes"]}, {}, evidence={"Rain": "yes"}).variable("Rain")
        Variable(name='Rain', states=('no', 'yes'), evidence='yes')
        """
        if self.compiled is not None:  # it may be one that the view leaves out
            return Variable(name, self.compiled.states(name), self.compiled.evidence_on(name))
        graph = with_members(self, [name])  # it may be about a declared member who is not held
        v = graph.find_variable(name)
        states = graph.states(v)
        return Variable(name, states, None if graph.evidence[v] == NONE else states[graph.evidence[v]])

    def factor(self, name: str) -> Factor:
        """Return the factor of that name.

        >>> from lifagu import build
        >>> factor = build(["A", "B"], {"f": (["B", "A"], [1, 2, 3, 4])}).factor("f")
        >>> factor.variables, factor.table.tolist()
        (('B', 'A'), [[1.0, 2.0], [3.0, 4.0]])
        """
        graph = with_members(self, [name])
        f = graph.find_factor(name)
        owner = graph.individual_of[f]
        return Factor(
            name,
            tuple(graph.variable_names[v] for v in graph.scope(f)),
            graph.table(f),
            None if owner == NONE else graph.individual_names[owner],
        )


def check_graph(function: str, graph: object) -> None:
    """Refuse unless a public `function` was given a graph, and not, say, the name of a file."""
    if not isinstance(graph, FactorGraph):
        raise InputError(
            f"{function} needs a graph from lifagu.load or lifagu.build, not a {type(graph).__name__}."
        )
