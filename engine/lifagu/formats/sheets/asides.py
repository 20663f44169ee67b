"""What people write into a sheet that is no record: rows that sum up, section headings and ditto marks.

A label alone does not settle it, because someone may be called Max and a rating may be "average":

    Max,   yes, 3       a record: "yes" is what other records say, and no statistic is a word
    Max,      , 9       a summary, if 9 is the largest number above and the others fill the blank column
    Average,  , 4.5     a summary, since nobody has that name

Every row that is left out is named in a note, and so is every row that was kept in doubt.
"""

import math
import re
import statistics
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from ...base.names import counted, listing
from ..text.decoding import quoted
from .spreadsheet import Row

_TOTAL = (
    r"(?:grand |sub-? ?|overall )?totals?|gesamt(?:summe|ergebnis)?|(?:zwischen)?summe|ergebnis|sous-total"
)
_AVERAGE = r"(?:grand |overall )?(?:average|mean)s?|avg|mittel(?:wert)?|durchschnitt|moyenne|promedio|median"
_SPREAD = r"s\.?d|std?\.? ?dev\w*|std|standard (?:deviation|error)|standardabweichung|variance|iqr"
_STATISTIC = rf"{_TOTAL}|{_AVERAGE}|{_SPREAD}|count|anzahl|maximum|minimum"
_SUMMARY = re.compile(rf"(?:{_STATISTIC})[.:]?|(?:max|min|sum|n)[.:]|n ?= ?\d+", re.IGNORECASE)
_PHRASE = re.compile(
    rf"(?P<before>.+?)\W+(?:{_STATISTIC}|max|min|sum):?|(?:{_STATISTIC}|sum)\W+(?:of |for )?(?P<after>.+)",
    re.IGNORECASE,
)
_ONLY_TOTAL = re.compile(rf"(?:{_TOTAL}|sum):?", re.IGNORECASE)
_ALSO_NAMES: dict[str, Callable[[list[float]], float] | None] = {
    "max": max,
    "min": min,
    "sum": math.fsum,
    "n": len,
    **dict.fromkeys(("se", "sem", "var", "range", "mode", "all", "overall")),
}
"""Labels that could be somebody's name, each with the statistic that would give it away."""
_MOST_ROWS_CHECKED = 2_000_000
_OFTEN = 3

_FOOTNOTE = re.compile(r"[#*`]|//|.*:|(?:\S++\s++){3}\S")
_DECORATED = re.compile(r"[#*=\[<>—–]|--|__|//|.*:$")
_SECTION_WORD = re.compile(
    r"\b(?:ward|group|gruppe|site|cent(?:re|er)|clinic|hospital|station|unit|week|woche|day|month|year|round|"
    r"wave|phase|section|part|cohort|arm|block|batch|class|team|shift|visit|session|field|room|floor|patient|"
    r"control|treatment|baseline|follow-up|morning|afternoon|evening|men|women|male|female)s?\b",
    re.IGNORECASE,
)

_DITTO_WORDS = ("ditto", "dito", "dto.", "idem", "as above", "same as above", "s.o.", "s. o.")
_DITTO = frozenset(
    (
        *(
            form.format(mark)
            for mark in (*'"〃”“„″', '""', "''")
            for form in ("{}", "-{}-", "- {} -", "--{}--")
        ),
        *(spelt(word) for word in _DITTO_WORDS for spelt in (str.lower, str.capitalize, str.upper)),
    )
)


