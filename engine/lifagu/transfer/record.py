"""What happened to one unknown factor, and why."""

from dataclasses import dataclass
from functools import cached_property

from ..base.arrays import Floats
from ..base.displayed import Displayed
from ..model.graph import NONE, FactorGraph
from .candidates import Candidates, Subset
from .cohort import Census
from .cohort.candidates import lacks_kin, matched_by
from .cohort.opening import Opening
from .near_miss import NearMiss, nearest_miss
from .verdicts import Clue, Verdict

_DECIDERS = {
    "background": "Background knowledge",
    "context": "Surroundings",
    "cohort": "Cohort",
    "user": "Your choice",
    "": "",
}


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Displayed):
    """What became of one unknown factor. `explanations.Transfer` adds the words."""

    index: int
    candidate_sets: Candidates
    verdict: Verdict
    theta: float
    donor_index: int
    """The factor that gives the table, or would if the threshold were met. NONE without candidates."""
    filled: FactorGraph
    """The graph with each donor's table in place, and no variable added."""
    opening: Opening
    census: Census | None

    def __repr__(self) -> str:
        return f"<Transfer {self.factor!r}: {self.status}, {self.support} of {self.candidates} candidates>"

    @property
    def completed(self) -> FactorGraph:
        return self.opening.graph

    @property
    def factor(self) -> str:
        return self.filled.factor_names[self.index]

    @property
    def table(self) -> Floats | None:
        """The table received, with an axis for each of the factor's own variables.

        Where the cohort stays open, it is the leading cohort's.
        """
        return self.filled.table(self.index)

    @property
    def status(self) -> str:
        """One of "transferred", "below_threshold" and "no_candidates"."""
        if self.filled.table_of[self.index] != NONE:
            return "transferred"
        return "below_threshold" if self.subsets else "no_candidates"

    @property
    def subsets(self) -> list[Subset]:
        return self.candidate_sets.subsets(self.index)

    @property
    def candidates(self) -> int:
        """How many known factors are possibly identical to this one."""
        return sum(len(subset.members) for subset in self.subsets)

    @property
    def support(self) -> int:
        """The size of the chosen subset."""
        return len(self.subsets[self.verdict.chosen].members) if self.subsets else 0

    @property
    def agreement(self) -> float:
        """The share that is held against the threshold."""
        return self.verdict.agreement

    @property
    def tie(self) -> bool:
        """Whether a name decided between equally supported tables."""
        return self.verdict.tie and not self.open

    @property
    def near(self) -> bool:
        """Whether the candidates or the cohorts are only nearly like it."""
        return self.verdict.near

    @property
    def matched_by(self) -> str:
        """How it found its candidates: by "position", "kind", "variables" or "role"; "" if it has none."""
        return matched_by(self.candidate_sets, self.index)

    @property
    def cohorts(self) -> dict[str, float]:
        """The share of each possible cohort, largest first. Only the cohort strategy has any."""
        return dict(self.verdict.cohorts)

    @property
    def open(self) -> bool:
        """Whether a cohort variable selects its table."""
        return self.index in self.opening.variable_of

    @property
    def cohort_variable(self) -> str | None:
        return self.completed.variable_names[self.opening.variable_of[self.index]] if self.open else None

    @property
    def individual(self) -> str | None:
        """Whose factor the cohort strategy took it for."""
        if self.census is None or (owner := self.census.individuals.owner_of[self.index]) == NONE:
            return None
        return self.census.individuals.names[owner]

    @property
    def basis(self) -> str:
        """What decided: "majority", "background", "context", "cohort" or "user"; "" without candidates."""
        return self.verdict.basis

    @property
    def decider(self) -> str:
        """What picked the table, as a label."""
        if self.open:
            return "Open cohort"
        if self.tie:
            return "Tie"
        if self.basis != "majority":
            return _DECIDERS[self.basis]
        if len(self.subsets) == 1:
            return "All agree"
        return "Majority" if self.agreement > 0.5 else "Largest group"

    @cached_property
    def clues(self) -> tuple[Clue, ...]:
        """The tables nearby that decided, in the order used. Only the context strategy has any."""
        return self.verdict.clues(self.index) if self.verdict.clues else ()

    @property
    def reason(self) -> str:
        """Why this subset was chosen, in plain sentences."""
        return " ".join([*(clue.sentence for clue in self.clues), self.verdict.reason]).strip()

    @property
    def donor(self) -> str | None:
        """The known factor that gave the table."""
        return self.filled.factor_names[self.donor_index] if self.status == "transferred" else None

    @cached_property
    def ambiguous(self) -> bool:
        """Whether arguments of equal role could have been aligned otherwise, to another table."""
        return self.status == "transferred" and self.candidate_sets.ambiguous(self.index, self.donor_index)

    @cached_property
    def near_miss(self) -> NearMiss | None:
        """The known factor that comes closest, where there is no candidate."""
        if self.subsets or lacks_kin(self.candidate_sets, self.index):
            return None
        return nearest_miss(self.candidate_sets.graph, self.candidate_sets.neighbourhoods, self.index)
