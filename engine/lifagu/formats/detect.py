"""Telling the formats apart. The content decides, and the extension only where the content does not."""

import re

from ..base.errors import InputError, LimitError
from ..base.names import suggestion
from . import foreign
from .graphs import libdai, uai
from .rules import mln
from .text.decoding import fault, quoted

MODEL_FORMATS = "LIFAGU JSON, UAI, libDAI, BIF, XMLBIF, Hugin, GeNIe, BLOG or MLN"
EXTENSIONS = {
    ".json": "json",
    ".uai": "uai",
    ".lg": "lg",
    ".fg": "fg",
    ".bif": "bif",
    ".xml": "xmlbif",
    ".xmlbif": "xmlbif",
    ".bifxml": "xmlbif",
    ".net": "hugin",
    ".xdsl": "xdsl",
    ".blog": "blog",
    ".mln": "mln",
}
SHEET_EXTENSIONS = (".csv", ".tsv", ".xlsx")
EVIDENCE_EXTENSIONS = (".db", ".evid", *SHEET_EXTENSIONS)
_FIRST_WORDS = {
    **dict.fromkeys("{[", "json"),
    **dict.fromkeys(("MARKOV", "BAYES"), "uai"),
    **dict.fromkeys(("network", "variable", "probability"), "bif"),
    **dict.fromkeys(("net", "node"), "hugin"),
    **dict.fromkeys(("type", "guaranteed", "random", "factor", "parfactor"), "blog"),
}
_FIRST_WORD = re.compile(r"(?:\s++|(?:#|//|%|[cC]).*+|/\*(?s:.*?)\*/)*+(\w+|\S)?")
_CSV = re.compile(r".*[,;\t]")
_XML_PROLOGUE = re.compile(r"(?:\s++|<\?[^>]*+>|<!--(?s:.*?)(?:-->|\Z)|<![^>]*+>|]>)*+")
# These two may begin with a line that looks like a comment or like another format.
_HUGIN_CLASS = re.compile(r"(?:\s++|%.*+)*+(?:class\s++\w++\s*+\{|(?:discrete|continuous)\s++node\s)")
_BIF_VARIABLE = re.compile(r"\btype\s++discrete\s*+\[\s*+\d++\s*+]\s*+\{")
_HEAD = 2**16
_ONLY_EVIDENCE = "This is evidence, not a model. Open its model first, then add this as evidence."


def detect(text: str, extension: str) -> str:
    """Return the name of a text's format, or refuse saying what the file seems to be."""
    first = _FIRST_WORD.match(text)
    word, start = (first[1], first.start(1)) if first and first[1] else ("", len(text))
    if word == "<":
        return _xml_format(text, start)
    foreign.refuse_by_content(text, start)
    if _HUGIN_CLASS.match(text):
        return "hugin"
    if word not in ("{", "[") and _BIF_VARIABLE.search(text, start, start + _HEAD):
        return "bif"
    if mln.is_mln(text):
        return "mln"
    if mln.is_database(text) and extension != ".mln":
        raise InputError(_ONLY_EVIDENCE)
    if not word and not (extension == ".mln" and text.strip()):
        if text.lstrip().startswith(tuple("cC")):
            raise _unrecognised(text, len(text) - len(text.lstrip()), text.split(None, 1)[0], extension)
        raise InputError("The file is empty." if not text.strip() else "The file holds only comments.")
    found = _FIRST_WORDS.get(word.upper()) or _FIRST_WORDS.get(word.lower())
    if found and not text.startswith((",", ";"), start + len(word)):
        # Nothing in the content tells logarithms from potentials.
        return "lg" if (found, extension) == ("uai", ".lg") else found
    foreign.refuse_by_extension(extension)
    if word.isdigit() and extension != ".mln":
        return _format_of_numbers(text, extension)
    if extension in EXTENSIONS:
        return EXTENSIONS[extension]
    raise _unrecognised(text, start, word, extension)


def _xml_format(text: str, start: int) -> str:
    root = prologue.end() if (prologue := _XML_PROLOGUE.match(text, start)) else start
    foreign.refuse_by_content(text, root)
    return "xdsl" if text.startswith("<smile", root) else "xmlbif"


def _format_of_numbers(text: str, extension: str) -> str:
    # A libDAI factor takes more than the two numbers of an observation.
    if len(text) < 10**6 and uai.is_evidence(text) and (extension == ".evid" or _fits_evidence(text)):
        raise InputError(_ONLY_EVIDENCE)
    return EXTENSIONS[extension] if extension in (".uai", ".lg") and not _is_libdai(text) else "fg"


def _is_libdai(text: str) -> bool:
    """Tell a libDAI file with a misleading extension from a UAI file that lacks its first word."""
    try:
        libdai.read(text, "")
    except InputError as error:
        return isinstance(error, LimitError)
    return True


def _fits_evidence(text: str) -> bool:
    count, *rest = text.split()
    return bool(rest) and count == str(len(rest) / 2).removesuffix(".0")


def _unrecognised(text: str, position: int, word: str, extension: str) -> InputError:
    hint = suggestion(word, _FIRST_WORDS) if len(word) > 4 else ""
    if extension in (".csv", ".tsv") or _CSV.match(text, position):
        hint = " A CSV file can add evidence or individuals to a model, but cannot hold one."
    return fault(
        text,
        position,
        f"expected a {MODEL_FORMATS} model, but found {quoted(word)}.{hint}",
    )
