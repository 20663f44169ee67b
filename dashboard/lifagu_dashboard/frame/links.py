"""Links that reopen what is on the screen, such as /steps?example=fig4-new-patient&step=5&theta=0.5.

A small model of one's own travels in `model`, as its JSON file. The evidence of queries, the question and the
place in a lesson travel in `place`. Both are gzipped and then written in base64.
"""

import base64
import gzip
import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from urllib.parse import urlencode, urlsplit

import streamlit as st

from lifagu import InputError, LifaguError, formats

from ..controls import widgets
from ..server import work
from ..session import gallery, state, storage
from ..session.workspace import STRATEGIES
from . import place, uploads
from .place import Place

MOST_CHARACTERS = 8_000
"""Many servers, mail programs and chats cut a longer address."""
_MOST_PLACE_BYTES = 2**18
_MOST_SIZE_TRIED = 20_000
_PARTS = ("example", "model", "step", "theta", "strategy", "tolerance", "present", "place")


@dataclass(frozen=True)
class Link:
    example: str | None
    step: int = 0
    """From 0. The address counts from 1, as the player does."""
    theta: float | None = None
    strategy: str | None = None
    present: bool = False
    tolerance: float | None = None
    model: bytes | None = None
    """A gzipped file, in place of an example."""
    place: Place | None = None
    """What `place.current` gives, and under "given" the evidence of queries."""

    def query(self) -> str:
        parts = {
            "example": self.example,
            "step": self.step + 1 if self.step else None,
            "theta": None if self.theta is None else f"{self.theta:g}",
            "strategy": self.strategy,
            "tolerance": None if self.tolerance is None else formats.number_text(self.tolerance),
            "present": 1 if self.present else None,
            "place": _spelled(_packed(json.dumps(self.place, separators=(",", ":")))) if self.place else None,
            "model": self.model and _spelled(self.model),
        }
        return urlencode({name: value for name, value in parts.items() if value is not None})


def parse(query: Mapping[str, str]) -> Link:
    """Read an address's query, or refuse naming the part at fault."""
    model = _bytes(query, "model")
    slug = None if model is not None else gallery.example(query.get("example", gallery.DEFAULT)).slug
    step = _number(query, "step", 1, math.inf, "a step number from 1")
    strategy = query.get("strategy")
    if strategy not in (None, *STRATEGIES):
        choices = f"{', '.join(STRATEGIES[:-1])} or {STRATEGIES[-1]}"
        raise InputError(f"The link's strategy must be {choices}, not {query['strategy'][:40]!r}.")
    theta = _number(query, "theta", 0, 1, "a number from 0 to 1")
    tolerance = _number(query, "tolerance", 0, math.inf, "a number from 0 up")
    present = query.get("present") == "1"
    return Link(slug, int(step or 1) - 1, theta, strategy, present, tolerance, model, _place(query))


def _number(query: Mapping[str, str], name: str, least: float, most: float, expected: str) -> float | None:
    if name not in query:
        return None
    try:
        value = float(query[name])
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and least <= value <= most):
        raise InputError(f"The link's {name} must be {expected}, not {query[name][:40]!r}.")
    return value


def _packed(text: str) -> bytes:
    return gzip.compress(text.encode(), mtime=0)


def _spelled(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def _bytes(query: Mapping[str, str], name: str) -> bytes | None:
    if name not in query:
        return None
    if len(query[name]) > MOST_CHARACTERS:
        raise InputError(f"The link's {name} is longer than {MOST_CHARACTERS:,} characters.")
    try:
        return base64.b64decode(query[name] + "=" * (-len(query[name]) % 4), b"-_", validate=True)
    except ValueError:
        raise _damaged(name) from None


def _place(query: Mapping[str, str]) -> Place | None:
    if (packed := _bytes(query, "place")) is None:
        return None
    try:
        found = json.loads(zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(packed, _MOST_PLACE_BYTES))
    except (zlib.error, ValueError, RecursionError):
        raise _damaged("place") from None
    if not (isinstance(found, dict) and isinstance(found.get("given", {}), dict)):
        raise _damaged("place")
    return found


def _damaged(name: str) -> InputError:
    return InputError(f"The link's {name} is damaged or cut short. Ask for the whole link.")


def follow() -> None:
    """Open what the address asks for, then clear it so that a refresh keeps later edits."""
    query = st.query_params.to_dict()
    if query.keys().isdisjoint(_PARTS):
        return

    def job() -> None:
        st.query_params.clear()
        _open(parse(query))

    try:
        if "model" in query or "place" in query:
            work.run("Reading the link…", job)
        else:
            job()
    except LifaguError as error:
        storage.note_link(fault=str(error))


def _open(link: Link) -> None:
    own = state.workspace()
    if link.example is None:
        uploads.open_model(link.model or b"", "The link's model")
    else:
        state.open_example(link.example)
    storage.note_link()
    own.theta = own.theta if link.theta is None else link.theta
    own.strategy = link.strategy or own.strategy
    own.tolerance = own.tolerance if link.tolerance is None else link.tolerance
    if link.place is not None:
        own.set_given(link.place.get("given", {}))
        try:
            place.go_to(link.place)
        except LifaguError as error:
            raise InputError(f"The link's model is open, but not its place. {error}") from None
    own.go_to_step(link.step)
    own.presenting = link.present


def offer(page: str) -> None:
    """Show a button that gives the link to what is on the screen."""
    popover = st.popover("Link", icon=":material/link:", type="tertiary", key="link", on_change="rerun")
    if not popover.open:
        return
    with popover:
        link = _to_here()
        if link is None or len(link.query()) > MOST_CHARACTERS:
            widgets.say("This is too large for a link. To pass the model on, download it.")
            return
        widgets.say("This link reopens what you see: the model, its settings and evidence, and your place.")
        if link.model:
            widgets.say("The model is in the link itself, so whoever has the link can read it.", quiet=True)
        link = replace(link, present=st.checkbox("Open in the presentation view"))
        address = _address(st.context.url or "", page, link.query())
        st.code(address, language=None, wrap_lines=True, height=120 if len(address) > 300 else "content")


def _address(shown: str, page: str, query: str) -> str:
    """Return the address of a page beside the `shown` one. Only the browser knows what a proxy puts in front.

    >>> _address("https://example.org/class/steps", "steps", "step=2")
    'https://example.org/class/steps?step=2'
    """
    url = urlsplit(shown)
    base = url.path.rstrip("/").removesuffix(f"/{page}")
    return url._replace(path=f"{base}/{page}", query=query, fragment="").geturl()


def _to_here() -> Link | None:
    """Return the link to what is on the screen, or None if the model is plainly too large."""
    own, here = state.workspace(), place.current()
    # The step and the presentation view have parts of their own in the address.
    others = {
        name: on for name, on in here.pop("workspace", {}).items() if name not in ("step", "presenting")
    }
    here |= {name: part for name, part in (("workspace", others), ("given", own.given)) if part}
    link = Link(own.version.example, own.step, own.theta, own.strategy, False, own.tolerance, None, here)
    if own.version.example and not own.version.changed:
        return link
    if work.size(own.graph) > _MOST_SIZE_TRIED:
        return None
    bare = own.graph.changed(settings={})
    model = work.cached(own.graph, "in a link", lambda: _packed(formats.dumps(bare, "json").text))
    return replace(link, example=None, model=model)
