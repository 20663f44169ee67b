"""Opening any file that a user brings: from its path or bytes, through gzip, to its text or its sheets."""

import gzip
import io
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath

from ..base import limits
from ..base.errors import InputError, LimitError
from .disk import PathLike, file_name, read_bytes
from .foreign import refuse_by_extension
from .sheets.workbook import Sheet, is_workbook, read_sheets
from .text.decoding import decode_with_notes, in_file, naming_file

_CHUNK = 2**22
_DEFLATE_RATIO = 1032
"""No gzip file unpacks to more than this many times its size."""


@dataclass(frozen=True)
class File:
    """A file's content, such as an upload. Its name is used in messages and never opened."""

    data: bytes | str
    name: str = ""
    most_bytes: int = limits.FILE_BYTES
    """What it may unpack to, where a server allows less than the general limit."""


Source = PathLike | File


@dataclass(frozen=True)
class Opened:
    """A file, unpacked and decoded. A workbook has sheets and no text."""

    name: str
    text: str = ""
    sheets: tuple[Sheet, ...] = ()
    notes: tuple[str, ...] = ()
    guessed: bool = False
    """Whether its code page was guessed."""

    @property
    def extension(self) -> str:
        """In lower case, and without a .gz after it."""
        return self._unpacked_name.suffix.lower()

    @property
    def stem(self) -> str:
        return self._unpacked_name.stem.encode(errors="replace").decode()

    @property
    def _unpacked_name(self) -> PurePath:
        return PurePath(self.name[:-3] if self.name.lower().endswith(".gz") else self.name)


def open_file(
    source: Source, encoding: str | None = None, progress: Callable[[float], None] | None = None
) -> Opened:
    """Return a file's text or sheets. The content tells whether it is packed, whatever its name.

    `progress` is told what share of a workbook has been read.
    """
    if not isinstance(source, File):
        source = File(name=file_name(source), data=read_bytes(source))
    data, name = source.data, source.name
    with naming_file(name):
        if isinstance(data, bytes | bytearray):
            if data.startswith(b"\x1f\x8b"):
                data = _unpacked(data, source.most_bytes)
            if is_workbook(data):
                most_bytes = min(source.most_bytes, limits.WORKBOOK_BYTES)
                return Opened(name, sheets=read_sheets(data, most_bytes, progress))
        try:
            text, notes, guessed = decode_with_notes(data, encoding)
        except InputError:
            refuse_by_extension(Opened(name).extension)
            raise
    return Opened(name, text, notes=tuple(in_file(name, note) for note in notes), guessed=guessed)


def _unpacked(data: bytes, most_bytes: int) -> bytes:
    try:
        if len(data) * _DEFLATE_RATIO > most_bytes:
            _check_unpacked_size(data, most_bytes)
        with gzip.open(io.BytesIO(data)) as stream:
            return stream.read()
    except (OSError, EOFError, zlib.error):
        raise InputError("This gzip archive is damaged or cut short.") from None


def _check_unpacked_size(data: bytes, most_bytes: int) -> None:
    """Measure without keeping anything, because the size that an archive states can be false."""
    size = 0
    with gzip.open(io.BytesIO(data)) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            if size > most_bytes:
                raise LimitError(f"Too many bytes when unpacked: it is past the limit of {most_bytes:,}.")
