"""Keeping cohorts open: a variable for each newcomer that selects among her cohorts' tables.

    before   fever.eve(Infected.eve, Fever.eve)               unknown
    after    fever.eve(Infected.eve, Fever.eve, Cohort.eve)   the young table and the old, side by side
             cohort.eve(Cohort.eve)                           the weights

The new nodes come after all others and the new argument last, so every index into the graph stays valid.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...base import limits
from ...base.arrays import Bools, Floats, ints, offsets_of
from ...lifting.folding import FoldedGraph
from ...model.graph import NONE, FactorGraph
from ..verdicts import Verdict, Verdicts
from .census import Census, Placement
from .weights import UnweighableError, weighted

MOST_COHORTS = 100
"""A newcomer with more possible cohorts than this takes the largest."""
MOST_CELLS = 2**22
"""So does one with a table that would grow past this."""


@dataclass(frozen=True, eq=False)
class Opening:
    """The completed graph, and what became of the factors whose cohorts would give different tables."""

    graph: FactorGraph
    variable_of: Mapping[int, int]
    """For each factor whose cohort stays open, the variable that selects its table."""
    closed: Mapping[int, str]
    """For each that has its largest cohort's table instead, why: a clause that completes "because …"."""
    lifted: FoldedGraph | None = None
    """The graph's lifted model, if weighting the cohorts has found it on the way."""
    corrected: bool = False
    """Whether the weights had to differ from the shares. They then hold for the graph's own size alone."""


@dataclass(frozen=True, eq=False)
class _Choice:
    """One newcomer's undecided cohort."""

    label: str
    factors: list[int]
    verdicts: list[Verdict]
    layouts: list[int]


def open_cohorts(census: Census, verdicts: Verdicts, filled: FactorGraph) -> Opening:
    """Turn a graph that has the leading cohorts' tables into one in which the cohorts stay open."""
    choices, closed, limit_met = [], dict[int, str](), dict[tuple[Verdict, ...], str]()
    for choice in _choices(census, verdicts, filled):
        if (alike := tuple(choice.verdicts)) not in limit_met:
            limit_met[alike] = _past_limits(filled, choice)
        if why := limit_met[alike]:
            closed |= dict.fromkeys(choice.factors, why)
        else:
            choices.append(choice)
    while choices:
        graph = _with_variables(census, filled, choices)
        try:
            final, lifted = weighted(graph, len(filled.factor_names) + np.arange(len(choices)))
        except UnweighableError as error:
            failed: Bools = np.ones(len(choices), dtype=bool) if error.which is None else error.which
            closed |= {f: str(error) for choice, lost in zip(choices, failed) if lost for f in choice.factors}
            choices = [choice for choice, lost in zip(choices, failed) if not lost]
        else:
            numbered = enumerate(choices, len(filled.variable_names))
            variable_of = {f: v for v, choice in numbered for f in choice.factors}
            return Opening(final, variable_of, closed, lifted, corrected=final is not graph)
    return Opening(filled, {}, closed)


def _choices(census: Census, verdicts: Verdicts, filled: FactorGraph) -> list[_Choice]:
    candidates = census.candidates
    undecided = verdicts.where(lambda verdict: bool(verdict.options))
    places = np.flatnonzero(undecided & (filled.table_of[candidates.unknown] != NONE))
    factors = candidates.unknown[places]
    columns = (
        factors,
        census.individuals.owner_of[factors],
        verdicts.index_of[places],
        candidates.layout_of[places],
    )
    choices: dict[object, _Choice] = {}
    placements: dict[int, Placement | None] = {}  # by verdict
    for f, owner, i, layout in zip(*(column.tolist() for column in columns)):
        if i not in placements:
            placements[i] = census.deciding_placement(f)
        key = f if placements[i] is None else (owner, placements[i])
        if key not in choices:
            label = filled.factor_names[f] if placements[i] is None else census.individuals.names[owner]
            choices[key] = _Choice(label, [], [], [])
        choice = choices[key]
        choice.factors.append(f)
        choice.verdicts.append(verdicts.distinct[i])
        choice.layouts.append(layout)
    return list(choices.values())


