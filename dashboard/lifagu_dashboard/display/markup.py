"""Keeping users' text as text wherever markup is interpreted."""

import html as _html
import json
import re
from typing import Any

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds emoji, icons, links and arrows after Markdown has removed the backslashes.
_AFTER_ESCAPES = re.compile(r"(?<=:)(?=\S)|(?<=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def md(text: str) -> str:
    """Escape text for Streamlit's Markdown: labels, captions, alerts, toasts and tooltips."""
    joined = _AFTER_ESCAPES.sub(_WORD_JOINER, " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


def html(text: str) -> str:
    """Escape text for HTML content or a quoted attribute."""
    return _html.escape(text)


def plotly(text: str) -> str:
    """Escape text for a plotly label or hover text, which read tags, $...$ and %{...}."""
    return _html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def script_json(value: Any) -> str:
    """Write JSON that is safe inside a <script> element."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
