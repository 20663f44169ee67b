"""Choosing what to draw of the open model: all of it, its classes or a neighbourhood."""

from functools import partial

import streamlit as st

from lifagu import FactorGraph
from lifagu.datatypes import Ints, ints
from lifagu.drawing import Kind, Members, Paint, Scene, factor_indices, scenes, variable_indices

from ..controls import inputs, widgets
from ..server import work
from ..session import memory, state
from .memory import ViewMemory, look_at, view_memory

_MOST_WITHOUT_CONTROLS = 60
_MOST_READABLE = 100


def has_controls(graph: FactorGraph) -> bool:
    return len(graph.variable_names) + len(graph.factor_names) > _MOST_WITHOUT_CONTROLS


def class_paint() -> Paint:
    """Return the stable colour classes of the open model, as the last half-round leaves them."""
    colouring = state.replay().colouring
    return Paint(colouring.variables, colouring.factors)


def lifted_scene(variables: Members = (), factors: Members = ()) -> Scene:
    """Return the parfactor graph. Of a very large one, return the part around these ground nodes."""
    graph, model = _with_cohort_variables(), state.lifted().model
    around = _few(graph, variables, factors)
    ground = partial(_scene, graph, "whole", *around)
    return state.derived(
        ("lifted", *map(tuple, around)), lambda: scenes.lifted(graph, model, *around, ground=ground)
    )


def choose_scene(key: str, variables: Members = (), factors: Members = (), completed: bool = False) -> Scene:
    """Return the scene for a view. A larger graph first gets a row with the choice of view and a search.

    `variables` and `factors` are what the page is about. A graph too large to draw opens around them.
    With `completed`, the scene also has the variables and factors that open cohorts add.
    """
    graph, view = _with_cohort_variables() if completed else state.workspace().graph, view_memory(key)
    around = _few(graph, variables, factors)
    if not has_controls(graph):
        view.mode = None
        return _scene(graph, "whole", *around)
    modes = _modes(graph)
    if view.subject != (subject := [members.tolist() for members in around]):
        # A focus that came back with a refresh or a link is older than any subject.
        view.subject, view.focus = subject, view.focus if view.subject is None else None
    if view.mode is None and not any(subject) and _is_repetitive(graph):
        view.mode = "classes"
    elif view.mode not in modes:
        view.mode = "neighbourhood" if any(subject) and "whole" not in modes else next(iter(modes))
    with st.container(
        key=f"modes_{key}", horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False
    ):
        _mode_control(key, view, modes)
        _search(key, graph)
    return _scene(graph, view.mode, *(_focus(graph, view) or around))


def _with_cohort_variables() -> FactorGraph:
    result = state.lifted()
    return state.derived("with cohort variables", lambda: scenes.with_cohort_variables(result))


def _class_count() -> int:
    colouring = state.lifted().colouring
    return int(colouring.variables.max(initial=-1) + colouring.factors.max(initial=-1)) + 2


def _is_repetitive(graph: FactorGraph) -> bool:
    """Whether a graph reads better by its classes: it is a sample, or crowded with nodes that are alike."""
    nodes = len(graph.variable_names) + len(graph.factor_names)
    return bool(graph.samples) or (
        nodes > _MOST_READABLE and _class_count() <= min(nodes / 3, scenes.FEW_CLASSES)
    )


def _modes(graph: FactorGraph) -> dict[str, str]:
    """Return the views that suit the graph, as labels by name. The first is the default."""
    classes = _class_count()
    offered = {
        "whole": ("Whole graph", scenes.fits(graph)),
        "classes": ("Classes" if classes <= scenes.FEW_CLASSES else "Largest classes", True),
        "all classes": ("All classes", scenes.FEW_CLASSES < classes <= scenes.MOST_DRAWN),
        "neighbourhood": ("Neighbourhood", True),
    }
    return {mode: label for mode, (label, suits) in offered.items() if suits}


def _few(graph: FactorGraph, variables: Members, factors: Members) -> tuple[Ints, Ints]:
    return variable_indices(graph, variables[:6]), factor_indices(graph, factors[:6])


def _focus(graph: FactorGraph, view: ViewMemory) -> tuple[Ints, Ints] | None:
    match view.focus:
        case "variable", name if name in graph.variable_index:
            return _few(graph, [name], [])
        case "factor", name if name in graph.factor_index:
            return _few(graph, [], [name])
    return None


def _scene(graph: FactorGraph, mode: str, variables: Ints, factors: Ints) -> Scene:
    if mode == "whole":
        # The model's own nodes stay where the other pages draw them.
        model = state.workspace().graph
        around = None if graph is model else _scene(model, mode, variables, factors)
        return work.cached(graph, mode, lambda: scenes.whole(graph, around), "Laying out the graph…")
    key = mode, len(graph.variable_names), tuple(variables), tuple(factors)
    if mode != "neighbourhood":
        colouring = state.lifted().colouring
        most = scenes.MOST_DRAWN if mode == "all classes" else scenes.FEW_CLASSES
        return state.derived(
            key,
            lambda: scenes.classes(graph, colouring.variables, colouring.factors, variables, factors, most),
            "Laying out the classes…",
        )
    if not len(variables) and not len(factors):
        variables = ints([len(graph.variable_names) - 1])
    return work.cached(graph, key, lambda: scenes.neighbourhood(graph, variables, factors))


def _mode_control(key: str, view: ViewMemory, modes: dict[str, str]) -> None:
    def choose(mode: str) -> None:
        view.mode, view.chosen = mode, True

    st.segmented_control(
        "View",
        list(modes),
        format_func=modes.__getitem__,
        default=view.mode,
        required=True,
        label_visibility="collapsed",
        **inputs.mirror(f"{key}-{list(modes)}", view.mode, choose),
    )


def _search(key: str, graph: FactorGraph) -> None:
    box = state.model_key(f"{key}-find")

    def found() -> list[tuple[Kind, str]]:
        typed = memory.widget_value(box, "").strip()
        sides: dict[Kind, tuple[str, ...]] = {"variable": graph.variable_names, "factor": graph.factor_names}
        hits = work.cached(
            graph,
            ("search", typed),
            lambda: [(kind, name) for kind in sides for name in widgets.matches(sides[kind], typed, 50)],
        )
        return sorted(hits, key=lambda hit: hit[1] != typed) if typed else []

    def show_first(_: str) -> None:
        if hits := found():
            look_at(key, *hits[0])

    typed = st.text_input(
        "Find a node",
        placeholder="Find a node",
        icon=":material/search:",
        label_visibility="collapsed",
        **inputs.changes(box, show_first),
    )
    if len(hits := found()) > 1:
        st.selectbox(
            "Matches",
            hits,
            format_func=lambda hit: (
                hit[1] + " (factor)" * (hit[0] == "factor" and ("variable", hit[1]) in hits)
            ),
            label_visibility="collapsed",
            **inputs.changes(f"{box}-{typed}", lambda hit: look_at(key, *hit)),
        )
    elif typed.strip() and not hits:
        st.caption("No name contains that.", width="content")
