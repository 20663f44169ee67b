"""The Lifted model page: the parfactor graph beside the ground graph that it stands for."""

from dataclasses import dataclass

import streamlit as st

from lifagu import LiftResult
from lifagu.base.names import shortened
from lifagu.datatypes import Ints, ints
from lifagu.drawing import Kind

from ... import graph_view
from ...controls import cards, widgets
from ...display import model as shown
from ...display.transfers import table_colours
from ...graph_view import Highlight, Look, Paint, Scene, Selection
from ...graph_view.memory import view_memory
from ...session import state
from . import arrangement, details, tolerance
from .details import GROUND, LIFTED

_TITLE_HEIGHT = 36
_FEW_NODES = 10


@dataclass
class Centre:
    """What each graph is drawn around if it is too large to draw whole: the last click in the other one."""

    node: tuple[Kind, str] | None = None
    """A ground node, by name."""
    group: tuple[Kind, int] | None = None
    """A PRV or a parfactor, by number."""
    ground_selection: tuple[str, ...] = ()
    lifted_selection: tuple[str, ...] = ()


def show() -> None:
    cards.header(
        "Lifted model", "The same model twice: written out in full, and with each repeated part written once."
    )
    if cards.empty_model():
        return
    result, centre = state.lifted(), state.of_model(Centre)
    sizes = state.derived("sizes", lambda: shown.sizes(result))
    _follow_latest_click(centre)
    lifted = graph_view.lifted_scene(*_members(result, centre.node))
    picked = _picked(result, lifted, centre)
    if picked and centre.lifted_selection:
        centre.group = picked.nodes[0].kind, picked.nodes[0].index
    lit = [Highlight(shortened(node.label), picked.variables, picked.factors) for node in picked.nodes[:1]]
    paint = Paint(graph_view.class_paint().variables, table_colours(state.replay()))
    look = Look(paint, lit, completed=result.completed)
    choosing = tolerance.offer(result)
    has_views = not choosing and arrangement.is_crowded(lifted)
    view = arrangement.choose(lifted) if has_views else "both"
    reserve = _TITLE_HEIGHT + cards.VIEW_ROW_HEIGHT * has_views

    def draw_ground() -> None:
        cards.show("size", "Ground", sizes.ground, "factor")
        if choosing:
            tolerance.show()
        else:
            ground = graph_view.choose_scene(GROUND, *_sample(result, centre.group), completed=True)
            graph_view.draw(ground, GROUND, look, reserve=reserve)

    def draw_lifted() -> None:
        cards.show("size", "Lifted", sizes.lifted, "parfactor")
        graph_view.draw(lifted, LIFTED, look, hint="Click a node to see what it stands for.", reserve=reserve)

    if view == "both":
        left, right = st.columns([11, 10], gap="small")
        with left.container(gap="xsmall"):
            draw_ground()
        side = right.container(
            gap="xsmall", key="lifted_many" if len(lifted.nodes) > _FEW_NODES else "lifted_few"
        )
        with side:
            draw_lifted()
    else:
        stage, side = widgets.graph_and_panel()
        with stage:
            {"lifted": draw_lifted, "ground": draw_ground}[view]()
    with side.container(key="lifted_details", gap="xsmall"):
        details.show(result, picked)


def _follow_latest_click(centre: Centre) -> None:
    """Keep a selection in only one of the two graphs: the one that was clicked last."""
    ground, lifted = tuple(view_memory(GROUND).selected), tuple(view_memory(LIFTED).selected)
    if lifted != centre.lifted_selection:
        graph_view.select(GROUND)
        ground = ()
    elif ground != centre.ground_selection:
        graph_view.select(LIFTED)
        lifted = ()
        if ground:
            kind, name = ground[0].removeprefix("class-").split(":", 1)
            centre.node = "variable" if kind == "v" else "factor", name
    centre.ground_selection, centre.lifted_selection = ground, lifted


def _members(result: LiftResult, node: tuple[Kind, str] | None) -> tuple[Ints, Ints]:
    """Return a ground node as a list of variables and a list of factors, if the model still has it."""
    match node:
        case "variable", name if name in result.completed.variable_index:
            return ints([result.completed.variable_index[name]]), ints([])
        case "factor", name if name in result.completed.factor_index:
            return ints([]), ints([result.completed.factor_index[name]])
    return ints([]), ints([])


def _sample(result: LiftResult, group: tuple[Kind, int] | None) -> tuple[Ints, Ints]:
    """Return a few ground variables and factors of a group. At first that is the largest PRV in a factor."""
    model = result.model
    match group:
        case "factor", g if g < len(model.parfactors):
            return ints([]), model.factors_of[g][:4]
        case "variable", p if p < len(model.prvs):
            return model.variables_of[p][:4], ints([])
    is_joined = result.completed.degree[model.variables_of.firsts()] > 0
    return model.variables_of[int((model.variables_of.sizes * is_joined).argmax())][:4], ints([])


def _picked(result: LiftResult, lifted: Scene, centre: Centre) -> Selection:
    if centre.ground_selection:
        return lifted.selection(lifted.showing(*_members(result, centre.node)))
    return graph_view.selected(lifted, LIFTED)
