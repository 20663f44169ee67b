"""Between the arrays of `Kinds` and one `Label` for each node."""

from collections.abc import Iterable, Mapping, Sequence

from ...base.arrays import NONE, ints
from ..subjects import Kind, Kinds, Label, NodeKinds, SubjectType, matrix_of


def declare(
    variables: Sequence[Label | None],
    factors: Sequence[Label | None],
    types: Iterable[SubjectType] = (),
    members: Mapping[str, Iterable[str]] | None = None,
) -> Kinds:
    """Return the record of these labels. `members` lists subjects by type, whether or not a node has them.

    >>> kinds = declare([Label("Sick", ("eve",), ("person",)), None], [])
    >>> kinds.subject_names, kinds.variables.kind_of.tolist()
    (('eve',), [0, -1])
    """
    given = {subject_type.name: subject_type for subject_type in types}
    type_numbers = {name: t for t, name in enumerate(given)}
    subjects: dict[tuple[int, str], int] = {}

    def type_number(name: str) -> int:
        return type_numbers.setdefault(name, len(type_numbers))

    def node_kinds(labels: Sequence[Label | None]) -> NodeKinds:
        numbers: dict[tuple[str, tuple[str, ...]], int] = {}
        kinds: list[Kind] = []
        kind_of, rows = [NONE] * len(labels), [list[int]()] * len(labels)
        for node, label in enumerate(labels):
            if label is not None:
                k = kind_of[node] = numbers.setdefault((label.kind, label.types), len(numbers))
                if k == len(kinds):
                    own_types = tuple(map(type_number, label.types))
                    kinds.append(Kind(label.kind, own_types, label.rule, label.default))
                typed_names = zip(kinds[k].types, label.subjects)
                rows[node] = [subjects.setdefault(key, len(subjects)) for key in typed_names]
        return NodeKinds(tuple(kinds), ints(kind_of), matrix_of(rows))

    for type_name, names in (members or {}).items():
        for name in names:
            subjects.setdefault((type_number(type_name), name), len(subjects))
    of_variables, of_factors = node_kinds(variables), node_kinds(factors)
    return Kinds(
        tuple(given.get(name, SubjectType(name)) for name in type_numbers),
        tuple(name for _, name in subjects),
        ints([t for t, _ in subjects]),
        of_variables,
        of_factors,
    )


def labels_of(kinds: Kinds, nodes: NodeKinds) -> list[Label | None]:
    """Return the label of each of `kinds.variables` or `kinds.factors`."""
    types = [tuple(kinds.types[t].name for t in kind.types) for kind in nodes.kinds]
    labels: list[Label | None] = [None] * len(nodes.kind_of)
    for node, (k, row) in enumerate(zip(nodes.kind_of.tolist(), nodes.subjects.tolist())):
        if k != NONE:
            subjects = tuple([kinds.subject_names[s] for s in row if s != NONE])
            kind = nodes.kinds[k]
            labels[node] = Label(kind.name, subjects, types[k], kind.rule, kind.default)
    return labels
