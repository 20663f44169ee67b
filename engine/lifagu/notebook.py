"""What graphs, lifted models, transfers and answers look like in Jupyter. Every name stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice
from typing import Any

from .analysis.trust import SelfCheck, Sensitivity
from .answering.answerer import Answerer
from .base.displayed import as_html
from .base.names import counted
from .inference import Answer, CountDistribution, Distribution, MostLikely, NextMeasurement, probability_text
from .learning import Predictions
from .model.graph import FactorGraph
from .model.parfactors import ParfactorGraph
from .transfer import Transfer, Transfers

_MOST_ROWS = 30
_MOST_BARS = 60
_BLUE = "#2b7fd6"


class _Html(str):
    """Markup of our own, which is not escaped again."""


def _text(value: object) -> str:
    # Jupyter would read what stands between two dollar signs as mathematics.
    return value if isinstance(value, _Html) else escape(str(value)).replace("$", "<span>$</span>")


def _paragraphs(*sentences: str) -> str:
    return "".join(f"<p>{_text(own)}</p>" for own in sentences if own)


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align: left">{_text(own)}</{tag}>' for own in cells)
            + "</tr>"
        )

    first = list(islice(rows, _MOST_ROWS + 1))
    body = "".join(row("td", own) for own in first[:_MOST_ROWS])
    more = _paragraphs(f"These are the first {_MOST_ROWS} rows." * (len(first) > _MOST_ROWS))
    return f"<table><thead>{row('th', columns)}</thead><tbody>{body}</tbody></table>{more}"


def _bar(share: float) -> _Html:
    return _Html(f'<div style="width: {120 * share:.0f}px; height: 0.8em; background: {_BLUE}"></div>')


def _remarks(answer: Any) -> str:
    return _paragraphs("" if answer.exact else "This answer is approximate.", *answer.notes)


def _drawn(how: str, record: object) -> str:
    from . import drawing  # it is slow to import, and most programs draw nothing

    return drawing.svg(getattr(drawing, how)(record)).replace(
        "<svg ", '<svg style="max-width: 100%; height: auto" ', 1
    )


@as_html.register
def _graph(graph: FactorGraph) -> str:
    return _drawn("of_graph", graph) + _paragraphs(repr(graph)[1:-1], graph.description)


@as_html.register
def _model(model: ParfactorGraph) -> str:
    sizes = ", ".join(f"|{own.name}| = {own.size:,}" for own in model.domains[:_MOST_ROWS])
    rows = ((model.parfactor_label(own), f"{own.groundings(model.sizes):,}") for own in model.parfactors)
    return _drawn("of_parfactors", model) + _paragraphs(sizes) + _table(("Parfactor", "Factors"), rows)


@as_html.register
def _result(result: Answerer) -> str:
    if result.graph.compiled is not None and result.graph.compiled.is_known:  # rules need no lifting
        return _model(result.graph.compiled.model)
    return _drawn("of_result", result) + (_transfers(result.transfers) if result.transfers else "")


@as_html.register
def _transfers(transfers: Transfers) -> str:
    if not transfers:
        return _paragraphs("No factor is unknown, so none borrows a table.")
    rows = ((own.factor, own.donor or "stays unknown", own.explanation) for own in transfers.values())
    return _table(("Unknown factor", "Borrows from", "Why"), rows)


@as_html.register
def _transfer(transfer: Transfer) -> str:
    return _paragraphs(transfer.explanation)


@as_html.register
def _distribution(answer: Distribution) -> str:
    rows = (
        (
            own if isinstance(own, str) else ", ".join(own),
            probability_text(answer.log(own)),
            _bar(answer[own]),
        )
        for own in answer
    )
    return _table(("State", "Probability", ""), rows) + _remarks(answer)


@as_html.register
def _marginals(answer: Answer) -> str:
    rows = (
        (name * (i == 0), state, probability_text(own.log(state)), _bar(own[state]))
        for name, own in answer.items()
        for i, state in enumerate(own)
    )
    return _table(("Variable", "State", "Probability", ""), rows) + _remarks(answer)


@as_html.register
def _count(answer: CountDistribution) -> str:
    low, high = answer.span()
    width = 1 + (high - low) // _MOST_BARS
    shares, firsts = answer.gathered(width), range(low // width * width, high + 1, width)
    bars = "".join(
        f'<div title="{first:,}: {shares.get(first, 0):.3g}" style="flex: 1; background: {_BLUE}; '
        f'height: {100 * shares.get(first, 0) / max(shares.values()):.0f}%"></div>'
        for first in firsts
    )
    chart = (
        '<div style="max-width: 420px"><div style="display: flex; gap: 1px; align-items: '
        f'end; height: 90px">{bars}'
        '</div><div style="display: flex; justify-content: '
        f'space-between"><span>{low:,}</span><span>{high:,}</span></div></div>'
    )
    return _paragraphs(answer.sentence) + chart + _remarks(answer)


@as_html.register
def _likeliest(answer: MostLikely) -> str:
    lead = (
        "The likeliest state has a probability of "
        f"{probability_text(answer.log_probability)}{', in a tie' * answer.tied}."
    )
    counts = [(kind, state, f"{n:,}") for kind, own in answer.counts.items() for state, n in own.items() if n]
    by_kind = _table(("Kind", "State", "Number"), counts) if counts else ""
    return (
        _paragraphs(lead)
        + by_kind
        + _table(("Variable", "State"), (own for own in answer.states.items()))
        + _remarks(answer)
    )


@as_html.register
def _next(answer: NextMeasurement) -> str:
    state = next(iter(answer.now))
    rows = ((own.variable, f"{own.bits:.3g}", own.sentence(state)) for own in answer.measurements.values())
    return _table(("Measure", "Bits", f"{answer.target} = {state}"), rows) + _remarks(answer)


@as_html.register
def _predictions(found: Predictions) -> str:
    table = found.table()
    rows = (
        [f"{own:.3f}" if isinstance(own, float) else own or "" for own in row] for row in zip(*table.values())
    )
    return _table(list(table), rows) + _paragraphs(f"{counted(len(found), 'newcomer')} in all.", *found.notes)


@as_html.register
def _printed(record: Sensitivity | SelfCheck) -> str:
    return f"<pre>{escape(str(record))}</pre>"
