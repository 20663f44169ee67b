"""Grounding the rules of the open model again, without losing what the visitor has added on the pages."""

from contextlib import suppress

from lifagu import FactorGraph, InputError, edits
from lifagu.formats import read_rules
from lifagu.model.kinds import Rules, hold

from ..server import work

_WHOLE_UP_TO = 5_000
"""Past so many variables or factors a few members stand for their type, which keeps the pages quick."""


def grounded(rules: Rules, whole_up_to: int = _WHOLE_UP_TO) -> FactorGraph:
    """Return the graph of some rules, or refuse with the line at fault."""
    return work.admitted(work.run("Grounding the rules…", lambda: read_rules(rules, whole_up_to=whole_up_to)))


def in_place_of(old: FactorGraph, new: FactorGraph) -> FactorGraph:
    """Return `new` with the name, evidence and cohorts that `old` has beyond what its own rules say."""
    if old.annotations.rules is None:
        return new.changed(name=new.name or old.name, settings=old.annotations.settings)
    plain = grounded(
        old.annotations.rules,
        _WHOLE_UP_TO if old.samples else len(old.variable_names) + len(old.factor_names),
    )
    new = new.changed(
        name=old.name if new.name in (plain.name, "") else new.name,
        description=old.description if new.description == plain.description else new.description,
        settings=old.annotations.settings,
    )
    observed = old.observations()
    from_rules = hold(plain, observed).observations()
    added = {name: seen for name, seen in observed.items() if from_rules.get(name) != seen}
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
