"""The trials of an experiment as tables and sentences."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from statistics import fmean, median
from typing import TypeVar

from ...base.names import counted, listing
from ...transfer import strategy_label
from .grid import Setting
from .trials import TARGETS, Trial

Key = TypeVar("Key", bound=Hashable)

CLAIM = 0.01
"""The paper reports every divergence below this."""
NOISE = 1e-12
"""Smaller divergences cannot be told from rounding error."""


@dataclass(frozen=True)
class Table:
    title: str
    header: tuple[str, ...]
    rows: list[tuple[object, ...]]

    def markdown(self) -> list[str]:
        """The lines of a Markdown table, padded so that they also read well in a terminal."""
        lines = [[str(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines)]
        lines.insert(1, ["-" * width for width in widths])
        return [f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines]


def grouped(trials: Iterable[Trial], key: Callable[[Trial], Key]) -> dict[Key, list[Trial]]:
    """Group the trials, in the order that the groups first appear."""
    groups = defaultdict(list)
    for trial in trials:
        groups[key(trial)].append(trial)
    return dict(groups)


def share_recovered(trials: Sequence[Trial]) -> float:
    return sum(trial.recovered for trial in trials) / sum(trial.removed for trial in trials)


def divergences(trials: Iterable[Trial], target: str) -> list[float]:
    return [d.kl for trial in trials for d in trial.divergences if d.target == target]


def accuracy(trials: Sequence[Trial]) -> Table:
    """The KL divergences by contrast, query and strategy, over both structures."""
    rows: list[tuple[object, ...]] = []
    for contrast, own in grouped(trials, lambda t: t.setting.contrast).items():
        for label, target, untouched in _QUERIES:
            for strategy, group in grouped(own, lambda t: t.strategy).items():
                found = (d for trial in group for d in trial.divergences if d.target == target)
                if kls := [d.kl for d in found if not (untouched and d.touched)]:
                    figures = map(_kl_text, (median(kls), sum(kls) / len(kls), max(kls)))
                    above = sum(kl >= CLAIM for kl in kls)
                    rows.append((contrast, label, strategy, *figures, f"{above:,} of {len(kls):,}"))
    header = ("Contrast", "Query", "Strategy", "Median", "Mean", "Largest", f"At least {CLAIM}")
    return Table("KL divergence from the true answer", header, rows)


_QUERIES = (
    (TARGETS["fixed"], "fixed", False),
    ("fixed, own tables known", "fixed", True),
    (TARGETS["affected"], "affected", False),
    (TARGETS["shared"], "shared", False),
)


def recovery(trials: Sequence[Trial]) -> Table:
    """The share of the hidden tables that came back, for each number of people."""
    sizes = sorted({trial.setting.people for trial in trials})
    rows: list[tuple[object, ...]] = []
    for labels, group in grouped(
        trials, lambda t: (t.setting.structure, t.setting.contrast, t.strategy)
    ).items():
        by_size = grouped(group, lambda t: t.setting.people)
        rows.append((*labels, *(f"{share_recovered(by_size[size]):.1%}" for size in sizes)))
    header = ("Structure", "Contrast", "Strategy", *(f"d = {size}" for size in sizes))
    return Table("Hidden tables recovered", header, rows)


def timing(trials: Sequence[Trial]) -> Table:
    """The median times for each number of people."""
    strategies = list(grouped(trials, lambda t: t.strategy))
    rows: list[tuple[object, ...]] = []
    for people, group in sorted(grouped(trials, lambda t: t.setting.people).items()):
        own = grouped(group, lambda t: t.strategy).values()
        seconds = [
            median(trial.ground_seconds for trial in group),
            *(median(trial.lifted_seconds for trial in part) for part in own),
            *(median(trial.lift_seconds for trial in part) for part in own),
        ]
        rows.append((people, *(f"{1000 * value:.2f}" for value in seconds)))
    header = (
        "d",
        "Ground query",
        *(f"{work}, {s}" for work in ("Lifted query", "Lifting") for s in strategies),
    )
    return Table("Median time in milliseconds", header, rows)


def records(trials: Sequence[Trial]) -> Table:
    """Everything that was measured, with a row for each query."""
    measures = ("strategy", "removed", "recovered", "lift_seconds", "ground_seconds", "lifted_seconds")
    header = (*(field.name for field in fields(Setting)), *measures, "target", "variable", "kl", "touched")
    rows: list[tuple[object, ...]] = []
    for trial in trials:
        shared = (*astuple(trial.setting), *(getattr(trial, measure) for measure in measures))
        rows += [(*shared, d.target, d.variable, d.kl, d.touched) for d in trial.divergences]
    return Table("Queries", header, rows)


def findings(trials: Sequence[Trial]) -> list[str]:
    """How the paper's claim fared under its own rule, and how the other strategies compare."""
    by_paper = (trial for trial in trials if trial.strategy == "paper")
    claims = [_claim(*entry) for entry in grouped(by_paper, lambda t: t.setting.contrast).items()]
    strategies = {trial.strategy for trial in trials}
    if {"paper", "context"} <= strategies:
        claims.append(_comparison(trials))
    if "cohort" in strategies:
        claims += [_means(*entry) for entry in grouped(trials, lambda t: t.setting.contrast).items()]
    return claims


def _means(contrast: str, trials: Sequence[Trial]) -> str:
    by_strategy = grouped(trials, lambda t: t.strategy).items()
    means = listing(
        f"{_kl_text(fmean(divergences(own, 'affected')))} under {strategy_label(name)}"
        for name, own in by_strategy
    )
    return f"With {contrast} cohorts, the mean divergence for an affected individual was {means}."


def _claim(contrast: str, trials: Sequence[Trial]) -> str:
    kls = [d.kl for trial in trials for d in trial.divergences]
    above = sum(kl >= CLAIM for kl in kls)
    answers = f"{len(kls) - above:,} of {len(kls):,}" if above else f"all {len(kls):,}"
    fixed, affected = (_kl_text(max(divergences(trials, target))) for target in ("fixed", "affected"))
    return (
        f"With {contrast} cohorts and the paper's rule, borrowing changed {answers} answers by less than the "
        f"paper's limit, a KL divergence of {CLAIM}. "
        f"The largest change was {fixed} for the individual whom the "
        f"paper asks about, and {affected} for one who had a table hidden."
    )


def _comparison(trials: Sequence[Trial]) -> str:
    """A setting here pools the numbers of cohorts and the repeats, which the paper draws at random."""
    leads = []
    for group in grouped(
        trials,
        lambda t: (
            t.setting.structure,
            t.setting.contrast,
            t.setting.people,
            t.setting.share,
            t.setting.hidden,
        ),
    ).values():
        shares = {name: share_recovered(own) for name, own in grouped(group, lambda t: t.strategy).items()}
        leads.append(shares["context"] - shares["paper"])
    return (
        f"Of {counted(len(leads), 'setting')}, {strategy_label('context')} recovered more tables than the "
        f"paper's rule in {sum(lead > 0 for lead in leads):,}, as many in {leads.count(0):,} and "
        f"fewer in {sum(lead < 0 for lead in leads):,}."
    )


def _kl_text(kl: float) -> str:
    return f"< {NOISE:g}" if kl < NOISE else f"{kl:.2g}"
