"""A figure as SVG."""

from html import escape

from .boxes import text_width
from .figures import INK, PAPER, Figure, Shape, Text


def svg(figure: Figure) -> str:
    """Return a whole file, which can also stand inside HTML."""
    width, height = figure.size
    lines = (f'<path d="M{x:g} {y:g}L{to_x:g} {to_y:g}"/>' for (x, y), (to_x, to_y) in figure.lines)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 '
            f'{width} {height}" role="img">',
            f'<rect width="{width}" height="{height}" rx="8" fill="{PAPER}"/>',
            f'<g stroke="{INK}" stroke-width="1.1">',
            *lines,
            *map(_shape, figure.shapes),
            "</g>",
            f'<g fill="{INK}" font-family="Source Sans, Helvetica, Arial, sans-serif" text-anchor="middle">',
            *map(_text, figure.texts),
            "</g>",
            "</svg>\n",
        ]
    )


def _shape(shape: Shape) -> str:
    (x, y), (width, height) = shape.centre, shape.size
    style = f'fill="{shape.fill}"' + ' stroke-dasharray="3 2"' * shape.dashed
    if shape.is_round:
        return f'<ellipse cx="{x:g}" cy="{y:g}" rx="{width / 2:g}" ry="{height / 2:g}" {style}/>'
    return (
        f'<rect x="{x - width / 2:g}" y="{y - height / 2:g}" width="{width:g}" height="{height:g}" {style}/>'
    )


def _text(text: Text) -> str:
    """The stated length keeps a label within its room, whatever font the reader has."""
    (x, y), length = text.centre, text_width(text.text) * text.size / 15
    backing = f' stroke="{PAPER}" stroke-width="4" paint-order="stroke"' * text.backed
    fitting = f' textLength="{length:.0f}" lengthAdjust="spacingAndGlyphs"' * (len(text.text) > 3)
    return (
        f'<text x="{x:g}" y="{y + 0.35 * text.size:g}" '
        f'font-size="{text.size}"{fitting}{backing}>{escape(text.text)}</text>'
    )
