"""Run the paper's evaluation with each strategy."""

import argparse
import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, fields, replace
from pathlib import Path

from lifagu import InputError
from lifagu.analysis import experiment
from lifagu.analysis.experiment import FULL, QUICK, RELEASED, Grid, Trial, summary
from lifagu.formats import write_csv, write_file
from lifagu.transfer import STRATEGIES

_AXES: tuple[tuple[str, Callable[[str], object], str, str], ...] = (
    ("structures", str, "NAME", "the models"),
    ("contrasts", str, "NAME", "how much the cohorts differ"),
    ("people", int, "D", "the numbers of people"),
    ("cohorts", int, "N", "the numbers of cohorts"),
    ("shares", float, "P", "the first cohort's shares of the people"),
    ("hidden", float, "SHARE", "the shares of the tables to remove"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="start from a small grid that takes seconds")
    for name, kind, metavar, meaning in _AXES:
        default = " ".join(map(str, getattr(FULL, name)))
        parser.add_argument(
            f"--{name}", type=kind, nargs="+", metavar=metavar, help=f"{meaning} (default: {default})"
        )
    parser.add_argument(
        "--repeats", type=int, metavar="N", help=f"graphs a setting (default: {FULL.repeats})"
    )
    parser.add_argument("--seed", type=int, metavar="N", help=f"the random seed (default: {FULL.seed})")
    parser.add_argument(
        "--strategies",
        nargs="+",
        choices=STRATEGIES,
        metavar="NAME",
        help=f"the strategies to compare (default: all, or {' and '.join(RELEASED)} with --csv or --json)",
    )
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write a row for each query")
    parser.add_argument("--html", type=Path, metavar="FILE", help="write the charts as one offline page")
    parser.add_argument("--json", action="store_true", help="print the grid and every trial as JSON")


def run(args: argparse.Namespace) -> int:
    asked = {field.name: getattr(args, field.name) for field in fields(Grid)}
    grid = replace(QUICK if args.quick else FULL, **{k: v for k, v in asked.items() if v is not None})
    _check_outputs([path for path in (args.csv, args.html) if path])
    # Programs that read the output rely on its two rows a graph.
    default = RELEASED if args.json or args.csv else STRATEGIES
    trials = experiment.run(grid, _report, strategies=tuple(dict.fromkeys(args.strategies or default)))
    if args.json:
        print(json.dumps({"grid": asdict(grid), "trials": list(map(asdict, trials))}))
    else:
        print(_text(trials))
    if args.csv:
        records = summary.records(trials)
        write_file(args.csv, write_csv(records.header, records.rows))
    if args.html:
        from ...display.experiment_charts import html_page  # plotly is slow to import

        write_file(args.html, html_page(trials))
    return 0


def _check_outputs(paths: list[Path]) -> None:
    """Refuse now what would otherwise fail after minutes of work."""
    for path in paths:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError(f"--csv and --html both name {paths[0]}. Give each its own file.")


def _report(done: int, total: int) -> None:
    """Redraw one line on a terminal. Elsewhere, write a line for each tenth of the work."""
    line = f"{done:,} of {total:,} graphs"
    if sys.stderr.isatty():
        print(f"\r{line}", end="\n" if done == total else "", file=sys.stderr, flush=True)
    elif 10 * done // total > 10 * (done - 1) // total:
        print(line, file=sys.stderr, flush=True)


def _text(trials: Sequence[Trial]) -> str:
    tables = (table(trials) for table in (summary.accuracy, summary.recovery, summary.timing))
    blocks = ["\n".join([table.title, "", *table.markdown()]) for table in tables]
    return "\n\n".join([*blocks, "\n".join(summary.findings(trials))])
