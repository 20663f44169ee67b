"""Random sequences of edits, undo, redo, saving and reopening.

The test keeps its own record of whose each node is, because the edits spoil the names that would tell.
"""

import json
import random
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pytest

import lifagu
from lifagu import edits, formats
from lifagu_dashboard.session import gallery, memory, state, storage

EXAMPLES = ("ward", "fig4-new-patient", "fig6-background", "young-and-old", "smokers")
MEDICATIONS = {"m1", "m2"}


@dataclass(frozen=True)
class Owners:
    people: tuple
    variables: dict
    """For each variable, the set of people whom it is about."""
    factors: dict

    @classmethod
    def by_names(cls, graph):
        people = tuple(name for name in graph.kinds.subject_names if name not in MEDICATIONS)
        variables, factors = (
            {name: set(name.split(".")) & set(people) for name in names}
            for names in (graph.variable_names, graph.factor_names)
        )
        return cls(people, variables, factors)

    def strangers(self, graph, person):
        """The others whose variables a person's factors reach, without being about them too."""
        hers = (name for name in graph.factor_names if person in self.factors[name])
        reached = ((name, v) for name in hers for v in graph.factor(name).variables)
        return {other for name, v in reached for other in self.variables[v] - self.factors[name]}


class Editor:
    """Each edit returns the new graph, and who owns what in it."""

    def __init__(self, seed):
        self.random, self.numbers = random.Random(seed), count()

    def variable(self, graph, owners):
        return self.random.choice([v for v in graph.variable_names if len(owners.variables[v]) == 1])

    def odd_name(self, people):
        stem, people = f"Thing{next(self.numbers)}", sorted(people)
        return self.random.choice([stem, f"{stem} of {' and '.join(people)}", ".".join([stem, *people])])

    def add(self, graph, owners):
        like, name = self.random.choice(owners.people), f"new{next(self.numbers)}x"
        larger = edits.add_individuals(graph, [name], like, self.random.choice(["same", "cohort", "unknown"]))
        variables, factors = (
            {own: {name, *set(own.split(".")) & set(owners.people)} for own in after[len(before) :]}
            for before, after in (
                (graph.variable_names, larger.variable_names),
                (graph.factor_names, larger.factor_names),
            )
        )
        grown = Owners((*owners.people, name), owners.variables | variables, owners.factors | factors)
        assert grown.strangers(larger, name) <= owners.strangers(graph, like) | (
            {like} if owners.strangers(graph, like) else set()
        ), f"{name}, built like {like}"
        return larger, grown

    def remove(self, graph, owners):
        if len(owners.people) < 3:
            return graph, owners
        name = self.random.choice(owners.people)
        smaller = edits.remove_individual(graph, name)
        assert list(smaller.variable_names) == [
            v for v in graph.variable_names if name not in owners.variables[v]
        ]
        assert name not in {*smaller.individual_names, *sum(smaller.cohorts.values(), ())}
        return smaller, replace(owners, people=tuple(own for own in owners.people if own != name))

    def rename(self, graph, owners):
        old, new = self.random.choice(owners.people), f"renamed{next(self.numbers)}x"
        renamed = edits.rename_individual(graph, old, new)
        assert old not in formats.dumps(renamed.changed(description=""), "json").text.replace(".", '"').split(
            '"'
        )

        def followed(of, before, after):
            return {b: {new if own == old else own for own in of[a]} for a, b in zip(before, after)}

        return renamed, Owners(
            tuple(new if own == old else own for own in owners.people),
            followed(owners.variables, graph.variable_names, renamed.variable_names),
            followed(owners.factors, graph.factor_names, renamed.factor_names),
        )

    def rename_variable(self, graph, owners):
        old = self.variable(graph, owners)
        new = self.odd_name(owners.variables[old])
        variables = owners.variables | {new: owners.variables[old]}
        return edits.rename_variable(graph, old, new), replace(owners, variables=variables)

    def rename_factor(self, graph, owners):
        old = self.random.choice([name for name in graph.factor_names if len(owners.factors[name]) == 1])
        new = self.odd_name(owners.factors[old])
        factors = owners.factors | {new: owners.factors[old]}
        return edits.rename_factor(graph, old, new), replace(owners, factors=factors)

    def add_state(self, graph, owners):
        name = self.variable(graph, owners)
        states = [*graph.variable(name).states, f"state{next(self.numbers)}"]
        return edits.change_states(graph, name, states, everywhere=self.random.random() < 0.3).graph, owners

    def hide(self, graph, owners):
        name = self.random.choice(graph.factor_names)
        return (edits.restore if name in graph.unknown_factors else edits.mark_unknown)(graph, [name]), owners

    def set_table(self, graph, owners):
        f = self.random.randrange(len(graph.factor_names))
        table = [self.random.random() for _ in range(np.prod(graph.shape(f)))]
        return edits.set_table(graph, graph.factor_names[f], table), owners

    def observe(self, graph, owners):
        name = self.variable(graph, owners)
        return edits.observe(graph, {name: self.random.choice([None, *graph.variable(name).states])}), owners

    def observe_for_queries(self, graph, owners):
        name, settings = self.variable(graph, owners), graph.annotations.settings
        given = {**settings.get("given", {}), name: graph.variable(name).states[0]}
        return graph.changed(settings={**settings, "given": given}), owners

    def put_into_cohort(self, graph, owners):
        cohort = self.random.choice(["young", "old", None])
        return edits.name_cohort(graph, cohort, [self.random.choice(owners.people)]), owners

    def delete_variable(self, graph, owners):
        name = self.variable(graph, owners)
        smaller = edits.delete(graph, [name])
        left = [owners.factors[own] for own in smaller.factor_names].count(owners.variables[name])
        return (smaller if left > 1 else graph), owners

    def any_edit(self):
        others = [self.remove, self.rename, self.rename_factor, self.hide, self.set_table, self.observe]
        others += [self.observe_for_queries, self.put_into_cohort, self.delete_variable]
        return self.random.choice([self.add, self.rename_variable, self.add_state] * 2 + others)


