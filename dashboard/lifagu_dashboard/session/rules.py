"""Grounding the rules of the open model again, without losing what the visitor has added on the pages."""

from lifagu import FactorGraph, edits
from lifagu.base.names import listing
from lifagu.formats import read_rules
from lifagu.model.kinds import Rules, hold

from ..server import work
from .state import tell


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
    # What the visitor has observed or retracted is what differs from the old rules' own evidence.
    seen = old.observations()
    changed = {
        name: seen.get(name)
        for name in old.variable_names
        if seen.get(name) != (plain.variable(name).evidence if plain.compiled.get(name) is not None else None)
    }
    new = hold(new, changed)
    fitting = {
        name: state
        for name, state in changed.items()
        if name in new.variable_index and state in (None, *new.variable(name).states)
    }
    new, lost = (
        edits.observe(new, fitting),
        [name for name in changed if name not in fitting and changed[name]],
    )
    lost = [f"the evidence on {listing(lost, 3)}"] if lost else []
    for cohort, members in old.cohorts.items():
        staying = [name for name in members if new.kinds.subjects_named(name)]
        new = edits.name_cohort(new, cohort, staying) if staying else new
        if gone := [name for name in members if name not in staying]:
            lost.append(f"{listing(gone, 3)} of the cohort {cohort}")
    if lost:
        tell(f"The model no longer has room for {listing(lost)}. Undo brings that back.")
    return new
