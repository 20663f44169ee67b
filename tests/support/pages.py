"""The result pages without a browser."""

import re
from html import unescape

import numpy as np
from streamlit.testing.v1 import AppTest

from lifagu import build, formats
from lifagu_dashboard.session import gallery
from lifagu_dashboard.session.memory import key_of
from lifagu_dashboard.session.workspace import Version, Workspace

SCRIPT = """
import streamlit as st
from lifagu_dashboard import lessons
from lifagu_dashboard.app_pages import PAGES
from lifagu_dashboard.app_pages.query.question import question
from lifagu_dashboard.session import state

if lesson := st.session_state.pop("lesson_to_start", None):
    lessons.start(lesson)
vars(question()).update(st.session_state.pop("asking", {}))
st.session_state.page = state.take_destination() or st.session_state.page
lessons.banner()
next(page for page in PAGES if page.slug == st.session_state.page).show()
"""

_UNSEEN = re.compile(r"</?span[^>]*>|<wbr>|<select [^>]*hidden>.*?</select>", re.DOTALL)


class Page:
    def __init__(self, page, graph, **settings):
        graph = gallery.example(graph).graph if isinstance(graph, str) else graph
        self.app = AppTest.from_string(SCRIPT, default_timeout=120)
        self.workspace = self.app.session_state[key_of(Workspace)] = Workspace(
            Version(graph, "Open"), **settings
        )
        self.app.session_state["page"] = page
        self.run()

    def run(self):
        self.app.run()
        assert not self.app.exception
        return self

    def set(self, key, value):
        """Set a widget by its key, less the number that a mirrored widget's key ends in."""
        pattern = rf"{re.escape(key)}(-\d+)?"
        [widget] = (node for node in self.app.main if re.fullmatch(pattern, getattr(node, "key", None) or ""))
        widget.set_value(value)
        return self.run()

    def asking(self, **fields):
        """Change the question, as a link would."""
        self.app.session_state["asking"] = fields
        return self.run()

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        return self.run()

    @property
    def text(self):
        parts = [_UNSEEN.sub("", element.proto.body) for element in self.app.get("html")]
        alerts = [alert.value.replace("\\", "") for alert in (*self.app.warning, *self.app.info)]
        return " ".join(unescape(re.sub(r"<[^>]+>", " ", " ".join(parts))).split() + alerts)


def ten_million():
    text = """
        type P;
        guaranteed P p[10000000];
        random Boolean Epid;
        random Boolean Sick(P);
        parfactor P X. MultiArrayPotential[[1.0000002, 1, 1, 1]](Epid, Sick(X));
    """
    return formats.loads(text, "large.blog")


def measured_people(count=12):
    """People around one hub, whose tables differ a little, as measured ones do."""
    errors = np.linspace(-0.01, 0.01, count)
    factors = {
        f"risk.p{i}": (["Flu", f"Sick.p{i}"], [0.6 + e, 0.4 - e, 0.2, 0.8]) for i, e in enumerate(errors)
    }
    return build(["Flu", *(f"Sick.p{i}" for i in range(count))], factors)
