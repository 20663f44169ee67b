"""Does it work on my data? Predicting the records of individuals who were kept out of the fit.

The individuals are dealt into five folds. Each fold in turn plays the newcomers, and the model is learned
anew from the other four. A newcomer's first records are *known*, and each later record is predicted from
those alone, as the learned graph would predict her next one. The log-loss is the mean of −ln(probability
given to what happened), for each value: 0.69 for a coin, and 0 for a certainty.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import NONE, Bools, Floats, Groups, Ints
from ..base.errors import InputError
from ..base.names import aligned, counted
from ..base.options import check_share, check_whole
from ..formats.sheets.records import Progress, Records
from .counts import Cells, Counts
from .fitting import about_traits, checked_established, is_trait
from .mixture import Mixture, find_cohorts
from .tables import Tables, checked_tables

FOLDS = 5
LABELS = {
    "pooled": "One table for everybody",
    "largest": "The largest cohort's table",
    "own": "The individual's own counts, shrunk",
    "cohort": "By cohort",
}

_FEWEST_PEOPLE = 10
_STRENGTHS = (0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 256, 4096)
"""How many imagined records from the pooled table may be mixed with an individual's own."""
_NORMAL_95 = 1.96


@dataclass(frozen=True)
class Score:
    """How well one way of predicting did."""

    key: str
    label: str
    log_loss: float
    error: float
    """The standard error of the log-loss."""
    gain: float
    """The share by which the log-loss is below the pooled table's."""
    margin: float
    """Half the width of the gain's 95% interval."""


@dataclass(frozen=True)
class HeldOut:
    """The scores, in the order of `LABELS`."""

    scores: tuple[Score, ...]
    people: int
    values: int
    method: str
    cautions: tuple[str, ...]
    """What may have led the cohorts astray. The verdict ends with these."""

    @property
    def helps(self) -> bool:
        """Whether cohorts beat the pooled table by more than chance would explain."""
        return self.scores[-1].gain > self.scores[-1].margin

    @property
    def verdict(self) -> str:
        *_, own, cohort = self.scores
        side = "lower" if cohort.gain > 0 else "higher"
        change = f"the log-loss is {abs(cohort.gain):.1%} (± {cohort.margin:.1%}) {side} than with one table"
        if self.helps:
            text = f"Cohorts help: {change} for everybody."
        elif cohort.gain == cohort.margin == 0:
            text = "Cohorts do not help here: they predict just as one table for everybody does."
        elif cohort.gain < -cohort.margin:
            text = f"Cohorts do not help here: {change} for everybody."
        else:
            text = f"Cohorts do not clearly help here: {change} for everybody, which may be chance."
        if own.gain > max(own.margin, cohort.gain):
            text += f" Each individual's own counts did better, at {own.gain:.1%} (± {own.margin:.1%}) lower."
        return " ".join([text, *self.cautions])

    def __str__(self) -> str:
        rows = [
            (s.label, f"{s.log_loss:.3f} ± {_NORMAL_95 * s.error:.3f}", f"{-s.gain:+.1%} ± {s.margin:.1%}")
            for s in self.scores
        ]
        rows[0] = (*rows[0][:2], "")
        table = "\n".join(aligned([("Prediction", "Log-loss", "Against one table"), *rows]))
        return f"{table}\n\n{self.verdict} {self.method}"


def held_out(
    records: Records,
    tables: Tables = None,
    *,
    cohorts: int | None = None,
    min_records: int = 1,
    seed: int = 0,
    known: float = 0.5,
    progress: Progress | None = None,
) -> HeldOut:
    """Compare four ways to predict a newcomer. `known` is a share of her records or, if whole, a number."""
    cells = Cells(records, checked_tables(records, tables))
    established = checked_established(cells, cohorts, min_records, seed)
    is_known = known_values(cells, known)
    predicted = (cells.of != NONE) & ~is_known & established[records.individual_of, None]
    # Predicting someone's sex from her earlier rows is no achievement, so traits are not scored.
    traits = is_trait(cells)
    unscored = traits & ~traits.all()
    predicted &= ~unscored
    values_of = np.bincount(records.individual_of, predicted.sum(axis=1), len(established))
    tested = values_of > 0
    if (people := int(tested.sum())) < _FEWEST_PEOPLE:
        raise InputError(
            f"Holding individuals out needs at least {_FEWEST_PEOPLE} with records to predict, not {people}."
        )
    fold_of = deal(established, seed)
    counts, known_counts = cells.counts(), cells.counts(is_known)
    losses = np.zeros((len(LABELS), len(established)))  # by way of predicting and individual
    for fold in range(FOLDS):

        def trying(k: int, fold: int = fold) -> None:
            if progress:
                progress(
                    (fold + k / (k + 4)) / FOLDS, f"Fold {fold + 1} of {FOLDS}: trying {counted(k, 'cohort')}"
                )

        learning = established & (fold_of != fold)
        number = cohorts and min(cohorts, int(learning.sum()))
        found = find_cohorts(cells, counts[np.flatnonzero(learning)], number, seed, trying)
        # The own counts get their best chance: the strength that does best on those who are learned from.
        rehearsal = _Values(cells, predicted & learning[records.individual_of, None], known_counts)
        strength = min(_STRENGTHS, key=lambda own: rehearsal.under_own(found.pooled, own).sum())
        test = _Values(cells, predicted & (fold_of == fold)[records.individual_of, None], known_counts)
        losses += [
            test.under_table(found.pooled),
            test.under_table(found.mixture.tables[:, 0]),
            test.under_own(found.pooled, strength),
            test.under_cohorts(found.mixture),
        ]
    values = int(values_of.sum())
    method = (
        f"Each of {counted(people, 'individual')} was held out once, in {FOLDS} folds, with "
        f"{_known_in_words(cells, known)} known. {counted(values, 'value')} were predicted. "
        "The margins are 95% intervals."
    )
    if unscored.any():
        method += " Columns that never change within an individual are not scored."
    scores = _scores(losses[:, tested], values_of[tested])
    return HeldOut(scores, people, values, method, tuple(about_traits(cells)))


