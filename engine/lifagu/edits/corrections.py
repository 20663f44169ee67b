"""Correcting who is who. A correction declares the kinds of all the nodes of its sort."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from ..base.arrays import NONE
from ..base.errors import InputError
from ..base.names import suggestion
from ..base.options import check_choice, check_whole
from ..model.graph import FactorGraph
from ..model.kinds import Kinds, Label, Run, declare
from ..model.kinds.labels import labels_of
from ..model.kinds.summary import Node
from .upkeep import factors_named, new_name, variables_named, with_present_cohorts

Labels = list[Label | None]
_LARGEST_SIZE = 10**15


def set_kind(
    graph: FactorGraph,
    kind: str,
    *,
    variables: Iterable[str] = (),
    factors: Iterable[str] = (),
    subjects: Sequence[str] | None = None,
) -> FactorGraph:
    """Give some nodes a kind, and these `subjects` unless it is None. A new name makes a new subject."""
    _require_whole(graph)
    kind, kinds = new_name("kind", kind, ()), graph.kinds
    about = None if subjects is None else tuple(new_name("subject", name, ()) for name in subjects)

    def relabelled(labels: Labels, nodes: list[int]) -> Labels:
        peers = {len(label.types): label for label in labels if label and label.kind == kind}
        for node in nodes:
            own = labels[node] or Label(kind)
            names, types = own.subjects, own.types
            if about is not None:
                names, types = about, _types_of(kinds, about, peers.get(len(about)))
            peer = peers.get(len(types))
            like = peer if peer and peer.types == types else Label(kind, (), types)
            labels[node] = replace(like, subjects=names)
        return labels

    if chosen := variables_named(graph, variables).tolist():
        graph = declaring(graph, variables=relabelled(labels_of(kinds, kinds.variables), chosen))
    if chosen := factors_named(graph, factors).tolist():
        graph = declaring(graph, factors=relabelled(labels_of(graph.kinds, graph.kinds.factors), chosen))
    return graph


def _types_of(kinds: Kinds, subjects: tuple[str, ...], peer: Label | None) -> tuple[str, ...]:
    """Those of another node of the kind, or else each subject's own. A new one is of the main type."""
    if peer is not None:
        return peer.types
    numbers = [[*kinds.type_of[kinds.subjects_named(name)], kinds.main_type][0] for name in subjects]
    return tuple("individual" if t == NONE else kinds.types[t].name for t in numbers)


def rename_kind(graph: FactorGraph, node: Node, old: str, new: str) -> FactorGraph:
    """Rename a kind of "variable" or "factor". The name of another kind merges the two."""
    check_choice("sort of node", "sorts", node, ("variable", "factor"))
    kinds, new = graph.kinds, new_name("kind", new, ())
    labels = labels_of(kinds, kinds.variables if node == "variable" else kinds.factors)
    names = {label.kind for label in labels if label}
    if old not in names:
        raise InputError(f"There is no kind of {node} named {old!r}.{suggestion(str(old), names)}")
    if new == old:
        return graph
    if new in names:  # no one rule is behind both
        labels = [replace(own, rule="") if own and own.kind in (old, new) else own for own in labels]
    labels = [replace(own, kind=new) if own and own.kind == old else own for own in labels]
    return declaring(graph, variables=labels) if node == "variable" else declaring(graph, factors=labels)


def set_type(graph: FactorGraph, subject: str, type: str) -> FactorGraph:
    """Move a subject to another type, new or not."""
    _require_whole(graph)
    kinds, new = graph.kinds, new_name("type", type, ())
    old = kinds.types[kinds.type_of[kinds.find_subject(subject)]].name
    return _retyped(graph, lambda name, own: new if (name, own) == (subject, old) else own)


