"""What every writer returns, and the wording of what a format cannot hold."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Export:
    """A graph as text. Each omission is a sentence on something that the format cannot hold."""

    text: str
    omissions: tuple[str, ...] = ()


class ExportWarning(UserWarning):
    """A file was written, but its format leaves out part of the graph."""
