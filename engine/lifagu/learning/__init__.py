"""Learning a model from a sheet of records.

    records -> counts -> cohorts and their tables -> factor graph

`tables.py` reads what depends on what, `counts.py` counts, `mixture.py` finds the cohorts, `fitting.py` puts
names to the result and `model.py` makes the graph. `holding_out.py` tests whether the cohorts help.
`predicting/` scores next week's newcomers against the saved model.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..formats.sheets.records import Bins, Progress, Records, open_sheet, tidy
from ..model.graph import FactorGraph
from .fitting import Fit, FittedTable, fit
from .holding_out import HeldOut, Score, held_out
from .mixture import MOST_COHORTS
from .model import learned_graph
from .predicting import predict
from .predicting.arrivals import fitting_headings
from .predicting.predictions import Predictions, extension_of
from .tables import Tables, named_columns

__all__ = [
    "MOST_COHORTS",
    "Fit",
    "FittedTable",
    "HeldOut",
    "Predictions",
    "Score",
    "extension_of",
    "fit",
    "fitting_headings",
    "held_out",
    "learn",
    "learned_graph",
    "predict",
    "read",
]


def learn(
    records: Any,
    individual: str | Sequence[str] | None,
    tables: Tables = None,
    *,
    ignore: Collection[str] = (),
    cohorts: int | None = None,
    min_records: int = 1,
    seed: int = 0,
    bins: Mapping[str, Bins] | None = None,
    encoding: str | None = None,
) -> FactorGraph:
    """Learn cohorts and their tables from a CSV file, a workbook or a DataFrame, and return the model.

    `individual` is the column that names who a row is about. Each of `tables` is "outcome | cause, cause".
    The data decide the number of `cohorts` unless it is given. Those with fewer than `min_records` records
    are newcomers, whose tables are unknown: lift the model with `strategy="cohort"`. Read its `notes`.

    >>> import lifagu
    >>> from lifagu.formats import File
    >>> rows = [f"p{i},{'yes' if i < 5 else 'no'}" for i in range(20) for _ in range(6)]
    >>> sheet = File("\\n".join(["id,cough", *rows, "zoe,yes"]))
    >>> graph = learn(sheet, "id", min_records=2)
    >>> {name: len(members) for name, members in graph.cohorts.items()}
    {'group A': 15, 'group B': 5}
    >>> round(lifagu.lift(graph, strategy="cohort").query("cough.zoe")["yes"], 1)
    0.9
    """
    found = read(records, individual, tables, ignore=ignore, bins=bins, encoding=encoding)
    return learned_graph(fit(found, tables, cohorts=cohorts, min_records=min_records, seed=seed))


def read(
    source: Any,
    individual: str | Sequence[str] | None,
    tables: Tables = None,
    *,
    ignore: Collection[str] = (),
    bins: Mapping[str, Bins] | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Records:
    """Read the columns that `tables` name, or all if there are none."""
    who = [individual] if isinstance(individual, str) else individual or ()
    sheet = open_sheet(source, encoding, None, progress, having=who)
    needed = named_columns(tables, [cells.heading for cells in sheet.columns])
    return tidy(sheet, individual, ignore=ignore, needed=needed, bins=bins)
