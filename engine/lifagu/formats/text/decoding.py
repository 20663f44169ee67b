"""The one place where bytes become text, and where a place in that text becomes a line number."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from ...base import limits
from ...base.errors import InputError, LifaguError, LimitError
from .code_pages import Decoded, decoded

_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_PICTURE = "a picture. LIFAGU reads models and sheets, and cannot read a graph from its drawing"
_NOT_TEXT = {
    **dict.fromkeys((b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*"), _PICTURE),
    b"%PDF-": "a PDF document. Save the table in it as .xlsx or CSV",
    b"SQLite format 3": "an SQLite database. Export the table as CSV",
    b"PAR1": "a Parquet file. Save the table as CSV",
    b"$FL2": "an SPSS file. Save the table as CSV",
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"PK\x03\x04": "a zip archive. Unpack it first",
    b"BZh91AY": "a bzip2 archive. Unpack it first",
    b"\xfd7zXZ": "an xz archive. Unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office document. Save the sheet as .xlsx or CSV",
}


def decode(data: bytes | str) -> str:
    """Return the text of a file, without a byte-order mark and with every line ending in "\\n"."""
    return decode_with_notes(data).text


def decode_with_notes(data: bytes | str, encoding: str | None = None) -> Decoded:
    """Return what `decode` does, and what there is to say about the encoding."""
    if not isinstance(data, bytes | bytearray | str):
        raise InputError(f"Expected the text or the bytes of a file, not {type(data).__name__}.")
    limits.check("bytes in the file", len(data), limits.FILE_BYTES)
    if not isinstance(data, str):
        if data[8:12] in (b"WEBP", b"heic", b"avif") and (data[:4] == b"RIFF" or data[4:8] == b"ftyp"):
            raise InputError(f"This is not a text file but {_PICTURE}.")
        for start, kind in _NOT_TEXT.items():
            if data.startswith(start):
                raise InputError(f"This is not a text file but {kind}.")
    text, notes, guessed = Decoded(data) if isinstance(data, str) else decoded(data, encoding)
    if "\0" in text:
        raise InputError("This is not a text file: it holds NUL characters.")
    if isinstance(data, str) and not text.isascii() and (half := _HALF_CHARACTER.search(text)):
        raise fault(text, half.start(), "the text holds half of a character.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(text.lstrip("\ufeff").removesuffix("\x1a"), notes, guessed)


def line_of(text: str, position: int) -> int:
    """Return the line number of a place in the text."""
    return text.count("\n", 0, position) + 1


def fault(text: str, position: int, message: str) -> InputError:
    """Return a refusal that starts with the line of `position`."""
    return InputError(f"Line {line_of(text, position)}: {message}")


def on_line(error: LifaguError, line: int) -> LifaguError:
    """Return the same refusal with a line in front, unless it has one."""
    message = str(error)
    if message.startswith("Line ") or _names_file(error):
        return error
    return type(error)(at_line(message, line))


def at_line(sentence: str, line: int) -> str:
    """Put a line number in front of a warning or a refusal."""
    return f"Line {line}: {sentence[:1].lower()}{sentence[1:]}"


def quoted(value: object) -> str:
    """Quote what was found, cut short enough for a message."""
    text = unicodedata.normalize("NFC", str(value))
    return repr(text if len(text) <= 40 else text[:40] + "…")


def blank(text: str) -> str:
    """Return space that has the same line breaks as `text`."""
    return " " + "\n" * text.count("\n")


def too_deep(line: int) -> LimitError:
    """Return the refusal for nesting past the limit."""
    return LimitError(f"Line {line}: the nesting is past the limit of {limits.NESTING} levels.")


def in_file(filename: str, sentence: str) -> str:
    """Put a file's name in front of a warning or a refusal.

    >>> in_file("a.bif", "Line 3: a row is short.")
    'a.bif, line 3: a row is short.'
    """
    if not filename:
        return sentence
    return f"{filename}, l{sentence[1:]}" if sentence.startswith("Line ") else f"{filename}: {sentence}"


@contextmanager
def naming_file(filename: str) -> Iterator[None]:
    """Put a file's name in front of any refusal that has none. Running out of memory becomes one too."""
    try:
        try:
            yield
        except MemoryError:
            raise LimitError("There is not enough memory to read this file.") from None
    except LifaguError as error:
        if not filename or _names_file(error):
            raise
        named = type(error)(in_file(filename, str(error)))
        vars(named)["filename"] = filename
        raise named from None


def _names_file(error: LifaguError) -> bool:
    return "filename" in vars(error)
