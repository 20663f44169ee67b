"""Grounding the rules of the open model again, without losing what the visitor has added on the pages."""

from contextlib import suppress

from lifagu import FactorGraph, InputError, edits
from lifagu.formats import read_rules
from lifagu.model.kinds import Rules, hold

from ..server import work


def grounded(rules: Rules) -> FactorGraph:
    """Return the graph of some rules, or refuse with the line at fault."""
    return work.run("Reading the rules…", lambda: work.admitted(read_rules(rules)))


def in_place_of(old: FactorGraph, new: FactorGraph) -> FactorGraph:
    """Return `new` with the name, evidence and cohorts that `old` has beyond what its own rules say."""
    if old.annotations.rules is None:
        return new.changed(name=new.name or old.name, settings=old.annotations.settings)
    plain = read_rules(old.annotations.rules)
    new = new.changed(
        name=old.name if new.name in (plain.name, "") else new.name,
        description=old.description if new.description == plain.description else new.description,
        settings=old.annotations.settings,
    )
    added = {
        name: seen
        for name, seen in old.observations().items()
        if plain.compiled.get(name) is None or plain.variable(name).evidence != seen
    }
    new = hold(new, added)
    fitting = {
        name: seen
        for name, seen in added.items()
        if name in new.variable_index and seen in new.variable(name).states
    }
    new = edits.observe(new, fitting)
    for cohort, members in old.cohorts.items():
        with suppress(InputError):
            new = edits.name_cohort(new, cohort, [name for name in members if new.kinds.subjects_named(name)])
    return new
