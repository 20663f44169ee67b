"""A figure as TikZ, in a document of its own that LaTeX compiles as it is."""

import unicodedata

from ..base.names import listing
from .figures import Figure, Shape, Text

_POINTS_A_PIXEL = 0.62
_ESCAPES = {
    **{mark: f"\\{mark}" for mark in "_%#&${}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "-": "-{}",  # or two would become a dash
    "…": r"\dots{}",
    "×": r"$\times$",
    "≠": r"$\neq$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "φ": r"$\phi$",
    "θ": r"$\theta$",
}
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327")
_SLACK_IN_POINTS = 30
"""LaTeX's letters may be wider than those that the figure was measured with."""


def tikz(figure: Figure) -> str:
    fills = dict.fromkeys(shape.fill[1:] for shape in figure.shapes)
    width, height = (round(side * _POINTS_A_PIXEL) + _SLACK_IN_POINTS for side in figure.size)
    return "\n".join(
        [
            r"% Compile this file, or copy the tikzpicture into a document that has \usepackage{tikz}.",
            r"\documentclass{article}",
            rf"\usepackage[papersize={{{width}pt, {height}pt}}, margin=4pt]{{geometry}}",
            r"\usepackage{tikz}",
            r"\pagestyle{empty}",
            r"\begin{document}",
            r"\centering",
            rf"\begin{{tikzpicture}}[x={_POINTS_A_PIXEL}pt, y=-{_POINTS_A_PIXEL}pt, inner sep=0.5pt]",
            *(rf"\definecolor{{c{fill}}}{{HTML}}{{{fill}}}" for fill in fills),
            *(rf"\draw ({x:g}, {y:g}) -- ({to_x:g}, {to_y:g});" for (x, y), (to_x, to_y) in figure.lines),
            *map(_shape, figure.shapes),
            *map(_text, figure.texts),
            r"\end{tikzpicture}",
            "\\end{document}\n",
        ]
    )


def about_tikz(figure: Figure) -> list[str]:
    """Warn of letters that pdfLaTeX has no glyph for."""
    foreign = sorted({own for text in figure.texts for own in text.text if not _is_latin(own)})
    note = (
        f"pdfLaTeX prints ? for {listing(foreign)}. Compile with LuaLaTeX or XeLaTeX, "
        "and a font that has them."
    )
    return [note] if foreign else []


def _shape(shape: Shape) -> str:
    (x, y), (width, height) = shape.centre, shape.size
    style = f"fill=c{shape.fill[1:]}" + ", densely dashed" * shape.dashed
    if shape.is_round:
        return rf"\draw[{style}] ({x:g}, {y:g}) ellipse ({width / 2:g} and {height / 2:g});"
    return rf"\draw[{style}] ({x - width / 2:g}, {y - height / 2:g}) rectangle ++({width:g}, {height:g});"


def _text(text: Text) -> str:
    (x, y), size = text.centre, r"\small" if text.size > 12 else r"\scriptsize"
    words = "".join(
        _ESCAPES.get(own, own) if _is_latin(own) else rf"\ifdefined\Umathchar {own}\else ?\fi{{}}"
        for own in text.text
    )
    return rf"\node[font={size}{', fill=white' * text.backed}] at ({x:g}, {y:g}) {{{words}}};"


def _is_latin(character: str) -> bool:
    """Whether LaTeX's default fonts have it."""
    letter, *marks = list(unicodedata.normalize("NFD", character))
    is_accented = letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS and ord(character) < 0x180
    return character.isascii() or character in _ESCAPES or character in "ßæÆøØœŒłŁ°–—’" or is_accented
