"""Does it matter? How far an answer moves when a borrowed table, or a whole individual's, is replaced."""

from dataclasses import dataclass

import numpy as np

from ...answering.answerer import Answerer
from ...answering.route import Conditions, Do, Given
from ...base.arrays import Ints
from ...base.displayed import Displayed
from ...base.errors import TooLargeError
from ...base.names import aligned, counted, listing, printable
from ...base.options import Progress, check_whole
from ...inference.answers import Distribution
from ...inference.plan import MAX_CELLS
from .interchangeable import interchangeable
from .rivals import MOST_RIVALS, Influence, Rival, Trial
from .swaps import CohortRival, Swap, swap_cohorts

_ROUNDING = 1e-12
_MOST_ROWS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Displayed):
    """An answer, and the transfers that it depends on, with the one most worth measuring first."""

    variable: str
    answer: Distribution[str]
    influences: tuple[Influence, ...]
    swaps: tuple[Swap, ...]
    """The same for all of an individual's tables at once."""
    transfers: int
    """How many transfers the answer depends on."""
    uncontested: int
    """How many of them have no rival table."""
    left_out: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def exact(self) -> bool:
        return self.answer.exact

    @property
    def summary(self) -> str:
        if not self.transfers:
            return f"The answer for {self.variable} depends on no borrowed table."
        opening = f"The answer for {self.variable} depends on {counted(self.transfers, 'borrowed table')}."
        if self.uncontested == self.transfers and not self.swaps:
            return f"{opening} All their candidates agree, so there is no rival table to try."
        changed = "one table or one individual" if self.swaps else "one table"
        return (
            f"{opening} {self._findings()} This is a sensitivity, not a bound: it changes {changed} "
            "at a time, and only to tables that candidates hold."
        )

    def _findings(self) -> str:
        about, findings = "" if self.exact else "about ", []
        if self.influences and (top := self.influences[0]).shift >= _ROUNDING:
            alike = f", or one of the {len(top.factors):,} like it" if len(top.factors) > 1 else ""
            findings.append(
                f"Most worth measuring is {top.factor}{alike}: with the table of {top.rivals[0].donor}, "
                f"the answer would move by {about}{top.shift:.3g}."
            )
        if self.swaps and (swap := self.swaps[0]).shift >= _ROUNDING:
            findings.append(
                f"If {swap.individual} had all the tables of the cohort {swap.rivals[0].cohort}, "
                f"the answer would move by {about}{swap.shift:.3g}."
            )
        if self.influences or self.swaps:
            return " ".join(findings) or "No rival table that was examined moves it noticeably."
        return "No rival table could be examined."

    def __repr__(self) -> str:
        return f"<Sensitivity of {self.variable!r} to {counted(self.transfers, 'borrowed table')}>"

    def __str__(self) -> str:
        changes: list[tuple[str, str, Rival | CohortRival]] = [
            *((f"all of {s.individual}", f"cohort {r.cohort}", r) for s in self.swaps for r in s.rivals[:2]),
            *((i.factor, i.rivals[0].donor, i.rivals[0]) for i in self.influences),
        ]
        changes.sort(key=lambda change: -(change[2].shift or 0))
        rows = [
            ("Changed", "To the tables of", "Shift", self.variable),
            ("nothing", "", "", repr(self.answer)),
        ]
        for what, source, rival in changes[:_MOST_ROWS]:
            outcome = (
                ("", "impossible")
                if rival.answer is None
                else (f"{round(rival.shift or 0, 12):.3g}", repr(rival.answer))
            )
            rows.append((what, source, *outcome))
        more = [f"… and {len(changes) - _MOST_ROWS:,} more"] * (len(changes) > _MOST_ROWS)
        remarks = [*self.notes] if changes else [self.summary, *self.notes]
        return "\n".join([*aligned(rows), *more, *map(printable, remarks)])


