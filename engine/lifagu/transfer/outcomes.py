"""What happened to all the unknown factors of a graph."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Ints, ints
from ..base.displayed import Displayed
from ..base.names import listing
from ..lifting.neighbourhoods import Neighbourhoods, two_step_neighbourhoods
from ..model.graph import NONE, FactorGraph
from .candidates import Candidates
from .caveats import Caveat, Doubts
from .cohort import Census
from .cohort.opening import Opening, open_cohorts
from .explanations import Transfer
from .verdicts import Verdicts


@dataclass(frozen=True, eq=False, repr=False)
class Transfers(Mapping[str, Transfer], Displayed):
    """The `Transfer` of each unknown factor, by name. Arrays run parallel to `candidate_sets.unknown`."""

    candidate_sets: Candidates
    verdicts: Verdicts
    donors: Ints
    theta: float
    filled: FactorGraph
    """The graph with each donor's table in place. Where a cohort is not known, that is the largest one's."""
    census: Census | None
    """What the cohort strategy found out, if it was used."""

    def __getitem__(self, name: str) -> Transfer:
        f = self.filled.factor_index[name]
        if self.candidate_sets.graph.table_of[f] != NONE:
            raise KeyError(name)
        i = np.searchsorted(self.candidate_sets.unknown, f)
        verdict, donor = self.verdicts.distinct[self.verdicts.index_of[i]], int(self.donors[i])
        return Transfer(
            f, self.candidate_sets, verdict, self.theta, donor, self.filled, self.opening, self.census
        )

    def __iter__(self) -> Iterator[str]:
        return map(self.filled.factor_names.__getitem__, self.candidate_sets.unknown.tolist())

    def __len__(self) -> int:
        return len(self.candidate_sets.unknown)

    def __repr__(self) -> str:
        return f"<Transfers: {len(self) - len(self.filled.unknown_factors)} of {len(self)} filled>"

    @cached_property
    def opening(self) -> Opening:
        """The cohorts that stay open. Weighting them takes queries, so it waits until it is needed."""
        if self.census is None:
            return Opening(self.filled, {}, {})
        return open_cohorts(self.census, self.verdicts, self.filled)

    @cached_property
    def roster(self) -> Census:
        """The census, taken on demand if the strategy took none."""
        return self.census or Census(self.candidate_sets.graph, self.candidate_sets.neighbourhoods)

    @property
    def completed(self) -> FactorGraph:
        """`filled`, with a variable for each cohort that stays open."""
        return self.opening.graph

    @property
    def neighbourhoods(self) -> Neighbourhoods:
        """Those of the completed graph, which only a cohort variable changes."""
        unchanged = self.completed is self.filled
        return self.candidate_sets.neighbourhoods if unchanged else two_step_neighbourhoods(self.completed)

    @property
    def notes(self) -> tuple[str, ...]:
        """Which cohorts could not stay open and why, and whether the counts leave anyone out."""
        by_cause: dict[str, list[str]] = {}
        for f, why in self.opening.closed.items():
            by_cause.setdefault(why, []).append(self.filled.factor_names[f])
        notes = [
            f"The largest cohort gives the table{'s' * (len(names) > 1)} of {listing(names)}. "
            f"The cohort could not stay open, because {why}."
            for why, names in by_cause.items()
        ]
        if (
            self.candidate_sets.graph.samples
            and self.verdicts.where(lambda verdict: len(verdict.sizes) > 1).any()
        ):
            notes.append("The candidates were counted within the sample alone.")
        return tuple(notes)

    @cached_property
    def doubtful(self) -> dict[str, Ints]:
        """For each kind of caveat that applies to some borrowed tables, their factors."""
        unknown = self.candidate_sets.unknown
        borrowed = self.filled.table_of[unknown] != NONE
        stays_open = ints(sorted(self.opening.variable_of))
        found = {
            "tie": np.setdiff1d(
                unknown[borrowed & self.verdicts.where(lambda verdict: verdict.tie)], stays_open
            ),
            "near": unknown[borrowed & self.verdicts.where(lambda verdict: verdict.near)],
            "open": stays_open,
            "largest": ints(sorted(self.opening.closed)),
        }
        return {kind: factors for kind, factors in found.items() if len(factors)}

    def caveats(
        self,
        variables: Iterable[str] | None,
        given: Mapping[str, object] | None = None,
        resized: bool = False,
        weighed: Collection[str] = (),
    ) -> tuple[Caveat, ...]:
        """Return what the answer for some variables, or for all, rests on besides known tables.

        A likelihood or a count bears on the variables `weighed`.
        """
        if not self.doubtful:
            return ()
        found = self._doubts(given, weighed).caveats(variables)
        if resized and self.opening.corrected:
            found += tuple(Caveat("drift", caveat.names) for caveat in found if caveat.kind == "open")
        return found

    def rests_on(
        self, given: Mapping[str, object] | None = None, weighed: Collection[str] = ()
    ) -> dict[str, Bools]:
        """For each caveat's label, whether it applies to each variable of the completed graph."""
        return self._doubts(given, weighed).resting() if self.doubtful else {}

    def _doubts(self, given: Mapping[str, object] | None, weighed: Collection[str]) -> Doubts:
        if given or weighed:
            return Doubts(self.completed, self.doubtful, given or (), weighed)
        return self._doubts_without_evidence

    @cached_property
    def _doubts_without_evidence(self) -> Doubts:
        return Doubts(self.completed, self.doubtful, ())
