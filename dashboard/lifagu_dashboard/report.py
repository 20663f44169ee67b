"""The Download menu's offer of the offline report."""

import streamlit as st

from . import exports, state, widgets, work
from .display import report
from .querying.question import chosen, question


def offer() -> None:
    own, asked = state.workspace(), chosen()
    given, method = dict(own.given), question().method

    def write() -> bytes:
        return report.html(state.lifted(), asked, given, method=method, **work.query_limits()).encode()

    with st.container(gap="xsmall"):
        widgets.heading("Report")
        widgets.say(
            "One file that opens offline: the answers, the transfers, the steps and the model.", quiet=True
        )
        exports.file_button("the report", "report.html", (tuple(asked), tuple(given.items()), method), write)
