"""How much room a node takes. The browser squeezes a label into this room whatever its font."""

import unicodedata

from ..base.names import shortened
from .scene import Node

_FONT = 15.0
_WIDTHS = {**dict.fromkeys("iljtfrI.,:;'|!()[] ", 0.3), **dict.fromkeys("mwMW@%#…", 0.84)}


def drawn_label(node: Node) -> str:
    return shortened(node.label)


def box(node: Node) -> tuple[float, float]:
    """Return the width and height, with room for a class label and for evidence."""
    text = max(text_width(drawn_label(node)), 0.85 * text_width(node.note))
    second_line = 14.0 if node.note else 0.0
    if node.kind == "variable":
        return round(max(56.0, text * (1.15 if node.note else 1.0) + 26)), 50 + second_line
    return round(max(44.0, 0.94 * text + 4)), 50 + second_line


def drop(node: Node) -> float:
    """Return how far the box's centre lies below the node's, as a factor's label hangs under its square."""
    return 0.0 if node.kind == "variable" else box(node)[1] / 2 - 17


def text_width(text: str) -> float:
    return _FONT * sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return _WIDTHS.get(character, 0.62 if character.isupper() else 0.53)
