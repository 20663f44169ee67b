"""Scoring newcomers against a learned model, beside reading their sheet."""

import tempfile
import time
from pathlib import Path

import lifagu
from lifagu import formats

from .learning import made_up_sheet
from .processes import in_new_process, peak_bytes

RECORDS = 5


def run() -> list[str]:
    """Return a Markdown table. Each time is processor time in a new process, and the best of three."""
    lines = [
        "| Model | Reading the sheet of 100,000 | Scoring them, "
        "reading included | Against 10,000 | Peak memory |",
        "|---|---|---|---|---|",
    ]
    for outcomes, cohorts in ((1, 2), (5, 4), (10, 8)):
        with tempfile.TemporaryDirectory() as folder:
            model, few, many = (Path(folder, name) for name in ("model.json", "few.csv", "many.csv"))
            known = formats.File(made_up_sheet(500, 10, outcomes, cohorts))
            tables = [f"outcome{i} | treatment" for i in range(outcomes)]
            lifagu.save(lifagu.learn(known, "id", tables, cohorts=cohorts), model)
            for path, people in ((few, 10_000), (many, 100_000)):
                path.write_text(made_up_sheet(people, RECORDS, outcomes, cohorts, "n"))
            (reading, _), (short, _), (long, peak) = (
                min(in_new_process(_timed, *work) for _ in range(3))
                for work in ((None, many), (model, few), (model, many))
            )
        lines.append(
            f"| {outcomes + 1} columns, {cohorts} cohorts | {reading:.2f} s | {long:.2f} s: "
            f"**{long / reading:.1f}×** | "
            f"**{long / short:.1f}×** | **{peak / 1e6:,.0f} MB** |"
        )
    return lines


def _timed(model: Path | None, sheet: Path) -> tuple[float, int]:
    """Without a model, only split the sheet into columns of text."""
    graph = model and lifagu.load(model)
    started = time.process_time()
    _ = lifagu.predict(graph, sheet).table() if graph else formats.open_sheet(sheet)
    return time.process_time() - started, peak_bytes()
