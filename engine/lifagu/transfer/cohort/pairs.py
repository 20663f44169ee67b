"""Tables that go with the cohorts of two people, such as a tie that is stronger within a faction.

    tie.ann.bob  A   (red, red)        tie.ann.cy  B   (red, blue)        tie.cy.dan  C   (blue, blue)

No one person has *the* table for `tie`, so these factors take no part in forming the cohorts. Afterwards, "a
tie with someone blue" is a slot like any other: the red have B in it and the blue have C. So Eve's unknown
tie with Cy follows her own cohort, whether that is settled or open.
"""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Ints, number_rows
from ...model.graph import NONE
from ..candidates import Candidates
from .candidates import BY_KIND
from .individuals import Individuals
from .population import Cohort

_HERSELF = -2


def add_pair_slots(
    candidates: Candidates,
    individuals: Individuals,
    cohorts: Sequence[Cohort],
    cohort_of: Ints,
    first_slot: int,
) -> dict[int, int]:
    """Give the `cohorts` their tables for the unknown factors of pairs, and return each factor's slot.

    `cohort_of` has each individual's index into `cohorts`, or NONE, and one more entry, which NONE picks.
    """
    graph, by_kind = candidates.graph, candidates.matchings[BY_KIND]
    subjects, factors = graph.kinds.factors.subjects, np.flatnonzero(individuals.of_a_pair)
    known, unknown = factors[graph.table_of[factors] != NONE], factors[graph.table_of[factors] == NONE]
    positions = np.unique(by_kind.position_of[factors]).tolist()
    unordered = {position for position in positions if _symmetric(candidates, position)}

    def key(position: int, pair: Sequence[int]) -> tuple[int, ...]:
        return position, *(sorted(pair) if position in unordered else pair)

    table_of: dict[
        tuple[int, ...], int
    ] = {}  # by position and cohorts: a subset, or NONE if there are several
    rows = np.column_stack(
        (by_kind.position_of[known], by_kind.subset_of[known], cohort_of[subjects[known, :2]])
    )
    for position, subset, *pair in rows[number_rows(*rows.T)[1]].tolist():
        if NONE not in pair and table_of.setdefault(key(position, pair), subset) != subset:
            table_of[key(position, pair)] = NONE

    slots: dict[tuple[int, ...], int] = {}
    slot_of = {}
    is_owner = subjects[unknown, :2] == individuals.owner_of[unknown, None]
    pairs = np.where(is_owner, _HERSELF, cohort_of[subjects[unknown, :2]])
    for f, position, pair in zip(unknown.tolist(), by_kind.position_of[unknown].tolist(), pairs.tolist()):
        if _HERSELF not in pair:
            continue
        if (position, *pair) not in slots:
            slot = slots[position, *pair] = first_slot + len(slots)
            for c, cohort in enumerate(cohorts):
                hers = [c if own == _HERSELF else own for own in pair]
                if (subset := table_of.get(key(position, hers), NONE)) != NONE:
                    cohort.tables[slot] = subset
        slot_of[f] = slots[position, *pair]
    return slot_of


def _symmetric(candidates: Candidates, position: int) -> bool:
    """Whether all tables of a position are over two variables, and the same either way round."""
    graph = candidates.graph
    donors = (subset.donor for subset in candidates.matchings[BY_KIND].subsets[position])
    tables = (graph.tables[graph.table_of[f]].reshape(graph.shape(f)) for f in donors)
    return all(table.ndim == 2 and np.array_equal(table, table.T) for table in tables)