def without_asides(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Return the records among the rows below the headings, and notes on the rest."""
    sheet = _Body(rows)
    summaries, maybe_summaries = sheet.summaries()
    end = len(rows)
    while end and (end - 1 in summaries or _is_footnote(rows[end - 1])):
        end -= 1
    summaries.update(range(end, len(rows)))
    sections, maybe_sections = sheet.sections(summaries)
    told = (
        (summaries, "Left out as a summary or a footnote: {}."),
        (sections, "Left out as the heading of a section: {}. If the sections matter, give them a column."),
        (maybe_summaries, "Kept as a record, though it may sum up the others: {}. If it does, delete it."),
        (maybe_sections, "Taken for someone without records: {}. If it heads a section, delete it."),
    )
    notes = [words.format(_named(rows, places)) for places, words in told if places]
    left_out = summaries | sections
    return [row for i, row in enumerate(rows) if i not in left_out] if left_out else rows, notes


def is_label(row: Row) -> bool:
    """Whether a row is labelled as a summary, or as a section. It may be a record all the same."""
    first, *rest = row.filled
    is_summary = _SUMMARY.fullmatch(first) or _PHRASE.fullmatch(first) or first.casefold() in _ALSO_NAMES
    return bool(is_summary or (not rest and (_DECORATED.match(first) or _SECTION_WORD.search(first))))


def with_dittos_filled(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Put the cell above in the place of each ditto mark."""
    marked = [i for i, row in enumerate(rows) if not _DITTO.isdisjoint(row.cells)]
    if not marked:
        return rows, []
    rows, mark = list(rows), next(cell for cell in rows[marked[0]].cells if cell in _DITTO)
    for i in marked:
        above = rows[i - 1].cells if i else []
        cells = [
            "".join(above[c : c + 1]) if cell in _DITTO else cell for c, cell in enumerate(rows[i].cells)
        ]
        rows[i] = Row(rows[i].line, cells)
    where = f"{counted(len(marked), 'row')}, from row {rows[marked[0]].line} on"
    return rows, [f"In {where}, a ditto mark such as {quoted(mark)} was read as the cell above it."]


class _Body:
    """The rows below the headings. A row is given by its place in the list."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows
        self._labels = [row.cells[0] or row.filled[0] for row in rows]
        self._uses = Counter(self._labels)
        self._rows_left_to_check = _MOST_ROWS_CHECKED
        self._suspects: set[int] = set()
        """The rows that are labelled as summaries."""

    def summaries(self) -> tuple[set[int], set[int]]:
        """Return the rows that sum up others, and those that may."""
        labelled = {
            text
            for text in self._uses
            if text.casefold() in _ALSO_NAMES or _SUMMARY.fullmatch(text) or _PHRASE.fullmatch(text)
        }
        places = [i for i, text in enumerate(self._labels) if text in labelled] if labelled else []
        self._suspects = set(places)
        sure, doubtful = set(self._own_totals()), set[int]()
        for i in places:
            if (verdict := self._is_summary(i)) is not False:
                (sure if verdict else doubtful).add(i)
        return sure, doubtful

    def _is_summary(self, i: int) -> bool | None:
        """None says that it is in doubt."""
        label, cells = self._labels[i], self._rows[i].cells
        has_words = any(cell != label and self._words[c, cell] for c, cell in enumerate(cells))
        if label.casefold() in _ALSO_NAMES:
            return False if has_words else self._is_summary_and_no_name(i)
        if not _SUMMARY.fullmatch(label):
            phrase = _PHRASE.fullmatch(label)
            about = phrase and (phrase["before"] or phrase["after"])
            if about in self._uses and self._uses[label] == 1:  # such as "ann Total"
                return True
            return False if has_words else self._lacks_words(i) or self._beside_a_summary(i) or None
        if self._uses[label] >= _OFTEN:  # a state, such as "average" among "poor" and "good"
            return not has_words and (self._lacks_words(i) or self._equals(i, math.fsum, statistics.fmean))
        return None if has_words else True

    def _is_summary_and_no_name(self, i: int) -> bool | None:
        statistic = _ALSO_NAMES[self._labels[i].casefold()]
        if statistic is None:
            return len(self._rows[i].filled) > 1 and self._beside_a_summary(i)
        if not self._equals(i, statistic):
            return False
        return self._beside_a_summary(i) or self._lacks_words(i) or None

    def _own_totals(self) -> Iterator[int]:
        """Yield rows such as "ann, Total, 12", which have the label after a name."""
        seconds = {row.cells[1] for row in self._rows if len(row.cells) > 2}
        if totals := set(filter(_ONLY_TOTAL.fullmatch, seconds)):
            places = [i for i, row in enumerate(self._rows) if not totals.isdisjoint(row.cells[1:2])]
            self._suspects.update(places)
            yield from (i for i in places if self._equals(i, math.fsum))

    def _beside_a_summary(self, i: int) -> bool:
        """Whether the run of labelled rows that this one is in has a label that is nobody's name."""
        for step in (-1, 1):
            for j in range(i + step, i + 10 * step, step):
                if j not in self._suspects:
                    break
                if _SUMMARY.fullmatch(self._labels[j]):
                    return True
        return False

    @cached_property
    def _words(self) -> Counter[tuple[int, str]]:
        """How often the unlabelled rows have each word, by its column."""
        cells = Counter(
            entry
            for i, row in enumerate(self._rows)
            if i not in self._suspects
            for entry in enumerate(row.cells)
        )
        return Counter({entry: n for entry, n in cells.items() if any(map(str.isalpha, entry[1]))})

    @cached_property
    def _worded_columns(self) -> list[int]:
        """The columns in which nearly every unlabelled row has a word."""
        filled = Counter[int]()
        for (column, _), uses in self._words.items():
            filled[column] += uses
        return [c for c, uses in filled.items() if uses >= 0.9 * (len(self._rows) - len(self._suspects))]

    def _lacks_words(self, i: int) -> bool:
        """Whether a row has figures, and is blank where the records have their words."""
        cells = self._rows[i].cells
        return len(self._rows[i].filled) > 1 and any(not any(cells[c : c + 1]) for c in self._worded_columns)

    def _equals(self, i: int, *tried: Callable[[list[float]], float]) -> bool:
        """Whether a row's numbers are one of these statistics, of its section or of all the rows above."""
        own = {c: n for c, cell in enumerate(self._rows[i].cells) if c and (n := _number(cell)) is not None}
        for above in self._ranges_above(i) if own else ():
            columns = {c: _numbers(above, c) for c in own}
            for statistic in tried if all(columns.values()) else ():
                if all(math.isclose(statistic(columns[c]), n, rel_tol=0.01) for c, n in own.items()):
                    return True
        return False

    def _ranges_above(self, i: int) -> Iterator[list[Row]]:
        while i - 1 in self._suspects:
            i -= 1
        start = i
        while start and start - 1 not in self._suspects:
            start -= 1
        for first in dict.fromkeys((start, 0)):
            if i - first <= self._rows_left_to_check:
                self._rows_left_to_check -= i - first
                yield [self._rows[j] for j in range(first, i) if j not in self._suspects]

    def sections(self, summaries: set[int]) -> tuple[set[int], set[int]]:
        """Return the rows that head the records below them, and those that may.

        Such a row has one cell, as has that of a newcomer without records. So it must be unlike the names.
        """
        rows, labels = self._rows, self._labels
        lone = {i for i, row in enumerate(rows) if not any(row.cells[1:])} - summaries
        if not (heading := [i for i in sorted(lone) if i + 1 < len(rows) and rows[i + 1].cells[0]]):
            return set(), set()
        names = {text for i, text in enumerate(labels) if i not in lone and i not in summaries}
        heading = [i for i in heading if labels[i] not in names]
        shapes = set(map(_shape, names))
        words = {found[0].casefold() for name in names if (found := _SECTION_WORD.search(name))}
        # Where the very first row is one of several that each stand over some records, all are headings.
        over_records = [i for i in heading if i + 2 < len(rows) and lone.isdisjoint((i + 1, i + 2))]
        is_laid_out = len(over_records) > 1 and over_records == sorted(lone) and over_records[0] == 0

        sure, doubtful = set[int](), set[int]()
        for i in heading:
            word, is_odd = _SECTION_WORD.search(labels[i]), _shape(labels[i]) not in shapes
            if (word and word[0].casefold() not in words) or (is_odd and _DECORATED.match(labels[i])):
                sure.add(i)
            elif is_odd and i + 1 not in lone:
                (sure if is_laid_out else doubtful).add(i)
            elif is_laid_out:
                doubtful.add(i)
        return sure, doubtful


def _shape(text: str) -> str:
    """Return "Aa 9" for "Ward 12" and "a9" for "p7"."""
    classes = "".join(
        "9" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in text[:60]
    )
    return re.sub(r"(.)\1+", r"\1", classes)


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if re.fullmatch(r"-?[0-9]{1,30}(?:[.,][0-9]*)?", cell) else None


def _numbers(rows: Sequence[Row], column: int) -> list[float]:
    """Return a column's numbers. Words can only be counted, so a column of them gives a NaN for each."""
    found = [_number(cell) for row in rows for cell in row.cells[column : column + 1] if cell]
    return [number for number in found if number is not None] or [math.nan] * len(found)


def _is_footnote(row: Row) -> bool:
    first, *rest = row.filled
    return not rest and _FOOTNOTE.match(first) is not None


def _named(rows: list[Row], places: set[int]) -> str:
    shown = (f"{rows[i].line} ({quoted(rows[i].filled[0])})" for i in sorted(places))
    return f"{'rows' if len(places) > 1 else 'row'} {listing(shown, 6, len(places))}"
