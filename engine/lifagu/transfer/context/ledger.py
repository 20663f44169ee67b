"""The context strategy's verdicts while they are being revised."""

from ...base.arrays import Groups, Ints, ints, number, number_rows
from ...model.graph import NONE
from ..candidates import Candidates
from ..verdicts import Verdict, Verdicts
from .search import Findings
from .shortlists import Shortlist


class Ledger:
    """The verdicts so far, and the table that each factor has or is about to get."""

    def __init__(self, candidates: Candidates, verdicts: Verdicts) -> None:
        self.candidates = candidates
        self.distinct, self.index_of = list(verdicts.distinct), verdicts.index_of.copy()

    def numbers(self, factors: Ints) -> Ints:
        """Each factor's verdict, as an index into `distinct`."""
        return self.index_of[self.candidates.unknown.searchsorted(factors)]

    def cases(self, findings: Findings) -> list[tuple[Ints, Shortlist, Verdict]]:
        """The factors that share a shortlist and a verdict so far."""
        numbers = self.numbers(findings.factors)
        case_of, firsts = number_rows(findings.shortlist_of, numbers)
        return [
            (
                findings.factors[places],
                findings.shortlists[findings.shortlist_of[i]],
                self.distinct[numbers[i]],
            )
            for places, i in zip(Groups(case_of), firsts)
        ]

    def record(self, factors: Ints, verdict: Verdict) -> None:
        self.index_of[self.candidates.unknown.searchsorted(factors)] = len(self.distinct)
        self.distinct.append(verdict)

    def tables(self, factors: Ints) -> Ints:
        """The table that each of `factors` is to get, or NONE."""
        candidates, numbers = self.candidates, self.numbers(factors)
        case_of, firsts = number(numbers)
        chosen = ((candidates.subsets(factors[i]), self.distinct[numbers[i]].chosen) for i in firsts)
        form_of = candidates.potentials.form_of
        return ints([form_of[subsets[i].donor] if subsets else NONE for subsets, i in chosen])[case_of]

    def finish(self) -> Verdicts:
        of, firsts = number(self.index_of)
        return Verdicts([self.distinct[i] for i in self.index_of[firsts].tolist()], of)


def leader(candidates: Candidates, shortlist: Shortlist, votes: dict[int, int]) -> tuple[int, bool]:
    """The subset with the most votes, and whether the first donor by name had to break a tie."""
    most, subsets = max(votes.values()), candidates.subsets(shortlist.pool.factors[0])
    leaders = [i for i, count in votes.items() if count == most]
    return min(leaders, key=lambda i: candidates.graph.factor_names[subsets[i].donor]), len(leaders) > 1
