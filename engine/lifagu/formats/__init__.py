"""Reading and writing graphs. Only `load` and `save` touch the disk."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath

from ..errors import InputError
from ..graph import FactorGraph
from ..names import listing, suggestion
from . import bif, blog, graph_json, libdai, uai, xmlbif
from .detect import EXTENSIONS, detect
from .disk import PathLike, read_bytes, write_text
from .export import Export, ExportWarning
from .knowledge import read_evidence, read_individuals, with_evidence, with_individuals
from .networkx_graph import from_networkx, to_networkx
from .pasted import parse_number, parse_pasted_table
from .spreadsheet import write_csv
from .text import decode, naming_file

__all__ = [
    "WRITABLE",
    "Export",
    "ExportWarning",
    "dumps",
    "format_for",
    "from_networkx",
    "load",
    "loads",
    "parse_number",
    "parse_pasted_table",
    "read_evidence",
    "read_individuals",
    "save",
    "to_networkx",
    "with_evidence",
    "with_individuals",
    "write_csv",
]


@dataclass(frozen=True)
class Writable:
    """A format that graphs can be written in."""

    label: str
    extension: str
    """With its dot."""
    write: Callable[[FactorGraph], Export]


WRITABLE = {
    "json": Writable("LIFAGU JSON", ".json", graph_json.write),
    "uai": Writable("UAI", ".uai", uai.write),
    "evid": Writable("UAI evidence", ".evid", uai.write_evidence),
    "fg": Writable("libDAI", ".fg", libdai.write),
    "blog": Writable("BLOG (lifted model)", ".blog", blog.write),
}
"""The writable formats, by the name that `dumps` takes."""

_READERS = {
    "json": graph_json.read,
    "uai": uai.read,
    "fg": libdai.read,
    "bif": bif.read,
    "xmlbif": xmlbif.read,
    "blog": blog.read,
}


def load(
    path: PathLike, *, evidence: PathLike | None = None, individuals: PathLike | None = None
) -> FactorGraph:
    """Read a graph from a JSON, UAI, libDAI, BIF, XMLBIF or BLOG file. The content tells which.

    `evidence` is a UAI evidence or CSV file to store in the graph. `individuals` is a CSV file of background
    knowledge to replace the graph's own.
    """
    filename = _file_name(path)
    data: bytes | str = read_bytes(path)
    with naming_file(filename):
        data = decode(data)  # so that the bytes are freed before the graph is built
    graph = loads(data, filename)
    if individuals is not None:
        name = _file_name(individuals)
        graph = with_individuals(graph, read_individuals(read_bytes(individuals), graph, name))
    if evidence is not None:
        name = _file_name(evidence)
        graph = with_evidence(graph, read_evidence(read_bytes(evidence), graph, name))
    return graph


def loads(data: bytes | str, filename: str = "") -> FactorGraph:
    """Read a graph from a file's content. `filename` is used in messages and never opened."""
    with naming_file(filename):
        text = decode(data)
        name = PurePath(filename).stem.encode(errors="replace").decode()
        return _READERS[detect(text, filename)](text, name)


def save(graph: FactorGraph, path: PathLike) -> None:
    """Write a graph atomically as .json, .uai, .evid, .fg or .blog, by the path's extension.

    An `ExportWarning` tells of anything that the format leaves out. An export that would change the
    distribution is refused.
    """
    export = dumps(graph, format_for(path))
    write_text(path, export.text)
    for omission in export.omissions:
        warnings.warn(omission, ExportWarning, stacklevel=2)


def dumps(graph: FactorGraph, format: str) -> Export:
    """Write a graph as text in one of the `WRITABLE` formats."""
    if not isinstance(graph, FactorGraph):
        raise InputError(f"Expected a graph, such as `result.completed`, not {type(graph).__name__}.")
    if format not in WRITABLE:
        raise InputError(f"Cannot write the format {format!r}, only {listing(WRITABLE, 9)}.")
    return WRITABLE[format].write(graph)


def format_for(path: PathLike) -> str:
    """Return the writable format that a path's extension names, or refuse."""
    extension = PurePath(_file_name(path)).suffix.lower()
    formats = {writable.extension: name for name, writable in WRITABLE.items()}
    if extension not in formats:
        hint = (
            f" {extension} files are only read."
            if extension in EXTENSIONS
            else suggestion(extension, formats)
        )
        raise InputError(
            f"Cannot write {_file_name(path)}: its extension must be one of {', '.join(formats)}.{hint}"
        )
    return formats[extension]


def _file_name(path: PathLike) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not {type(path).__name__}.")
    return PurePath(path).name
