"""The door to a factor graph: everything is validated here, and the culprit is named."""

import hashlib
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base import limits
from ..base.arrays import Floats, ints
from ..base.errors import InputError
from ..base.names import find_state, state_text, suggestion
from .graph import BOOLEAN, NONE, FactorGraph

# Entries that were seen before need no second check. Only this many small tables are remembered.
_REMEMBERED = 10_000
_SMALL_TABLE = 256
_BROKEN_CHARACTER = re.compile("[\ud800-\udfff]")


def build(
    variables: Mapping[str, Sequence[str]] | Iterable[str],
    factors: Mapping[str, tuple[Sequence[str], ArrayLike | None]],
    *,
    evidence: Mapping[str, str] | None = None,
    individuals: Mapping[str, Iterable[str]] | None = None,
    name: str = "",
) -> FactorGraph:
    """Build a graph from arrays. Variables given by name alone are Boolean; a table of None is unknown.

    A table has one axis per variable, or is flat with the last variable changing fastest.

    >>> build(["A", "B", "C"], {"f1": (["A", "B"], [[1, 2], [3, 4]]), "f2": (["C", "B"], None)})
    <FactorGraph '': 3 variables, 2 factors, 1 unknown>
    """
    if isinstance(variables, str) or not isinstance(variables, Iterable):
        raise InputError("The variables must be a list of names, or a mapping from names to states.")
    for what, given in (
        ("factors", factors),
        ("evidence", evidence or {}),
        ("individuals", individuals or {}),
    ):
        if not isinstance(given, Mapping):
            raise InputError(f"The {what} must be a mapping from names, not {type(given).__name__}.")
    builder = GraphBuilder()
    for variable in variables:
        builder.add_variable(variable, variables[variable] if isinstance(variables, Mapping) else BOOLEAN)
    for variable, state in (evidence or {}).items():
        builder.observe(variable, state)
    for factor, entry in factors.items():
        if not isinstance(entry, tuple | list) or len(entry) != 2:
            raise InputError(f"Factor {factor!r} must be a pair of its variables and its table.")
        builder.add_factor(factor, *entry)
    for individual, members in (individuals or {}).items():
        builder.add_individual(individual, members)
    return builder.finish(name=str(name))


def checked_table(values: ArrayLike, place: str) -> Floats:
    """Return a write-protected copy of a table's entries, or refuse naming `place`."""
    what = f"cells in {place[0].lower()}{place[1:]}"
    if isinstance(values, np.ndarray):
        limits.check(what, values.size, limits.TABLE_CELLS)
        if values.dtype.kind == "c":
            raise InputError(f"{place} must hold real numbers, not complex ones.")
    try:
        table = np.array(values, dtype=np.float64, order="C")
    except OverflowError:
        raise InputError(f"{place} has a number too large to hold. Scale the table down.") from None
    except (TypeError, ValueError):
        raise InputError(f"{place} must hold only numbers, in rows of equal length.") from None
    limits.check(what, table.size, limits.TABLE_CELLS)
    if not table.size:
        raise InputError(f"{place} is empty.")
    if not (table.min() >= 0 and 0 < table.max() < math.inf):
        bad = np.flatnonzero(~np.isfinite(table) | (table < 0))
        if not len(bad):
            raise InputError(f"{place} is all zeros. At least one entry must be positive.")
        value = table.flat[bad[0]]
        fault = "negative" if value < 0 else "not finite"
        raise InputError(f"{place} has {value:g} at entry {bad[0] + 1}, which is {fault}.")
    table += 0.0  # -0.0 becomes 0.0, so equal tables have equal bytes
    table.flags.writeable = False
    return table


