"""The project's own format, the only one that holds everything in a graph."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from ...base import limits
from ...base.errors import InputError, LifaguError
from ...base.names import state_text, suggestion
from ...edits import with_cause_tables
from ...model.builder import GraphBuilder
from ...model.graph import BOOLEAN, NONE, FactorGraph, Position
from ...transfer import STRATEGIES
from ..export import Export
from ..sheets.spelling import typed_state
from ..text.decoding import on_line, too_deep
from ..text.numbers import number_text, numbers_text
from . import graph_json_rules
from .graph_json_kinds import FILE_KEYS, NODE_KEYS, KindsReader, kinds_parts, label_texts
from .graph_json_values import as_name, as_names, as_number, as_text, block, check_keys, encode, shown
from .json_scan import Document

FORMAT = "lifagu-graph"
VERSION = 3
"""The latest. A graph is written in the oldest version that can hold it."""

_HEADER_KEYS = ("format", "version", "name", "description", "settings")
_FILE_KEYS = (*_HEADER_KEYS, "variables", "tables", "factors", "individuals", "facts", *FILE_KEYS)
_VARIABLE_KEYS = dict.fromkeys(("name", "states", "evidence", "position", *NODE_KEYS)).keys()
_FACTOR_KEYS = dict.fromkeys(
    ("name", "variables", "table", "withheld", "donor", "position", *NODE_KEYS)
).keys()
_SETTING_KEYS = ("theta", "strategy", "tolerance", "given")
_FIRST_STRATEGIES = ("paper", "context")
_STRATEGIES = tuple(STRATEGIES)
_PLAIN_NUMBERS = {int, float}


def read(text: str, name: str = "") -> FactorGraph:
    """Read a graph. It carries its own name, so the file's is not used."""
    document = Document(text)
    try:
        return _Reader(document).graph()
    except LifaguError as error:
        raise on_line(error, document.line) from None


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.builder = GraphBuilder()
        self.variable_positions: dict[str, Position] = {}
        self.factor_positions: dict[str, Position] = {}
        self.choices: dict[str, str] = {}
        self.choice_places: dict[str, int] = {}

    def graph(self) -> FactorGraph:
        document = self.document
        if self._check_header():
            graph = graph_json_rules.read_body(document, _position)
            texts = {key: as_text(document.value(key), key) for key in ("name", "description")}
            return graph.changed(**texts, settings=_settings(document.value("settings")))
        kinds = KindsReader(document)
        for entry in document.items("variables"):
            self._add_variable(entry)
            kinds.add("variable", entry)
        for name, values in document.members("tables"):
            if not isinstance(values, list):
                raise InputError(f"Table {name!r} must be a list of numbers, not {shown(values)}.")
            self.builder.add_table(name, self._entries(values, f"table {name!r}"))
        for entry in document.items("factors"):
            self._add_factor(entry)
            kinds.add("factor", entry)
        for name, factors in document.members("individuals"):
            self.builder.add_individual(name, as_names(factors, "The factors of individual", name))
        self._check_donors()
        graph = self.builder.finish(
            name=as_text(document.value("name"), "name"),
            description=as_text(document.value("description"), "description"),
            choices=self.choices,
            variable_positions=self.variable_positions,
            factor_positions=self.factor_positions,
            facts={name: _facts(name, states) for name, states in document.members("facts")},
            **kinds.finish(),
        )
        kinds.check_representatives(graph)
        settings = _settings(document.value("settings"))
        for name, state in settings.get("given", {}).items():
            # Any other name is of a variable that a query brings in, such as Cohort.eve.
            if name in graph.variable_index:
                settings["given"][name] = typed_state(name, graph.variable(name).states, state)
        return with_cause_tables(graph.changed(settings=settings))

    def _check_header(self) -> bool:
        """Return whether the file holds rules in place of nodes."""
        document = self.document
        if (kind := document.value("format", FORMAT)) != FORMAT:
            raise InputError(f'The "format" must be "{FORMAT}", not {shown(kind)}.')
        version = as_number(document.value("version", VERSION), 'The "version"')
        if version > VERSION:
            raise InputError(
                f"This file has format version {version:g}, from a newer LIFAGU. "
                f"This one reads up to version {VERSION}: upgrade it to open the file."
            )
        if version not in range(1, VERSION + 1):
            raise InputError(f'The "version" must be from 1 to {VERSION}, not {version:g}.')
        only_rules = (
            version == 3
            and "rules" in document.starts
            and not {"variables", "factors"} & set(document.starts)
        )
        for key, start in document.starts.items():
            document.position = start
            check_keys(
                [key], (*_HEADER_KEYS, *graph_json_rules.KEYS) if only_rules else _FILE_KEYS, "The file"
            )
        for key in () if only_rules else ("variables", "factors"):
            if key not in document.starts or document.text.startswith("null", document.starts[key]):
                document.position = document.starts.get(key, 0)
                raise InputError(f'The file has no "{key}" list.')
        return only_rules

    def _add_variable(self, entry: Any) -> None:
        name = _named(entry, "Variable", len(self.builder.variables), _VARIABLE_KEYS)
        states, evidence = entry.get("states", BOOLEAN), entry.get("evidence")
        if not isinstance(states, list | tuple):
            raise InputError(f"The states of variable {name!r} must be a list, not {shown(states)}.")
        if isinstance(evidence, list | dict):
            raise InputError(f"The evidence of variable {name!r} must be one state, not {shown(evidence)}.")
        self.builder.add_variable(name, states)
        if evidence is not None:
            self.builder.observe(name, typed_state(name, self.builder.states(-1), evidence))
        if entry.get("position") is not None:
            self.variable_positions[name] = _position(entry["position"], f"variable {name!r}")

    def _add_factor(self, entry: Any) -> None:
        name = _named(entry, "Factor", len(self.builder.factors), _FACTOR_KEYS)
        if "variables" not in entry:
            raise InputError(f'Factor {name!r} has no "variables" list.')
        if "table" not in entry:
            raise InputError(f'Factor {name!r} has no "table". Write "table": null if it is unknown.')
        table, withheld = self._table(entry["table"], name), None
        if len(entry) > 3:
            withheld = self._table(entry.get("withheld"), name)
            self._note_extras(name, entry)
        scope = as_names(entry["variables"], "The variables of factor", name)
        self.builder.add_factor(name, scope, table, withheld)

    def _note_extras(self, name: str, entry: dict[str, Any]) -> None:
        for key in ("withheld", "donor"):
            if entry.get(key) is not None and entry["table"] is not None:
                raise InputError(f'Factor {name!r} has a table, but "{key}" is only for unknown factors.')
        if entry.get("donor") is not None:
            [self.choices[name]] = as_names([entry["donor"]], "The donor of factor", name)
            self.choice_places[name] = self.document.position
        if entry.get("position") is not None:
            self.factor_positions[name] = _position(entry["position"], f"factor {name!r}")

    def _check_donors(self) -> None:
        for factor, donor in self.choices.items():
            if donor not in self.builder.factors:
                self.document.position = self.choice_places[factor]
                raise InputError(
                    f"The donor of factor {factor!r} is {donor!r}, which is not a factor."
                    + suggestion(donor, self.builder.factors)
                )

    def _table(self, value: Any, factor: str) -> Any:
        if value is None or isinstance(value, str):
            return value
        if not isinstance(value, list):
            raise InputError(
                f"The table of factor {factor!r} must be a list of numbers, the name of a table or null, "
                f"not {shown(value)}."
            )
        return self._entries(value, f"the table of factor {factor!r}")

    def _entries(self, values: list[Any], place: str, depth: int = 1) -> list[Any]:
        if _PLAIN_NUMBERS.issuperset(map(type, values)):
            return values
        if depth >= limits.NESTING:
            raise too_deep(self.document.line)
        return [
            self._entries(value, place, depth + 1)
            if isinstance(value, list)
            else as_number(value, f"Entry {i + 1} of {place}")
            for i, value in enumerate(values)
        ]


