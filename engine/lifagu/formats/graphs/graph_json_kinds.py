"""The keys of a graph file that say who is who: types, kinds, cohorts and the rules."""

from collections import Counter
from dataclasses import asdict, replace
from itertools import combinations
from typing import Any

import numpy as np

from ...base.arrays import NONE, Groups
from ...base.errors import InputError
from ...base.names import counted
from ...model.graph import FactorGraph
from ...model.kinds import Kind, Kinds, Label, NodeKinds, Rules, Run, SubjectType, declare
from .graph_json_values import as_name, as_names, as_number, as_object, as_text, block, encode, shown
from .json_scan import Document

FILE_KEYS = ("reads_names", "rules", "types", "kinds", "cohorts")
NODE_KEYS = ("kind", "subjects", "types")

_TYPE_KEYS = ("members", "numbered", "stand_ins", "singled_out", "fixed_by", "widest")
_KIND_KEYS = ("name", "of", "types", "rule", "default")
_RULES_KEYS = ("language", "text", "database", "closed")
_NODES = ("variable", "factor")
_LANGUAGES = ("blog", "mln")
_DEFAULT_TYPE = "individual"
_MOST_SUBJECTS = 32
_HIGHEST_NUMBER = 10**15
_MOST_RUNS = 1_000


class KindsReader:
    """Reads the types and the kinds, then each node's label as the node is read."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._types: dict[str, SubjectType] = {}
        self._members: dict[str, list[str]] = {}
        self._type_of: dict[str, str] = {}
        self._kinds: dict[tuple[str, str, int], list[Label]] = {}
        """By the sort of node, the kind's name and its number of subjects."""
        self._labels: dict[str, list[Label | None]] = {node: [] for node in _NODES}
        self._variable_of: dict[Label, str] = {}
        for name, entry in document.members("types"):
            self._add_type(as_name(name, "A type"), as_object(entry, _TYPE_KEYS, f"Type {name!r}"))
        for entry in document.items("kinds"):
            self._add_kind(as_object(entry, _KIND_KEYS, "A kind"))

    def _add_type(self, name: str, entry: dict[str, Any]) -> None:
        if name in self._types:
            raise InputError(f"The type name {name!r} is used twice.")
        members, representatives, singled_out = (
            _distinct_names(entry.get(key, []), f'The "{key}" of type', name)
            for key in ("members", "stand_ins", "singled_out")
        )
        subject_type = self._types[name] = SubjectType(
            name,
            _runs(entry.get("numbered", []), name),
            tuple(representatives),
            as_text(entry.get("fixed_by"), "fixed_by"),
            tuple(singled_out),
            _whole(entry.get("widest", 0), f'The "widest" of type {name!r}'),
        )
        held = set(members)
        for member in representatives:
            if member not in held or not subject_type.numbers(member):
                raise InputError(
                    f'The representative {member!r} of type {name!r} must be among its "members", '
                    'and "numbered".'
                )
        if subject_type.runs and not representatives:
            raise InputError(f'Type {name!r} is "numbered", so it needs "stand_ins" for those not listed.')
        self._members[name] = members
        self._type_of = dict.fromkeys(members, name) | self._type_of

    def _add_kind(self, entry: dict[str, Any]) -> None:
        name = as_name(entry.get("name"), 'The "name" of a kind')
        if (node := entry.get("of")) not in _NODES:
            raise InputError(f'Kind {name!r} must be "of" a "variable" or a "factor", not {shown(node)}.')
        types = _names(entry.get("types", []), "The types of kind", name)
        rule, default = as_text(entry.get("rule"), "rule"), as_text(entry.get("default"), "default")
        self._kinds.setdefault((node, name, len(types)), []).append(Label(name, (), types, rule, default))

    def add(self, node: str, entry: dict[str, Any]) -> None:
        """Note the label of the next "variable" or "factor"."""
        label = None
        if "kind" in entry or "subjects" in entry or "types" in entry:
            name = str(entry["name"])
            label = self._label(node, name, entry)
            if node == "variable" and self._variable_of.setdefault(label, name) != name:
                raise InputError(
                    f"Variables {self._variable_of[label]!r} and {name!r} have the same kind and subjects."
                )
        self._labels[node].append(label)

    def _label(self, node: str, name: str, entry: dict[str, Any]) -> Label:
        kind = as_name(entry.get("kind"), f'The "kind" of {node} {name!r}')
        subjects = _names(entry.get("subjects", []), f"The subjects of {node}", name)
        if len(subjects) > _MOST_SUBJECTS:
            raise InputError(f"The {node} {name!r} has more than {_MOST_SUBJECTS} subjects.")
        listed = self._kinds.get((node, kind, len(subjects)), [])
        if "types" in entry:
            types = _names(entry["types"], f"The types of {node}", name)
            if len(types) != len(subjects):
                raise InputError(
                    f"The {node} {name!r} has {counted(len(subjects), 'subject')}, "
                    f"but {counted(len(types), 'type')}."
                )
            listed = [label for label in listed if label.types == types]
        elif len(listed) > 1:
            raise InputError(f'Several kinds are named {kind!r}, so {node} {name!r} needs its "types".')
        else:
            types = tuple([self._type_of.get(subject, _DEFAULT_TYPE) for subject in subjects])
        return replace(listed[0], subjects=subjects) if listed else Label(kind, subjects, types)

    def finish(self) -> dict[str, Any]:
        """Return the graph's fields."""
        variables, factors = (self._labels[node] for node in _NODES)
        declared = None
        if self._types or any(variables) or any(factors):
            declared = declare(variables, factors, self._types.values(), self._members)
        if type(reads_names := self._document.value("reads_names", True)) is not bool:
            raise InputError(f'The value of "reads_names" must be true or false, not {shown(reads_names)}.')
        return {
            "declared": declared,
            "reads_names": reads_names,
            "rules": rules_in(self._document.value("rules")),
            "cohorts": cohorts_in(self._document),
        }

    def check_representatives(self, graph: FactorGraph) -> None:
        """Refuse evidence on a representative, unless it is what is observed of everybody who is not held."""
        if not graph.samples or (kinds := graph.declared) is None:
            return
        for v in np.flatnonzero(kinds.variables.naming(kinds.all_representatives)).tolist():
            name, default = graph.variable_names[v], kinds.variables.kinds[kinds.variables.kind_of[v]].default
            if (graph.variable(name).evidence or "") != default:
                self._document.position = self._document.starts["types"]
                wanted = (
                    f"the default of its kind, {default!r}, as its evidence" if default else "no evidence"
                )
                raise InputError(f"Variable {name!r} is about a representative, so it must have {wanted}.")


