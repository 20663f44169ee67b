"""The Model and Steps pages draw every kind of graph and selection without an exception."""

from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import lifagu
import lifagu_dashboard
from lifagu import edits, formats
from lifagu.model import generators
from lifagu_dashboard.graph_view.memory import ViewMemory
from lifagu_dashboard.session import gallery
from lifagu_dashboard.session.memory import key_of
from lifagu_dashboard.session.state import ModelRecords, Pending
from lifagu_dashboard.session.workspace import Version, Workspace

APP = str(Path(lifagu_dashboard.__file__).with_name("app.py"))
GRAPHS = {
    "empty": lifagu.build([], {}),
    "no factors": lifagu.build([f"A{i}" for i in range(600)], {}),
    "only unknown": lifagu.build({"A": ["one"]}, {"A": (["A"], None)}),
    "odd shapes": lifagu.load(Path(__file__).parents[2] / "cases" / "odd-shapes.json"),
    "wide table": generators.employees(9),
    "ten million": formats.loads("person = {P1, ..., P10000000}\nSmokes(person)\n0.5 Smokes(x)", "many.mln"),
    "open cohort": gallery.example("ward").graph,
    "large": edits.observe(generators.epidemic(100, unknown=0.2), {"Sick.p1": "true"}),
}


@pytest.mark.parametrize("page", ["model", "steps"])
@pytest.mark.parametrize("name", GRAPHS)
def test_every_selection_and_step_is_drawn(page, name):
    graph = GRAPHS[name]
    app = AppTest.from_file(APP, default_timeout=120)
    app.session_state[key_of(Workspace)] = workspace = Workspace(Version(graph, "Open"))
    workspace.adopt_settings()
    ids = [*(f"v:{n}" for n in graph.variable_names[:1]), *(f"f:{n}" for n in graph.factor_names[-1:])]
    focus = ("factor", graph.factor_names[-1]) if graph.factor_names else None
    for step, mode, selected in (
        (0, "classes", []),
        (3, "neighbourhood", ids[1:]),
        (5, "neighbourhood", ids[:1]),
        (4, "classes", ["class-" + i for i in ids] + ids),
        (10**6, "classes", []),
    ):
        workspace.step = step
        view = ViewMemory(selected, mode=mode, focus=focus, subject=[[], []])
        records = ModelRecords(workspace.version.document, {(ViewMemory, page): view})
        app.session_state[key_of(ModelRecords)], app.session_state[key_of(Pending)] = records, Pending(page)
        app.run()
        assert not app.exception
        assert not app.error
        assert any(f"<h1>{page.capitalize()}</h1>" in html.proto.body for html in app.get("html"))


@pytest.mark.parametrize("name", [name for name in GRAPHS if name not in ("empty", "no factors")])
def test_every_dialog_of_the_toolbar_opens_and_an_individual_is_added_or_explained(name):
    app = AppTest.from_file(APP, default_timeout=120)
    app.session_state[key_of(Workspace)] = workspace = Workspace(Version(GRAPHS[name], "Open"))
    app.run()

    def press(label):
        next(button for button in app.button if button.label == label).click().run()
        assert not app.exception

    for label in ("Factor", "Rules", "Text", "Who is who"):
        press(label)
    for correction in app.selectbox(key="_shown_correction-0").options:
        app.selectbox(key="_shown_correction-0").select(correction).run()
        assert not app.exception
    press("Add individual")
    if models := edits.models_to_copy(workspace.graph):
        press("Add")
        before, after = (
            sum(map(len, found.values())) for found in (models, edits.models_to_copy(workspace.graph))
        )
        assert after == before + 1
    else:
        assert any("to copy yet" in html.proto.body for html in app.get("html"))
