"""Score a sheet of newcomers against a saved model. Each is scored as if she alone joined it."""

import argparse
import json

from lifagu import learning
from lifagu.base.names import counted, printable

from .output import status_line, warn
from .reading import add_model_arguments, read_model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, "MODEL", "to store in the model")
    parser.add_argument(
        "sheet",
        metavar="SHEET",
        help="a CSV file or a workbook, with a column of names and columns named after kinds",
    )
    parser.add_argument(
        "--individual",
        metavar="COLUMN",
        action="append",
        help="the column of names, if several are no kind; repeat it if that takes several",
    )
    parser.add_argument(
        "--target",
        metavar="KIND",
        help="what the next measurement should tell about (default: the first kind that is not observed)",
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="a .csv or .xlsx file to write, with a row for each newcomer"
    )
    parser.add_argument("--json", action="store_true", help="print the predictions as JSON")


def run(args: argparse.Namespace) -> int:
    extension = args.output and learning.extension_of(args.output)  # refuse a wrong one before the work
    reading = read_model(args)
    with status_line() as progress:
        found = learning.predict(
            reading.observed(),
            args.sheet,
            args.individual,
            target=args.target,
            encoding=args.encoding,
            progress=progress,
        )
        if args.output:
            progress(1, f"Writing {args.output}")
            found.save(args.output)
    notes = [*reading.notes, *found.notes, *(found.about_csv() if extension == ".csv" else ())]
    if reading.graph.annotations.settings.get("given"):
        notes.append(
            "The file was saved with query evidence, which is not applied. Pass it with --evidence to use it."
        )
    if args.json:
        predictions = {name: {kind: dict(own) for kind, own in hers.items()} for name, hers in found.items()}
        advice = {name: own._asdict() for name in found if (own := found.advice(name))}
        print(json.dumps({"predictions": predictions, "next": advice, "notes": notes}))
        return 0
    print(printable(f"Wrote {counted(len(found), 'newcomer')} to {args.output}.") if args.output else found)
    warn(notes)
    return 0
