"""Which encoding a file's bytes are in: as it marks, as the user names, or by a guess that is owned up to."""

import codecs
import re
from typing import NamedTuple

from ...base.errors import InputError

CODE_PAGES = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "iso8859-2": "Central European (ISO 8859-2)",
    "mac-roman": "Western European (Mac Roman)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GB 18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
}
"""The common legacy encodings, by the name that `encoding=` takes. The first is the guess."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]{1,40})["']""", re.IGNORECASE)
_UTF8_LETTER = re.compile(
    rb"[\xc3-\xc5\xce-\xd1][\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xe3-\xe9][\x80-\xbf]{2}){2}"
)
_OTHER_SCRIPT = re.compile(r"(?=[^\0-\x7f]{0,3}[ãìîïðòõýþÌÝƒ‚‹‡ˆ˜¤¦¨¬¯²³¶¸¹¼½¾])[^\0-\x7f]{4}")
_ACCENT = re.compile(r"[^\0-\x7f]")
_ACCENTED_WORD = re.compile(r"\w*[^\0-\x7f](?:\w|[^\0-\x7f])*")
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7")
_WAY_OUT = "Save the file as UTF-8, or name its encoding, such as cp1250 or cp1251."


class EncodingError(InputError):
    """The bytes are not text in the encoding that was tried. Naming another may help."""


class Decoded(NamedTuple):
    text: str
    notes: tuple[str, ...] = ()
    guessed: bool = False


def decoded(data: bytes | bytearray, named: str | None) -> Decoded:
    """Return a file's text. `named` is the user's encoding, which gives way only to a file that is Unicode.

    >>> decoded("Půda".encode("cp1250"), "cp1250").text, decoded("Půda".encode("cp1250"), None).text
    ('Půda', 'Pùda')
    """
    if marked := _marked_encoding(data):
        return Decoded(_strictly(data, marked, "which the file otherwise seems to use"))
    if named is not None:
        # One name serves a model and its evidence, and only one of the two may be in the old code page.
        if not checked_encoding(named).startswith("utf") and _is_accented_utf8(data):
            return Decoded(data.decode(), (f"The text is UTF-8, so it was not read as {named}.",))
        return Decoded(_strictly(data, named, "which was named for it"))
    declared = match[1].decode().lower() if (match := _DECLARED.match(data[:400])) else ""
    # Editors save a file again without touching its declaration, so these names do not rule out UTF-8.
    western = re.match(r"iso-8859-1$|latin-?1$|.*1252", declared)
    if declared and not western and not declared.startswith(("utf", "us-ascii", "ascii")):
        return Decoded(_strictly(data, checked_encoding(declared), "which the file declares"))
    try:
        return Decoded(data.decode())
    except UnicodeDecodeError as error:
        if _UTF8_LETTER.search(data):
            raise _invalid(data, error.start, "UTF-8", "which the file otherwise seems to use") from None
    text = _windows_1252(data)
    # GeNIe's files may declare ISO-8859-1 whatever code page they are in.
    believed = western and b"<smile" not in data[:400]
    return Decoded(text) if believed else Decoded(text, (_guess_note(text),), guessed=True)


def checked_encoding(name: str) -> str:
    """Return Python's name for a text encoding, or refuse."""
    try:
        "a".encode(name)  # which refuses codecs that are not for text, such as zlib
        if (known := codecs.lookup(name).name) not in _NOT_FOR_FILES:
            return known
    except (LookupError, TypeError, ValueError):
        pass
    raise EncodingError(f"The encoding {name!r} is not known. Some that are: utf-8, {', '.join(CODE_PAGES)}.")


def _marked_encoding(data: bytes | bytearray) -> str | None:
    """Return the encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 8 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_accented_utf8(data: bytes | bytearray) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return not data.isascii() and _UTF8_LETTER.search(data) is not None


def _strictly(data: bytes | bytearray, encoding: str, why: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        raise _invalid(data, getattr(error, "start", 0), encoding.upper(), why) from None


def _invalid(data: bytes | bytearray, position: int, encoding: str, why: str) -> EncodingError:
    line = data.count(b"\n", 0, position) + 1
    return EncodingError(f"Line {line}: the text is not valid {encoding}, {why}. {_WAY_OUT}")


def _windows_1252(data: bytes | bytearray) -> str:
    text = data.decode("cp1252", errors="replace")
    # Other scripts read as Windows-1252 give runs of rare characters, which no western word has.
    if odd := re.search("\ufffd", text) or _OTHER_SCRIPT.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise EncodingError(f"Line {line}: the text is neither UTF-8 nor Windows-1252. {_WAY_OUT}")
    return text


def _guess_note(text: str) -> str:
    """Show the first word that the guess decides, for the user to judge."""
    at = accent.start() if (accent := _ACCENT.search(text)) else 0
    word = _ACCENTED_WORD.findall(text, max(at - 20, 0), at + 20)[0]
    line = text.count("\n", 0, at) + 1
    return (
        f"Line {line}: the text is not UTF-8, so its code page was guessed to be Windows-1252, which gives "
        f"{word!r}. If names look wrong, name the encoding, such as cp1250 for Central Europe."
    )
