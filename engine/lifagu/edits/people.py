"""Edits of a whole individual: renaming her, removing her, and giving her another's tables."""

from dataclasses import replace
from itertools import compress

import numpy as np

from ..base.arrays import NONE, Bools
from ..base.errors import InputError
from ..base.names import suggestion
from ..model.graph import FactorGraph
from ..model.kinds import swapped
from ..model.kinds.samples import with_members
from .individuals import variable_owners
from .nodes import delete
from .private import with_private_variables
from .tables import share_table
from .upkeep import everybody, new_name, with_present_cohorts


def rename_individual(graph: FactorGraph, old: str, new: str) -> FactorGraph:
    """Rename an individual in her nodes' names, her cohort, the background knowledge and the evidence."""
    variables, factors = _nodes_of(graph, old)
    if new.strip() == old:
        return graph
    new, kinds = new_name("individual", new, everybody(graph)), graph.kinds
    if numbered := [name for name in (old, new) if any(own.numbers(name) for own in kinds.types)]:
        raise InputError(f"{numbered[0]} is one of the numbered members, so that name is fixed.")

    def renaming(sort: str, names: tuple[str, ...], hers: Bools) -> dict[str, str]:
        found = {name: swapped(name, {old: new}) for name in compress(names, hers)}
        others = set(names).difference(found)
        return {name: new_name(sort, wanted, others) for name, wanted in found.items()}

    of_variables, of_factors = (
        renaming("variable", graph.variable_names, variables),
        renaming("factor", graph.factor_names, factors),
    )
    of_evidence, notes = {f"Cohort.{old}": f"Cohort.{new}", **of_variables}, graph.annotations
    settings = dict(notes.settings)
    if "given" in settings:
        settings["given"] = {of_evidence.get(name, name): state for name, state in settings["given"].items()}
    subjects = list(kinds.subject_names)
    for subject in kinds.subjects_named(old)[:1]:
        subjects[subject] = new
    renamed = graph.changed(
        variable_names=tuple(of_variables.get(name, name) for name in graph.variable_names),
        factor_names=tuple(of_factors.get(name, name) for name in graph.factor_names),
        individual_names=tuple(new if name == old else name for name in graph.individual_names),
        cohorts={
            cohort: tuple(new if name == old else name for name in own)
            for cohort, own in graph.cohorts.items()
        },
        choices={
            of_factors.get(name, name): of_factors.get(donor, donor) for name, donor in graph.choices.items()
        },
        variable_positions={
            of_variables.get(name, name): at for name, at in notes.variable_positions.items()
        },
        factor_positions={of_factors.get(name, name): at for name, at in notes.factor_positions.items()},
        settings=settings,
    )
    # A name such as "J. Smith" cannot be read back from the nodes' names, so the kinds are then declared.
    if graph.declared is not None or (kinds and sorted(renamed.kinds.subject_names) != sorted(subjects)):
        types = tuple(
            replace(own, singled_out=tuple(new if n == old else n for n in own.singled_out))
            for own in kinds.types
        )
        renamed = renamed.changed(declared=replace(kinds, subject_names=tuple(subjects), types=types))
    return with_present_cohorts(renamed)


def remove_individual(graph: FactorGraph, name: str) -> FactorGraph:
    """Delete all that is about an individual, or assigned to her, and take her out of her cohort."""
    graph = with_members(graph, [name])
    variables, factors = _nodes_of(graph, name)
    return delete(graph, compress(graph.variable_names, variables), compress(graph.factor_names, factors))


def other_tables(graph: FactorGraph, name: str, like: str) -> dict[str, str]:
    """Map an individual's known factors to their counterparts in `like`, where the tables differ."""

    def by_role(who: str) -> dict[object, int]:
        found: dict[object, int] = {}
        for f in np.flatnonzero(_nodes_of(graph, who)[1]).tolist():
            label = graph.kinds.label(graph.kinds.factors, f)
            role = (
                (label.kind, *("" if own == who else own for own in label.subjects)) if label else len(found)
            )
            found[role, graph.shape(f)] = f
        return found

    theirs, names = by_role(like), graph.factor_names
    pairs = ((f, theirs[role]) for role, f in by_role(name).items() if role in theirs)
    known = ((f, g) for f, g in pairs if NONE not in (graph.table_of[f], graph.table_of[g]))
    return {
        names[f]: names[g]
        for f, g in known
        if not np.array_equal(*(graph.tables[graph.table_of[h]] for h in (f, g)))
    }


def take_tables(graph: FactorGraph, name: str, like: str) -> FactorGraph:
    """Give an individual the tables of another, where both have one."""
    for factor, source in other_tables(graph, name, like).items():
        graph = share_table(graph, factor, source)
    return graph


def _nodes_of(graph: FactorGraph, name: str) -> tuple[Bools, Bools]:
    """Whether each variable, and each factor, is an individual's."""
    if name not in everybody(graph):
        raise InputError(f"There is no individual {name!r}.{suggestion(str(name), everybody(graph))}")
    kinds = with_private_variables(graph)[0].kinds
    subject = kinds.subjects_named(name)[:1]
    factors = kinds.factors.naming(subject)
    if name in graph.individual_names:
        factors |= graph.individual_of == graph.individual_names.index(name)
    # Where the names say nothing of her, a variable is hers if it is in her factors alone.
    only_hers = (variable_owners(graph, factors.astype(np.int64)) == 1) & (kinds.variables.kind_of == NONE)
    return kinds.variables.naming(subject) if subject else only_hers, factors
