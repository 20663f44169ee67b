"""The paper's rule: the largest subset wins, or the largest that background knowledge supports."""

import numpy as np

from ..arrays import Groups, Ints, ints, number_rows
from ..graph import NONE
from .candidates import Candidates, Verdict, Verdicts

# In place of the one individual that matches an unknown factor's own.
_NO_INDIVIDUAL, _NO_MATCH, _SEVERAL = -1, -2, -3

_UNDECIDED = {
    _NO_INDIVIDUAL: "the factor is not assigned to an individual",
    _NO_MATCH: "no other individual holds any of this individual's known tables",
    _SEVERAL: "more than one other individual holds one of this individual's known tables",
}


def decide(candidates: Candidates) -> Verdicts:
    """Choose a subset for every unknown factor."""
    graph, unknown = candidates.graph, candidates.unknown
    match = np.full(len(unknown), _NO_INDIVIDUAL)
    owner = graph.individual_of[unknown]
    if (owner != NONE).any():
        match = np.where(owner == NONE, _NO_INDIVIDUAL, _matching_individuals(candidates)[owner])
    case_of, firsts = number_rows(candidates.neighbourhoods.signature_of[unknown], match - _SEVERAL)
    holdings = Groups(graph.individual_of + 1)
    return Verdicts([_verdict(candidates, unknown[i], int(match[i]), holdings) for i in firsts], case_of)


def _matching_individuals(candidates: Candidates) -> Ints:
    """For each individual, the one other that holds a table equal to one of its known tables."""
    graph = candidates.graph
    held = np.flatnonzero((graph.individual_of != NONE) & (graph.table_of != NONE))
    _, firsts = number_rows(graph.individual_of[held], candidates.potentials.form_of[held])
    holder, table = graph.individual_of[held[firsts]], candidates.potentials.form_of[held[firsts]]
    holders = np.bincount(table)[table]
    shared = holders == 2
    # Of a table with two holders, the other one is their sum less oneself.
    other = (np.bincount(table, weights=holder).astype(np.int64)[table] - holder)[shared]
    match = np.full(len(graph.individual_names), _NO_MATCH)
    match[holder[shared]] = other
    match[holder[shared][match[holder[shared]] != other]] = _SEVERAL
    match[holder[holders > 2]] = _SEVERAL
    return match


def _verdict(candidates: Candidates, f: int, match: int, holdings: Groups) -> Verdict:
    subsets = candidates.subsets(f)
    votes = ints([len(subset.members) for subset in subsets])
    if not subsets:
        return Verdict(NONE, votes, False, "", "")
    if match in _UNDECIDED:
        undecided = _UNDECIDED[match]
    else:
        name, form_of = candidates.graph.individual_names[match], candidates.potentials.form_of
        held = set(form_of[holdings[match + 1]].tolist())
        supported = [i for i, subset in enumerate(subsets) if form_of[subset.donor] in held]
        if supported:
            reason = (
                f"Background knowledge decided: {name} is the only other individual that shares a known "
                f"table with this one, and {name} holds this table too."
            )
            return Verdict(supported[0], votes, _tied(votes[supported]), "background", reason)
        undecided = f"the matching individual, {name}, holds none of the candidates' tables"
    if len(subsets) == 1:
        return Verdict(0, votes, False, "majority", "")
    reason = f"The largest subset leads. Background knowledge did not decide, because {undecided}."
    return Verdict(0, votes, _tied(votes), "majority", reason)


def _tied(votes: Ints) -> bool:
    return len(votes) > 1 and bool(votes[0] == votes[1])
