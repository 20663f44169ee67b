"""Learn a model with cohorts from a sheet of records."""

import argparse
import json
from collections.abc import Sequence
from typing import Any

from lifagu import InputError, formats, learning
from lifagu.base.names import listing, printable

from .output import print_remarks, print_table, status_line, warn, write_model
from .reading import add_encoding_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "records", metavar="RECORDS", help="a CSV file or a workbook with a row for each record"
    )
    parser.add_argument(
        "--individual",
        metavar="COLUMN",
        action="append",
        required=True,
        help="the column that names the individual; repeat it if that takes several",
    )
    for option, metavar, meaning in (
        (
            "--table",
            '"OUTCOME | CAUSE, CAUSE"',
            "a table to learn (default: every other column, with no cause)",
        ),
        ("--ignore", "COLUMN", "a column to leave out"),
        (
            "--bins",
            "COLUMN=BINS",
            "a numeric column's number of bins, or its edges, as in age=3 or age=40,60",
        ),
    ):
        parser.add_argument(
            option, metavar=metavar, action="append", default=[], help=f"{meaning}; may be repeated"
        )
    parser.add_argument(
        "--cohorts", type=int, metavar="K", help="the number of cohorts (default: chosen by BIC)"
    )
    parser.add_argument(
        "--min-records",
        type=int,
        metavar="N",
        default=1,
        help="individuals with fewer records are newcomers (default: 1)",
    )
    parser.add_argument("--seed", type=int, metavar="N", default=0, help="the random seed (default: 0)")
    parser.add_argument(
        "--check",
        action="store_true",
        help="also hold people out, to see whether cohorts predict them better",
    )
    add_encoding_argument(parser)
    parser.add_argument("-o", "--output", metavar="MODEL", required=True, help="the model file to write")
    parser.add_argument("--json", action="store_true", help="print the cohorts as JSON")


def run(args: argparse.Namespace) -> int:
    formats.format_for(args.output)  # refuse a wrong extension before the work
    with status_line() as progress:
        options = {
            "cohorts": args.cohorts,
            "min_records": args.min_records,
            "seed": args.seed,
            "progress": progress,
        }
        records = learning.read(
            args.records,
            args.individual,
            args.table,
            ignore=args.ignore,
            bins=_bins(args.bins),
            encoding=args.encoding,
            progress=progress,
        )
        fit = learning.fit(records, args.table, **options)
        check = learning.held_out(records, args.table, **options) if args.check else None
    graph = learning.learned_graph(fit)
    write_model(graph, args.output)
    if args.json:
        print(json.dumps({**_record(fit, check), "notes": graph.notes}))
        return 0
    print(printable(fit.summary), end="\n\n")
    members = (listing(fit.members(c), 3) for c in range(len(fit.names)))
    print_table(("Cohort", "Size", "Members"), zip(fit.names, fit.sizes, members))
    if check:
        print(f"\n{check}")
    print_remarks(
        [
            f"Ask it with: lifagu query {args.output} --strategy cohort",
            f"Score newcomers with: lifagu predict {args.output} SHEET",
        ]
    )
    warn(graph.notes)
    return 0


def _bins(texts: Sequence[str]) -> dict[str, int | list[float]]:
    bins: dict[str, int | list[float]] = {}
    for text in texts:
        column, _, value = text.rpartition("=")
        try:
            # A single edge is told from a number of bins by its decimal point, or a comma after it.
            own = int(value) if value.isdigit() else [float(edge) for edge in value.rstrip(",").split(",")]
        except ValueError:
            column = ""
        if not column:
            raise InputError(
                f"--bins takes a number of bins or their edges, as in age=3 or age=40,60, not {text!r}."
            )
        if bins.setdefault(column, own) != own:
            raise InputError(f"--bins gives {column} two different sets of bins.")
    return bins


def _record(fit: learning.Fit, check: learning.HeldOut | None) -> dict[str, Any]:
    record: dict[str, Any] = {
        "cohorts": {name: fit.members(c) for c, name in enumerate(fit.names)},
        "newcomers": fit.newcomers,
    }
    if check:
        scores = {score.key: {"log_loss": score.log_loss, "error": score.error} for score in check.scores}
        record["check"] = {"scores": scores, "cohorts_help": bool(check.helps)}
    return record
