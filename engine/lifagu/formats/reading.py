"""Reading a model with the files that go with it.

A reader warns by putting sentences in its graph's `notes`. They gain the file's name here, and only `load`
and `parse` turn them into Python warnings.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from textwrap import dedent

from ..base.errors import InputError, LimitError
from ..base.options import check_choice
from ..model.graph import FactorGraph
from .bayesnets import bif, hugin, xdsl, xmlbif
from .detect import EXTENSIONS, detect
from .disk import PathLike
from .files import File, Opened, Source, open_file
from .graphs import graph_json, libdai, uai
from .rules import blog, mln
from .sheets.knowledge import evidence_in, individuals_in, with_evidence, with_individuals
from .text.code_pages import EncodingError, checked_encoding
from .text.decoding import in_file, naming_file

_READERS: dict[str, Callable[[str, str], FactorGraph]] = {
    "json": graph_json.read,
    "uai": uai.read,
    "lg": uai.read_logarithms,
    "fg": libdai.read,
    "bif": bif.read,
    "xmlbif": xmlbif.read,
    "hugin": hugin.read,
    "xdsl": xdsl.read,
    "blog": blog.read,
}


class ReadWarning(UserWarning):
    """A file was read, but something in it was guessed, left out or looks like a mistake."""


@dataclass(frozen=True)
class Reading:
    """What some files held. The evidence is kept apart, for a caller who conditions after the transfer."""

    graph: FactorGraph
    evidence: Mapping[str, str]
    origins: Mapping[str, str]
    """For each variable in `evidence`, the name of the file that observes it."""
    notes: tuple[str, ...]
    """The warnings about these files. They are in the graph's notes too."""
    guessed: tuple[str, ...]
    """The names of the files whose code page was guessed."""

    def observed(self) -> FactorGraph:
        """Return the graph with the evidence stored in it."""
        return with_evidence(self.graph, self.evidence) if self.evidence else self.graph


def load(
    path: PathLike,
    *,
    evidence: PathLike | Sequence[PathLike] | None = None,
    individuals: PathLike | None = None,
    encoding: str | None = None,
    closed: Sequence[str] = (),
) -> FactorGraph:
    """Read a graph from a file, which may be gzipped. The content tells its format.

    `evidence` is one or several files of observations to store in the graph: UAI evidence, CSV, a workbook or
    an MLN database. `individuals` is a sheet of background knowledge to replace the graph's own. `encoding`
    takes the place of the guess for text that is not Unicode. `closed` names the predicates of an MLN whose
    unlisted atoms are false. Each of the graph's `notes` is also issued as a `ReadWarning`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "coin.uai")
    ...     _ = path.write_text("MARKOV  1  2  1  1 0  2 0.4 0.6")
    ...     load(path)
    <FactorGraph 'coin': 1 variables, 1 factors, 0 unknown>
    """
    return _loaded(path, evidence, individuals, encoding, closed)


def parse(
    text: str,
    format: str | None = None,
    *,
    evidence: PathLike | Sequence[PathLike] | None = None,
    individuals: PathLike | None = None,
    encoding: str | None = None,
    closed: Sequence[str] = (),
) -> FactorGraph:
    """Read a graph from a string. `format` is its usual extension, such as "mln". The rest is as in `load`.

    >>> parse("person = {Ann, Bob}\\nSmokes(person)\\n0.5 Smokes(x)", "mln").variable_names
    ('Smokes(Ann)', 'Smokes(Bob)')
    """
    if not isinstance(text, str):
        raise InputError(
            f"parse needs the text of a model, not a {type(text).__name__}. For a file, use load."
        )
    extensions = {name: extension for extension, name in reversed(EXTENSIONS.items())} | {
        own[1:]: own for own in EXTENSIONS
    }
    name = "" if format is None else str(format).lower().removeprefix(".")
    if format is not None:
        check_choice("format", "formats", name, extensions)
    return _loaded(
        File(dedent(text), f"model{extensions.get(name, '')}"), evidence, individuals, encoding, closed
    )


def _loaded(
    model: Source,
    evidence: PathLike | Sequence[PathLike] | None,
    individuals: PathLike | None,
    encoding: str | None,
    closed: Sequence[str],
) -> FactorGraph:
    if isinstance(evidence, str) or not isinstance(evidence, Sequence):
        evidence = [] if evidence is None else [evidence]
    reading = read_model(model, evidence=evidence, individuals=individuals, encoding=encoding, closed=closed)
    graph = reading.observed()
    for note in graph.notes:
        warnings.warn(note, ReadWarning, stacklevel=3)
    return graph


def loads(
    data: bytes | str, filename: str = "", encoding: str | None = None, closed: Sequence[str] = ()
) -> FactorGraph:
    """Read a graph from a file's content. Warnings are in its `notes`, and none is issued."""
    return read_model(File(data, filename), encoding=encoding, closed=closed).graph


