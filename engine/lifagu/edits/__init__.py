"""Edits: each takes a factor graph and returns a new one, or refuses and changes nothing."""

from .additions import add_individuals, left_out, models_to_copy, next_names, typical_member
from .cohorts import name_cohort, remove_cohort, rename_cohort
from .corrections import (
    forget_kinds,
    read_names,
    rename_kind,
    rename_type,
    set_declared_size,
    set_kind,
    set_type,
)
from .evidence import refuse_impossible_evidence
from .individuals import assign, suggest_individuals, variable_owners
from .newcomers import copy_individual, uncopied_factors
from .nodes import (
    add_factor,
    add_variable,
    delete,
    observe,
    place,
    rename_factor,
    rename_variable,
    unused_name,
)
from .people import other_tables, remove_individual, rename_individual, take_tables
from .reshaping import Reshaping, alike_in_states, change_scope, change_states
from .tables import (
    choose_donor,
    mark_unknown,
    restore,
    same_shape,
    set_table,
    set_tables,
    share_table,
    sharers,
)
from .visits import add_records, with_cause_tables

__all__ = [
    "Reshaping",
    "add_factor",
    "add_individuals",
    "add_records",
    "add_variable",
    "alike_in_states",
    "assign",
    "change_scope",
    "change_states",
    "choose_donor",
    "copy_individual",
    "delete",
    "forget_kinds",
    "left_out",
    "mark_unknown",
    "models_to_copy",
    "name_cohort",
    "next_names",
    "observe",
    "other_tables",
    "place",
    "read_names",
    "refuse_impossible_evidence",
    "remove_cohort",
    "remove_individual",
    "rename_cohort",
    "rename_factor",
    "rename_individual",
    "rename_kind",
    "rename_type",
    "rename_variable",
    "restore",
    "same_shape",
    "set_declared_size",
    "set_kind",
    "set_table",
    "set_tables",
    "set_type",
    "share_table",
    "sharers",
    "suggest_individuals",
    "take_tables",
    "typical_member",
    "uncopied_factors",
    "unused_name",
    "variable_owners",
    "with_cause_tables",
]