def _past_limits(graph: FactorGraph, choice: _Choice) -> str:
    cohorts = len(choice.verdicts[0].options)
    if cohorts > MOST_COHORTS:
        return f"there are more than {MOST_COHORTS} possible cohorts"
    for f in choice.factors:
        if graph.arity[f] == limits.ARGUMENTS or cohorts * graph.tables[graph.table_of[f]].size > MOST_CELLS:
            return "one of the tables would grow too large"
    return ""


def _with_variables(census: Census, filled: FactorGraph, choices: list[_Choice]) -> FactorGraph:
    """Append the cohort variables, with their shares as weights."""
    variables, factors = len(filled.variable_names), len(filled.factor_names)
    ranges = {states: r for r, states in enumerate(filled.ranges)}
    tables: list[Floats] = []
    numbers: dict[object, int] = {}
    table_of = np.append(filled.table_of, np.zeros(len(choices), dtype=np.int64))
    range_of, all_ranges = [], list(filled.ranges)
    for c, choice in enumerate(choices):
        cohorts = choice.verdicts[0].cohorts
        states, shares = tuple(cohorts), tuple(cohorts.values())
        range_of.append(ranges.setdefault(states, len(all_ranges)))
        if range_of[-1] == len(all_ranges):
            all_ranges.append(states)
        if shares not in numbers:
            numbers[shares] = len(filled.tables) + len(tables)
            tables.append(np.array(shares))
        table_of[factors + c] = numbers[shares]
        for f, verdict, layout in zip(choice.factors, choice.verdicts, choice.layouts):
            if (verdict, layout) not in numbers:
                numbers[verdict, layout] = len(filled.tables) + len(tables)
                tables.append(_side_by_side(census, f, verdict))
            table_of[f] = numbers[verdict, layout]

    selected = ints([f for choice in choices for f in choice.factors])
    selector = variables + np.arange(len(choices)).repeat([len(choice.factors) for choice in choices])
    arguments = np.insert(filled.arguments, filled.offsets[selected + 1], selector)
    arity = filled.arity + np.bincount(selected, minlength=factors)
    labels, blank = [choice.label for choice in choices], np.full(len(choices), NONE)
    return filled.changed(
        variable_names=filled.variable_names + _free_names("Cohort", labels, filled.variable_names),
        ranges=tuple(all_ranges),
        range_of=np.append(filled.range_of, range_of),
        evidence=np.append(filled.evidence, blank),
        factor_names=filled.factor_names + _free_names("cohort", labels, filled.factor_names),
        offsets=offsets_of(np.append(arity, np.ones_like(blank))),
        arguments=np.append(arguments, variables + np.arange(len(choices))),
        tables=filled.tables + tuple(tables),
        table_names=filled.table_names + (None,) * len(tables),
        table_of=table_of,
        withheld_of=np.append(filled.withheld_of, blank),
        individual_of=np.append(filled.individual_of, filled.individual_of[[c.factors[0] for c in choices]]),
    )


def _side_by_side(census: Census, f: int, verdict: Verdict) -> Floats:
    """The cohorts' tables for factor f as one flat table, with the cohort changing fastest."""
    candidates = census.candidates
    donors = (candidates.subsets(f)[i].donor for i in verdict.options)
    return np.stack([candidates.aligned_table(f, donor) for donor in donors], axis=-1).ravel()


def _free_names(stem: str, labels: list[str], existing: tuple[str, ...]) -> tuple[str, ...]:
    """Cohort.eve, or Cohort2.eve if that is taken."""
    taken, names = set(existing if stem in "".join(existing) else ()), []
    for label in labels:
        name, tries = f"{stem}.{label}", 1
        while name in taken:
            tries += 1
            name = f"{stem}{tries}.{label}"
        taken.add(name)
        names.append(name)
    return tuple(names)
