"""How far an answer moves when all of an individual's borrowed tables are replaced by another cohort's.

Someone who was given the wrong cohort has all of those tables wrong, and together they can move the answer
further than any one of them.
"""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Groups, Ints, number
from ...base.errors import TooLargeError
from ...inference.answers import Distribution
from ...model.graph import NONE
from ...transfer.cohort.population import Cohort
from .interchangeable import interchangeable
from .rivals import Trial

MOST_COHORTS = 10
"""Only so many of the largest cohorts are tried for one individual."""
_MOST_FACTORS_LIFTED = 1_000_000
"""Each swap lifts the graph again, so a large graph gets fewer."""


@dataclass(frozen=True, eq=False)
class CohortRival:
    """A cohort, and the answer if the individual had its tables."""

    cohort: str
    members: int
    answer: Distribution[str] | None
    """None if its tables make the evidence impossible."""
    shift: float | None


@dataclass(frozen=True, eq=False)
class Swap:
    """What changing the cohort of any one of `individuals` does. They are interchangeable for the query."""

    individuals: tuple[str, ...]
    factors: tuple[str, ...]
    """The first individual's factors that change."""
    rivals: tuple[CohortRival, ...]
    """The largest shift first."""

    @property
    def individual(self) -> str:
        return self.individuals[0]

    @property
    def shift(self) -> float:
        return self.rivals[0].shift or 0.0


def swap_cohorts(trial: Trial, relevant: Ints, most_queries: int) -> tuple[list[Swap], list[str]]:
    """Return the swaps for the owners of the `relevant` factors, and the individuals that were left out."""
    result, census = trial.result, trial.result.transfers.roster
    newcomers = _newcomers(trial, relevant)
    owners, tables = list(newcomers), list(newcomers.values())
    allowed = min(most_queries, max(MOST_COHORTS, _MOST_FACTORS_LIFTED // len(result.graph.factor_names)))
    last_query = trial.queries + allowed
    swaps, left_out = [], list[str]()
    for places in interchangeable(trial, tables):
        places.sort(key=lambda i: census.individuals.names[owners[i]])
        names = [census.individuals.names[owners[i]] for i in places]
        if trial.queries >= last_query:
            left_out += names
            continue
        try:
            rivals = _rivals(trial, tables[places[0]])
        except TooLargeError:
            left_out += names
            continue
        if rivals:
            factors = tuple(result.graph.factor_names[f] for f in tables[places[0]])
            swaps.append(Swap(tuple(names), factors, tuple(rivals)))
    return sorted(swaps, key=lambda swap: (-swap.shift, swap.individual)), left_out


def _newcomers(trial: Trial, relevant: Ints) -> dict[int, list[int]]:
    """By owner, the nearest first: her borrowed tables in which cohorts differ.

    One such table is left to the examination of single factors, unless a cohort variable selects it.
    """
    transfers = trial.result.transfers
    census, unknown = transfers.roster, transfers.candidate_sets.unknown
    borrowed = unknown[(transfers.filled.table_of[unknown] != NONE) & (census.slot_of[unknown] != NONE)]
    borrowed = borrowed[np.isin(census.slot_of[borrowed], list(census.contested))]
    borrowed = borrowed[np.argsort(census.slot_of[borrowed], kind="stable")]
    owner = census.individuals.owner_of[borrowed]
    factors = {int(owner[own[0]]): borrowed[own].tolist() for own in Groups(number(owner)[0])}
    nearest = (i for i in census.individuals.owner_of[relevant].tolist() if i in factors)
    return {
        i: factors[i]
        for i in nearest
        if len(factors[i]) > 1 or factors[i][0] in transfers.opening.variable_of
    }


def _rivals(trial: Trial, factors: list[int]) -> list[CohortRival]:
    transfers = trial.result.transfers
    census, slots = transfers.roster, transfers.roster.slot_of[factors].tolist()

    def tables_of(cohort: Cohort) -> dict[int, Floats]:
        candidates = census.candidates
        return {
            f: candidates.aligned_table(f, candidates.subsets(f)[cohort.tables[slot]].donor)
            for f, slot in zip(factors, slots)
            if slot in cohort.tables
        }

    def is_present(f: int, table: Floats) -> bool:
        own = transfers.filled.tables[transfers.filled.table_of[f]]
        return f not in transfers.opening.variable_of and np.array_equal(own, table.ravel())

    cohorts = census.established.cohorts or census.everyone.cohorts
    rivals = []
    for cohort in [c for c in cohorts if not c.tables.keys().isdisjoint(slots)][:MOST_COHORTS]:
        tables = tables_of(cohort)
        if not all(is_present(f, table) for f, table in tables.items()):
            answer = trial.asked_again(tables)
            rivals.append(CohortRival(cohort.name, cohort.size, answer, trial.shift(answer)))
    return sorted(rivals, key=lambda rival: 1 if rival.shift is None else -rival.shift)
