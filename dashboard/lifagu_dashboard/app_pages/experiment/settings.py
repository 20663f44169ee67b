"""Which experiment the visitor has asked for, and the form in which they ask for another."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

import streamlit as st

from lifagu import InputError
from lifagu.analysis.experiment import FULL, QUICK, Grid, Trial

from ...server import hosting
from ...session import drafts, memory, state

_NUMBERS = {"repeats": (1, 10), "seed": (0, 10**9)}
_MOST_GRAPHS = {False: 3_000, True: 300}
"""By whether the server is shared with a class."""


@dataclass
class Experiment:
    """It does not depend on the open model, so it outlasts a change of model."""

    view: str = "recovery"
    target: str = "affected"
    grid: Grid = QUICK
    trials: list[Trial] = field(default_factory=list)
    wanted: Grid | None = QUICK
    """What is still to be run."""
    typed: dict[str, Any] = field(default_factory=lambda: asdict(QUICK))
    """What the form was last sent with, even if that was refused."""


def restore(own: Experiment) -> None:
    """After a refresh the form is as it was left. Its experiment is run again only on request."""
    if not isinstance(kept := drafts.take("experiment"), dict):
        return
    for axis, bounds in _NUMBERS.items():
        if type(kept.get(axis)) is int and bounds[0] <= kept[axis] <= bounds[1]:
            own.typed[axis] = kept[axis]
    for axis in own.typed.keys() - _NUMBERS.keys():
        if isinstance(kept.get(axis), list):
            own.typed[axis] = [value for value in getattr(FULL, axis) if value in kept[axis]]
    state.tell("These are the default results. Your settings are kept: open Settings and press Run.")


def show_settings(own: Experiment) -> None:
    popover = st.popover("Settings", icon=":material/tune:", key="experiment_settings", on_change="rerun")
    if not popover.open:
        return
    with popover, st.form("grid", border=False, width=520):
        for axis, label, spelling in (
            ("structures", "Structures", "{}"),
            ("contrasts", "Contrast between the cohorts", "{}"),
            ("people", "People", "{}"),
            ("cohorts", "Cohorts", "{}"),
            ("shares", "Share of the people in the first cohort", "{:.0%}"),
            ("hidden", "Share of the tables hidden", "{:.0%}"),
        ):
            st.pills(
                label,
                getattr(FULL, axis),
                selection_mode="multi",
                default=own.typed[axis],
                format_func=spelling.format,
                key=f"grid_{axis}",
            )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for axis, bounds in _NUMBERS.items():
                st.number_input(axis.capitalize(), bounds[0], bounds[1], own.typed[axis], key=f"grid_{axis}")
            st.form_submit_button("Run", type="primary", on_click=_request, args=(own,))


def _request(own: Experiment) -> None:
    memory.close_popover("experiment_settings")
    chosen: dict[str, Any] = {axis.name: memory.widget_value(f"grid_{axis.name}") for axis in fields(Grid)}
    chosen.update({axis: sorted(values) for axis, values in chosen.items() if isinstance(values, list)})
    own.typed = chosen
    drafts.put("experiment", chosen)
    try:
        grid = Grid(**chosen)
    except InputError as error:
        state.refuse(str(error))
        return
    if len(grid) > (most := _MOST_GRAPHS[hosting.current.classroom]):
        state.refuse(
            f"That makes {len(grid):,} graphs, and this page runs up to {most:,}. Choose fewer values, or "
            "run the command lifagu experiment, which covers the full grid."
        )
        return
    own.wanted = grid