def _named(entry: Any, kind: str, before: int, keys: Any) -> str:
    """Check an entry's keys, and return its name."""
    if type(entry) is not dict:
        raise InputError(f'{kind} number {before + 1} must be like {{"name": …}}, not {shown(entry)}.')
    name = entry.get("name")
    if not entry.keys() <= keys:
        check_keys(entry, keys, f"{kind} {name!r}" if type(name) is str else f"{kind} number {before + 1}")
    if type(name) is str:
        return name
    if type(name) is int:
        return str(name)
    fault = 'has no "name"' if name is None else f"needs text as its name, not {shown(name)}"
    raise InputError(f"{kind} number {before + 1} {fault}.")


def _position(value: Any, owner: str) -> Position:
    if isinstance(value, list) and len(value) == 2:
        x, y = (as_number(part, f"The position of {owner}") for part in value)
        if math.isfinite(x) and math.isfinite(y):
            return x, y
    raise InputError(f"The position of {owner} must be two finite numbers, [x, y], not {shown(value)}.")


def _facts(column: str, value: Any) -> dict[str, str]:
    if not (isinstance(value, dict) and all(isinstance(state, str) for state in value.values())):
        raise InputError(f'The facts of {column!r} must be like {{"ann": "yes"}}, not {shown(value)}.')
    return {as_name(name, 'A name among the "facts"'): as_text(state, name) for name, state in value.items()}


