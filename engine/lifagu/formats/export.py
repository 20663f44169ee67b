"""What every writer returns, and the wording of what a format cannot hold."""

from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError, UnknownFactorError
from ..base.names import counted, listing
from ..model.graph import NONE, FactorGraph


@dataclass(frozen=True)
class Export:
    """A graph as text. Each omission is a sentence on something that the format cannot hold."""

    text: str
    omissions: tuple[str, ...] = ()


class ExportWarning(UserWarning):
    """A file was written, but its format leaves out part of the graph."""


def require_whole(graph: FactorGraph, label: str) -> None:
    """Refuse a sample: alone, they have another distribution."""
    for sample in graph.samples:
        raise InputError(
            f"{label} would hold only {sample.shown:,} of the {sample.size:,} members of {sample.type}, "
            "so the distribution would change. Use JSON, which keeps the size."
        )


def require_known(graph: FactorGraph, label: str) -> None:
    """Refuse a graph with unknown factors: leaving one out or filling it in changes the distribution."""
    require_whole(graph, label)
    if unknown := graph.unknown_factors:
        raise UnknownFactorError(
            f"{label} cannot hold an unknown factor, and without {listing(unknown)} the distribution would "
            "change. Write the completed graph, once every factor has a table, or use JSON."
        )


def lost_details(graph: FactorGraph, label: str) -> list[str]:
    """Say which of the things that only JSON holds are in the graph."""
    lost = []
    if graph.individual_names:
        people = f"{counted(len(graph.individual_names), 'individual')}: {listing(graph.individual_names)}"
        lost.append(f"{label} leaves out the background knowledge ({people}).")
    if graph.cohorts:
        lost.append(f"{label} leaves out the named cohorts ({listing(graph.cohorts)}).")
    if given := graph.annotations.settings.get("given"):
        lost.append(f"{label} leaves out the evidence for queries, on {listing(given)}.")
    details = {
        "description": graph.description,
        "table names": any(graph.table_names),
        "positions": graph.annotations.variable_positions or graph.annotations.factor_positions,
        "settings": graph.annotations.settings.keys() - {"given"},
    }
    if present := [detail for detail, value in details.items() if value]:
        lost.append(f"{label} leaves out the {listing(present)}.")
    return lost


def lost_by_numbering(graph: FactorGraph, label: str, numbers: list[int]) -> list[str]:
    """Say what is lost where variables and states have only numbers, and there is no evidence."""
    lost = []
    renamed = {
        "variables": any(name != f"x{n}" for name, n in zip(graph.variable_names, numbers)),
        "states": any(state != str(i) for states in graph.ranges for i, state in enumerate(states)),
        "factors": any(name != f"f{f}" for f, name in enumerate(graph.factor_names)),
    }
    if kinds := [kind for kind, changes in renamed.items() if changes]:
        lost.append(f"{label} leaves out the names of the {listing(kinds)}: they are numbered in order.")
    if len(observed := np.flatnonzero(graph.evidence != NONE)):
        names = listing((graph.variable_names[v] for v in observed), total=len(observed))
        lost.append(
            f"{label} leaves out the evidence on {names}, so the file holds the model before observation. "
            "Write the evidence to a .evid file as well."
        )
    if graph.declared:
        lost.append(
            f"{label} leaves out the {'rules and the ' if graph.annotations.rules else ''}declared kinds."
        )
    return lost + lost_details(graph, label)
