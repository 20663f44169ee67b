"""Scoring a sheet of newcomers against a saved model.

    model -> template ----\\
                           scoring -> predictions
    sheet -> arrivals ----/

The newcomers differ only in what is observed of them. So `template.py` adds one of them to the model and
lifts that once, `arrivals.py` reads each one's evidence, and `scoring.py` asks the lifted model under it.
"""

from collections.abc import Sequence
from typing import Any

from ...formats.sheets.records import Progress, RecordSheet, open_sheet
from ...model.graph import FactorGraph, check_graph
from .arrivals import read_arrivals
from .predictions import Predictions
from .scoring import score
from .template import Template


def predict(
    graph: FactorGraph,
    sheet: Any,
    individual: str | Sequence[str] | None = None,
    *,
    target: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Predictions:
    """Score each newcomer in a CSV file, a workbook or a DataFrame, as if she alone joined the model.

    The sheet has a column of names, and columns named after the model's kinds. Name the first as
    `individual` if several columns are no kind. `target` is the kind that the advice on what to measure next
    is about. By default it is the first that she was not observed in.

    >>> import lifagu
    >>> from lifagu.formats import File
    >>> tables = {"ann": [9, 1, 2, 8], "bob": [9, 1, 2, 8]}
    >>> factors = {f"f.{who}": ([f"Sick.{who}", f"Fever.{who}"], table) for who, table in tables.items()}
    >>> graph = lifagu.build(["Sick.ann", "Fever.ann", "Sick.bob", "Fever.bob"], factors)
    >>> predict(graph, File("name,Fever\\nzoe,true\\nyan,"))["zoe"]
    {'Sick': {'true': 0.8182, 'false': 0.1818}}
    """
    check_graph("predict", graph)
    tell = progress or (lambda share, what: None)
    if not isinstance(sheet, RecordSheet):
        who = [individual] if isinstance(individual, str) else individual or ()
        sheet = open_sheet(sheet, encoding, None, lambda share, what: tell(share / 2, what), having=who)
    tell(0.5, "Adding a newcomer to the model")
    template = Template(graph, sheet.headings)
    arrivals = read_arrivals(sheet, individual, template)
    scores = score(template, arrivals, target, lambda share, what: tell(0.6 + 0.4 * share, what))
    return Predictions(template, arrivals, scores)
