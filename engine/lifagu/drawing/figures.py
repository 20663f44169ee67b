"""A drawing as a few shapes, from which both SVG and TikZ are written.

The notation is the paper's. A variable is an ellipse, which is grey if it is observed. A factor is a small
square with its name next to it, and a parfactor is a pile of squares. An unknown one holds a question mark.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..analysis.replay import Replay, label
from ..answering.answerer import Answerer
from ..base.arrays import NONE
from ..base.errors import InputError
from ..base.names import counted, printable, shortened
from ..model.graph import FactorGraph, Position
from ..model.parfactors import ParfactorGraph, applied
from ..model.rules.graph import for_drawing
from . import palette, scenes
from .boxes import box, drawn_label, drop, text_width
from .captions import Box, shifts
from .layout import arrange
from .scene import Node, Paint, Scene, borrowed

INK, PAPER, _OBSERVED = "#1B2430", "#FFFFFF", "#C9CED6"
_FONT, _SMALL_FONT = 15, 12
_SQUARE, _ELLIPSE_HEIGHT, _PILED = 20, 34, 3
_MARGIN = 12


class Line(NamedTuple):
    start: Position
    end: Position

    def moved(self, by: Position) -> "Line":
        return Line(_moved(self.start, by), _moved(self.end, by))


class Shape(NamedTuple):
    is_round: bool
    centre: Position
    size: Position
    fill: str
    dashed: bool = False

    @property
    def box(self) -> Box:
        return Box(self.centre, (self.size[0] / 2, self.size[1] / 2))

    def moved(self, by: Position) -> "Shape":
        return self._replace(centre=_moved(self.centre, by))


class Text(NamedTuple):
    centre: Position
    text: str
    size: int = _FONT
    backed: bool = False
    """Whether it needs paper behind it, as an edge may pass there."""

    @property
    def box(self) -> Box:
        return Box(self.centre, (text_width(self.text) * self.size / _FONT / 2, self.size / 2))

    def moved(self, by: Position) -> "Text":
        return self._replace(centre=_moved(self.centre, by))


@dataclass(frozen=True)
class Figure:
    """Lengths are in pixels from the top left. The lines are drawn first, and the texts last."""

    size: Position
    lines: Sequence[Line]
    shapes: Sequence[Shape]
    texts: Sequence[Text]


class Style(NamedTuple):
    colour: str | None = None
    mark: str = ""
    """The name of its colour class, for print without colour."""
    borrowed: bool = False


def figure(
    nodes: Sequence[Node],
    edges: Sequence[tuple[int, int]],
    places: Sequence[Position],
    styles: Sequence[Style] | None = None,
    note: str = "",
    frame: tuple[Position, Position] | None = None,
) -> Figure:
    """Draw nodes at their places.

    `frame` gives two corners to show, in place of just what the nodes take. It is for a series of figures, in
    which the captions hold still.
    """
    styled = list(zip(nodes, places, styles or [Style()] * len(nodes)))
    lines, bodies = list(_lines(edges, places)), [list(_body(*own)) for own in styled]
    captions = {i: texts for i, own in enumerate(styled) if (texts := list(_caption(*own)))}
    if frame is None:
        captions = _clear_of_edges(captions, bodies, lines)
    parts = list(chain(*bodies, *captions.values()))
    (left, top), (right, bottom) = frame or _corners(parts)
    width, height = right - left + 2 * _MARGIN, bottom - top + 2 * _MARGIN
    by = _MARGIN - left, _MARGIN - top
    shapes = [own.moved(by) for own in parts if isinstance(own, Shape)]
    texts = [own.moved(by) for own in parts if isinstance(own, Text)]
    if note:
        width, height = max(width, text_width(note)), height + 2 * _SMALL_FONT
        texts.append(Text((width / 2, height - _SMALL_FONT), note, _SMALL_FONT))
    return Figure((round(width), round(height)), [own.moved(by) for own in lines], shapes, texts)


def _clear_of_edges(
    captions: dict[int, list[Text]], bodies: Sequence[Sequence[Shape | Text]], lines: Sequence[Line]
) -> dict[int, list[Text]]:
    boxes = {i: _box_of(texts) for i, texts in captions.items()}
    by = shifts(list(map(_box_of, bodies)), boxes, lines)
    return {i: [text.moved(by[i]) for text in texts] for i, texts in captions.items()}


def _box_of(parts: Sequence[Shape | Text]) -> Box:
    return Box.around([own.box for own in parts])


def _corners(parts: Sequence[Shape | Text]) -> tuple[Position, Position]:
    (x, y), (across, down) = _box_of(parts) if parts else ((0, 0), (0, 0))
    return (x - across, y - down), (x + across, y + down)


def _moved(place: Position, by: Position) -> Position:
    return round(place[0] + by[0], 1), round(place[1] + by[1], 1)


def bounds(nodes: Sequence[Node], places: Sequence[Position]) -> tuple[Position, Position]:
    if not nodes:
        return (0, 0), (0, 0)
    centres, halves = np.add(places, [(0, drop(node)) for node in nodes]), np.array(list(map(box, nodes))) / 2
    (left, top), (right, bottom) = (
        (centres - halves).min(axis=0).tolist(),
        (centres + halves).max(axis=0).tolist(),
    )
    return (left, top), (right, bottom)


def _lines(edges: Sequence[tuple[int, int]], places: Sequence[Position]) -> Iterator[Line]:
    """An edge that is there twice, as in f(Smokes(X), Smokes(X')), is drawn double."""
    for (one, other), times in Counter(edges).items():
        ends = np.array([places[one], places[other]])
        along = ends[1] - ends[0]
        aside = along[::-1] * (-1, 1) / (np.linalg.norm(along) or 1)
        for copy in range(times):
            (x, y), (to_x, to_y) = (ends + 5 * (copy - (times - 1) / 2) * aside).tolist()
            yield Line((x, y), (to_x, to_y))


def _body(node: Node, place: Position, style: Style) -> Iterator[Shape | Text]:
    """A node's outline, and what is written inside it."""
    fill = _tint(style.colour) if style.colour else _OBSERVED if node.evidence else PAPER
    if node.kind == "variable":
        yield Shape(True, place, (box(node)[0], _ELLIPSE_HEIGHT), fill)
        yield Text(place, printable(drawn_label(node)))
        return
    for back in (2, 1, 0) if node.stacked else (0,):
        centre = place[0] + _PILED * back, place[1] - _PILED * back
        yield Shape(False, centre, (_SQUARE, _SQUARE), fill, dashed=node.unknown)
    if node.unknown and not style.borrowed:
        yield Text(place, "?", _SMALL_FONT)


def _caption(node: Node, place: Position, style: Style) -> Iterator[Text]:
    """What is written outside a node, placed below it."""
    x, y = place
    if node.kind != "variable":
        yield Text((x, y + _SQUARE), printable(drawn_label(node)), backed=True)
        y += _SQUARE / 2
    evidence = f"= {printable(shortened(node.evidence, 16))}" if node.evidence else ""
    if remark := " ".join(filter(None, [style.mark, evidence, node.note])):
        yield Text((x, y + _ELLIPSE_HEIGHT / 2 + 9), remark, _SMALL_FONT, backed=True)


def _tint(colour: str) -> str:
    """Mix a colour with white, so that black stays readable on it."""
    return "#" + "".join(f"{(int(colour[i : i + 2], 16) + 255) // 2:02X}" for i in (1, 3, 5))


def of_scene(
    scene: Scene, paint: Paint | None = None, completed: FactorGraph | None = None, marks: bool = False
) -> Figure:
    """Draw a scene in the colours of `paint`. A factor that has its table in `completed` is borrowed."""
    styles = []
    for node, is_borrowed in zip(scene.nodes, borrowed(scene, completed).tolist()):
        is_variable = node.kind == "variable"
        numbers = (paint.variables if is_variable else paint.factors) if paint else None
        number = NONE if numbers is None or node.first >= len(numbers) else int(numbers[node.first])
        colour = (palette.variable_colour if is_variable else palette.colour)(number)
        mark = label("variables" if is_variable else "factors", number) if marks else ""
        styles.append(Style(borrowed=is_borrowed) if number == NONE else Style(colour, mark, is_borrowed))
    omitted = [f"{own.type}: {own}" for own in scene.graph.samples] + ["some atoms are left out"] * bool(
        scene.graph.omitted
    )
    return figure(
        scene.nodes, scene.edges, scene.places, styles, "; ".join(filter(None, [*omitted, scene.note]))
    )


def of_graph(graph: FactorGraph) -> Figure:
    """Draw a graph node by node, or by its colour classes if it is too large for that."""
    graph = for_drawing(graph)
    return of_scene(scenes.whole(graph) if scenes.fits(graph) else _ground(Answerer(graph)))


def of_result(result: Answerer) -> Figure:
    """Draw the lifted model."""
    return of_scene(scenes.lifted(scenes.with_cohort_variables(result), result.model))


def of_step(result: Answerer, step: int, scene: Scene | None = None) -> Figure:
    """Draw the colours after a step of the replay, counted from 0. The last step is the lifted model."""
    replay = Replay(result.transfers, result.colouring, result.model, result.merging)
    if not 0 <= step < len(replay):
        raise InputError(f"There is no step {step + 1:,}. This model takes {counted(len(replay), 'step')}.")
    colours = replay.colours(step)
    if step == len(replay) - 1:
        scene = scenes.lifted(scenes.with_cohort_variables(result), result.model)
    completed = result.completed if step >= replay.transfer_step else None
    return of_scene(
        scene or _ground(result), Paint(colours["variables"], colours["factors"]), completed, marks=True
    )


def _ground(result: Answerer) -> Scene:
    graph, colouring = scenes.with_cohort_variables(result), result.colouring
    return (
        scenes.whole(graph)
        if scenes.fits(graph)
        else scenes.classes(graph, colouring.variables, colouring.factors)
    )


def of_parfactors(model: ParfactorGraph) -> Figure:
    """Draw a parfactor model that is without its graph, or else its first parfactors."""
    parfactors = model.parfactors[: scenes.FEW_CLASSES]
    is_whole = len(parfactors) == len(model.parfactors) and len(model.prvs) <= scenes.MOST_DRAWN
    prvs = (
        range(len(model.prvs)) if is_whole else sorted({atom.prv for own in parfactors for atom in own.atoms})
    )
    place = {p: i for i, p in enumerate(prvs)}
    nodes = [
        Node("", "variable", p, p, model.prv_label(model.prvs[p]), evidence=model.prvs[p].evidence)
        for p in prvs
    ]
    edges = [(len(nodes) + g, place[atom.prv]) for g, own in enumerate(parfactors) for atom in own.atoms]
    for g, own in enumerate(parfactors):
        node = Node("", "factor", g, g, applied(own.name, model.logvar_names(own.domains)))
        nodes.append(replace(node, unknown=own.table is None, stacked=bool(own.domains)))
    centres = arrange(tuple(map(box, nodes)), tuple(sorted(set(edges))), (None,) * len(nodes))
    places = [(x, y - drop(node)) for (x, y), node in zip(centres, nodes)]
    return figure(
        nodes,
        edges,
        places,
        note="" if is_whole else f"{len(parfactors)} of {len(model.parfactors):,} parfactors",
    )
