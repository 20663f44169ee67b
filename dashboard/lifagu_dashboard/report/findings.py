"""The joint tables in which a report's reader looks up answers. assets/js/findings.js adds their rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lifagu import LifaguError, LiftResult
from lifagu.analysis.trust import newcomer_variables, newcomers
from lifagu.base.names import listing

from ..display.answers import without_flags

MOST_CELLS = 4_096
MOST_NEWCOMERS = 3
_MOST_TRIED = 40


@dataclass(frozen=True)
class Lookup:
    title: str
    data: dict[str, Any] | None
    notes: list[str]


def lookups(
    result: LiftResult, asked: Sequence[str], given: Mapping[str, str], max_cells: int
) -> list[Lookup]:
    """Return a table for each of the first newcomers or, without any, one around what was asked."""
    found = [
        _lookup(
            result,
            f"Try findings for {name}",
            _cohort_second(result, newcomer_variables(result, name)),
            asked,
            given,
            max_cells,
        )
        for name in newcomers(result)[:MOST_NEWCOMERS]
    ]
    return found or [
        _lookup(
            result, "Try findings", [*asked, *result.graph.variable_names[:_MOST_TRIED]], (), given, max_cells
        )
    ]


def _cohort_second(result: LiftResult, hers: list[str]) -> list[str]:
    return [*hers[:1], *sorted(hers[1:], key=lambda name: name in result.graph.variable_index)]


def _lookup(
    result: LiftResult,
    title: str,
    wanted: Sequence[str],
    asked: Sequence[str],
    given: Mapping[str, str],
    max_cells: int,
) -> Lookup:
    states: dict[str, tuple[str, ...]] = {}
    cells, left_out = 1, []
    for name in dict.fromkeys([*wanted, *asked]):
        variable = result.completed.variable(name)
        if variable.evidence is not None or name in given:
            continue
        if cells * len(variable.states) <= MOST_CELLS:
            states[name], cells = variable.states, cells * len(variable.states)
        else:
            left_out.append(name)
    if not states:
        return Lookup(
            title, None, ["Nothing is left to observe within the size of the table that this file holds."]
        )
    try:
        joint = result.joint(list(states), given, max_cells=max_cells)
    except LifaguError as error:
        return Lookup(title, None, [without_flags(str(error))])
    notes = ["These answers are approximate."] * (not joint.exact) + list(joint.notes)
    if left_out:
        notes.append(
            f"The table in this file holds {MOST_CELLS:,} cells at most, "
            f"which leaves out {listing(left_out)}."
        )
    variables = [{"name": name, "states": own} for name, own in states.items()]
    return Lookup(title, {"variables": variables, "joint": list(joint.values())}, notes)
