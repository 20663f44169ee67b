"""Keeping the sheet and the choices about it in the browser's tab, for a refresh."""

import base64
import gzip
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lifagu.base import limits
from lifagu.formats import File
from lifagu.learning import MOST_COHORTS

from ....server import hosting
from ....session import drafts, memory
from .flow import Choices, Flow, current

MOST_PACKED_BYTES = 1_000_000
_MOST_TRIED = 30 * MOST_PACKED_BYTES
_TEXTS = ("shown_over", "encoding", "sheet_name", "scored_over", "individual", "guest")
_SWITCHES = ("at_cohorts", "learning")


@dataclass
class _Kept:
    file: File | None = None
    fits: bool = True


def keep() -> None:
    """Hand the flow to the browser. A sheet that is too large is not kept."""
    flow, kept = current(), memory.of_visit(_Kept)
    if flow.file is not kept.file:
        packed = flow.file and _packed(flow.file)
        kept.file, kept.fits = flow.file, flow.file is None or packed is not None
        drafts.put("sheet", packed)
    if flow.file is not None:
        choices = flow.choices and {
            **vars(flow.choices),
            "same": [[*k, v] for k, v in flow.choices.same.items()],
        }
        drafts.put(
            "choices", {**{name: getattr(flow, name) for name in (*_TEXTS, *_SWITCHES)}, "choices": choices}
        )


def is_too_large() -> bool:
    """Whether a refresh would lose the sheet."""
    keep()
    return not memory.of_visit(_Kept).fits


def restore() -> None:
    """Take up what a refresh has brought back. If that is damaged, the visitor starts without a sheet."""
    sheet, rest, flow = drafts.take("sheet"), drafts.take("choices"), current()
    if sheet is None or flow.file is not None:
        return
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        found = Flow(
            file=File(
                base64.b64decode(sheet["data"]),
                str(sheet["name"]),
                hosting.current.upload_bytes or limits.FILE_BYTES,
            ),
            choices=rest["choices"] and _choices(rest["choices"]),
        )
        vars(found).update({name: rest[name] and str(rest[name]) for name in _TEXTS})
        vars(found).update({name: bool(rest[name]) for name in _SWITCHES})
        vars(flow).update(vars(found))


def _packed(file: File) -> dict[str, str] | None:
    """The readers unpack gzip by themselves, whatever the file's name."""
    data = file.data.encode() if isinstance(file.data, str) else file.data
    if len(data) <= _MOST_TRIED and not data.startswith(b"\x1f\x8b"):
        data = gzip.compress(data, 6)
    return (
        {"name": file.name, "data": base64.b64encode(data).decode()}
        if len(data) <= MOST_PACKED_BYTES
        else None
    )


def _choices(kept: dict[str, Any]) -> Choices:
    def texts(values: Any) -> list[str]:
        return [str(own) for own in values]

    return Choices(
        individual=texts(kept["individual"]),
        outcomes=None if kept["outcomes"] is None else texts(kept["outcomes"]),
        causes=texts(kept["causes"]),
        own_causes={name: texts(own) for name, own in kept["own_causes"].items()},
        bins={
            name: own if isinstance(own, int) else tuple(map(float, own))
            for name, own in kept["bins"].items()
        },
        same={(str(column), str(state)): str(meant) for column, state, meant in kept["same"]},
        min_records=max(1, int(kept["min_records"])),
        cohorts=kept["cohorts"] and min(max(1, int(kept["cohorts"])), MOST_COHORTS),
        names={name: texts(own) for name, own in kept["names"].items()},
    )