def deal(established: Bools, seed: int) -> Ints:
    """Return each established individual's fold, and NONE for the others."""
    fold_of = np.full(len(established), NONE)
    fold_of[established] = np.random.default_rng(seed).permutation(int(established.sum())) % FOLDS
    return fold_of


def known_values(cells: Cells, known: float) -> Bools:
    """By row and table: whether a value is among the first of its individual, in the sheet's order.

    Of someone with a single record, a share is taken of its tables, in which causes come first.
    """
    if isinstance(known, int):
        check_whole("The number of known records", known, 0)
    else:
        check_share("The share of known records", known)
    rows = np.flatnonzero(cells.is_record)
    turn = np.zeros(len(cells.of), dtype=np.int64)  # by row: how many of her records came before it
    turn[rows] = Groups(cells.records.individual_of[rows]).ranks()
    present, total = cells.of != NONE, cells.records_of[cells.records.individual_of]
    if isinstance(known, int):
        return present & (turn < known)[:, None]
    first_tables = present.cumsum(axis=1) <= known * present.sum(axis=1, keepdims=True)
    return present & np.where((total == 1)[:, None], first_tables, (turn + 1 <= known * total)[:, None])


def _known_in_words(cells: Cells, known: float) -> str:
    if isinstance(known, int):
        return f"their first {counted(known, 'record')}" if known else "nothing"
    single = cells.records_of.max() == 1
    if single and len(cells.tables) == 1:
        return "nothing"
    share = "half" if known == 0.5 else f"{known:.0%}"
    return f"the first {share} of their {'columns' if single else 'records'}"


class _Values:
    """Values to predict. Each method returns the summed loss of each individual."""

    def __init__(self, cells: Cells, chosen: Bools, known: Counts) -> None:
        self._known, self._people = known, known.shape[0]
        rows, tables = np.nonzero(chosen)
        # These are indexed by value. The values of one record follow each other.
        self._cell, self._individual = cells.of[rows, tables], cells.records.individual_of[rows]
        self._record_starts = np.flatnonzero(np.diff(rows, prepend=NONE))
        entries = known.tocoo()
        lines = type(known)((entries.data, (entries.row, cells.line_of(entries.col))), shape=known.shape)
        self._known_in_cell = _entries(known, self._individual, self._cell)
        self._known_in_line = _entries(lines, self._individual, cells.line_of(self._cell))

    def under_table(self, table: Floats) -> Floats:
        return self._summed(self._individual, np.log(table[self._cell]))

    def under_own(self, pooled: Floats, strength: float) -> Floats:
        shrunk = (self._known_in_cell + strength * pooled[self._cell]) / (self._known_in_line + strength)
        return self._summed(self._individual, np.log(shrunk))

    def under_cohorts(self, mixture: Mixture) -> Floats:
        """The values of one record are predicted together, since one cohort gives them all."""
        if len(mixture.shares) == 1 or not len(self._cell):
            return self.under_table(mixture.tables[:, 0])
        individual = self._individual[self._record_starts]
        in_cohort = np.add.reduceat(
            np.log(mixture.tables)[self._cell], self._record_starts
        )  # by record, cohort
        known_logs = self._known @ np.log(mixture.tables) + np.log(mixture.shares)  # by individual, cohort
        log_weights = known_logs - np.logaddexp.reduce(known_logs, axis=1, keepdims=True)
        return self._summed(individual, np.logaddexp.reduce(log_weights[individual] + in_cohort, axis=1))

    def _summed(self, individual: Ints, logs: Floats) -> Floats:
        return np.bincount(individual, -logs, self._people).astype(float)


def _entries(matrix: Counts, rows: Ints, columns: Ints) -> Floats:
    return np.asarray(matrix[rows, columns]).ravel() if len(rows) else np.zeros(0)


def _scores(losses: Floats, values: Ints) -> tuple[Score, ...]:
    """Individuals are independent and their records are not, so the errors are taken over individuals."""
    scores = []
    for (key, label), own in zip(LABELS.items(), losses):
        gain, gain_error = _ratio(losses[0] - own, losses[0])
        scores.append(Score(key, label, *_ratio(own, values.astype(float)), gain, _NORMAL_95 * gain_error))
    return tuple(scores)


def _ratio(tops: Floats, bottoms: Floats) -> tuple[float, float]:
    """A ratio of sums, and its standard error by the delta method."""
    ratio = tops.sum() / bottoms.sum()
    return float(ratio), float(np.std(tops - ratio * bottoms, ddof=1) * np.sqrt(len(tops)) / bottoms.sum())
