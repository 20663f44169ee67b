"""Evidence and background knowledge that come in a file of their own."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError, LifaguError
from ...base.names import find_state, listing, suggestion
from ...model.graph import NONE, FactorGraph
from ...model.kinds.samples import hold, set_apart
from ...model.rules.graph import RuleGraph
from ..files import File, Opened, open_file
from ..graphs import uai
from ..text.decoding import naming_file, on_line, quoted
from ..text.numbers import is_float
from .asides import is_label, with_dittos_filled
from .ids import doubts_about, without_decimals
from .spelling import Spellings, plain, typed_state
from .spreadsheet import Row, read_rows, without_guard
from .workbook import Sheet, in_sheet


@dataclass(frozen=True)
class _Columns:
    """The two columns of a CSV file: one of names from the graph, and one of their values."""

    header: str
    key: re.Pattern[str]
    """Headings for the column of names."""
    value: re.Pattern[str]
    key_first: bool


@dataclass(frozen=True)
class _Header:
    row: int
    key_first: bool
    remarks: set[int]
    """The columns that are only for people to read."""


_REMARKS = re.compile(r"(remark|note|comment|description|source)s?", re.IGNORECASE)
_EVIDENCE = _Columns(
    "variable,state",
    re.compile(r"(.*[ _])?(vari[aá]b\w+|var|rv|nodes?)([ _]?(name|id))?|name|knoten", re.IGNORECASE),
    re.compile(
        r"(.*[ _])?(states?|values?|evidence|observ\w+|zustand|wert|état|valeur|estado|valor)", re.IGNORECASE
    ),
    key_first=True,
)
_INDIVIDUALS = _Columns(
    "individual,factor",
    re.compile(r"(.*[ _])?(fa[ck]tor(s|en|es)?|facteurs?|fattore)([ _]?(name|id))?", re.IGNORECASE),
    re.compile(r"(individu\w*|person|patient|owner|group)s?([ _]?(name|id))?", re.IGNORECASE),
    key_first=False,
)


def read_evidence(data: bytes | str, graph: FactorGraph, filename: str = "") -> dict[str, str]:
    """Read the observed state of some variables. `read_companions` does so too, and keeps the warnings."""
    return evidence_in(open_file(File(data, filename)), graph)[0]


def read_individuals(data: bytes | str, graph: FactorGraph, filename: str = "") -> dict[str, list[str]]:
    """Read each individual's factors. `read_companions` does so too, and keeps the warnings."""
    return individuals_in(open_file(File(data, filename)), graph)[0]


def evidence_in(file: Opened, graph: FactorGraph) -> tuple[dict[str, str], list[str]]:
    """Return the observations in a UAI evidence file or a two-column sheet, and any warnings."""
    evidence: dict[str, str] = {}

    def observe(variable: str, typed: str) -> None:
        state = typed_state(variable, graph.variable(variable).states, typed)
        if evidence.setdefault(variable, state) != state:
            raise InputError(
                f"Variable {variable!r} is observed as both {evidence[variable]!r} and {state!r}."
            )

    with naming_file(file.name):
        by_extension = file.extension == ".evid" and not file.sheets and not re.search(r"[,;]", file.text)
        if by_extension or uai.is_evidence(file.text):
            if graph.samples or graph.omitted:
                raise InputError(
                    "This model's variables have no fixed numbers. Give the evidence by name, as CSV."
                )
            return uai.read_evidence(file.text, graph)
        sheets = _sheets(file)
        if not isinstance(graph, RuleGraph):
            graph = hold(graph, _cells(sheets))
        return evidence, _read_pairs(sheets, Spellings.of_variables(graph, ()), _EVIDENCE, observe)