class GraphBuilder:
    """Collects variables, then tables and factors, then individuals."""

    def __init__(self) -> None:
        self.variables: dict[str, int] = {}
        self.factors: dict[str, int] = {}
        self._ranges: dict[tuple[str, ...], int] = {}
        self._states: list[tuple[str, ...]] = []
        self._range_of: list[int] = []
        self._sizes: list[int] = []
        self._evidence: list[int] = []
        self._offsets = [0]
        self._arguments: list[int] = []
        self._tables: list[Floats] = []
        self._table_names: list[str | None] = []
        self._named: dict[str, int] = {}
        self._nested: dict[int, tuple[int, ...]] = {}
        self._unnamed: dict[bytes, int] = {}
        self._seen: dict[tuple[Any, ...], int] = {}
        self._cells = 0
        self._state_count = 0
        self._table_of: list[int] = []
        self._withheld_of: list[int] = []
        self._individuals: dict[str, int] = {}
        self._individual_of: list[int] = []

    def add_variable(self, name: str, states: Sequence[str] = BOOLEAN, evidence: object = None) -> None:
        _check_new("variable", name, self.variables)
        limits.check("variables", len(self.variables) + 1, limits.VARIABLES)
        r = self._range(name, states)
        key = self._states[r]
        self._state_count += len(key)
        limits.check("states in all variables together", self._state_count, limits.MODEL_STATES)
        self._evidence.append(NONE if evidence is None else find_state(name, key, evidence))
        self.variables[name] = len(self._sizes)
        self._range_of.append(r)
        self._sizes.append(len(key))

    def states(self, v: int) -> tuple[str, ...]:
        """Return the states of a variable that has been added."""
        return self._states[self._range_of[v]]

    def observe(self, name: str, state: object) -> None:
        if name not in self.variables:
            raise InputError(
                f"The evidence names {name!r}, which is not a variable."
                + suggestion(str(name), self.variables)
            )
        v = self.variables[name]
        self._evidence[v] = find_state(name, self.states(v), state)

    def add_table(self, name: str, values: ArrayLike) -> None:
        """Add a table that factors can share by its name."""
        _check_new("table", name, self._named)
        table = checked_table(values, f"Table {name!r}")
        self._named[name] = self._hold(table.reshape(-1), name)
        if table.ndim > 1:
            self._nested[self._named[name]] = table.shape

    def add_factor(
        self,
        name: str,
        variables: Sequence[str],
        table: ArrayLike | str | None,
        withheld: ArrayLike | str | None = None,
    ) -> None:
        """Add a factor whose table is entries, the name of a shared table, or None for unknown."""
        _check_new("factor", name, self.factors)
        scope = self.scope(name, variables)
        shape = self.shape(name, scope)
        self.add_checked_factor(
            name, scope, self.table(name, table, shape), self.table(name, withheld, shape)
        )

    def add_checked_factor(self, name: str, scope: Sequence[int], table: int, withheld: int = NONE) -> None:
        """Add a factor under a new name, from distinct variables' indices and what `table` returned."""
        limits.check("factors", len(self.factors) + 1, limits.FACTORS)
        self.factors[name] = len(self._table_of)
        self._table_of.append(table)
        self._withheld_of.append(withheld)
        self._individual_of.append(NONE)
        self._arguments += scope
        self._offsets.append(len(self._arguments))

    def add_individual(self, name: str, factors: Iterable[str]) -> None:
        _check_new("individual", name, self._individuals)
        if isinstance(factors, str) or not isinstance(factors, Iterable):
            raise InputError(f"Individual {name!r} must have a list of factors, not {factors!r}.")
        own = self._individuals[name] = len(self._individuals)
        for factor in factors:
            if not isinstance(factor, str) or factor not in self.factors:
                raise InputError(
                    f"Individual {name!r} lists {factor!r}, which is not a factor."
                    + suggestion(str(factor), self.factors)
                )
            other = self._individual_of[self.factors[factor]]
            if other not in (NONE, own):
                raise InputError(
                    f"Factor {factor!r} is in two individuals, {list(self._individuals)[other]!r} "
                    f"and {name!r}. It can belong to only one."
                )
            self._individual_of[self.factors[factor]] = own

    def finish(self, **details: Any) -> FactorGraph:
        """Return the graph. `details` are its optional fields and its annotations, such as `name`."""
        graph = FactorGraph(
            variable_names=tuple(self.variables),
            ranges=tuple(self._states),
            range_of=ints(self._range_of),
            evidence=ints(self._evidence),
            factor_names=tuple(self.factors),
            offsets=ints(self._offsets),
            arguments=ints(self._arguments),
            tables=tuple(self._tables),
            table_names=tuple(self._table_names),
            table_of=ints(self._table_of),
            withheld_of=ints(self._withheld_of),
            individual_names=tuple(self._individuals),
            individual_of=ints(self._individual_of),
        ).changed(**details)
        graph.__dict__.update(variable_index=self.variables, factor_index=self.factors)
        return graph

    def scope(self, factor: str, variables: Sequence[str]) -> list[int]:
        """Return the indices of a factor's variables, which must be declared and distinct."""
        if not isinstance(variables, list | tuple | np.ndarray) or not len(variables):
            raise InputError(f"Factor {factor!r} needs a list of at least one variable.")
        if len(variables) > limits.ARGUMENTS:
            limits.check(f"variables in factor {factor!r}", len(variables), limits.ARGUMENTS)
        try:
            scope = [self.variables[variable] for variable in variables]
        except TypeError:
            raise InputError(f"The variables of factor {factor!r} must be given by name.") from None
        except KeyError as error:
            raise InputError(
                f"Factor {factor!r} uses {error.args[0]!r}, which is not a declared variable."
                + suggestion(str(error.args[0]), self.variables)
            ) from None
        if len(set(scope)) < len(scope):
            twice = next(name for i, name in enumerate(variables) if name in variables[:i])
            raise InputError(f"Factor {factor!r} lists variable {twice!r} twice.")
        return scope

    def shape(self, factor: str, scope: Sequence[int]) -> tuple[int, ...]:
        """Return the shape of a factor's table, which must be within the limit."""
        shape = tuple([self._sizes[v] for v in scope])
        check_cells(factor, shape)
        return shape

    def table(self, factor: str, table: ArrayLike | str | None, shape: tuple[int, ...]) -> int:
        """Check a factor's table and return its index. Equal entries are held once."""
        if table is None:
            return NONE
        if isinstance(table, str):
            if table not in self._named:
                raise InputError(
                    f"Factor {factor!r} uses table {table!r}, which is not declared."
                    + suggestion(table, self._named)
                )
            t = self._named[table]
            _check_shape(factor, self._nested.get(t, self._tables[t].shape), shape)
            return t
        entries = _small_and_flat(table)
        if entries in self._seen:
            _check_shape(factor, (len(entries),), shape)
            return self._seen[entries]
        values = checked_table(table, f"The table of factor {factor!r}")
        _check_shape(factor, values.shape, shape)
        t = self._hold_once(values.reshape(-1))
        if entries and len(self._seen) < _REMEMBERED:
            self._seen[entries] = t
        return t

    def _hold_once(self, table: Floats) -> int:
        small = table.size <= _SMALL_TABLE
        # A digest's odd length keeps it apart from the bytes of any table.
        key = table.tobytes() if small else hashlib.blake2b(table.data, digest_size=33).digest()
        if key not in self._unnamed:
            self._unnamed[key] = self._hold(np.frombuffer(key) if small else table, None)
        return self._unnamed[key]

    def _hold(self, table: Floats, name: str | None) -> int:
        self._cells += table.size
        limits.check("cells in all tables together", self._cells, limits.MODEL_CELLS)
        self._tables.append(table)
        self._table_names.append(name)
        return len(self._tables) - 1

    def _range(self, variable: str, states: Sequence[str]) -> int:
        if isinstance(states, str | set | frozenset) or not hasattr(states, "__len__"):
            raise InputError(f"The states of variable {variable!r} must be a list, not {states!r}.")
        if len(states) > limits.STATES:
            limits.check(f"states of variable {variable!r}", len(states), limits.STATES)
        try:
            return self._ranges[tuple(states)]
        except (KeyError, TypeError):
            key = _checked_states(variable, states)
        if key not in self._ranges:
            self._ranges[key] = len(self._states)
            self._states.append(key)
        return self._ranges[key]