def cohorts_in(document: Document) -> dict[str, tuple[str, ...]]:
    cohorts: dict[str, tuple[str, ...]] = {}
    cohort_of: dict[str, str] = {}
    for key, members in document.members("cohorts"):
        if (name := as_name(key, "A cohort")) in cohorts:
            raise InputError(f"The cohort name {name!r} is used twice.")
        cohorts[name] = tuple(_distinct_names(members, "The individuals of cohort", name))
        for member in cohorts[name]:
            if cohort_of.setdefault(member, name) != name:
                raise InputError(f"{member!r} is in two cohorts, {cohort_of[member]!r} and {name!r}.")
    return cohorts


def _names(values: Any, what: str, owner: str) -> tuple[str, ...]:
    names = as_names(values, what, owner)
    return tuple([n if n.isalnum() else as_name(n, f"Each of t{what[1:]} {owner!r}") for n in names])


def _distinct_names(values: Any, what: str, owner: str) -> list[str]:
    return list(dict.fromkeys(_names(values, what, owner)))


def _whole(value: Any, what: str) -> int:
    number = as_number(value, what)
    if not (0 <= number <= _HIGHEST_NUMBER and number == int(number)):
        raise InputError(f"{what} must be a whole number from 0 to 10^15, not {shown(value)}.")
    return int(number)


