"""Edits: each takes a factor graph and returns a new one, or refuses and changes nothing."""

from .evidence import refuse_impossible_evidence
from .individuals import assign, rename_individual, suggest_individuals, variable_owners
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
from .reshaping import Reshaping, change_scope, change_states
from .tables import choose_donor, mark_unknown, restore, same_shape, set_table, share_table, sharers

__all__ = [
    "Reshaping",
    "add_factor",
    "add_variable",
    "assign",
    "change_scope",
    "change_states",
    "choose_donor",
    "copy_individual",
    "delete",
    "mark_unknown",
    "observe",
    "place",
    "refuse_impossible_evidence",
    "rename_factor",
    "rename_individual",
    "rename_variable",
    "restore",
    "same_shape",
    "set_table",
    "share_table",
    "sharers",
    "suggest_individuals",
    "uncopied_factors",
    "unused_name",
    "variable_owners",
]