def read_model(
    model: Source,
    *,
    evidence: Sequence[Source] = (),
    individuals: Source | None = None,
    encoding: str | None = None,
    closed: Sequence[str] = (),
) -> Reading:
    """Read a model and its companions, each a path or a `File`, without issuing Python warnings.

    >>> coin = File("MARKOV  1  2  1  1 0  2 0.4 0.6", "coin.uai")
    >>> read_model(coin, evidence=[File("0 0 1", "seen.evid")]).notes
    ('seen.evid: The count is 0, so nothing is observed, and the 2 numbers after it went unused.',)
    """
    if encoding is not None:
        checked_encoding(encoding)
    file = open_file(model, encoding)
    opened = [open_file(source, encoding) for source in evidence]
    # A database can add constants, so it is read with the rules. Other evidence needs the finished graph.
    databases = [each for each in opened if _is_database(each)]
    evidence_files = [each for each in opened if each not in databases]
    with _owning_up_to_guess(file), naming_file(file.name):
        graph = _graph_in(file, databases, closed)
    named = tuple(f"{each.name}{mark}" for each in databases if each.name for mark in ":,")
    notes = [note for each in (file, *databases) for note in each.notes]
    notes += (note if note.startswith(named) else in_file(file.name, note) for note in graph.notes)
    graph = graph.changed(notes=tuple(notes))
    reading = _with_companions(graph, evidence_files, _opened_if_given(individuals, encoding))
    guessed = [each.name for each in (file, *databases) if each.guessed]
    return replace(reading, notes=reading.graph.notes, guessed=(*guessed, *reading.guessed))


def read_companions(
    graph: FactorGraph,
    *,
    evidence: Sequence[Source] = (),
    individuals: Source | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read evidence and background knowledge for a model that is already open."""
    evidence_files = [open_file(source, encoding) for source in evidence]
    for file in filter(_is_database, evidence_files):
        raise InputError(in_file(file.name, "An MLN database must be opened together with its network."))
    return _with_companions(graph, evidence_files, _opened_if_given(individuals, encoding))


def is_database(source: Source, encoding: str | None = None) -> bool:
    """Say whether an evidence file is an MLN database, which only `read_model` takes."""
    return _is_database(open_file(source, encoding))


def _opened_if_given(source: Source | None, encoding: str | None) -> Opened | None:
    return None if source is None else open_file(source, encoding)


@contextmanager
def _owning_up_to_guess(file: Opened) -> Iterator[None]:
    """A wrong code page shows as a name that is not found, so a refusal with an accent mentions the guess."""
    try:
        yield
    except InputError as error:
        if not file.guessed or str(error).isascii() or isinstance(error, LimitError):
            raise
        raise EncodingError(
            f"{error} The file was guessed to be in Windows-1252. If not, name its encoding."
        ) from None


def _is_database(file: Opened) -> bool:
    return not file.sheets and (file.extension == ".db" or mln.is_database(file.text))


def _graph_in(file: Opened, databases: list[Opened], closed: Sequence[str]) -> FactorGraph:
    if file.sheets:
        raise InputError("A workbook can add evidence or individuals to a model, but cannot hold one.")
    format = detect(file.text, file.extension)
    if format == "mln":
        return mln.read(file.text, file.stem, [(each.name, each.text) for each in databases], closed)
    if databases:
        raise InputError(
            f"This is not a Markov logic network, so {databases[0].name or 'a database'} cannot go with it. "
            "Give the evidence as CSV, in the columns variable,state."
        )
    if closed:
        raise InputError("Only a Markov logic network has predicates that can be closed.")
    return _READERS[format](file.text, file.stem)


def _with_companions(graph: FactorGraph, evidence_files: list[Opened], people: Opened | None) -> Reading:
    notes: list[str] = []
    if people:
        with _owning_up_to_guess(people):
            individuals, warned = individuals_in(people, graph)
        graph = with_individuals(graph, individuals)
        notes += (*people.notes, *(in_file(people.name, note) for note in warned))
    evidence: dict[str, str] = {}
    origins: dict[str, str] = {}
    for file in evidence_files:
        with _owning_up_to_guess(file):
            observations, warned = evidence_in(file, graph)
        notes += (*file.notes, *(in_file(file.name, note) for note in warned))
        for variable, state in observations.items():
            origins.setdefault(variable, file.name)
            if evidence.setdefault(variable, state) != state:
                raise InputError(
                    f"The evidence conflicts: {origins[variable]} has {variable}={evidence[variable]}, "
                    f"but {file.name} has {variable}={state}."
                )
    guessed = tuple(file.name for file in (people, *evidence_files) if file and file.guessed)
    return Reading(graph.changed(notes=(*graph.notes, *notes)), evidence, origins, tuple(notes), guessed)
