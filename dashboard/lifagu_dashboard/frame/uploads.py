"""Files that the visitor brings: a model, its evidence and its background knowledge."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from lifagu import InputError, LifaguError, edits, formats
from lifagu.base import limits
from lifagu.base.names import counted, listing
from lifagu.formats import File

from ..app_pages.model import records
from ..controls import inputs, widgets
from ..server import hosting, work
from ..session import memory, rules, state
from . import notes

_Reader = Callable[[Sequence[File], str | None], bool]
"""Takes files and their code page, changes the model, and says whether a code page was guessed."""
_MOST_TRIED_AS_EVIDENCE = 2**18


@dataclass(frozen=True)
class _Upload:
    read: _Reader
    files: Sequence[File]
    encoding: str | None = None
    replaces: str | None = None
    """The version that an earlier reading of these files made."""


@dataclass
class _Waiting:
    upload: _Upload | None = None


def model() -> None:
    help = (
        f"{formats.MODEL_FORMATS}, gzipped or not. The format is recognised by the content. "
        "Choose an MLN together with its .db file. A model is learned from a CSV or .xlsx sheet of records."
    )
    _uploader("Upload a model or a sheet", "model", _open, help, several=True)


def additions() -> None:
    _uploader("Evidence: a sheet of variable and state, UAI evidence or an MLN's .db", "evidence", _observe)
    _uploader("Background knowledge: a sheet of individual and factor", "individuals", _assign)
    widgets.say("A sheet is a CSV or .xlsx file.", quiet=True)


def open_model(data: bytes, name: str) -> None:
    """Open a model that came another way, exactly as if it had been uploaded."""
    _open([_limited(data, name)], None)


def reread_served(encoding: str) -> None:
    """Open the served file in another code page."""

    def read(_: Sequence[File], encoding: str | None) -> bool:
        if hosting.current.reread and encoding:
            state.open_graph(hosting.current.reread(encoding))
        return True

    _await(_Upload(read, ()), encoding)


def read_waiting() -> None:
    """Read files that have just arrived. This is not done in the callback, where no progress would show."""
    waiting = memory.of_visit(_Waiting)
    if (upload := waiting.upload) is None:
        return

    def job() -> None:
        _read(upload)
        waiting.upload = None

    try:
        # Even a short file can describe a huge graph, so all reading counts as large work.
        work.run(f"Reading {listing([file.name for file in upload.files] or ['the file'])}…", job)
    except LifaguError as error:
        waiting.upload = None
        state.refuse(str(error))


def _uploader(label: str, kind: str, read: _Reader, help: str | None = None, several: bool = False) -> None:
    def arrived(uploaded: UploadedFile | list[UploadedFile]) -> None:
        files = uploaded if isinstance(uploaded, list) else [uploaded]
        _await(_Upload(read, [_limited(file.getvalue(), file.name) for file in files]))

    st.file_uploader(
        label,
        help=help,
        accept_multiple_files=several,
        max_upload_size=hosting.current.upload_mb,
        **inputs.upload(kind, arrived),
    )


def _limited(data: bytes, name: str) -> File:
    return File(data, name, hosting.current.upload_bytes or limits.FILE_BYTES)


def _await(upload: _Upload, encoding: str | None = None) -> None:
    memory.of_visit(_Waiting).upload = replace(upload, encoding=encoding)


def _read(upload: _Upload) -> None:
    """Read the files, in place of an earlier reading of them, and offer code pages if theirs is in doubt."""
    own = state.workspace()
    if replacing := upload.replaces == own.version.id:
        own.undo()
    before = own.version.id
    try:
        guessed = upload.read(upload.files, upload.encoding)
    except LifaguError as error:
        if replacing:
            own.redo()
        if not (upload.encoding or isinstance(error, formats.EncodingError)):
            raise
        notes.offer_code_page(partial(_await, upload), upload.encoding, failure=str(error))
        return
    notes.renew()
    if guessed or upload.encoding:
        made = own.version.id if own.version.id != before else None
        notes.offer_code_page(partial(_await, replace(upload, replaces=made)), upload.encoding)


def _open(files: Sequence[File], encoding: str | None) -> bool:
    if len(files) == 1 and records.is_sheet(files[0]):
        if _is_evidence(files[0]):
            return _observe(files, encoding)
        records.begin(files[0])
        return False
    models = [
        file for file in files if _unpacked_name(file).suffix.lower() not in formats.EVIDENCE_EXTENSIONS
    ]
    if len(files) == 1 and not formats.is_database(files[0]):
        models = list(files)
    if not models:
        return _observe(files, encoding)
    if len(models) > 1:
        raise InputError(f"Choose one model, with any evidence files, not {listing(f.name for f in models)}.")
    evidence = [file for file in files if file is not models[0]]
    reading = formats.read_model(models[0], evidence=evidence, encoding=encoding)
    graph = work.admitted(reading.observed())
    edits.refuse_impossible_evidence(graph)
    state.open_graph(graph if graph.name else graph.changed(name=_unpacked_name(models[0]).stem))
    return bool(reading.guessed)


def _is_evidence(sheet: File) -> bool:
    """Whether a sheet lists variables of the open model with their states, and so holds no records."""
    if len(sheet.data) > _MOST_TRIED_AS_EVIDENCE:
        return False
    try:
        return bool(formats.read_companions(state.workspace().graph, evidence=[sheet]).evidence)
    except LifaguError:
        return False


def _observe(files: Sequence[File], encoding: str | None) -> bool:
    graph, names = state.editable(), listing(file.name for file in files)
    if graph.annotations.rules and any(map(formats.is_database, files)):
        # A database can bring new individuals, so the rules are grounded again.
        held = (
            [File(graph.annotations.rules.database, "database.db")]
            if graph.annotations.rules.database
            else []
        )
        text = File(graph.annotations.rules.text, f"rules.{graph.annotations.rules.language}")
        reading = formats.read_model(
            text, evidence=[*held, *files], encoding=encoding, closed=graph.annotations.rules.closed
        )
        observed = rules.in_place_of(graph, work.admitted(reading.observed()).changed(name=""))
        message = f"The rules are grounded with {names}."
    else:
        reading = formats.read_companions(graph, evidence=files, encoding=encoding)
        observed, message = (
            reading.observed(),
            f"{names} observes {counted(len(reading.evidence), 'variable')}.",
        )
    if state.edit(f"Add the evidence in {names}", lambda _: observed):
        state.tell(message)
    return bool(reading.guessed)


def _assign(files: Sequence[File], encoding: str | None) -> bool:
    graph, (file,) = state.editable(), files
    reading = formats.read_companions(graph, individuals=file, encoding=encoding)
    individuals = reading.graph.individuals
    # They are added to the model's own, which the reading has replaced.
    noted = graph.changed(notes=reading.graph.notes)
    if state.edit(f"Add the individuals in {file.name}", lambda _: edits.assign(noted, individuals.items())):
        state.tell(f"{file.name} describes {counted(len(individuals), 'individual')}.")
    return bool(reading.guessed)


def _unpacked_name(file: File) -> PurePath:
    name = PurePath(file.name)
    return name.with_suffix("") if name.suffix.lower() == ".gz" else name
