"""The format of the UAI inference competitions."""

import math
import re
from itertools import pairwise

import numpy as np

from ...base import limits
from ...base.errors import InputError
from ...base.names import counted, listing, suggestion
from ...model.builder import GraphBuilder, check_cells
from ...model.graph import NONE, FactorGraph
from ..export import Export, lost_by_numbering, require_known
from ..text.decoding import quoted
from ..text.numbers import numbers_text
from .uai_bayes import as_bayesian_network
from .words import Words, check_constant, check_size, numbered_variables

_KINDS = ("MARKOV", "BAYES")
_LOG_RANGE = 700
"""The exponential of anything nearer to 0 is a 64-bit float of full precision."""


def read(text: str, name: str, logarithms: bool = False) -> FactorGraph:
    """Read a Markov or Bayesian network. The format has the last variable of a scope changing fastest."""
    words = Words(text)
    notes: list[str] = []
    with words.placing_faults():
        kind, sizes = _kind(words), _sizes(words)
        count = words.integer("the number of factors")
        limits.check("factors", count, limits.FACTORS)
        scopes = [_scope(words, f"f{f}", sizes) for f in range(count)]
        builder = numbered_variables(range(len(sizes)), sizes)
        cut_short = []
        for f, scope in enumerate(scopes):
            factor = f"f{f}"
            shape = builder.shape(factor, scope)
            entries = _entries(words, factor, shape)
            if logarithms:
                entries, lost = _potentials(factor, entries)
                cut_short += [factor] * lost
            if scope:
                builder.add_checked_factor(factor, scope, _table(builder, factor, entries, shape))
            else:
                check_constant(factor, entries)
        words.expect_end(f"the tables of {counted(count, 'factor')}")
    if cut_short:
        notes.append(
            f"Some logarithms in {listing(cut_short)} are more than {_LOG_RANGE} below their table's "
            "largest. Such potentials are too small to hold, and were read as 0."
        )
    graph = builder.finish(name=name, notes=tuple(notes))
    return as_bayesian_network(graph, text) if kind == "BAYES" else graph


def read_logarithms(text: str, name: str) -> FactorGraph:
    """Read toulbar2's .LG, which differs only in that its entries are natural logarithms."""
    return read(text, name, logarithms=True)


def _potentials(factor: str, logarithms: list[float]) -> tuple[list[float], bool]:
    """Return the exponentials, and whether one was too small to hold.

    Where they would overflow or vanish, the table is scaled to a largest entry of 1, which changes no answer.
    """
    finite = [entry for entry in logarithms if entry != -math.inf]
    if not all(map(math.isfinite, finite)):
        raise InputError(f"The table of factor {factor!r} has a logarithm that is neither finite nor -inf.")
    least, most = min(finite, default=0.0), max(finite, default=0.0)
    shift = most if most > _LOG_RANGE / 2 or least < -_LOG_RANGE else 0.0
    floor = shift - _LOG_RANGE
    return [math.exp(entry - shift) if entry >= floor else 0.0 for entry in logarithms], least < floor


def _table(builder: GraphBuilder, factor: str, entries: list[float], shape: tuple[int, ...]) -> int:
    try:
        return builder.table(factor, entries, shape)
    except InputError as error:
        if min(entries) < 0:
            raise InputError(f"{error} If the entries are logarithms, end the file's name in .LG.") from None
        raise


def _kind(words: Words) -> str:
    [kind] = words.take(1, "MARKOV or BAYES")
    if kind.upper() not in _KINDS:
        raise InputError(f"Expected MARKOV or BAYES, but found {quoted(kind)}.{suggestion(kind, _KINDS)}")
    return kind.upper()


def _sizes(words: Words) -> list[int]:
    count = words.integer("the number of variables")
    limits.check("variables", count, limits.VARIABLES)
    sizes = words.integers(count, "each variable's number of states")
    for size in {min(sizes, default=1), max(sizes, default=1)} & set(sizes):
        check_size(sizes.index(size), size)
    return sizes


def _scope(words: Words, factor: str, sizes: list[int]) -> tuple[int, ...]:
    arity = words.integer(f"the number of variables of factor '{factor}'")
    if arity > limits.ARGUMENTS:
        limits.check(f"variables in factor '{factor}'", arity, limits.ARGUMENTS)
    scope = words.integers(arity, f"the variables of factor '{factor}'")
    if scope and max(scope) >= len(sizes):
        raise InputError(
            f"Factor {factor!r} uses variable {max(scope)}, but the file declares "
            f"{counted(len(sizes), 'variable')}, numbered from 0."
        )
    if len(set(scope)) < arity:
        raise InputError(f"Factor {factor!r} lists variable {max(scope, key=scope.count)} twice.")
    check_cells(factor, [sizes[v] for v in scope])
    return tuple(scope)


