"""What the nodes of a graph are: `Treat.eve.m1` is a `Treat` about the subjects `eve` and `m1`.

Kinds are declared, or else read from names, or else absent. This is the only package that parses names.
It lies below `graph`, which holds its records.
"""

from ..subjects import Kind, Kinds, Label, NodeKinds, Rules, Run, Sample, SubjectType
from .labels import declare
from .samples import declared_count, hold, is_declared, representative_count
from .summary import KindRow, TypeRow, WhoIsWho, cohort_of, rule_of, who_is_who
from .visits import Visits, is_past, node_name
from .words import bears, class_label, shared_words, swapped, words

__all__ = [
    "Kind",
    "KindRow",
    "Kinds",
    "Label",
    "NodeKinds",
    "Rules",
    "Run",
    "Sample",
    "SubjectType",
    "TypeRow",
    "Visits",
    "WhoIsWho",
    "bears",
    "class_label",
    "cohort_of",
    "declare",
    "declared_count",
    "hold",
    "is_declared",
    "is_past",
    "node_name",
    "representative_count",
    "rule_of",
    "shared_words",
    "swapped",
    "who_is_who",
    "words",
]
