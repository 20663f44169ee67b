"""The context strategy's choices in plain words."""

from dataclasses import dataclass
from functools import cached_property

from ...base.names import counted
from ...model.graph import NONE, FactorGraph
from ..verdicts import Clue
from .search import Findings
from .shortlists import Shortlist, Step
from .surroundings import CROWDS, OWN_INDIVIDUAL

NO_SIGNAL = "No known table nearby points to some candidates rather than others, so the paper's rule applies."
KEPT_CONSISTENT = (
    "The known tables alone leave the choice open, so it follows what was filled in nearby, to stay with "
    "one cohort. The agreement counts the known tables only."
)


def narrowed(shortlist: Shortlist, chosen: int) -> str:
    """Say what is left after the clues, and whether background knowledge decided."""
    left, support = len(shortlist.members), shortlist.votes[chosen]
    if shortlist.open:
        tied = list(shortlist.votes.values()).count(support) > 1
        disagree = any(step.depth == OWN_INDIVIDUAL for step in shortlist.steps)
        return (
            f"That leaves {left:,} candidates, of which {support:,} {'holds' if support == 1 else 'hold'} "
            f"this table. {'The matching individuals disagree, and nothing' if disagree else 'Nothing'} "
            f"further out tells them apart{'' if tied else ', so the largest group leads'}."
        )
    decided = "background knowledge" if by_background(shortlist) else "the surroundings"
    holding = "which holds" if left == 1 else "which all hold"
    return f"That leaves {counted(left, 'candidate')}, {holding} this table, so {decided} decided."


def by_background(shortlist: Shortlist) -> bool:
    return not shortlist.open and shortlist.steps[-1].depth == OWN_INDIVIDUAL


@dataclass(frozen=True, eq=False)
class ClueFinder:
    """Names the factors behind a shortlist's steps. That differs for each factor, so it waits until asked."""

    graph: FactorGraph
    findings: Findings
    shortlist: Shortlist
    chosen: int

    def __call__(self, f: int) -> tuple[Clue, ...]:
        return tuple(dict.fromkeys(self._clue(f, step) for step in self.shortlist.steps))

    @cached_property
    def _witness(self) -> int:
        """The first remaining candidate by name with the chosen table, as an index into its pool."""
        pool, members = self.shortlist.pool, self.shortlist.members
        holders = members[pool.subset_of[members] == self.chosen].tolist()
        return min(holders, key=lambda member: self.graph.factor_names[pool.factors[member]])

    def _clue(self, f: int, step: Step) -> Clue:
        graph, names, pool = self.graph, self.graph.factor_names, self.shortlist.pool
        source = int(self.findings.factors.searchsorted(f))
        near = self.findings.sightings[step.depth].targets(source, step.sighting)
        own = min(near, key=lambda g: (graph.table_of[g] == NONE, names[g]))
        theirs = min(pool.index(step.depth).targets(self._witness, step.sighting), key=names.__getitem__)
        candidate = int(pool.factors[self._witness])
        sentence = _sentence(graph, step.depth, f, own, candidate, theirs)
        return Clue(names[own], names[candidate], names[theirs], sentence)


def _sentence(graph: FactorGraph, depth: int, f: int, own: int, candidate: int, theirs: int) -> str:
    names = graph.factor_names
    has = "has" if graph.table_of[own] != NONE else "is given"
    if depth == OWN_INDIVIDUAL:
        owner, other = (graph.individual_names[graph.individual_of[g]] for g in (f, candidate))
        if own == theirs:
            return f"It belongs to {owner}, as do {names[own]} and the candidate {names[candidate]}."
        return f"It belongs to {owner}, whose {names[own]} {has} the same table as {other}'s {names[theirs]}."
    where = "Next to it" if depth in (1, CROWDS) else f"At {depth} steps from it"
    if own == theirs:
        return f"{where} is {names[own]}, which is just as near the candidate {names[candidate]}."
    return (
        f"{where}, {names[own]} {has} the same table as {names[theirs]}, "
        f"which is just as near the candidate {names[candidate]}."
    )
