"""Tables, warnings and files, as the commands write them."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from lifagu import FactorGraph, formats
from lifagu.base.names import aligned, printable

_QUIET_SECONDS, _REDRAW_SECONDS = 1.0, 0.2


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


@contextmanager
def status_line() -> Iterator[Callable[[float, str], None]]:
    """Yield a `progress(share, what)` that redraws one line once the work proves long, on a terminal only."""
    due, shown = time.monotonic() + _QUIET_SECONDS, False

    def progress(share: float, what: str) -> None:
        nonlocal due, shown
        if (time.monotonic() >= due or (shown and share == 1)) and sys.stderr.isatty():
            print(f"\r{printable(what)[:70]}: {int(100 * share)}%\x1b[K", end="", file=sys.stderr, flush=True)
            due, shown = time.monotonic() + _REDRAW_SECONDS, True

    try:
        yield progress
    finally:
        if shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def write_model(graph: FactorGraph, path: str) -> None:
    """Save a graph, and warn of what its format leaves out."""
    export = formats.dumps(graph, formats.format_for(path))
    formats.write_file(path, export.text)
    warn(export.omissions)