def _settings(value: Any) -> dict[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise InputError(f'The "settings" must be an object in {{ }}, not {shown(value)}.')
    check_keys(value, _SETTING_KEYS, 'The "settings" object')
    if "theta" in value:
        value["theta"] = as_number(value["theta"], 'The setting "theta"')
        if not 0 <= value["theta"] <= 1:
            raise InputError(f'The setting "theta" must be from 0 to 1, not {value["theta"]:g}.')
    if (strategy := value.get("strategy", _STRATEGIES[0])) not in _STRATEGIES:
        raise InputError(
            f'The setting "strategy" must be {" or ".join(_STRATEGIES)}, not {shown(strategy)}.'
            + suggestion(str(strategy), _STRATEGIES)
        )
    if value.get("tolerance") is not None:
        value["tolerance"] = as_number(value["tolerance"], 'The setting "tolerance"')
        if not 0 <= value["tolerance"] < math.inf:
            raise InputError(
                f'The setting "tolerance" must be a number from 0 up, not {value["tolerance"]:g}.'
            )
    settings = {key: value[key] for key in _SETTING_KEYS if value.get(key) is not None}
    if given := _given(settings.pop("given", None)):
        settings["given"] = given
    return settings


def _given(value: Any) -> dict[str, str]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f'The setting "given" must be like {{"Fever": "true"}}, not {shown(value)}.')
    for name, state in (value or {}).items():
        if state is None or isinstance(state, list | dict):
            raise InputError(f'The setting "given" must have one state for {name!r}, not {shown(state)}.')
    return {
        as_name(name, 'A key of "given"'): as_text(state_text(s), name) for name, s in (value or {}).items()
    }


def write(graph: FactorGraph) -> Export:
    """Write a graph with one line for each variable, table, factor and individual."""
    settings, rules = _settings(dict(graph.annotations.settings)), graph.compiled if graph.omitted else None
    kinds = [] if rules else kinds_parts(graph)
    newer_strategy = settings.get("strategy", "paper") not in _FIRST_STRATEGIES
    version = 2 if kinds or newer_strategy or {"tolerance", "given"} & settings.keys() else 1
    version = 3 if rules or graph.annotations.facts else version
    header = {"format": FORMAT, "version": version, "name": graph.name, "description": graph.description}
    parts = [f'"{key}": {encode(value)}' for key, value in header.items() if value]
    if settings:
        parts.append(f'"settings": {encode(settings)}')
    parts += graph_json_rules.body_parts(graph, rules) if rules else [*kinds, *_node_parts(graph)]
    return Export("{\n  " + ",\n  ".join(parts) + "\n}\n")


def _node_parts(graph: FactorGraph) -> list[str]:
    parts = []
    variables = [encode(name) for name in graph.variable_names]
    parts.append(block("variables", "[]", _variable_lines(graph, variables)))
    named = [(name, table) for name, table in zip(graph.table_names, graph.tables) if name is not None]
    if named:
        lines = (f"{encode(name)}: [{numbers_text(table, ', ')}]" for name, table in named)
        parts.append(block("tables", "{}", lines))
    parts.append(block("factors", "[]", _factor_lines(graph, variables)))
    if graph.individual_names:
        lines = (f"{encode(name)}: {encode(factors)}" for name, factors in graph.individuals.items())
        parts.append(block("individuals", "{}", lines))
    if facts := graph.annotations.facts:
        parts.append(block("facts", "{}", (f"{encode(name)}: {encode(own)}" for name, own in facts.items())))
    return parts


def _variable_lines(graph: FactorGraph, names: list[str]) -> Iterator[str]:
    ranges = [encode(states) for states in graph.ranges]
    labels = label_texts(graph, "variable")
    for v, (r, state) in enumerate(zip(graph.range_of.tolist(), graph.evidence.tolist())):
        evidence = "" if state == NONE else f', "evidence": {encode(graph.ranges[r][state])}'
        position = _position_text(graph.annotations.variable_positions, graph.variable_names[v])
        yield f'{{"name": {names[v]}, "states": {ranges[r]}{evidence}{labels[v]}{position}}}'


def _factor_lines(graph: FactorGraph, variables: list[str]) -> Iterator[str]:
    tables = [
        f"[{numbers_text(table, ', ')}]" if name is None else encode(name)
        for name, table in zip(graph.table_names, graph.tables)
    ]
    offsets, arguments = graph.offsets.tolist(), graph.arguments.tolist()
    labels = label_texts(graph, "factor")
    for f, (name, t) in enumerate(zip(graph.factor_names, graph.table_of.tolist())):
        scope = ", ".join([variables[v] for v in arguments[offsets[f] : offsets[f + 1]]])
        table = "null" if t == NONE else tables[t]
        if t == NONE and graph.withheld_of[f] != NONE:
            table += f', "withheld": {tables[graph.withheld_of[f]]}'
        if t == NONE and name in graph.choices and graph.choices[name] in graph.factor_index:
            table += f', "donor": {encode(graph.choices[name])}'
        position = _position_text(graph.annotations.factor_positions, name)
        yield f'{{"name": {encode(name)}, "variables": [{scope}], "table": {table}{labels[f]}{position}}}'


def _position_text(positions: Mapping[str, Position], name: str) -> str:
    if name not in positions or not all(map(math.isfinite, positions[name])):
        return ""
    return f', "position": [{", ".join(map(number_text, positions[name]))}]'
