"""Comparing the strategies: where they disagree, and how each does on tables that are known."""

import streamlit as st
from markupsafe import Markup

from lifagu import FactorGraph, InputError
from lifagu.analysis import trust
from lifagu.analysis.trust import SelfCheck, self_check
from lifagu.base.names import counted
from lifagu.transfer import STRATEGY_RULES, Transfer

from ...controls import cards, inputs, widgets
from ...display import charts
from ...display.answers import without_flags
from ...display.templates import part
from ...display.transfers import gift, outcome, strategy_title
from ...server import work
from ...session import state
from .focus import focus, open_factor
from .offer import offer_cohort


def _borrowed_from() -> FactorGraph:
    """The graph that the transfer works on. Under a tolerance that is the merged one."""
    return state.lifted().transfers.candidate_sets.graph


def disagreements() -> trust.Disagreements:
    own = state.workspace()
    graph, theta = _borrowed_from(), own.theta
    return work.cached(
        own.graph,
        ("disagreements", theta, own.tolerance),
        lambda: trust.disagreements(graph, theta),
        "Comparing the strategies…",
    )


def show_disagreements() -> None:
    found = disagreements()
    if found.factors:
        offer_cohort()
        widgets.heading(
            f"They disagree on {len(found.factors):,} of {counted(found.unknown, 'unknown factor')}"
        )
        _differences(found)
    else:
        widgets.heading("The strategies agree on every transfer")
    widgets.table(
        ("Strategy", "Rule"), [(strategy_title(name), rule) for name, rule in STRATEGY_RULES.items()]
    )


def _differences(found: trust.Disagreements) -> None:
    table = st.container()
    with st.container(horizontal=True):
        names = widgets.searched(found.factors, state.model_key("disagreeing"), 4, "Search the factors")
    rows = [(name, (name, *(_reasoned(own[name]) for own in found.transfers.values()))) for name in names]
    with table:
        html = part("links", ("Factor", *map(strategy_title, found.transfers)), rows)
        cards.clickable(html, "disagreements", lambda click: open_factor(click.value))


def _reasoned(transfer: Transfer) -> Markup:
    reason = transfer.reason if transfer.status == "transferred" else outcome(transfer)
    return part("reasoned", gift(transfer), reason or transfer.decider)


def show_check() -> None:
    own = focus()
    stage, panel = cards.stage_and_panel(5, 2)
    with panel:
        widgets.heading("Would it have been right?")
        widgets.say(
            "Some of your known tables are hidden, borrowed again and compared with what they really were. "
            "Your model is not changed."
            + " A table counts as right if it is the mean of its own group."
            * (state.lifted().merging is not None)
        )
        st.select_slider(
            "Share hidden at a time",
            (5, 10, 20, 30, 50),
            format_func="{}%".format,
            value=own.hidden_percent,
            **inputs.bound(own, "hidden_percent"),
        )
    with stage:
        try:
            check = _check(own.hidden_percent)
        except InputError as error:
            cards.show("notice", "There is nothing to check", str(error))
            return
        widgets.say(without_flags(check.summary))
        cards.chart(charts.check_chart(check), "check")
    with panel:
        strategy = state.workspace().strategy
        if misses := check.misses[strategy][:6]:
            widgets.table(
                (f"Most missed: {strategy_title(strategy)}", "Times"),
                [(miss.factor, f"{miss.missed} of {miss.hidden}") for miss in misses],
            )


def _check(percent: int) -> SelfCheck:
    own = state.workspace()
    graph, theta = _borrowed_from(), own.theta
    # A small model hides few tables at a time, so it takes more repeats to say anything.
    repeats = 40 if len(graph.factor_names) < 200 else 10

    def run() -> SelfCheck:
        with cards.progress("trials") as progress:
            return self_check(graph, theta, share=percent / 100, repeats=repeats, progress=progress)

    return work.cached(own.graph, ("self-check", theta, own.tolerance, percent), run, "Hiding known tables…")