def sensitivity(
    result: Answerer,
    variable: str,
    given: Given = None,
    *,
    do: Do = None,
    among: str | None = None,
    method: str = "lifted",
    max_cells: int = MAX_CELLS,
    most_queries: int = 200,
    progress: Progress | None = None,
) -> Sensitivity:
    """Rank the transfers by how far a rival table would move the marginal of `variable`.

    Factors are examined from the nearest to the variable outwards, until `most_queries` have been run.
    Whole individuals follow, with as many queries again.

    >>> from lifagu import build, lift
    >>> tables = {"ann": [1, 3], "bob": [1, 3], "cy": [3, 1], "eve": None}
    >>> factors = {f"risk.{name}": ([f"Sick.{name}"], table) for name, table in tables.items()}
    >>> print(sensitivity(lift(build([f"Sick.{name}" for name in tables], factors)), "Sick.eve"))
    Changed   To the tables of  Shift  Sick.eve
    nothing                            {'true': 0.25, 'false': 0.75}
    risk.eve  risk.cy           0.5    {'true': 0.75, 'false': 0.25}
    """
    check_whole("The number of queries", most_queries, 1)
    trial = Trial(result, variable, Conditions(given, method, None, max_cells, do, among))
    relevant = _relevant(trial)
    contested = [f for f in relevant.tolist() if len(result.transfers.candidate_sets.subsets(f)) > 1]
    # Where a cohort variable selects the table, a rival for one factor would upset the cohorts' weights.
    single = [f for f in contested if f not in result.transfers.opening.variable_of]
    classes = interchangeable(trial, ([f] for f in single))
    names = result.graph.factor_names
    influences, too_large, not_reached = [], list[str](), list[str]()
    total = min(len(classes), most_queries)
    for done, places in enumerate(classes, 1):
        members = [names[single[i]] for i in places]
        if trial.queries >= most_queries:
            not_reached += members
            continue
        try:
            influences.append(trial.influence(tuple(sorted(members))))
        except TooLargeError:
            too_large += members
        if progress:
            progress(total if trial.queries >= most_queries else done, total)
    influences.sort(key=lambda influence: (-influence.shift, influence.factor))
    notes = _notes(trial, too_large, not_reached)
    swaps, not_swapped = swap_cohorts(trial, relevant, most_queries) if len(relevant) else ([], [])
    if not_swapped:
        notes += (f"Not tried with another cohort's tables, as the work is limited: {listing(not_swapped)}.",)
    return Sensitivity(
        variable,
        trial.answer,
        tuple(influences),
        tuple(swaps),
        len(relevant),
        len(relevant) - len(contested),
        (*too_large, *not_reached),
        notes,
    )


def _relevant(trial: Trial) -> Ints:
    """The transfers joined to the variable by unobserved ones or by a count, the nearest first."""
    from scipy.sparse import csgraph  # slow to import and seldom needed

    graph, unknown = trial.result.completed, trial.result.transfers.candidate_sets.unknown
    free = graph.free_variables()
    free[trial.fixed] = False
    n, links = len(free), graph.adjacency(free)
    reached = csgraph.breadth_first_order(links, trial.variable, directed=False, return_predecessors=False)
    factors = reached[reached >= n].astype(np.int64) - n
    if np.isin(trial.counted, reached).any():
        part_of_variable, part_of_factor = graph.components(free)
        tied = np.flatnonzero(np.isin(part_of_factor, part_of_variable[trial.counted]))
        factors = np.concatenate([factors, np.setdiff1d(tied, factors)])
    return factors[np.isin(factors, unknown)]


def _notes(trial: Trial, too_large: list[str], not_reached: list[str]) -> tuple[str, ...]:
    notes = [
        (too_large, "Left out, because a rival table makes the query too large to answer exactly"),
        (not_reached, f"Left out, as the nearest factors took {counted(trial.queries, 'query', 'queries')}"),
        (trial.cut_short, f"Only the {MOST_RIVALS} best supported rival tables were tried for"),
    ]
    return tuple(f"{opening}: {listing(factors)}." for factors, opening in notes if factors)
