"""Reading a text from left to right with patterns, for the formats that have a grammar."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ...base.errors import InputError, LifaguError
from ...base.names import listing, suggestion
from .decoding import line_of, on_line, quoted

_SPACE = re.compile(r"\s*")
_WORD = re.compile(r"\w+")
_FOUND = re.compile(r"[\w.+-]{1,50}|\S")


class Cursor:
    """A place in a text. Space between the things that are read is skipped."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.place = 0
        """Where the last thing that was read starts. A refusal is placed there."""
        self.position = 0
        self.move_to(0)

    @property
    def at_end(self) -> bool:
        return self.position == len(self.text)

    def move_to(self, position: int) -> None:
        space = _SPACE.match(self.text, position)
        self.place, self.position = self.position, space.end() if space else position

    def accept(self, symbol: str) -> bool:
        """Read `symbol` if it comes next."""
        if found := self.text.startswith(symbol, self.position):
            self.move_to(self.position + len(symbol))
        return found

    def expect(self, symbol: str, where: str) -> None:
        if not self.accept(symbol):
            raise self.unexpected(f"'{symbol}' {where}")

    def read(self, pattern: re.Pattern[str], what: str) -> str:
        """Return the text that `pattern` matches next, or refuse saying that `what` was expected."""
        match = pattern.match(self.text, self.position)
        if not match:
            raise self.unexpected(what)
        self.move_to(match.end())
        return match[0]

    def upcoming(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Return what `pattern` matches next, without reading it."""
        return pattern.match(self.text, self.position)

    def keyword(self, keywords: Sequence[str], *others: str) -> str:
        """Return which keyword comes next, in any case. `others` are what else would have been right."""
        match = _WORD.match(self.text, self.position)
        for keyword in keywords:
            if match and match[0].lower() == keyword.lower():
                self.move_to(match.end())
                return keyword
        choices = listing([*(f"'{keyword}'" for keyword in keywords), *others], 12).replace(" and ", " or ")
        raise self.unexpected(choices, suggestion(match[0], keywords) if match else "")

    def unexpected(self, what: str, hint: str = "") -> InputError:
        found = _FOUND.match(self.text, self.position)
        if not found:
            return InputError(f"Expected {what}, but the file ends.")
        self.place = self.position
        return InputError(f"Expected {what}, but found {quoted(found[0])}.{hint}")

    @contextmanager
    def placing_faults(self) -> Iterator[None]:
        """Put the line of `place` in front of any refusal."""
        try:
            yield
        except LifaguError as error:
            raise on_line(error, line_of(self.text, self.place)) from None
