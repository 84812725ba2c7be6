"""Legends: boxed in a corner of a plot, or in rows beneath a figure."""

from collections.abc import Sequence

from cgviz.views.paint.ink import Ink, pen
from cgviz.views.paint.lettering import elided, lettering
from cgviz.views.panel import Key
from cgviz.views.projection import Box
from cgviz.views.text import SMALL, TICK
from cgviz.views.theme import faded

_SAMPLE = 28
ROW_HEIGHT = 22


def paint_key(ink: Ink, x: float, y: float, key: Key, size: int, width: float) -> None:
    if key.line:
        ink.rule(x, y, x + _SAMPLE - 6, y, pen(key.colour, 1.8, key.dash))
    if key.marker == "swatch":
        ink.fill(Box(x, y - 4, _SAMPLE - 6, 9), key.colour, ink.theme.rule)
    elif key.marker == "ring":
        ink.marker(x + _SAMPLE / 2 - 3, y, "circle", 11, key.colour, hollow=True)
    elif key.marker:
        marker_size = 13 if key.marker == "star" else 7
        ink.marker(x + _SAMPLE / 2 - 3, y, key.marker, marker_size, key.colour)
    ink.text(x + _SAMPLE, y, elided(key.text, size, False, width - _SAMPLE), size, ink.theme.ink)


def corner_layout(keys: Sequence[Key], plot: Box, on_left: bool) -> tuple[Box, int, float]:
    """The box in a top corner, its number of rows, and the width of a column."""
    rows = min(len(keys), max(1, int(plot.height - 16) // 15))
    columns = -(-len(keys) // rows)
    widest = max(lettering(key.text, TICK).width for key in keys)
    width = min(widest + _SAMPLE + 6, (plot.width * 0.9) / columns)
    box = Box(plot.right - width * columns - 10, plot.top + 4, width * columns + 6, 15 * rows + 6)
    return box._replace(left=plot.left + 4) if on_left else box, rows, width


def paint_boxed(ink: Ink, keys: Sequence[Key], plot: Box, on_left: bool) -> None:
    box, rows, width = corner_layout(keys, plot, on_left)
    ink.fill(box, faded(ink.theme.paper, 0.85))
    for i, key in enumerate(keys):
        x, y = box.left + 5 + width * (i // rows), box.top + 10 + 15 * (i % rows)
        paint_key(ink, x, y, key, TICK, width)


def in_rows(keys: Sequence[Key], width: float) -> list[list[tuple[Key, float]]]:
    """The keys with their widths, broken into rows."""
    rows: list[list[tuple[Key, float]]] = [[]]
    for key in keys:
        needed = min(lettering(key.text, SMALL).width + _SAMPLE + 22, width)
        if sum(used for _, used in rows[-1]) + needed > width:
            rows.append([])
        rows[-1].append((key, needed))
    return rows


def paint_rows(ink: Ink, keys: Sequence[Key], box: Box) -> None:
    for i, row in enumerate(in_rows(keys, box.width)):
        x = box.left + (box.width - sum(width for _, width in row) + 22) / 2
        for key, width in row:
            paint_key(ink, x, box.top + ROW_HEIGHT * (i + 0.5), key, SMALL, width - 12)
            x += width
