"""Lines 3 to 15 of Algorithm 1: the transfer of potentials from known factors to unknown ones."""

from numbers import Real

import numpy as np

from ..base.arrays import Bools, Ints, ints, number, number_rows
from ..base.errors import InputError
from ..base.options import check_choice
from ..lifting.neighbourhoods import two_step_neighbourhoods
from ..model.graph import NONE, FactorGraph
from . import cohort, context, paper
from .candidates import Candidates, possibly_identical
from .caveats import Caveat
from .explanations import Transfer
from .outcomes import Transfers
from .verdicts import Verdict, Verdicts

__all__ = [
    "STRATEGIES",
    "STRATEGY_NAMES",
    "STRATEGY_RULES",
    "Caveat",
    "Transfer",
    "Transfers",
    "strategy_label",
]

STRATEGIES = ("paper", "context", "cohort")
STRATEGY_NAMES = {"paper": "Largest group", "context": "By surroundings", "cohort": "By cohort"}
STRATEGY_RULES = {
    "paper": "Each factor takes the commonest table in its position, unless background knowledge decides.",
    "context": "Each factor prefers the candidates whose nearby tables match those around it.",
    "cohort": "Each individual takes the tables of one cohort. If that is not known, the evidence weighs it.",
}


def strategy_label(strategy: str) -> str:
    """Name a strategy within a sentence, in plain words first.

    >>> strategy_label("paper")
    '“Largest group” (paper)'
    """
    return f"“{STRATEGY_NAMES[strategy]}” ({strategy})"


def check_settings(theta: float, strategy: str) -> None:
    if isinstance(theta, bool) or not isinstance(theta, Real) or not 0 <= float(theta) <= 1:
        raise InputError(f"The threshold theta must be a number from 0 to 1, not {theta!r}.")
    check_choice("strategy", "strategies", strategy, STRATEGIES)


def transfer(graph: FactorGraph, theta: float = 0.0, strategy: str = "paper") -> Transfers:
    """Give each unknown factor the table of the candidates that `strategy` picks, if they reach `theta`."""
    check_settings(theta, strategy)
    neighbourhoods, census = two_step_neighbourhoods(graph), None
    if strategy == "cohort" and (graph.table_of == NONE).any():
        # In place of lines 3 to 12: candidates by kind, and one choice for all of an individual's factors.
        census = cohort.Census(graph, neighbourhoods)
        candidates, verdicts = census.candidates, cohort.decide(census)
    else:
        # Lines 3 to 10: an unknown factor's candidates are the known factors that are possibly identical.
        candidates = possibly_identical(graph, neighbourhoods)
        # Line 12: the maximal subset of the candidates, or the subset that the surroundings speak for.
        verdicts = (context if strategy == "context" else paper).decide(candidates)
    verdicts, donors = _overrule(candidates, verdicts, _donors(candidates, verdicts))
    # Line 13: the subset's share of the candidates must reach the threshold.
    reaches_threshold = verdicts.where(lambda verdict: verdict.basis == "user" or verdict.agreement >= theta)
    receives = reaches_threshold & (donors != NONE)
    # Line 15: the unknown factor gets the subset's potentials.
    filled = _transfer_potentials(candidates, donors, receives)
    return Transfers(candidates, verdicts, donors, float(theta), filled, census)


def _donors(candidates: Candidates, verdicts: Verdicts) -> Ints:
    """For each unknown factor, the donor of the chosen subset, or NONE."""
    _, firsts = number(verdicts.index_of)  # the factors that share a verdict share their candidates
    donor_by_verdict = np.full(len(verdicts.distinct), NONE)
    for f, i in zip(candidates.unknown[firsts].tolist(), verdicts.index_of[firsts].tolist()):
        if subsets := candidates.subsets(f):
            donor_by_verdict[i] = subsets[verdicts.distinct[i].chosen].donor
    return donor_by_verdict[verdicts.index_of]


def _overrule(candidates: Candidates, verdicts: Verdicts, donors: Ints) -> tuple[Verdicts, Ints]:
    """Apply the donors that the user picked, where they are still candidates."""
    distinct, verdict_of, donors = list(verdicts.distinct), verdicts.index_of.copy(), donors.copy()
    for f, donor in candidates.picked.items():
        i = np.searchsorted(candidates.unknown, f)
        votes = ints([len(subset.members) for subset in candidates.subsets(f)])
        reason = "This is your choice, so neither the strategy nor the threshold applies."
        verdict_of[i], donors[i] = len(distinct), donor
        distinct.append(Verdict(int(candidates.matching(f).subset_of[donor]), votes, False, "user", reason))
    return Verdicts(distinct, verdict_of), donors


def _transfer_potentials(candidates: Candidates, donors: Ints, receives: Bools) -> FactorGraph:
    """Return the graph with the donors' tables in place, aligned once for each donor and layout."""
    graph, receivers, donors = candidates.graph, candidates.unknown[receives], donors[receives]
    if not len(receivers):
        return graph
    case_of, firsts = number_rows(graph.arity[receivers], donors, candidates.layout_of[receives])
    tables, table_of, withheld_of = list(graph.tables), graph.table_of.copy(), graph.withheld_of.copy()
    realigned: dict[bytes, int] = {}
    table_by_case = []
    for f, donor in zip(receivers[firsts].tolist(), donors[firsts].tolist()):
        t, entries = int(graph.table_of[donor]), candidates.aligned_table(f, donor).tobytes()
        if entries != tables[t].tobytes():
            t = realigned.setdefault(entries, len(tables))
            if t == len(tables):
                tables.append(np.frombuffer(entries))
        table_by_case.append(t)
    table_of[receivers], withheld_of[receivers] = ints(table_by_case)[case_of], NONE
    return graph.changed(
        tables=tuple(tables),
        table_names=graph.table_names + (None,) * len(realigned),
        table_of=table_of,
        withheld_of=withheld_of,
        choices={
            name: donor
            for name, donor in graph.choices.items()
            if name in graph.factor_index and table_of[graph.factor_index[name]] == NONE
        },
    )
