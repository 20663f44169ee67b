"""Tables, warnings and files, as the commands write them."""

import sys
from collections.abc import Iterable, Sequence

from lifagu import FactorGraph, formats
from lifagu.base.names import aligned, printable


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(*aligned([header, *rows]), sep="\n")


def print_remarks(remarks: Sequence[str]) -> None:
    """Print sentences that belong to the result, as a paragraph."""
    if remarks:
        print("", *map(printable, remarks), sep="\n")


def warn(notes: Iterable[str]) -> None:
    """Say on standard error what the reader should know about a file or an answer."""
    sys.stdout.flush()  # so that the notes come last where both streams go to one place
    for note in notes:
        print(f"lifagu: note: {printable(note)}", file=sys.stderr)


def write_model(graph: FactorGraph, path: str) -> None:
    """Save a graph, and warn of what its format leaves out."""
    export = formats.dumps(graph, formats.format_for(path))
    formats.write_text(path, export.text)
    warn(export.omissions)