def check_cells(factor: str, shape: Sequence[int]) -> int:
    """Return the number of cells in a factor's table, or refuse if it is past the limit."""
    cells = math.prod(shape)
    if cells > limits.TABLE_CELLS:
        limits.check(f"cells in the table of factor {factor!r}", cells, limits.TABLE_CELLS)
    return cells


def _small_and_flat(table: object) -> tuple[Any, ...]:
    """Return a short list of plain numbers as a key, and () for any other table."""
    if type(table) is list and len(table) <= _SMALL_TABLE and {int, float}.issuperset(map(type, table)):
        return tuple(table)
    return ()


def _check_new(kind: str, name: str, taken: Mapping[str, int]) -> None:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"The name of {kind} number {len(taken) + 1} must be some text, not {name!r}.")
    if not name.isascii() and _BROKEN_CHARACTER.search(name):
        raise InputError(f"The {kind} name {name!r} holds half of a character.")
    if name in taken:
        raise InputError(f"The {kind} name {name!r} is used twice.")


def _checked_states(variable: str, given: Sequence[object]) -> tuple[str, ...]:
    for value in given:
        if not isinstance(value, str | numbers.Real | np.bool_) or _BROKEN_CHARACTER.search(str(value)):
            raise InputError(f"Each state of variable {variable!r} must be a name, not {value!r:.40}.")
    states = tuple(map(state_text, given))
    if not states or not all(state.strip() for state in states):
        raise InputError(f"Variable {variable!r} needs at least one state, and each needs a name.")
    seen: set[str] = set()
    for state in states:
        if state in seen:
            raise InputError(f"Variable {variable!r} lists state {state!r} twice.")
        seen.add(state)
    return states


def _check_shape(factor: str, given: tuple[int, ...], shape: tuple[int, ...]) -> None:
    if given == shape or given == (math.prod(shape),):
        return
    needed = " × ".join(map(str, shape))
    if len(given) > 1:
        raise InputError(
            f"The table of factor {factor!r} is nested as {' × '.join(map(str, given))}, "
            f"but its variables need {needed}."
        )
    raise InputError(
        f"The table of factor {factor!r} has {math.prod(given):,} entries, "
        f"but its variables need {math.prod(shape):,} ({needed})."
    )
