"""Which transfers a query cannot tell apart, so that one of them can be examined for all.

Asked about Epid, it makes no difference whether Eve's table or Zoe's is replaced, if the lifted model has
proved the two interchangeable and the evidence says the same of both.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np

from ...lifting.recovery.recovered import RecoveredModel
from .rivals import Trial


def interchangeable(trial: Trial, changes: Iterable[Sequence[int]]) -> list[list[int]]:
    """Group the places of those `changes`, each a list of factors, that differ only in alike individuals."""
    if not trial.is_plain:  # other conditions can tell any two apart
        return [[place] for place, _ in enumerate(changes)]
    result = trial.result
    model, candidates = result.model, result.transfers.candidate_sets
    marks = _marks(model, trial.variable, trial.observed)
    donor_of = dict(zip(candidates.unknown.tolist(), result.transfers.donors.tolist()))
    classes: dict[Hashable, list[int]] = defaultdict(list)
    for place, factors in enumerate(changes):
        # The arguments in the order of their roles, which is the order that tables are aligned in.
        scopes = (result.graph.scope(f)[np.argsort(candidates.roles(f, f), kind="stable")] for f in factors)
        variables = np.concatenate(list(scopes)).tolist()
        first_seen: dict[tuple[int, int], int] = {}
        pattern = tuple(
            (first_seen.setdefault(individual, len(first_seen)), marks.get(individual))
            for v in variables
            for individual in _individuals(model, v)
        )
        donors = tuple(donor_of[f] for f in factors)
        classes[donors, tuple(model.prv_of[variables].tolist()), pattern].append(place)
    return list(classes.values())


def _marks(
    model: RecoveredModel, variable: int, observed: Mapping[int, str]
) -> dict[tuple[int, int], Hashable]:
    """What sets individuals apart. Those with the same evidence on variables of their own stay alike."""
    marks: dict[tuple[int, int], set[Hashable]] = defaultdict(set)
    for v, state in {**observed, variable: None}.items():
        individuals = _individuals(model, v)
        for individual in individuals:
            own = len(individuals) == 1 and v != variable
            marks[individual].add((int(model.prv_of[v]), state) if own else individual[1])
    return {individual: frozenset(own) for individual, own in marks.items()}


def _individuals(model: RecoveredModel, v: int) -> list[tuple[int, int]]:
    """The domain and the number of each individual that variable v is about."""
    return list(zip(model.prvs[model.prv_of[v]].domains, model.individuals_of[v].tolist()))
