"""One transfer: its surroundings on the graph, the contest between the tables, and the way to overrule it."""

import math

import streamlit as st

from lifagu import LiftResult, edits
from lifagu.base.names import listing
from lifagu.transfer import Transfer

from ...controls import cards, inputs, widgets
from ...display import tables
from ...display import transfers as shown
from ...display.templates import part
from ...graph_view.memory import view_memory
from ...session import memory, state
from . import newcomer, picture
from .focus import GRAPH, focus, open_factor
from .offer import offer_cohort
from .strategies import disagreements

_MOST_OPTIONS = 200


def show(result: LiftResult) -> None:
    names = state.derived("unknown names", lambda: tuple(result.transfers))
    transfer = result.transfers[_current(result, names)]
    colours = shown.table_colours(state.replay())
    proposals = shown.proposals(transfer, colours)
    stage, panel = cards.stage_and_panel(8, 5)
    with stage:
        picture.draw(transfer, proposals, colours, lambda donor: _overrule(transfer.factor, donor))
    with panel:
        _chooser(names, transfer.factor)
        offer_cohort()
        whose = st.container()
        cards.show("tags", transfer, shown.outcome(transfer))
        widgets.say(f"{transfer.explanation} {shown.comeback(transfer, result.merging is not None)}")
        if proposals:
            contest = part("contest", transfer, proposals, clickable=True)
            cards.clickable(contest, "contest", lambda click: _overrule(transfer.factor, click.value))
        _other_strategies(transfer)
        _remedies(transfer)
        if proposals:
            cards.potentials(tables.received(transfer), "received")
        _other_donors(transfer, proposals)
    # The card takes queries, so it comes last.
    with whose:
        newcomer.show(result, transfer.factor)


def _current(result: LiftResult, names: tuple[str, ...]) -> str:
    """Return the factor to show: one that was just clicked or searched for, or else the one before."""
    own, selected = focus(), tuple(view_memory(GRAPH).selected)
    if selected != own.seen_selection:
        own.seen_selection = selected
        clicked = (node.removeprefix("f:") for node in selected if node.startswith("f:"))
        own.factor = next((name for name in clicked if name in result.transfers), own.factor)
    if own.factor is None or own.factor not in result.transfers:
        # What most needs looking at comes first: a factor left unknown, or else one in doubt.
        doubtful = [result.graph.factor_names[factors[0]] for factors in result.transfers.doubtful.values()]
        own.factor = (result.completed.unknown_factors or doubtful or names)[0]
    return own.factor


def _chooser(names: tuple[str, ...], current: str) -> None:
    at = names.index(current)
    # Of very many, the box lists those nearby. The search above the graph finds any other.
    options = names if len(names) <= _MOST_OPTIONS else names[max(0, at - 20) : at + 80]
    with st.container(horizontal=True, gap="xxsmall", vertical_alignment="center", wrap=False):
        st.selectbox(
            "Unknown factor",
            options,
            index=options.index(current),
            label_visibility="collapsed",
            **inputs.mirror("unknown_factor", current, open_factor),
        )
        st.caption(f"{at + 1:,} of {len(names):,}", width="content")
        for label, icon, to in (("Previous", "left", at - 1), ("Next", "right", at + 1)):
            st.button(
                f":material/chevron_{icon}:",
                key=f"{label.lower()}_factor",
                help=f"{label} unknown factor",
                disabled=len(names) == 1,
                on_click=open_factor,
                args=(names[to % len(names)],),
            )


def _other_strategies(transfer: Transfer) -> None:
    """Say what the other strategies would do, where that is something else."""
    if len(transfer.subsets) < 2 or transfer.factor not in (found := disagreements()).factors:
        return
    givers: dict[str, list[str]] = {}
    for strategy, transfers in found.transfers.items():
        givers.setdefault(shown.gift(transfers[transfer.factor]), []).append(shown.strategy_title(strategy))
    givers.pop(shown.gift(transfer), None)
    sentences = (f"{listing(names)} would give it {gift}." for gift, names in givers.items())
    widgets.say(" ".join(sentences), quiet=True)


def _overrule(factor: str, donor: str | None) -> None:
    memory.close_popover("other_donors")
    action = f"Give {factor} the table of {donor}" if donor else f"Leave {factor} to the strategy"
    state.edit(action, lambda graph: edits.choose_donor(graph, factor, donor))


def _remedies(transfer: Transfer) -> None:
    """Offer in one click what the explanation says would help."""
    own = state.workspace()
    if transfer.factor in own.graph.choices:
        st.button("Withdraw my choice", on_click=_overrule, args=(transfer.factor, None))
    if transfer.status == "below_threshold":
        theta = math.floor(transfer.agreement * 100) / 100
        st.button(f"Lower the threshold to {theta:g}", on_click=setattr, args=(own, "theta", theta))
    if evidence := _evidence_in_the_way(transfer):
        st.button("Move the evidence to the query", type="primary", on_click=_move_evidence, args=(evidence,))


def _evidence_in_the_way(transfer: Transfer) -> dict[str, str]:
    """Return the observations in which a factor differs from its nearest miss."""
    if transfer.near_miss is None:
        return {}
    graph = transfer.filled
    scopes = [graph.scope(f) for f in (transfer.index, graph.find_factor(transfer.near_miss.factor))]
    own, theirs = map(graph.observations, scopes)
    return (
        {} if sorted(own.values()) == sorted(theirs.values()) else dict(sorted(own.items() ^ theirs.items()))
    )


def _move_evidence(evidence: dict[str, str]) -> None:
    own, names = state.workspace(), listing(evidence)
    if state.edit(
        f"Move the evidence on {names}", lambda graph: edits.observe(graph, dict.fromkeys(evidence))
    ):
        own.set_given(own.given | evidence)
        state.tell(f"The evidence on {names} now applies on the Query page, after the transfer.")


def _other_donors(transfer: Transfer, proposals: list[shown.Proposal]) -> None:
    if transfer.candidates < 2:
        return
    popover = st.popover("Choose the donor myself", key="other_donors", on_change="rerun")
    if not popover.open:
        return
    graph = transfer.filled
    names = [graph.factor_names[f] for subset in transfer.subsets for f in subset.members.tolist()]
    rivals = [proposal.donor for proposal in proposals if not proposal.chosen]
    with popover, st.container(width=440):
        donor = widgets.pick(
            "Candidate", names, state.model_key(f"donor-{transfer.index}"), [*rivals, *names][0]
        )
        if donor is not None:
            st.button("Use this table", type="primary", on_click=_overrule, args=(transfer.factor, donor))
            cards.potentials(tables.beside_donor(transfer, graph.find_factor(donor)), "offered")
        widgets.say("Your choice is saved with the model, and Undo takes it back.", quiet=True)
