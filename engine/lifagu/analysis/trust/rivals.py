"""One query, asked again with rival tables in place of borrowed ones.

The joint distribution of the queried variable and a factor's variables gives the answer under every rival
for that factor at once: each cell is weighed by the rival's entry over the present one.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...answering.answerer import Answerer
from ...answering.reach import find_group, reach
from ...answering.route import Conditions
from ...base.arrays import Floats
from ...base.errors import ImpossibleEvidenceError, TooLargeError
from ...base.names import find_state
from ...inference.answers import Distribution
from ...inference.logspace import log

MOST_RIVALS = 50


@dataclass(frozen=True, eq=False)
class Rival:
    """Another subset of the candidates, and the answer if the factor took its table."""

    donor: str
    table: Floats
    support: int
    """The size of the subset."""
    votes: int
    """How many of its candidates the strategy let count."""
    answer: Distribution[str] | None
    """None if the table makes the evidence impossible."""
    shift: float | None
    """The total variation distance from the present answer: the most that any event's probability moves."""


@dataclass(frozen=True, eq=False)
class Influence:
    """What changing the table of any one of `factors` does. They are interchangeable for the query."""

    factors: tuple[str, ...]
    donor: str
    rivals: tuple[Rival, ...]
    """The largest shift first."""

    @property
    def factor(self) -> str:
        return self.factors[0]

    @property
    def shift(self) -> float:
        return self.rivals[0].shift or 0.0


class Trial:
    """One query, asked again under rival tables."""

    def __init__(self, result: Answerer, variable: str, conditions: Conditions) -> None:
        self.result, self._name, self._conditions = result, variable, conditions
        self._options = conditions.as_options()
        self.answer = result.query(variable, **self._options)
        graph = result.completed
        self.variable = graph.find_variable(variable)
        among = None if conditions.among is None else find_group(result.lifted, conditions.among)
        self._cohorts = graph.cohorts if among is None else {among.name: tuple(among.members)}
        named, premises = result.lifted.folded.named, conditions.premises(among)
        plain, touched = premises.plain(named), reach(named, premises)
        self.is_plain = len(plain) == len(premises.given) and not premises.do
        """Whether the conditions are just observed variables."""
        self.observed: dict[int, str] = {}
        """Of the variables that are observed one by one, the states."""
        for name, typed in plain.items():
            states = graph.variable(name).states
            self.observed[graph.find_variable(name)] = states[find_state(name, states, typed)]
        self.fixed = [graph.find_variable(name) for name in touched.observed]
        """All variables that are observed or set."""
        self.counted = [graph.find_variable(name) for name in touched.counted]
        self.queries = 0
        self.cut_short: list[str] = []
        """The factors with more rivals than were tried."""

    def influence(self, factors: tuple[str, ...]) -> Influence:
        transfer = self.result.transfers[factors[0]]
        votes = transfer.verdict.votes
        present = transfer.candidate_sets.aligned_table(transfer.index, transfer.donor_index)
        others = [i for i in np.argsort(-votes, kind="stable").tolist() if i != transfer.verdict.chosen]
        joint, rivals = self._joint(transfer.index), []
        for i in others[:MOST_RIVALS]:
            subset = transfer.subsets[i]
            table = transfer.candidate_sets.aligned_table(transfer.index, subset.donor)
            if joint is not None and not (table[present == 0] > 0).any():
                answer = self._reweighed(joint, present, table)
            else:
                answer = self.asked_again({transfer.index: table})
            donor = self.result.graph.factor_names[subset.donor]
            rivals.append(Rival(donor, table, len(subset.members), int(votes[i]), answer, self.shift(answer)))
        if len(others) > MOST_RIVALS:
            self.cut_short += factors
        rivals.sort(key=lambda rival: 1 if rival.shift is None else -rival.shift)
        return Influence(factors, self.result.graph.factor_names[transfer.donor_index], tuple(rivals))

    def _joint(self, f: int) -> Floats | None:
        """Logarithms with an axis for the queried variable, then one for each of factor f's variables."""
        if self._conditions.method == "bp" or self._conditions.do:  # `do` may have dropped the factor
            return None
        graph = self.result.graph
        scope = graph.scope(f).tolist()
        asked = scope if self.variable in scope else [self.variable, *scope]
        self.queries += 1
        try:
            names = [graph.variable_names[v] for v in asked]
            joint = self.result.joint(names, **self._options)
        except TooLargeError:
            return None
        logs = np.array([joint.log(states) for states in joint]).reshape(graph.sizes[asked])
        if self.variable not in scope:
            return logs
        state = np.indices(logs.shape)[scope.index(self.variable)]
        return np.stack([np.where(state == s, logs, -np.inf) for s in range(len(self.answer))])

    def _reweighed(self, joint: Floats, present: Floats, rival: Floats) -> Distribution[str] | None:
        logs = np.logaddexp.reduce(
            joint[:, present > 0] + log(rival[present > 0]) - log(present[present > 0]), 1
        )
        total = np.logaddexp.reduce(logs)
        return None if total == -np.inf else Distribution(dict(zip(self.answer, (logs - total).tolist())))

    def asked_again(self, replaced: Mapping[int, Floats]) -> Distribution[str] | None:
        """Lift and ask afresh, with other tables for some factors.

        This slow way is for several tables at once, for belief propagation, under `do`, and for a rival that
        allows what the present table forbids. A new table is the same for all states of any cohort variable.
        """
        self.queries += 1
        graph = self.result.completed
        table_of = graph.table_of.copy()
        table_of[list(replaced)] = len(graph.tables) + np.arange(len(replaced))
        new = (
            table.repeat(graph.tables[graph.table_of[f]].size // table.size) for f, table in replaced.items()
        )
        tables, table_names = (*graph.tables, *new), graph.table_names + (None,) * len(replaced)
        # Nobody is a newcomer any more, so those whom the question is among become a cohort.
        graph = graph.changed(
            tables=tables, table_names=table_names, table_of=table_of, cohorts=self._cohorts
        )
        try:
            return Answerer(graph, 1.0).query(self._name, **self._options)
        except ImpossibleEvidenceError:
            return None

    def shift(self, answer: Distribution[str] | None) -> float | None:
        return None if answer is None else sum(abs(answer[s] - p) for s, p in self.answer.items()) / 2
