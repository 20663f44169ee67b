"""The one place where bytes become text, and where a place in that text becomes a line number."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

from .. import limits
from ..errors import InputError, LifaguError, LimitError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PACKED = {
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document. Save the sheet as CSV",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""")
_UTF8_LETTER = re.compile(
    rb"[\xc3-\xc5\xce-\xd1][\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xe3-\xe9][\x80-\xbf]{2}){2}"
)
_OTHER_SCRIPT = re.compile(r"(?=[^\0-\x7f]{0,3}[ãìîïðòõýþÌÝƒ‚‹‡ˆ˜¤¦¨¬¯²³¶¸¹¼½¾])[^\0-\x7f]{4}")


def decode(data: bytes | str) -> str:
    """Return the text of a file, without a byte-order mark and with every line ending in "\\n"."""
    if not isinstance(data, bytes | bytearray | str):
        raise InputError(f"Expected the text or the bytes of a file, not {type(data).__name__}.")
    limits.check("bytes in the file", len(data), limits.FILE_BYTES)
    text = data if isinstance(data, str) else _decoded(data)
    if "\0" in text:
        raise InputError("This is not a text file: it holds NUL characters.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _decoded(data: bytes | bytearray) -> str:
    for start, kind in _PACKED.items():
        if data.startswith(start):
            raise InputError(f"This is not a text file but {kind}.")
    encoding = _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None and not _UTF8_LETTER.search(data):
            return _windows_1252(data)
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line}: the text is not valid {(encoding or 'utf-8').upper()}, which the file otherwise "
            "seems to use. Save it again as UTF-8."
        ) from None
    except (LookupError, UnicodeError):
        raise InputError(f"Line 1: the encoding {encoding!r} is not known. Save the file as UTF-8.") from None


def _marked_encoding(data: bytes | bytearray) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 8 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = _DECLARED.match(data[:400])
    # Editors save a file again without touching its declaration, so these names prove nothing.
    if declared and not re.match(rb"utf|us-ascii|ascii|iso-8859-1$|latin-?1$|.*1252", declared[1].lower()):
        return declared[1].decode()
    return None


def _windows_1252(data: bytes | bytearray) -> str:
    text = data.decode("cp1252", errors="replace")
    # Other scripts read as Windows-1252 give runs of rare characters, which no western word has.
    odd = re.search("\ufffd", text) or _OTHER_SCRIPT.search(text)
    if odd:
        raise fault(text, odd.start(), "the text is neither UTF-8 nor Windows-1252. Save the file as UTF-8.")
    return text


def line_of(text: str, position: int) -> int:
    """Return the line number of a place in the text."""
    return text.count("\n", 0, position) + 1


def fault(text: str, position: int, message: str) -> InputError:
    """Return a refusal that starts with the line of `position`."""
    return InputError(f"Line {line_of(text, position)}: {message}")


def on_line(error: LifaguError, line: int) -> LifaguError:
    """Return the same refusal with a line in front, unless it has one."""
    message = str(error)
    if message.startswith("Line "):
        return error
    return type(error)(f"Line {line}: {message[:1].lower()}{message[1:]}")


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


@contextmanager
def naming_file(filename: str) -> Iterator[None]:
    """Put a file's name in front of any refusal. Running out of memory becomes one too."""
    try:
        try:
            yield
        except MemoryError:
            raise LimitError("There is not enough memory to read this file.") from None
    except LifaguError as error:
        if not filename:
            raise
        message = str(error)
        joint = ", l" if message.startswith("Line ") else f": {message[0]}"
        raise type(error)(f"{filename}{joint}{message[1:]}") from None
