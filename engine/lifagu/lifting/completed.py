"""The completed graph that queries are put to, and which of them its unknown factors rule out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Ints, ints
from ..base.errors import UnknownFactorError
from ..base.names import listing
from ..model.graph import NONE, FactorGraph
from ..model.parfactors import ParfactorGraph
from .colouring import Colouring
from .neighbourhoods import Neighbourhoods
from .potentials import Potentials
from .resizing.resizer import Resizer


@dataclass(frozen=True, eq=False)
class CompletedGraph:
    """The completed graph in each of the forms that inference reads.

    Its methods take `evidence` as a state or NONE for each variable.
    """

    graph: FactorGraph
    neighbourhoods: Neighbourhoods
    potentials: Potentials
    colouring: Colouring
    model: ParfactorGraph
    unknown: Ints
    """The factors that are still unknown."""

    @cached_property
    def resizer(self) -> Resizer:
        return Resizer(self.graph, self.neighbourhoods.ranges, self.potentials, self.colouring, self.model)

    def answerable(self, evidence: Ints) -> Bools:
        """Whether each variable's marginal is free of unknown factors."""
        if not len(self.unknown):
            return np.ones(len(evidence), dtype=bool)
        return ~np.isin(*self._parts(evidence == NONE))

    def refuse_unknown(self, variables: Sequence[int], evidence: Ints) -> None:
        """Refuse if unobserved variables connect any of `variables` to an unknown factor."""
        if len(self.unknown):
            parts, unknown_parts = self._parts(evidence == NONE)
            asked = ints(variables)
            affected = asked[np.isin(parts[asked], unknown_parts)]
            names = listing((self.graph.variable_names[v] for v in affected), 3, len(affected))
            self._refuse(f"The answer for {names}", np.isin(unknown_parts, parts[asked]))

    def refuse_unknown_weight(self, evidence: Ints) -> None:
        """Refuse if anything connects the evidence to an unknown factor."""
        if len(self.unknown):
            parts, unknown_parts = self._parts(np.ones(len(evidence), dtype=bool))
            self._refuse("The probability of the evidence", np.isin(unknown_parts, parts[evidence != NONE]))

    def _parts(self, through: Bools) -> tuple[Ints, Ints]:
        """The connected part of each variable, and of each unknown factor."""
        variables, factors = self.graph.components(through & (self.graph.sizes > 1))
        return variables, factors[self.unknown]

    def _refuse(self, what: str, relevant: Bools) -> None:
        refuse_unknown_tables(what, [self.graph.factor_names[f] for f in self.unknown[relevant].tolist()])


def refuse_unknown_tables(what: str, factors: Sequence[str]) -> None:
    """Refuse `what` if there are any unknown `factors` that it depends on."""
    if factors:
        several = len(factors) > 1
        raise UnknownFactorError(
            f"{what} depends on {listing(factors)}, whose {'tables are' if several else 'table is'} still "
            f"unknown. The transfers say why, and what would fill {'them' if several else 'it'}."
        )
