"""Reading and writing graphs. Only `load` and `save` touch the disk."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath

from ..errors import InputError
from ..graph import FactorGraph
from . import graph_json
from .disk import PathLike, read_bytes, write_text
from .export import Export, ExportWarning
from .spreadsheet import write_csv
from .text import decode

__all__ = [
    "READABLE_EXTENSIONS",
    "WRITABLE",
    "Export",
    "ExportWarning",
    "dumps",
    "load",
    "loads",
    "save",
    "write_csv",
]


@dataclass(frozen=True)
class Writable:
    """A format that graphs can be written in."""

    label: str
    extension: str
    """With its dot."""
    write: Callable[[FactorGraph], Export]


WRITABLE = {"json": Writable("LIFAGU JSON", ".json", graph_json.write)}
"""The writable formats, by the name that `dumps` takes."""

READABLE_EXTENSIONS = (".json", ".uai", ".fg", ".bif", ".xml", ".xmlbif", ".blog")
"""The usual extensions. A file with any other is still recognised by its content."""


def load(path: PathLike) -> FactorGraph:
    """Read a graph from a file in any readable format."""
    return loads(decode(read_bytes(path)), PurePath(path).name)


def loads(data: bytes | str, filename: str = "") -> FactorGraph:
    """Read a graph from a file's content. `filename` is used in messages and never opened."""
    return graph_json.read(decode(data))


def save(graph: FactorGraph, path: PathLike) -> None:
    """Write a graph atomically, in the format that the extension names."""
    export = dumps(graph, PurePath(path).suffix[1:])
    write_text(path, export.text)
    for omission in export.omissions:
        warnings.warn(omission, ExportWarning, stacklevel=2)


def dumps(graph: FactorGraph, format: str) -> Export:
    """Write a graph as text in one of the `WRITABLE` formats."""
    if format not in WRITABLE:
        raise InputError(f"Cannot write the format {format!r}.")
    return WRITABLE[format].write(graph)
