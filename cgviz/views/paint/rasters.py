"""Paints grids of coloured cells: as an image on screen, and as vectors in files."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainterPath

from cgviz.model.arrays import Array
from cgviz.views.paint.ink import Ink, brush
from cgviz.views.projection import Box
from cgviz.views.theme import along

_LEVELS = 21


def paint_cells(ink: Ink, shares: Array, ramp: tuple[str, ...], first: Array, last: Array) -> None:
    """`first` and `last` are the outer corners of the first and last cells, in pixels."""
    colours = [along(ramp, level / (_LEVELS - 1)) for level in range(_LEVELS)]
    levels = np.nan_to_num(np.rint(np.clip(shares, 0, 1) * (_LEVELS - 1)), nan=-1).astype(int)
    levels = levels[:: 1 if last[1] >= first[1] else -1]
    target = QRectF(QPointF(*first), QPointF(*last)).normalized()
    if ink.ratio:
        table = np.array([*(QColor(colour).rgba() for colour in colours), 0], np.uint32)
        pixels = np.ascontiguousarray(table[levels])
        rows, columns = pixels.shape
        image = QImage(pixels.data, columns, rows, 4 * columns, QImage.Format.Format_ARGB32)
        ink.painter.drawImage(target, image)
        return
    ink.painter.setPen(Qt.PenStyle.NoPen)
    # Each colour also lies beneath the higher ones, so that no seams show between cells.
    for level in np.unique(levels[levels >= 0]).tolist():
        ink.painter.setBrush(brush(colours[level]))
        ink.painter.drawPath(_cover(levels >= level, target))


def _cover(cells: Array, target: QRectF) -> QPainterPath:
    """One rectangle for each stretch of chosen cells in a row."""
    height, width = target.height() / len(cells), target.width() / cells.shape[1]
    rows, edges = np.nonzero(np.diff(cells, axis=1, prepend=False, append=False))
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for row, (start, end) in zip(rows[::2].tolist(), edges.reshape(-1, 2).tolist(), strict=True):
        left, top = target.left() + start * width, target.top() + row * height
        path.addRect(left, top, (end - start) * width, height + min(0.3, height / 10))
    return path


def paint_ramp(ink: Ink, colours: tuple[str, ...], box: Box) -> None:
    corners = np.array([[box.left, box.bottom], [box.right, box.top]])
    paint_cells(ink, np.linspace(0, 1, _LEVELS)[:, None], colours, *corners)
    ink.fill(box, "", ink.theme.rule)