def individuals_in(file: Opened, graph: FactorGraph) -> tuple[dict[str, list[str]], list[str]]:
    """Return each individual's factors from a two-column sheet with one row a factor, and any warnings."""
    owners: dict[str, str] = {}
    spelt: dict[str, str] = {}

    def assign(factor: str, typed: str) -> None:
        individual = plain(without_guard(typed))
        if (whole := without_decimals(individual)) in present:
            individual = whole
        rough = unicodedata.normalize("NFKC", individual).casefold().rstrip(".")
        if spelt.setdefault(rough, individual) != individual:
            raise InputError(
                f"The individuals {spelt[rough]!r} and {individual!r} could be one or two. "
                "Spell them alike, or more differently."
            )
        if owners.setdefault(factor, individual) != individual:
            raise InputError(
                f"Factor {factor!r} is in two individuals, {owners[factor]!r} and {individual!r}. "
                "It can belong to only one."
            )

    with naming_file(file.name):
        sheets = _sheets(file)
        graph, present = hold(graph, _cells(sheets)), {*_cells(sheets), *graph.individual_names}
        notes = _read_pairs(sheets, Spellings("factor", graph.factor_index), _INDIVIDUALS, assign)
    individuals: dict[str, list[str]] = {}
    for factor, individual in owners.items():
        individuals.setdefault(individual, []).append(factor)
    return individuals, [*notes, *doubts_about(individuals)]


def _sheets(file: Opened) -> Sequence[Sheet]:
    """Return a workbook's sheets, or CSV as one sheet without a name."""
    return file.sheets or [Sheet("", read_rows(file.text))]


def _cells(sheets: Sequence[Sheet]) -> Iterator[str]:
    return (plain(cell) for sheet in sheets for row in sheet.rows for cell in row.cells)


def _read_pairs(
    sheets: Sequence[Sheet], names: Spellings, columns: _Columns, use: Callable[[str, str], None]
) -> list[str]:
    """Read the first sheet that mentions one of `names`, and return any warnings."""
    fitting = [sheet for sheet in sheets if any(any(map(names.get, row.cells)) for row in sheet.rows)]
    chosen, *others = fitting or sheets[:1]
    with in_sheet(chosen.name):
        notes = [*chosen.notes, *_each_pair(chosen.rows, names, columns, use)]
    skipped = listing(repr(sheet.name) for sheet in others)
    return [f"Only the sheet {chosen.name!r} was read, and not {skipped}."] * bool(others) + notes


def _each_pair(
    rows: list[Row], names: Spellings, columns: _Columns, use: Callable[[str, str], None]
) -> list[str]:
    """Pass on each row's name and value, and return any warnings."""
    rows = [_with_whole_atoms(row, names) for row in rows if not _is_comment(row, names)]
    if not rows:
        raise InputError(f"The file is empty. Expected two columns, {columns.header}.")
    if header := _find_header(rows, names, columns):
        body = [Row(line, _without(cells, header.remarks)) for line, cells in rows[header.row + 1 :]]
    else:
        body = rows
    body = [row for row in body if any(row.cells)]
    asides = {row.line: row for row in body if not any(map(names.get, row.cells)) and _is_aside(row, names)}
    body, notes = with_dittos_filled([row for row in body if row.line not in asides])
    if asides:
        shown = listing(f"{line} ({quoted(row.filled[0])})" for line, row in asides.items())
        notes.append(
            f"Left out as a summary or the heading of a section: row{'s' * (len(asides) > 1)} {shown}."
        )
    key_first = header.key_first if header else _key_comes_first(body, names, columns)
    for row in body:
        try:
            key, value = _two_cells(row, columns)[:: 1 if key_first else -1]
            use(names.find(key), value)
        except LifaguError as error:
            hint = f" If this is a title or a header, head the columns {columns.header}."
            strange = row is rows[0] and not any(map(names.get, row.cells)) and "Did you" not in str(error)
            raise on_line(InputError(f"{error}{hint if strange else ''}"), row.line) from None
    return notes


def _is_aside(row: Row, names: Spellings) -> bool:
    """Whether a row that names no node is labelled as a summary or a section, and is no slip of the pen."""
    is_figure = all(map(is_float, row.filled[1:]))
    return is_label(row) and is_figure and not suggestion(row.filled[0], names.known)


