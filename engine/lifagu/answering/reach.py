"""Which variables of a ground graph a question's premises speak of, and who its `among` means."""

from typing import NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.names import listing, suggestion
from ..inference.conditions import Count, Premises
from ..lifting.recovery.named_graph import NamedGraph
from ..model.named import Among
from ..pipeline import Lifted

NEWCOMERS = "newcomers"


class Reach(NamedTuple):
    """Variables by name."""

    observed: list[str]
    """Those that are observed or set."""
    weighed: list[str]
    """Those that have a likelihood."""
    counted: list[str]
    """Those in a count, which ties them all to the answer."""


def reach(named: NamedGraph, premises: Premises) -> Reach:
    def variables(name: str) -> list[str]:
        if name in named.graph.variable_index or name not in named.kind_names:
            return [name]
        chosen = named.of_kind(name, premises.among.members if premises.among else None)
        return [named.graph.variable_names[v] for v in np.flatnonzero(chosen).tolist()]

    found = Reach([], [], variables(premises.counted.kind) if premises.counted else [])
    for key, value in (*premises.given.items(), *premises.do.items()):
        if isinstance(key, Count):
            found.counted.extend(variables(key.kind))
        else:
            (found.weighed if hasattr(value, "keys") else found.observed).extend(variables(key))
    return found


def groups(lifted: Lifted) -> dict[str, Among]:
    """Return what `among` takes: the named cohorts, and the newcomers if there are any."""
    new: list[str] = []
    if lifted.transfers:
        census = lifted.transfers.roster
        new = [census.individuals.names[i] for i in np.flatnonzero(census.is_newcomer).tolist()]
    found = {NEWCOMERS: Among(NEWCOMERS, new, new)} if new else {}
    return found | {name: Among(name, members, new) for name, members in lifted.graph.cohorts.items()}


def find_group(lifted: Lifted, name: str | Among) -> Among:
    if isinstance(name, Among):
        return name
    known = groups(lifted)
    if not isinstance(name, str) or name not in known:
        choices = (
            f"It takes {listing(known, 8)}." if known else "The model has no named cohort and no newcomer."
        )
        raise InputError(f"There is no {name!r} to ask among. {choices}{suggestion(str(name), known)}")
    return known[name]
