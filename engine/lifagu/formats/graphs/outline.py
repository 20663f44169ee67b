"""Other JSON files, such as lessons, read as forgivingly as a graph file and with lines for messages."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..text.decoding import decode
from .json_scan import Document


@dataclass(frozen=True)
class Outline:
    """A JSON object that holds one long list."""

    values: dict[str, Any]
    """Everything but the list, by key."""
    entries: Iterator[tuple[int, Any]]
    """Each entry of the list with its line. An entry is read only when it is reached."""


def read_outline(data: bytes, listed: str) -> Outline:
    """Read a JSON object whose key `listed` holds a list.

    >>> outline = read_outline(b'{"title": "Two", // a remark\\n "steps": [1,\\n 2]}', "steps")
    >>> outline.values, list(outline.entries)
    ({'title': 'Two'}, [(2, 1), (3, 2)])
    """
    document = Document(decode(data))
    values = {key: document.value(key) for key in document.starts if key != listed}
    return Outline(values, ((document.line, entry) for entry in document.items(listed)))
