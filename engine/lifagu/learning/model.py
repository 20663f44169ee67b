"""From a fit to an ordinary factor graph.

Each individual has a variable for each column and a factor for each table, and a newcomer has observed copies
of these for her records so far. `model/kinds/visits.py` shows the layout.

The copies are of the same kinds, so the `cohort` strategy gives them the tables of one cohort, and what was
observed in them weighs that cohort by Bayes' rule.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ..base import limits
from ..base.arrays import NONE
from ..base.errors import InputError
from ..model.builder import GraphBuilder
from ..model.graph import FactorGraph
from ..model.kinds import Label, declare
from ..model.kinds.visits import FOR_EVERYBODY, NEXT, factor_kind, node_name, record_type
from .fitting import Fit, FittedTable


def learned_graph(fit: Fit, names: Sequence[str] | None = None) -> FactorGraph:
    """Return the model of a fit. `names` are for its cohorts, largest first."""
    names = fit.names if names is None else _checked_names(names, len(fit.sizes))
    records, so_far = fit.records, _records_so_far(fit)
    copies = len(records.individuals) + sum(map(len, so_far.values()))
    limits.check("variables in the model", copies * (len(fit.causes) + len(fit.tables)), limits.GROUNDED)
    model = _Model(fit, names, numbered_records=bool(so_far))
    for i, (individual, cohort) in enumerate(zip(records.individuals, fit.cohort_of.tolist())):
        model.add_individual(individual, cohort, so_far.get(i, ()))
    return model.builder.finish(
        name=records.name or "Learned from records",
        description=fit.summary,
        settings={"strategy": "cohort"},
        notes=fit.notes,
        facts=_facts(fit),
        declared=declare(model.variables, model.factors),
        cohorts={name: fit.members(cohort) for cohort, name in enumerate(names)},
    )


def _checked_names(names: Sequence[str], count: int) -> tuple[str, ...]:
    stripped = tuple(name.strip() for name in names)
    if len(stripped) != count or not all(stripped):
        raise InputError(f"Each of the {count} cohorts needs a name.")
    if repeated := [name for name in stripped if stripped.count(name) > 1]:
        raise InputError(f"Two cohorts are called {repeated[0]!r}. Give each a name of its own.")
    return stripped


def _facts(fit: Fit) -> dict[str, dict[str, str]]:
    """For each cause that never changed within an individual, the state of each who has one."""
    records, facts = fit.records, {}
    for column in filter(records.is_trait, (records.column(table.outcome) for table in fit.causes)):
        present = column.codes != NONE
        state_of = dict(zip(records.individual_of[present].tolist(), column.codes[present].tolist()))
        facts[column.name] = {records.individuals[i]: column.states[state] for i, state in state_of.items()}
    return facts


def _records_so_far(fit: Fit) -> dict[int, list[dict[str, str]]]:
    """For each newcomer who has any, the states in each of her records that count for some table."""
    records, found = fit.records, defaultdict(list)
    for row in np.flatnonzero(fit.cohort_of[records.individual_of] == NONE).tolist():
        seen = {own.name: own.states[own.codes[row]] for own in records.columns if own.codes[row] != NONE}
        if counting := {name: seen[name] for table in _complete(fit, seen) for name in _columns(table)}:
            found[int(records.individual_of[row])].append(counting)
    return found


def _complete(fit: Fit, seen: Mapping[str, str]) -> list[FittedTable]:
    return [table for table in fit.tables if all(name in seen for name in _columns(table))]


def _columns(table: FittedTable) -> tuple[str, ...]:
    return (*table.causes, table.outcome)


class _Model:
    """The graph while it is built, with a label for each node."""

    def __init__(self, fit: Fit, names: Sequence[str], numbered_records: bool) -> None:
        """With `numbered_records`, a node's second subject is the record that it is about."""
        self.builder, self._fit, self._names = GraphBuilder(), fit, names
        self.variables: list[Label] = []
        self.factors: list[Label] = []
        columns = fit.records.individual_columns
        who = columns[0] if len(columns) == 1 else "individual"
        self._types = (who, record_type(who)) if numbered_records else (who,)
        self._states = {table.outcome: table.states for table in (*fit.causes, *fit.tables)}
        for table in fit.causes:
            self.builder.add_table(table.label + FOR_EVERYBODY, table.pooled)
        for table in fit.tables:
            for name, probabilities in zip(names, table.probabilities):
                self.builder.add_table(f"{table.label}, in {name}", probabilities)

    def add_individual(self, individual: str, cohort: int, so_far: Sequence[Mapping[str, str]]) -> None:
        for column in self._states:
            self._add_variable(column, individual, NEXT, None)
        own = [self._add_factor(t, individual, NEXT, t.label + FOR_EVERYBODY) for t in self._fit.causes]
        for table in self._fit.tables:
            shared = None if cohort == NONE else f"{table.label}, in {self._names[cohort]}"
            own.append(self._add_factor(table, individual, NEXT, shared))
        for number, seen in enumerate(so_far, 1):
            record = f"record{number}"
            for column, state in seen.items():
                self._add_variable(column, individual, record, state)
            own += [self._add_factor(table, individual, record, None) for table in _complete(self._fit, seen)]
        self.builder.add_individual(individual, own)

    def _add_variable(self, column: str, individual: str, record: str, state: str | None) -> None:
        self.builder.add_variable(node_name(column, individual, record), self._states[column], state)
        self.variables.append(self._label(column, individual, record))

    def _add_factor(self, table: FittedTable, individual: str, record: str, shared: str | None) -> str:
        kind = factor_kind(table.outcome)
        name = node_name(kind, individual, record)
        self.builder.add_factor(name, [node_name(own, individual, record) for own in _columns(table)], shared)
        self.factors.append(self._label(kind, individual, record))
        return name

    def _label(self, kind: str, individual: str, record: str) -> Label:
        return Label(kind, (individual, record)[: len(self._types)], self._types)