def shown(graph, given):
    """All that the pages draw from, read off the graph and not off its file."""
    factors = [graph.factor(name) for name in graph.factor_names]
    return {
        "variables": [graph.variable(name) for name in graph.variable_names],
        "factors": [
            (f.name, f.variables, f.individual, f.table is None or f.table.tolist()) for f in factors
        ],
        "hidden": [t >= 0 and graph.tables[t].tolist() for t in graph.withheld_of.tolist()],
        "people": sorted(graph.kinds.subject_names),
        "cohorts": dict(graph.cohorts),
        "choices": dict(graph.choices),
        "given": dict(given),
    }


@pytest.mark.parametrize("seed", range(50))
def test_edits_keep_people_apart_and_survive_undo_and_reopening(seed, monkeypatch, tmp_path):
    monkeypatch.setattr(memory.st, "session_state", {})
    state.open_example(slug := EXAMPLES[seed % len(EXAMPLES)])
    own, editor = state.workspace(), Editor(seed)
    history, now = [(shown(own.graph, own.given), Owners.by_names(gallery.example(slug).graph))], 0
    for _ in range(25):
        action = editor.random.choice(["edit"] * 5 + ["undo", "undo", "redo"])
        if action == "undo" and now > 0:
            own.undo()
            now -= 1
        elif action == "redo" and now + 1 < len(history):
            own.redo()
            now += 1
        else:
            edit, version, owners = editor.any_edit(), own.version, [history[now][1]]

            def change(graph, edit=edit, owners=owners):
                graph, owners[0] = edit(graph, owners[0])
                return graph

            state.edit(edit.__name__, change)
            if own.version is not version:
                state.drop_stale_evidence()
                now += 1
                history[now:] = [(shown(own.graph, own.given), owners[0])]
        assert shown(own.graph, own.given) == history[now][0]

        lifagu.save(own.with_settings(), tmp_path / "saved.json")
        saved = lifagu.load(tmp_path / "saved.json")
        assert shown(saved, saved.annotations.settings.get("given", {})) == history[now][0]
        record = json.loads(json.dumps(storage.record_of(own)))
        assert shown(storage.version_of(record).graph, record["given"]) == history[now][0]
    assert len(history) > 1
