"""The Download menu's offer of the offline report."""

import streamlit as st

from lifagu import LifaguError

from ..app_pages.query.page import finding
from ..app_pages.query.question import chosen, conditions_text, question
from ..controls import file_buttons, widgets
from ..display.findings import Finding
from ..server import work
from ..session import state
from . import document


def offer_report() -> None:
    own, asked = state.workspace(), chosen()
    given, method = dict(own.given), question().method

    conditions, posed = conditions_text(), repr(question())

    def write() -> bytes:
        try:
            found = finding()
        except LifaguError as error:
            found = Finding("The question has no answer", str(error), (), (), (), True)
        limits = work.query_limits()
        return document.html(
            state.lifted(), asked, given, method=method, finding=found, conditions=conditions, **limits
        ).encode()

    with st.container(gap="xsmall"):
        widgets.heading("Report")
        widgets.say(
            "One file that opens offline: the answers, the transfers, the steps and the model.", quiet=True
        )
        file_buttons.file_button(
            "the report", "report.html", (tuple(asked), tuple(given.items()), posed), write
        )
