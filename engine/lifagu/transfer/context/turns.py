"""Keeping an individual in one cohort where the known tables leave several of her factors open.

Say that ann has the tables (A, x), bob and cy (B, y), and dan and ed (C, x), and that both of Eve's are
unknown. A vote for each factor could give her (B, x), which nobody has. So the surest factor chooses first
and takes x, three against two. The other then sees x beside it and chooses among ann, dan and ed, which gives
(C, x).
"""

from dataclasses import replace

import numpy as np

from ...base.arrays import Bools, Groups, Ints, ints, number, number_rows
from ...model.graph import NONE
from ..candidates import Candidates
from ..verdicts import Verdict
from . import reasons
from .ledger import Ledger, leader
from .search import Findings, Search
from .shortlists import Shortlist

MOST_TURNS = 12
"""Larger groups of open factors choose by rank instead of one by one. The last turn takes all the rest."""


def choose_in_turn(ledger: Ledger, search: Search, factors: Ints) -> None:
    """Let the open `factors` choose again, among the subsets that the known tables left."""
    candidates = ledger.candidates
    table_of = candidates.potentials.form_of.copy()
    table_of[candidates.unknown] = ledger.tables(candidates.unknown)
    table_of[list(candidates.picked)] = table_of[list(candidates.picked.values())]
    table_of[factors] = NONE
    group, rank = _groups(search, factors), _ranks(ledger, search, factors)
    turn_of = _turns(candidates, factors, group, rank)
    tied = np.zeros(len(factors), dtype=bool)  # by group: a name has decided something
    for turn in Groups(turn_of):
        findings = search.run(factors[turn], table_of)
        for cases, shortlist, verdict in ledger.cases(findings):
            after_tie = tied[group[factors.searchsorted(cases)]]
            for flag in np.unique(after_tie).tolist():
                if followed := _follow(candidates, findings, shortlist, verdict, flag):
                    ledger.record(cases[after_tie == flag], followed)
        table_of[factors[turn]] = ledger.tables(factors[turn])
        tied[group[turn[_ties(ledger, factors[turn])]]] = True
    _mark_interchangeable(ledger, factors, group, rank)


def _follow(
    candidates: Candidates, findings: Findings, shortlist: Shortlist, verdict: Verdict, after_tie: bool
) -> Verdict | None:
    """Return the verdict in the light of the neighbours' new tables, or None if it stands as it is."""
    if not shortlist.steps or shortlist.votes is verdict.remaining:
        return None
    votes = {i: n for i, n in shortlist.votes.items() if verdict.remaining is None or i in verdict.remaining}
    if not votes:
        return None
    chosen, tie = leader(candidates, shortlist, votes)
    tie |= after_tie
    if chosen == verdict.chosen and not verdict.tie:
        return replace(verdict, tie=True) if tie else None
    clues = reasons.ClueFinder(candidates.graph, findings, shortlist, chosen)
    return replace(
        verdict, chosen=chosen, tie=tie, basis="context", reason=reasons.KEPT_CONSISTENT, clues=clues
    )


def _ties(ledger: Ledger, factors: Ints) -> Bools:
    return np.array([ledger.distinct[i].tie for i in ledger.numbers(factors).tolist()], dtype=bool)


def _groups(search: Search, factors: Ints) -> Ints:
    """Number the groups of `factors` that are within sight of each other or belong to one individual."""
    graph = search.candidates.graph
    place = np.full(len(graph.factor_names), NONE)
    place[factors] = np.arange(len(factors))
    owned = np.flatnonzero(graph.individual_of[factors] != NONE)
    owner, firsts = number(graph.individual_of[factors[owned]])
    links = [(owned, owned[firsts][owner])]
    links += [(ring.source, place[ring.target]) for ring in search.surroundings.walk(factors)]
    a, b = (np.concatenate(ends) for ends in zip(*links))
    a, b, label = a[b != NONE], b[b != NONE], np.arange(len(factors))
    # Union-find on arrays: hang the larger label of each link under the smaller, then shorten the chains.
    while (label[a] != label[b]).any():
        np.minimum.at(label, np.maximum(label[a], label[b]), np.minimum(label[a], label[b]))
        while (label[label] != label).any():
            label = label[label]
    return number(label)[0]


def _ranks(ledger: Ledger, search: Search, factors: Ints) -> Ints:
    """Rank the factors from the surest down. Names play no part."""
    candidates, numbers = ledger.candidates, ledger.numbers(factors)
    case_of, firsts = number(numbers)
    keys = []
    for f, i in zip(factors[firsts].tolist(), numbers[firsts].tolist()):
        verdict, subsets = ledger.distinct[i], candidates.subsets(f)
        favourite = b""
        if not verdict.tie:
            table = candidates.potentials.form_of[subsets[verdict.chosen].donor]
            favourite = b"".join(search.fingerprint(int(table)))
        keys.append((-verdict.agreement, verdict.tie, favourite))
    rank = {key: i for i, key in enumerate(sorted(set(keys)))}
    return ints([rank[key] for key in keys])[case_of]


def _turns(candidates: Candidates, factors: Ints, group: Ints, rank: Ints) -> Ints:
    """Each factor's turn within its group: by rank and, in a small group, then by name."""
    names = [candidates.graph.factor_names[f] for f in factors.tolist()]
    by_name = np.argsort(sorted(range(len(names)), key=names.__getitem__))
    small = np.bincount(group)[group] <= MOST_TURNS
    order, _ = number_rows(group, rank, np.where(small, by_name, 0))
    first = np.full(len(factors), len(factors))
    np.minimum.at(first, group, order)
    return np.minimum(order - first[group], MOST_TURNS - 1)


def _mark_interchangeable(ledger: Ledger, factors: Ints, group: Ints, rank: Ints) -> None:
    """Report a tie where factors that only their names put in order came away with different tables."""
    peers, _ = number_rows(group, rank)
    _, outcomes = number_rows(peers, ledger.tables(factors))
    by_name = np.bincount(group)[group] <= MOST_TURNS
    alike = np.bincount(peers[outcomes])[peers] > 1
    marked = factors[alike & by_name & ~_ties(ledger, factors)]
    for places in Groups(number(ledger.numbers(marked))[0]):
        verdict = ledger.distinct[ledger.numbers(marked[places])[0]]
        ledger.record(marked[places], replace(verdict, tie=True))