def _entries(words: Words, factor: str, shape: tuple[int, ...]) -> list[float]:
    cells = words.integer(f"the number of entries of factor '{factor}'")
    if cells != math.prod(shape):
        check_cells(factor, [cells])
        raise InputError(
            f"The table of factor {factor!r} announces {cells:,} entries, but its variables need "
            f"{math.prod(shape):,}. Either that count is wrong, or the table before it has the wrong length."
        )
    return words.as_numbers(words.take(cells, f"the entries of factor '{factor}'"), factor)


def write(graph: FactorGraph) -> Export:
    """Write a Markov network, with every digit that is needed to read each entry back."""
    require_known(graph, "UAI")
    count = len(graph.variable_names)
    lines = ["MARKOV", str(count), " ".join(map(str, graph.sizes.tolist())), str(len(graph.factor_names))]
    offsets, arguments = graph.offsets.tolist(), graph.arguments.tolist()
    lines += (" ".join(map(str, [end - at, *arguments[at:end]])) for at, end in pairwise(offsets))
    tables = [f"\n{table.size}\n{numbers_text(table)}" for table in graph.tables]
    lines += (tables[t] for t in graph.table_of.tolist())
    return Export("\n".join(lines) + "\n", tuple(lost_by_numbering(graph, "UAI", list(range(count)))))


def is_evidence(text: str) -> bool:
    """Say whether a text is only whole numbers, as an evidence file is."""
    return re.fullmatch(r"\s*+[0-9][0-9\s]*+", Words(text).text) is not None


def read_evidence(text: str, graph: FactorGraph) -> tuple[dict[str, str], list[str]]:
    """Return the observations and any warnings. A sample count of 1 may come before the count of pairs."""
    words = Words(text)
    with words.placing_faults():
        numbers = words.as_integers(words.rest(), "each variable and state")
        if len(numbers) > 1 and numbers[0] == 0:
            left = counted(len(numbers) - 1, "number")
            return {}, [f"The count is 0, so nothing is observed, and the {left} after it went unused."]
        evidence: dict[str, str] = {}
        for i in range(_first_pair(numbers), len(numbers), 2):
            words.taken = i + 1
            name, state = _observation(graph, numbers[i], numbers[i + 1])
            if evidence.setdefault(name, state) != state:
                raise InputError(f"Variable {name!r} is observed as both {evidence[name]!r} and {state!r}.")
    return evidence, []


def _first_pair(numbers: list[int]) -> int:
    if not numbers or len(numbers) == 1 + 2 * numbers[0]:
        return 1
    at, samples = 1, 0
    while at < len(numbers):
        at, samples = at + 1 + 2 * numbers[at], samples + 1
    if (at, samples) != (len(numbers), numbers[0]):
        raise InputError(
            "Expected a count and then that many pairs of variable and state, but the count is "
            f"{numbers[0]} and it is followed by {counted(len(numbers) - 1, 'number')}."
        )
    if samples > 1:
        raise InputError(f"The file holds {samples} samples of evidence. Keep only the one to use.")
    return 2


def _observation(graph: FactorGraph, v: int, state: int) -> tuple[str, str]:
    names = graph.variable_names
    if v >= len(names):
        raise InputError(
            f"The evidence names variable {v}, but the model has {counted(len(names), 'variable')}, "
            "numbered from 0."
        )
    if names[v] != f"x{v}" and f"x{v}" in graph.variable_index and re.fullmatch(r"x\d+", names[v]):
        raise InputError(
            f"Variable {v} could be 'x{v}' by its label or {names[v]!r} by its place in the model. "
            "Give the evidence by name, as CSV."
        )
    if state >= graph.sizes[v]:
        raise InputError(
            f"The evidence gives variable {names[v]!r} state {state}, but it has "
            f"{counted(int(graph.sizes[v]), 'state')}, numbered from 0."
        )
    return names[v], graph.states(v)[state]


def write_evidence(graph: FactorGraph) -> Export:
    """Write the evidence alone, to go with the graph's UAI file."""
    observed = np.flatnonzero(graph.evidence != NONE)
    numbers = [len(observed), *np.column_stack([observed, graph.evidence[observed]]).ravel().tolist()]
    omission = "A UAI evidence file holds only the evidence. Write the model to a .uai file as well."
    return Export(" ".join(map(str, numbers)) + "\n", (omission,))
