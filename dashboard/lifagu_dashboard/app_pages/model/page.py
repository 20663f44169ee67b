"""The Model page: draw and edit the factor graph."""

from collections.abc import Callable

import streamlit as st

from ... import graph_view
from ...controls import widgets
from ...graph_view import Look, Paint
from ...session import memory, state
from . import VIEW, actions, colours, dialogs, newcomers, panel, records, rules, who_is_who

_TOOLBAR_HEIGHT = 46


def show() -> None:
    if records.is_open():
        records.show()
        return
    widgets.header(
        "Model",
        "Ellipses are variables. Squares are factors, in the same colour if they have the same table.",
    )
    editing = not state.workspace().presenting
    stage, side = widgets.graph_and_panel()
    with stage:
        if editing:
            _toolbar()
        scene = graph_view.choose_scene(VIEW)
        selection = graph_view.selected(scene, VIEW)
        tables = Paint(factors=colours.of_tables())
        bands = graph_view.cohort_bands(scene) or graph_view.individual_bands(scene)
        graph_view.draw(
            scene,
            VIEW,
            Look(tables, groups=bands, given=state.workspace().given),
            hint="Click a node to edit it. Shift-click or Shift-drag selects several." if scene.nodes else "",
            actions=actions.for_selection(selection),
            reserve=_TOOLBAR_HEIGHT * editing,
        )
    with side:
        panel.show(selection)
    dialogs.show_open_dialog()


def _toolbar() -> None:
    graph = state.workspace().graph
    with st.container(horizontal=True, gap="xxsmall", key="toolbar"):
        for label, icon, dialog, usable in (
            ("Variable", "add", dialogs.add_variable, True),
            ("Factor", "add", dialogs.add_factor, True),
            ("Add individual", "person_add", newcomers.add, graph.factor_names),
        ):
            st.button(
                label,
                icon=f":material/{icon}:",
                disabled=not usable,
                on_click=dialogs.open_dialog,
                args=(dialog,),
            )
        st.button(
            "From a sheet",
            icon=":material/table_view:",
            help="Learn a model from a sheet of records, or score the newcomers in one.",
            on_click=records.begin,
        )
        _menu()
        if graph.annotations.variable_positions or graph.annotations.factor_positions:
            st.button(
                "Tidy",
                icon=":material/auto_fix_high:",
                help="Forget the dragged positions and lay the graph out afresh.",
                on_click=actions.tidy,
            )


def _menu() -> None:
    """The ways to edit the whole model at once."""

    def choose(dialog: Callable[[], None]) -> None:
        memory.close_popover("whole_model")
        dialogs.open_dialog(dialog)

    with st.popover("More", key="whole_model", on_change="rerun"):
        for label, icon, dialog, usable in (
            ("Rules", "functions", rules.write, True),
            ("Text", "data_object", dialogs.text_view, True),
            ("Who is who", "groups", who_is_who.show, state.workspace().graph.factor_names),
        ):
            if usable:
                st.button(label, icon=f":material/{icon}:", type="tertiary", on_click=choose, args=(dialog,))
