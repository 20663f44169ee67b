"""The context strategy: prefer the candidates whose surroundings agree with the unknown factor's.

Each factor is first judged by the known tables alone. Those that are left open then choose in turn,
the surest first, each seeing what its neighbours were given, so that an individual stays in one cohort.
"""

from dataclasses import replace

import numpy as np

from ...base.arrays import ints
from .. import paper
from ..candidates import Candidates
from ..verdicts import Verdict, Verdicts
from . import reasons
from .ledger import Ledger, leader
from .search import Findings, Search
from .shortlists import Shortlist
from .turns import choose_in_turn


def decide(candidates: Candidates) -> Verdicts:
    """Choose a subset for every unknown factor."""
    verdicts = paper.decide(candidates)
    contested = np.flatnonzero(verdicts.where(lambda verdict: len(verdict.sizes) > 1))
    if not len(contested):
        return verdicts
    ledger, search = Ledger(candidates, verdicts), Search(candidates)
    findings = search.run(candidates.unknown[contested], candidates.potentials.form_of)
    for cases, shortlist, fallback in ledger.cases(findings):
        ledger.record(cases, _judge(candidates, findings, shortlist, fallback))
    left_open = np.array([_is_open(verdict) for verdict in ledger.distinct])
    undecided = findings.factors[left_open[ledger.index_of[contested]]]
    undecided = np.setdiff1d(undecided, ints(list(candidates.picked)))
    if len(undecided):
        choose_in_turn(ledger, search, undecided)
    return ledger.finish()


def _judge(candidates: Candidates, findings: Findings, shortlist: Shortlist, fallback: Verdict) -> Verdict:
    if not shortlist.steps:
        return replace(fallback, reason=f"{reasons.NO_SIGNAL} {fallback.reason}")
    chosen, tie = leader(candidates, shortlist, shortlist.votes)
    return Verdict(
        chosen,
        shortlist.pool.sizes,
        tie,
        "background" if reasons.by_background(shortlist) else "context",
        reasons.narrowed(shortlist, chosen),
        shortlist.votes,
        reasons.ClueFinder(candidates.graph, findings, shortlist, chosen),
    )


def _is_open(verdict: Verdict) -> bool:
    return verdict.basis != "background" and len(verdict.remaining or verdict.sizes) > 1
