"""What the text of a cell stands for: nothing, a date or a number, in the spellings of several countries."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

# "none" and "unknown" are answers, and so stay states.
_MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "n. a.",
    "<na>",
    "nan",
    "nat",
    "null",
    "k.a.",
    "-",
    "--",
    "–",
    "—",
    "?",
    ".",
}
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/]*[!?]|#(?:N/A|NV|N/D)")
_PLUS = re.compile(r"\(?(?:\++|±|\+/-)\)?")
_DASHES = re.compile(r"[-–—−]+")
_GENOTYPE = re.compile(r"(?:([a-z])/?\1){1,4}", re.IGNORECASE)
"""In AA, Aa and aa the case is the meaning."""

_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[^\W\d]*\.?"
_TIME = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?"
_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?\d\d(?:\d\d)?|(?:19|20)\d\d[01]\d[0-3]\d"
    rf"|\d\d?\.?[ -]{_MONTH}[ -]\d\d(?:\d\d)?|{_MONTH} \d\d?,? \d{{4}}"
)
_DATE = re.compile(rf"(?:[^\W\d]+, )?(?:{_DAY})(?:,?[ T]{_TIME})?|{_TIME}", re.IGNORECASE)

_NUMBER = re.compile(
    r"(?P<before>[$€£¥]? ?)(?P<digits>[-+−]?(?:[0-9][0-9.,'’ ]{0,30}(?<! )|[.,][0-9]{1,30}))"
    r"(?P<exponent>[eE][-+]?[0-9]{1,2})?(?P<after> ?[%€$£]| ?°[CF]?| [^\W\d][\w/]{0,7})?"
)
_EITHER_WAY = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WELL_FORMED = {
    mark: re.compile(rf"[-+−]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}'’ ][0-9]{{3}})+)(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}


class Numbers(NamedTuple):
    values: list[float | None]
    """For each text. None if it is no number, or has another unit than most."""
    unit: str
    doubt: str
    """A text that could be a thousand times as much, if no other in its column shows the decimal mark."""


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING or _SPREADSHEET_ERROR.fullmatch(text) is not None


def is_date(text: str) -> bool:
    """Say whether a text is a date or a time of day."""
    return len(text) < 60 and _DATE.fullmatch(text) is not None


def missing_among(texts: Sequence[str]) -> list[bool]:
    """Say which of a column's texts mean "missing". Beside a plus, a dash is a negative result.

    >>> missing_among(["-", "++", "NA"]), missing_among(["-", "yes"])
    ([False, False, True], [True, False])
    """
    has_plus = any(_PLUS.fullmatch(text) for text in texts)
    return [is_missing(text) and not (has_plus and _DASHES.fullmatch(text)) for text in texts]


def spelling_key(text: str) -> str:
    """Return what two spellings of one word share: they may differ in case, width or a closing full stop."""
    text = unicodedata.normalize("NFKC", text)
    if _DASHES.fullmatch(text):
        return "-" * len(text)
    return text if _GENOTYPE.fullmatch(text) else text.casefold().removesuffix(".")


def looks_numeric(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def numbers_in(texts: Sequence[str]) -> Numbers:
    """Read the distinct texts of one column. They are read together, because one shows how to read another.

    >>> numbers_in(["1.234 kg", "2,5 kg", "heavy"])
    Numbers(values=[1234.0, 2.5, None], unit='kg', doubt='')
    """
    matches = [_NUMBER.fullmatch(unicodedata.normalize("NFKC", text)) for text in texts]
    units = [_unit(match) for match in matches if match]
    unit = max(dict.fromkeys(filter(None, units[:1000])), key=units[:1000].count, default="")
    digits = [match["digits"] for match in matches if match]
    marks = {mark for text in digits if (mark := _mark_shown_by(text))}
    unclear = [text for text in digits if _EITHER_WAY.fullmatch(text)]
    # Where nothing shows the mark, a point or a comma is taken for the decimal one.
    mark = min(marks) if len(marks) == 1 else next((text[-4] for text in unclear), ".")
    values = [_value(match, mark) if match and _unit(match) in ("", unit) else None for match in matches]
    doubted = [text for text in unclear if len(marks) > 1 or (not marks and "," in text)]
    return Numbers(values, unit, doubted[0] if doubted else "")


def _unit(match: re.Match[str]) -> str:
    return (match["before"] + (match["after"] or "")).strip()


def _mark_shown_by(digits: str) -> str:
    """Return the decimal mark that a number shows: the comma of 2,5 or of 1.000.000, but none for 1,234."""
    if digits.isdigit() or _EITHER_WAY.fullmatch(digits):
        return ""
    fitting = [mark for mark, pattern in _WELL_FORMED.items() if pattern.fullmatch(digits)]
    return fitting[0] if len(fitting) == 1 else ""


def _value(match: re.Match[str], usual_mark: str) -> float | None:
    digits = match["digits"]
    mark = _mark_shown_by(digits) or usual_mark
    if not _WELL_FORMED[mark].fullmatch(digits):
        return None
    plain = re.sub(rf"[^-0-9{mark}]", "", digits.replace("−", "-")).replace(",", ".")
    return float(plain + (match["exponent"] or ""))
