import pytest

from lifagu import InputError, edits
from lifagu.model import generators
from lifagu_dashboard.session import memory, state, storage
from lifagu_dashboard.session.workspace import Version, Workspace

# As the first release wrote it. Every later release must open it.
RECORD_1 = {
    "version": 1,
    "document": "0123456789abcdef",
    "edit": "fedcba9876543210",
    "name": "Kept",
    "action": "Mark f unknown",
    "example": None,
    "changed": True,
    "graph": '{"format": "lifagu-graph", "version": 1, "name": "Kept", "variables": [{"name": "A"}], '
    '"factors": [{"name": "f", "variables": ["A"], "table": null, "withheld": [1, 2]}]}',
    "theta": 0.5,
    "strategy": "paper",
    "given": {"A": "true"},
}


@pytest.fixture
def workspace():
    return Workspace(Version(generators.epidemic(2), "Open", changed=False))


def test_undo_and_redo_walk_the_history_and_a_new_edit_ends_the_future(workspace):
    first = workspace.graph
    workspace.commit("Hide", second := edits.mark_unknown(first, ["f0"]))
    workspace.commit("Nothing", second)
    workspace.undo()
    assert (workspace.graph, workspace.version.changed) == (first, False)
    workspace.redo()
    assert (workspace.graph, workspace.version.changed) == (second, True)
    workspace.undo()
    workspace.commit("Observe", third := edits.observe(first, {"Epid": "true"}))
    workspace.redo()
    assert workspace.graph is third


def test_undoing_the_opening_of_a_model_brings_back_the_earlier_threshold(workspace):
    workspace.theta = 0.7
    workspace.open(Version(generators.chain(2).changed(settings={"strategy": "context"}), "Open"))
    assert (workspace.theta, workspace.strategy) == (0, "context")
    workspace.undo()
    assert (workspace.theta, workspace.strategy) == (0.7, "paper")


def test_query_evidence_is_saved_with_the_model_and_comes_back_with_it(workspace):
    workspace.set_given({"Sick.p0": "true"})
    saved = workspace.with_settings()
    workspace.open(Version(generators.chain(2), "Open"))
    assert workspace.given == {}
    workspace.undo()
    assert workspace.given == {"Sick.p0": "true"}
    workspace.set_given({})
    workspace.open(Version(saved, "Open"))
    assert workspace.given == {"Sick.p0": "true"}


def test_undo_takes_back_query_evidence_only_where_an_edit_gave_it(workspace):
    workspace.commit("Hide", edits.mark_unknown(workspace.graph, ["f0"]), {})
    workspace.set_given({"Epid": "true"})
    workspace.commit("Observe", workspace.graph, {"Epid": "true", "Sick.p0": "true"})
    workspace.undo()
    workspace.undo()
    assert workspace.given == {"Epid": "true"}
    workspace.redo()
    workspace.redo()
    assert workspace.given == {"Epid": "true", "Sick.p0": "true"}


def test_the_history_is_bounded(workspace):
    for i in range(300):
        workspace.commit("Name", workspace.graph.changed(name=str(i)))
    assert len(workspace.past) == 200


def test_a_record_of_version_1_opens_and_a_newer_one_says_so():
    assert edits.restore(storage.version_of(RECORD_1).graph, ["f"]).factor("f").table.tolist() == [1, 2]
    with pytest.raises(InputError, match="newer LIFAGU"):
        storage.version_of(RECORD_1 | {"version": 3})


def test_undoing_an_overruled_transfer_brings_back_the_cohort_that_was_observed(monkeypatch):
    monkeypatch.setattr(memory.st, "session_state", {})
    state.open_example("ward")
    own = state.workspace()
    own.set_given({"Cohort.eve": "old"})
    state.edit("Overrule", lambda graph: edits.choose_donor(graph, "risk.eve", "risk.ann"))
    state.drop_stale_evidence()
    assert own.given == {}
    own.undo()
    state.drop_stale_evidence()
    assert own.given == {"Cohort.eve": "old"}


def test_an_edit_that_costs_a_borrowed_table_says_so(monkeypatch):
    monkeypatch.setattr(memory.st, "session_state", {})
    state.open_example("ward")
    notices = memory.of_visit(state.Pending).notices
    state.edit("Rename", lambda graph: edits.rename_variable(graph, "Outbreak", "Wave"))
    assert notices == []
    state.edit("Restate", lambda graph: edits.change_states(graph, "Rash.eve", ["a", "b", "c"]).graph)
    assert notices == ["After this edit, rash.eve can borrow no table. Transfers says why."]
