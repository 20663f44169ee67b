"""The settings of the transfer."""

import streamlit as st

from ..display import glossary
from ..display.markup import md
from ..display.transfers import strategy_title
from ..session import state
from ..session.workspace import STRATEGIES
from . import inputs


def threshold(key: str = "theta") -> None:
    own = state.workspace()
    st.slider(
        "Threshold θ",
        0.0,
        1.0,
        own.theta,
        step=0.01,
        help=md(glossary.TERMS["threshold"]),
        **inputs.mirror(key, own.theta, lambda theta: setattr(own, "theta", theta)),
    )


def strategy() -> None:
    own = state.workspace()
    st.radio(
        "Strategy",
        STRATEGIES,
        STRATEGIES.index(own.strategy),
        format_func=strategy_title,
        help=md(glossary.TERMS["strategy"]),
        **inputs.mirror("strategy", own.strategy, lambda name: setattr(own, "strategy", name)),
    )
