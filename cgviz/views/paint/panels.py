"""Paints one panel: backdrop, axes, marks, title and legend."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPixmap

from cgviz.views.marks import Label
from cgviz.views.paint.ink import Ink, bitmap, pen
from cgviz.views.paint.legend import corner_layout, paint_boxed
from cgviz.views.paint.lettering import elided, lettering, wrapped
from cgviz.views.paint.rasters import paint_ramp
from cgviz.views.paint.strokes import paint_marks
from cgviz.views.panel import TITLE_HEIGHT, Backdrop, Drawing
from cgviz.views.projection import Box
from cgviz.views.text import SMALL, TICK, TITLE
from cgviz.views.theme import faded


class BackdropCache:
    """Keeps the backdrops that the last frame used, and no others."""

    def __init__(self, ratio: float = 1) -> None:
        """`ratio` is the device's pixels to one of the layout's, for an ink that has none."""
        self._ratio = ratio
        self._current: dict[Hashable, QPixmap] = {}
        self._previous: dict[Hashable, QPixmap] = {}

    def start_frame(self) -> None:
        self._previous, self._current = self._current, {}

    def get(self, ink: Ink, drawing: Drawing, box: Box) -> QPixmap:
        key = drawing.backdrop_key, box.width, box.height, ink.theme, ink.ratio

        def draw(painter: QPainter) -> None:
            _paint_backdrop(Ink(painter, ink.theme, ink.ratio), drawing)

        if key not in self._current:
            self._current[key] = self._previous.get(key) or bitmap(
                box.width, box.height, ink.ratio or self._ratio, ink.theme.paper, draw
            )
        return self._current[key]


def paint_panel(
    ink: Ink, drawing: Drawing, box: Box, cache: BackdropCache | None = None, lit: str = ""
) -> None:
    painter, plot = ink.painter, drawing.projection.box
    painter.save()
    painter.translate(box.left, box.top)
    # Points beyond float64 or Qt's range are expected, and are clipped or left out.
    with np.errstate(all="ignore"):
        if cache is None:
            _paint_backdrop(ink, drawing)
        else:
            painter.drawPixmap(QPointF(0, 0), cache.get(ink, drawing, box))
        _paint_title(ink, drawing, drawing.heading or plot)
        if drawing.ramp:
            paint_ramp(ink, drawing.ramp.colours, Box(plot.right + 7, plot.top, 9, plot.height))
            ink.text(plot.right + 19, plot.top, drawing.ramp.high, TICK, ink.theme.muted, (0, 0))
            ink.text(plot.right + 19, plot.bottom, drawing.ramp.low, TICK, ink.theme.muted, (0, 1))
        painter.setClipRect(QRectF(*plot))
        obstacles = (
            [corner_layout(drawing.legend, plot, drawing.legend_left)[0]] if drawing.legend else []
        )
        paint_marks(ink, drawing.marks, drawing.projection, lit, obstacles)
    if drawing.legend:
        paint_boxed(ink, drawing.legend, plot, drawing.legend_left)
    if drawing.notice:
        _paint_notice(ink, drawing)
    painter.restore()


def _paint_backdrop(ink: Ink, drawing: Drawing) -> None:
    backdrop, plot = drawing.backdrop(), drawing.projection.box
    ink.painter.save()
    ink.painter.setClipRect(QRectF(*plot))
    paint_marks(ink, backdrop.marks, drawing.projection)
    ink.painter.restore()
    if backdrop.axes:
        _paint_axes(ink, backdrop, plot)
    ink.fill(plot.inset(-0.5, -0.5, -0.5, -0.5), "", ink.theme.rule)


def _paint_axes(ink: Ink, backdrop: Backdrop, plot: Box) -> None:
    assert backdrop.axes is not None
    across, up = backdrop.axes
    theme = ink.theme
    grid = pen(faded(theme.ink, 0.07), 0 if ink.ratio else 0.7)
    free_from = -math.inf
    for share, text in across.ticks:
        x = plot.left + share * plot.width
        ink.rule(x, plot.top, x, plot.bottom + 3, grid)
        half = lettering(text, TICK).width / 2
        if free_from < x - half and x + half < plot.right + 6:
            ink.text(x, plot.bottom + 2, text, TICK, theme.muted, (0.5, 0))
            free_from = x + half + 6
    for share, text in up.ticks:
        y = plot.bottom - share * plot.height
        ink.rule(plot.left - 3, y, plot.right, y, grid)
        ink.text(plot.left - 5, y, text, TICK, theme.muted, (1, 0.55))
    if backdrop.names_inside:
        ink.text(plot.right - 4, plot.bottom - 1, across.name, SMALL, theme.muted, (1, 1))
        ink.text(plot.left + 4, plot.top + 3, up.name, SMALL, theme.muted, (0, 0))
    else:
        x, y = plot.centre
        ink.text(x, plot.bottom + 15, across.name, SMALL, theme.muted, (0.5, 0))
        widest = max((lettering(text, TICK).width for _, text in up.ticks), default=0)
        ink.upright_text(max(plot.left - widest - 18, 9), y, up.name, SMALL, theme.muted)


def choice_buttons(drawing: Drawing) -> list[tuple[Any, str, Box]]:
    """The value, text and place of each button in the title row."""
    buttons: list[tuple[Any, str, Box]] = []
    right = (drawing.heading or drawing.projection.box).right
    for value, text in reversed(drawing.choices.texts.items()) if drawing.choices else ():
        width = round(lettering(text, SMALL).width) + 12
        right -= width
        buttons.insert(0, (value, text, Box(right, 2, width, TITLE_HEIGHT - 4)))
    return buttons


def _paint_title(ink: Ink, drawing: Drawing, plot: Box) -> None:
    x, y = plot.left, TITLE_HEIGHT / 2 + 1
    if drawing.badge:
        ink.marker(x + 5, y, drawing.badge.marker, 9, drawing.badge.colour)
        x += 15
    buttons = choice_buttons(drawing)
    for value, text, box in buttons:
        chosen = drawing.choices is not None and value == drawing.choices.current
        if chosen:
            ink.fill(box, faded(ink.theme.accent, 0.18), radius=4)
        colour = ink.theme.ink if chosen else ink.theme.muted
        ink.text(box.left + 6, y - 1, text, SMALL, colour)
    if buttons:
        plot = plot.inset(0, 0, plot.right - buttons[0][2].left + 4, 0)
    bold = drawing.row != "lower"
    # Formulas cannot be elided, and one that is cut off may say something else.
    room = plot.right - x
    fitting = (s for s in range(TITLE, 9, -1) if lettering(drawing.title, s, bold).width <= room)
    size = next(fitting, 9)
    if room < 36:
        return
    x += ink.text(x, y, elided(drawing.title, size, bold, room), size, ink.theme.ink, bold=bold)
    for status in drawing.status:
        if x + 10 + lettering(status, TICK).width <= plot.right:
            ink.text(plot.right, y + 1, status, TICK, ink.theme.muted, (1, 0.5))
            break


def _paint_notice(ink: Ink, drawing: Drawing) -> None:
    plot, centred = drawing.projection.box, not drawing.marks
    size = SMALL if centred else TICK
    lines = wrapped(drawing.notice, size, plot.width - 16)
    spacing = size + 4
    height = spacing * len(lines) + 6
    top = plot.top + (plot.height - height) / 2 if centred else plot.bottom - height
    ends = [mark.point for mark in drawing.marks if isinstance(mark, Label) and mark.essential]
    with np.errstate(all="ignore"):
        heights = [drawing.projection.to_pixels(point)[1] for point in ends]
    if any(top - 16 < y < plot.bottom for y in heights):
        top = plot.top
    ink.fill(Box(plot.left, top, plot.width, height), faded(ink.theme.paper, 0.85))
    colour = ink.theme.muted if centred else ink.theme.ink
    for i, line in enumerate(lines):
        ink.text(plot.centre[0], top + 3 + spacing * i, line, size, colour, (0.5, 0))
