"""Walking a JSON document one entry at a time, so that a large one is never held as objects."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ...base import limits
from ...base.errors import InputError
from ..text.decoding import fault, line_of, quoted, too_deep
from ..text.numbers import MAY_UNDERFLOW, read_number

_SPACE = re.compile(r"[ \t\n]*")
_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_COMMENT = re.compile(rf"({_STRING})|(?://|#)[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|[^\S \t\n]")
_LAST_COMMA = re.compile(rf"({_STRING}|[\[{{]\s*+,)|,(?=\s*+[\]}}])")
_DEEP = re.compile(rf"\[(?:\s*+\[){{{limits.NESTING}}}")
_SKIPPER = json.JSONDecoder(object_hook=bool, parse_float=bool, parse_int=bool, strict=False)


class Document:
    """A JSON object whose syntax has been checked. Comments and trailing commas are allowed."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        """Where the entry that is being read starts."""
        self.starts: dict[str, int] = {}
        """Where the value of each top-level key starts."""
        self._decoder = json.JSONDecoder(
            object_pairs_hook=_without_repeats,
            parse_float=read_number if MAY_UNDERFLOW.search(text) else None,
            strict=False,
        )
        try:
            try:
                self._find_keys()
            except json.JSONDecodeError:
                self.text = _LAST_COMMA.sub(_blanked, _COMMENT.sub(_blanked, text))
                self._find_keys()
        except json.JSONDecodeError as error:
            raise _syntax_fault(error) from None
        except RecursionError:
            raise too_deep(line_of(text, self.position)) from None

    @property
    def line(self) -> int:
        return line_of(self.text, self.position)

    def value(self, key: str, default: Any = None) -> Any:
        """Return the whole value of a top-level key."""
        if key not in self.starts:
            return default
        self.position = self.starts[key]
        return self._read(self._decoder, self.position)[0]

    def items(self, key: str) -> Iterator[Any]:
        """Yield the entries of a top-level list."""
        for _, value in self._section(key, "[", "a list in [ ]"):
            yield value

    def members(self, key: str) -> Iterator[tuple[str, Any]]:
        """Yield the names and values of a top-level object."""
        return self._section(key, "{", "an object in { }")

    def _section(self, key: str, opener: str, wanted: str) -> Iterator[tuple[str, Any]]:
        if key not in self.starts or self.text.startswith("null", self.starts[key]):
            return
        self.position = self.starts[key]
        if self.text[self.position] != opener:
            raise InputError(f'The value of "{key}" must be {wanted}.')
        yield from self._entries(self._decoder, self.position)

    def _find_keys(self) -> None:
        self.starts, self.position = {}, self._skip(0)
        if deep := _DEEP.match(self.text, self.position):
            raise too_deep(line_of(self.text, deep.start()))
        if not self.text.startswith("{", self.position):
            _SKIPPER.raw_decode(self.text, self.position)
            raise fault(self.text, self.position, 'expected an object in { } with "variables" and "factors".')
        for key, _ in self._entries(_SKIPPER, self.position):
            if key in self.starts:
                raise fault(self.text, self.position, f"the key {quoted(key)} is given twice.")
            self.starts[key] = self.position
        if (end := self._skip(self._end)) < len(self.text):
            raise json.JSONDecodeError("Expecting the end of the file", self.text, end)

    def _entries(self, decoder: json.JSONDecoder, start: int) -> Iterator[tuple[str, Any]]:
        text, key = self.text, ""
        closer = "}" if text[start] == "{" else "]"
        at = self._skip(start + 1)
        more = not text.startswith(closer, at)
        while more:
            if closer == "}":
                key, at = self._key(at)
            self.position = at
            value, at = self._read(decoder, at)
            yield key, value
            at = self._skip(at)
            if more := text.startswith(",", at):
                at = self._skip(at + 1)
            elif not text.startswith(closer, at):
                raise json.JSONDecodeError(f"Expecting ',' or '{closer}'", text, at)
        self._end = at + 1

    def _key(self, at: int) -> tuple[str, int]:
        if not self.text.startswith('"', at):
            raise json.JSONDecodeError("Expecting a key in double quotes", self.text, at)
        key, at = _SKIPPER.raw_decode(self.text, at)
        if not self.text.startswith(":", at := self._skip(at)):
            raise json.JSONDecodeError("Expecting ':'", self.text, at)
        return key, self._skip(at + 1)

    def _read(self, decoder: json.JSONDecoder, at: int) -> tuple[Any, int]:
        try:
            return decoder.raw_decode(self.text, at)
        except json.JSONDecodeError:
            raise
        except RecursionError:
            raise too_deep(self.line) from None
        except ValueError:
            raise fault(self.text, at, "a number has too many digits.") from None

    def _skip(self, at: int) -> int:
        space = _SPACE.match(self.text, at)
        return space.end() if space else at


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"The key {quoted(key)} is given twice.")
    return entry


def _blanked(match: re.Match[str]) -> str:
    return match[1] or re.sub(r"[^\n]", " ", match[0])


def _syntax_fault(error: json.JSONDecodeError) -> InputError:
    rest = error.doc[error.pos : error.pos + 20].split("\n")[0]
    wanted = error.msg.replace("Expecting", "expected").replace(" delimiter", "").removesuffix(" at")
    wanted = wanted.replace("expected value", "expected a value").replace("property name enclosed", "a key")
    found = f"found {quoted(rest)}" if rest else "the file ends"
    hint = ' JSON needs straight double quotes (").' if rest.startswith(tuple("'“”„‘’")) else ""
    if rest.startswith(("True", "False", "None")):
        hint = " JSON spells these true, false and null."
    cause = f"{wanted}, but {found}" if wanted.startswith("expected") else wanted.lower()
    return InputError(f"Line {error.lineno}, column {error.colno}: this is not valid JSON: {cause}.{hint}")