def _with_whole_atoms(row: Row, names: Spellings) -> Row:
    """Join again a name such as Friends(Ann,Ben) that was typed without quotation marks and so was split."""
    cells = row.cells
    if len(cells) > 2:
        first = next((i for i, cell in enumerate(cells) if "(" in cell and ")" not in cell), len(cells))
        end = next((i + 1 for i in range(first, len(cells)) if ")" in cells[i]), first)
        if end > first and (name := names.get(",".join(cells[first:end]))):
            return Row(row.line, [*cells[:first], name, *cells[end:]])
    return row


def _is_comment(row: Row, names: Spellings) -> bool:
    return row.cells[0].startswith(("#", "//")) and not any(map(names.get, row.cells[:2]))


def _find_header(rows: Sequence[Row], names: Spellings, columns: _Columns) -> _Header | None:
    """Find the row of headings, if one comes before the data. Anything above it is a title."""
    for i, row in enumerate(rows):
        remarks = {column for column, cell in enumerate(row.cells) if _REMARKS.fullmatch(cell)}
        cells = [cell for cell in _without(row.cells, remarks) if cell]
        keys = [bool(columns.key.fullmatch(cell)) for cell in cells]
        values = [bool(columns.value.fullmatch(cell)) for cell in cells]
        if keys == values[::-1] and keys in ([True, False], [False, True]):
            return _Header(i, keys[0], remarks)
        if any(map(names.get, cells)):
            break
        # One known heading is enough, unless the other cell may be a misspelt name.
        if len(cells) == 2 and any(keys + values):
            other = cells[1] if keys[0] or values[0] else cells[0]
            if not suggestion(other, names.known):
                return _Header(i, keys[0] or values[1], remarks)
    return None


def _without(cells: list[str], columns: set[int]) -> list[str]:
    return [cell for column, cell in enumerate(cells) if column not in columns]


def _key_comes_first(rows: Sequence[Row], names: Spellings, columns: _Columns) -> bool:
    pairs = [_two_cells(row, columns) for row in rows if sum(map(bool, row.cells)) == 2]
    first, second = (sum(bool(names.get(pair[column])) for pair in pairs) for column in (0, 1))
    return columns.key_first if first == second else first > second


def _two_cells(row: Row, columns: _Columns) -> list[str]:
    cells = row.filled
    if len(cells) != 2:
        found = f"only {quoted(cells[0])}" if len(cells) == 1 else f"{len(cells)}: {quoted(', '.join(cells))}"
        raise InputError(f"Expected two cells, {columns.header}, but found {found}.")
    return cells


def with_evidence(graph: FactorGraph, evidence: Mapping[str, str]) -> FactorGraph:
    """Return the graph with more evidence. What contradicts the graph's own is refused."""
    if not isinstance(graph, RuleGraph):
        graph = hold(graph, evidence)
    news = {}
    for name, typed in evidence.items():
        variable = graph.variable(name)
        news[name] = variable.states[find_state(name, variable.states, typed)]
        if variable.evidence not in (None, news[name]):
            raise InputError(
                f"The evidence gives {name!r} the state {typed!r}, "
                f"but the model already observes it as {variable.evidence!r}."
            )
    if isinstance(graph, RuleGraph):
        return graph.observing(news)
    observed = graph.evidence.copy()
    for name, state in news.items():
        v = graph.find_variable(name)
        observed[v] = graph.states(v).index(state)
    return graph.changed(evidence=observed)


def with_individuals(graph: FactorGraph, individuals: Mapping[str, Sequence[str]]) -> FactorGraph:
    """Return the graph with what `read_individuals` gave in place of its own background knowledge."""
    named = [factor for factors in individuals.values() for factor in factors]
    if graph.samples:
        graph = hold(graph, named)
        graph = set_apart(graph, factors=[graph.find_factor(factor) for factor in named])
    owner = np.full(len(graph.factor_names), NONE)
    for i, factors in enumerate(individuals.values()):
        owner[[graph.find_factor(factor) for factor in factors]] = i
    return graph.changed(individual_names=tuple(individuals), individual_of=owner)