def rename_type(graph: FactorGraph, old: str, new: str) -> FactorGraph:
    """Rename a type. The name of another type merges the two."""
    kinds, new = graph.kinds, new_name("type", new, ())
    t = kinds.find_type(old)
    if new == old:
        return graph
    if all(other.name != new for other in kinds.types):
        return graph.changed(declared=kinds.with_type(t, replace(kinds.types[t], name=new)), rules=None)
    _require_whole(graph)
    gone, into = kinds.types[t], kinds.find_type(new)
    kept = kinds.types[into]
    merged = replace(
        kept,
        fixed_by=kept.fixed_by or gone.fixed_by,
        singled_out=kept.singled_out + gone.singled_out,
        widest=kept.widest + gone.widest,
    )
    graph = graph.changed(declared=kinds.with_type(into, merged))
    return _retyped(graph, lambda _, own: new if own == old else own)


def read_names(graph: FactorGraph, on: bool) -> FactorGraph:
    """Switch the reading of kinds from names on or off. Declared kinds stay."""
    return graph if graph.reads_names == on else with_present_cohorts(graph.changed(reads_names=on))


def forget_kinds(graph: FactorGraph) -> FactorGraph:
    """Drop all that was declared or corrected, which leaves what the names say."""
    _require_whole(graph)
    return graph if graph.declared is None else with_present_cohorts(graph.changed(declared=None, rules=None))


def set_declared_size(graph: FactorGraph, type: str, size: int) -> FactorGraph:
    """Change how many members a type has, of which the graph holds a sample."""
    kinds = graph.kinds
    t = kinds.find_type(type)
    own = kinds.types[t]
    if not own.runs:
        raise InputError(f"The graph holds every member of {type}. Add or delete them, or change the rules.")
    *earlier, last = own.runs
    held = (kinds.subject_names[s] for s in kinds.members(t).tolist())
    highest = max((int(name[len(last.prefix) :]) for name in held if name in last), default=last.first)
    others = kinds.size(t) - last.size
    check_whole(f"The size of {type}", size, others + highest - last.first + 1, _LARGEST_SIZE)
    run = Run(last.prefix, last.first, last.first + int(size) - others - 1)
    joining = (kinds.subject_names[s] for s in kinds.members(t).tolist())
    if any(map(run.may_overlap, earlier)) or any(name in run and name not in last for name in joining):
        raise InputError(f"At that size, two members of {type} would have the same name.")
    resized = replace(own, runs=(*earlier, run))
    if size == len(kinds.members(t)):
        resized = replace(own, runs=(), representatives=())
    return graph if run == last else graph.changed(declared=kinds.with_type(t, resized), rules=None)


def _require_whole(graph: FactorGraph) -> None:
    for sample in graph.samples:
        raise InputError(
            f"The graph holds {sample.shown:,} of the {sample.size:,} members of {sample.type}, and its "
            "kinds say what the others are like. Change the rules instead."
        )


def _retyped(graph: FactorGraph, new_type: Callable[[str, str], str]) -> FactorGraph:
    """Give each subject the type that `new_type` returns for its name and its present type."""
    kinds = graph.kinds
    variables, factors = (
        [own and replace(own, types=tuple(map(new_type, own.subjects, own.types))) for own in labels]
        for labels in (labels_of(kinds, kinds.variables), labels_of(kinds, kinds.factors))
    )
    return declaring(graph, variables, factors)


def declaring(
    graph: FactorGraph, variables: Labels | None = None, factors: Labels | None = None
) -> FactorGraph:
    """Declare these labels. Factors that were read from their names are read again."""
    kinds = graph.kinds
    if variables is None:
        variables = labels_of(kinds, kinds.variables)
    if factors is None:
        given = graph.declared or Kinds.absent(0, len(graph.factor_names))
        factors = labels_of(given, given.factors)
    holders: dict[tuple[object, ...], str] = {}
    for name, own in zip(graph.variable_names, variables):
        if own and (other := holders.setdefault((own.kind, own.subjects, own.types), name)) != name:
            raise InputError(f"Variables {other!r} and {name!r} would have the same kind and subjects.")
    in_use = {name for label in (*variables, *factors) if label for name in label.types}
    types = [own for own in kinds.types if own.name in in_use or own.runs]
    numbered = {
        own.name: [kinds.subject_names[s] for s in kinds.members(t).tolist()]
        for t, own in enumerate(kinds.types)
        if own.runs
    }
    declared = declare(variables, factors, types, numbered)
    return with_present_cohorts(graph.changed(declared=declared, rules=None))
