"""Reading and writing graphs."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath

from ..base.errors import InputError
from ..base.names import listing, suggestion
from ..model.graph import FactorGraph
from ..model.rules.graph import for_drawing
from .detect import EVIDENCE_EXTENSIONS, EXTENSIONS, MODEL_FORMATS, SHEET_EXTENSIONS
from .disk import PathLike, file_name, read_bytes, write_file
from .export import Export, ExportWarning
from .files import File
from .graphs import graph_json, libdai, uai
from .graphs.networkx_graph import from_networkx, to_networkx
from .graphs.outline import read_outline
from .reading import Reading, ReadWarning, is_database, load, loads, parse, read_companions, read_model
from .rules import blog
from .rules.editing import LANGUAGES, STARTERS, RuleType, language_of, read_rules, rule_types, with_type_size
from .sheets.knowledge import read_evidence, read_individuals, with_evidence, with_individuals
from .sheets.pasted import parse_number, parse_pasted_table
from .sheets.records import (
    Column,
    LeftOut,
    Records,
    RecordSheet,
    likely_individual,
    open_sheet,
    read_records,
    tidy,
)
from .sheets.spelling import Spellings, typed_state
from .sheets.spreadsheet import write_csv, write_workbook
from .text.code_pages import CODE_PAGES, EncodingError
from .text.decoding import decode
from .text.numbers import number_text

__all__ = [
    "CODE_PAGES",
    "EVIDENCE_EXTENSIONS",
    "LANGUAGES",
    "MODEL_FORMATS",
    "SHEET_EXTENSIONS",
    "STARTERS",
    "WRITABLE",
    "Column",
    "EncodingError",
    "Export",
    "ExportWarning",
    "File",
    "LeftOut",
    "ReadWarning",
    "Reading",
    "RecordSheet",
    "Records",
    "RuleType",
    "Spellings",
    "decode",
    "dumps",
    "for_drawing",
    "format_for",
    "from_networkx",
    "is_database",
    "language_of",
    "likely_individual",
    "load",
    "loads",
    "number_text",
    "open_sheet",
    "parse",
    "parse_number",
    "parse_pasted_table",
    "read_bytes",
    "read_companions",
    "read_evidence",
    "read_individuals",
    "read_model",
    "read_outline",
    "read_records",
    "read_rules",
    "rule_types",
    "save",
    "tidy",
    "to_networkx",
    "typed_state",
    "with_evidence",
    "with_individuals",
    "with_type_size",
    "write_csv",
    "write_file",
    "write_workbook",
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


def save(graph: FactorGraph, path: PathLike) -> None:
    """Write a graph atomically as .json, .uai, .evid, .fg or .blog, by the path's extension.

    An `ExportWarning` tells of anything that the format leaves out. An export that would change the
    distribution is refused.

    >>> import lifagu, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "coin.json")
    ...     save(lifagu.build(["Heads"], {"toss": (["Heads"], [0.4, 0.6])}), path)
    ...     load(path).factor("toss").table.tolist()
    [0.4, 0.6]
    """
    export = dumps(graph, format_for(path))
    write_file(path, export.text)
    for omission in export.omissions:
        warnings.warn(omission, ExportWarning, stacklevel=2)


def dumps(graph: FactorGraph, format: str) -> Export:
    """Write a graph as text in one of the `WRITABLE` formats."""
    if not isinstance(graph, FactorGraph):
        raise InputError(f"Expected a graph, such as `result.completed`, not {type(graph).__name__}.")
    if format not in WRITABLE:
        raise InputError(f"Cannot write the format {format!r}, only {listing(WRITABLE, 9)}.")
    if format == "json" or graph.omitted is None:
        return WRITABLE[format].write(graph)
    label = WRITABLE[format].label
    if graph.omitted.counted:
        raise InputError(
            f"{label} cannot hold this model, because the graph has only a few of the variables of "
            f"{listing(graph.omitted.counted)}. Use JSON, which keeps the rules."
        )
    export = WRITABLE[format].write(graph)
    lost = (
        f"{label} leaves out the false atoms of {listing(graph.omitted.false_atoms)} that change no answer."
    )
    return Export(export.text, (*export.omissions, lost))


def format_for(path: PathLike) -> str:
    """Return the writable format that a path's extension names, or refuse."""
    extension = PurePath(file_name(path)).suffix.lower()
    formats = {writable.extension: name for name, writable in WRITABLE.items()}
    if extension not in formats:
        only_read = extension in (*EXTENSIONS, *EVIDENCE_EXTENSIONS, ".gz")
        hint = f" {extension} files are only read." if only_read else suggestion(extension, formats)
        raise InputError(
            f"Cannot write {file_name(path)}: its extension must be one of {', '.join(formats)}.{hint}"
        )
    return formats[extension]
