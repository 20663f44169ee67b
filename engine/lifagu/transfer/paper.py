"""Line 12 of Algorithm 1: the maximal subset wins, or the largest that background knowledge supports.

Background knowledge says which factors belong to one individual. Say that they hold these tables:

    ann: A, x        bob: A, x        dave: B, y        eve: B, ?

The maximal subset for Eve's unknown factor is the two x. But Dave is her *match*, the only other individual
who holds one of her known tables, so the subset with his table is *supported* and she gets y. Had she held
A, both Ann and Bob would match, and the knowledge would not decide.
"""

import numpy as np

from ..base.arrays import Groups, Ints, ints, number_rows
from ..model.graph import NONE
from .candidates import Candidates
from .verdicts import Verdict, Verdicts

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
    form_of = candidates.potentials.form_of
    assigned = np.flatnonzero((graph.individual_of != NONE) & (graph.table_of != NONE))
    _, firsts = number_rows(graph.individual_of[assigned], form_of[assigned])
    # A holding is an individual with one of her distinct tables. These arrays have an entry for each.
    holder, table = graph.individual_of[assigned[firsts]], form_of[assigned[firsts]]
    holder_count = np.bincount(table)[table]
    holder_sum = np.bincount(table, weights=holder).astype(np.int64)[table]
    # These have one for each holding of a table with two holders. The other is their sum less oneself.
    oneself, other = holder[holder_count == 2], (holder_sum - holder)[holder_count == 2]

    match = np.full(len(graph.individual_names), _NO_MATCH)
    match[oneself] = other  # of several, one is kept
    contradicted = match[oneself] != other  # another of her tables points to someone else
    match[oneself[contradicted]] = _SEVERAL
    match[holder[holder_count > 2]] = _SEVERAL
    return match


def _verdict(candidates: Candidates, f: int, match: int, holdings: Groups) -> Verdict:
    subsets = candidates.subsets(f)  # the maximal subset comes first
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
    lead = "" if _tied(votes) else "The largest subset leads. "
    reason = f"{lead}Background knowledge did not decide, because {undecided}."
    return Verdict(0, votes, _tied(votes), "majority", reason)


def _tied(votes: Ints) -> bool:
    return len(votes) > 1 and bool(votes[0] == votes[1])