def _runs(value: Any, name: str) -> tuple[Run, ...]:
    what = f'"numbered" of type {name!r}'
    if type(value) is not list or len(value) > _MOST_RUNS:
        raise InputError(f"The {what} must be a list of at most {_MOST_RUNS:,} runs, not {shown(value)}.")
    runs = []
    for entry in value:
        entry = as_object(entry, ("prefix", "first", "last"), f"A run in the {what}")
        first, last = (_whole(entry.get(key), f'The "{key}" in the {what}') for key in ("first", "last"))
        if last < first:
            raise InputError(f"The {what} ends at {last:,}, before it begins at {first:,}.")
        runs.append(Run(as_text(entry.get("prefix"), "prefix"), first, last))
    if any(one.may_overlap(other) for one, other in combinations(runs, 2)):
        raise InputError(f"Two runs in the {what} could give the same name.")
    return tuple(runs)


def rules_in(value: Any) -> Rules | None:
    if value is None:
        return None
    entry = as_object(value, _RULES_KEYS, 'The value of "rules"')
    if (language := entry.get("language")) not in _LANGUAGES:
        raise InputError(f'The "language" of the rules must be "blog" or "mln", not {shown(language)}.')
    text, database = (as_text(entry.get(key), key) for key in ("text", "database"))
    return Rules(language, text, database, _names(entry.get("closed", []), 'The "closed" of', "rules"))


def kinds_parts(graph: FactorGraph) -> list[str]:
    """Return the text of each of `FILE_KEYS` that the graph uses."""
    parts = [] if graph.reads_names else ['"reads_names": false']
    if graph.annotations.rules is not None:
        parts.append(f'"rules": {filled_in(asdict(graph.annotations.rules))}')
    if (kinds := graph.declared) is not None and (kinds.types or _kind_lines(kinds)):
        members = Groups(kinds.type_of, len(kinds.types))
        lines = (
            f"{encode(own.name)}: {_type_text(own, [kinds.subject_names[s] for s in members[t].tolist()])}"
            for t, own in enumerate(kinds.types)
        )
        parts.append(block("types", "{}", lines))
        parts.append(block("kinds", "[]", _kind_lines(kinds)))
    return [*parts, *cohorts_parts(graph)]


def cohorts_parts(graph: FactorGraph) -> list[str]:
    lines = [f"{encode(name)}: {encode(members)}" for name, members in graph.cohorts.items()]
    return [block("cohorts", "{}", lines)] if lines else []


def filled_in(entry: dict[str, Any]) -> str:
    return encode({key: value for key, value in entry.items() if value})


def _type_text(own: SubjectType, members: list[str]) -> str:
    runs = [asdict(run) for run in own.runs]
    values = members, runs, own.representatives, own.singled_out, own.fixed_by, own.widest
    return filled_in(dict(zip(_TYPE_KEYS, values)))


def _nodes(kinds: Kinds, node: str) -> NodeKinds:
    return kinds.variables if node == "variable" else kinds.factors


def _in_use(nodes: NodeKinds) -> list[Kind]:
    return [nodes.kinds[k] for k in dict.fromkeys(nodes.kind_of.tolist()) if k != NONE]


def _kind_lines(kinds: Kinds) -> list[str]:
    """Return a line for each kind that some node has."""
    lines = []
    for node in _NODES:
        for kind in _in_use(_nodes(kinds, node)):
            values = kind.name, node, [kinds.types[t].name for t in kind.types], kind.rule, kind.default
            lines.append(filled_in(dict(zip(_KIND_KEYS, values))))
    return lines


def label_texts(graph: FactorGraph, node: str) -> list[str]:
    """Return what each "variable" or "factor" adds to its line."""
    if (kinds := graph.declared) is None:
        return [""] * len(graph.variable_names if node == "variable" else graph.factor_names)
    nodes, subjects = _nodes(kinds, node), [encode(name) for name in kinds.subject_names]
    uses = Counter((kind.name, len(kind.types)) for kind in _in_use(nodes))
    kind_texts = []
    for kind in nodes.kinds:
        kind_texts.append(f', "kind": {encode(kind.name)}')
        if uses[kind.name, len(kind.types)] > 1:
            kind_texts[-1] += f', "types": {encode([kinds.types[t].name for t in kind.types])}'
    texts = []
    for k, row in zip(nodes.kind_of.tolist(), nodes.subjects.tolist()):
        about = ", ".join([subjects[s] for s in row if s != NONE])
        texts.append("" if k == NONE else kind_texts[k] + (about and f', "subjects": [{about}]'))
    return texts
