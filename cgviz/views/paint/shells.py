"""Paints a translucent ellipsoid: its silhouette, clearest where the light falls."""

import math

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QBrush, QColor, QRadialGradient, QTransform

from cgviz.model.theory.ellipses import circle
from cgviz.views.marks import Shell, broken
from cgviz.views.paint.ink import Ink
from cgviz.views.paint.polylines import FAR
from cgviz.views.projection import Projection
from cgviz.views.theme import blend, faded

_OUTLINE = circle(np.linspace(0, math.tau, 81))
_HIGHLIGHT = np.array([-0.35, -0.4])
_CLEAREST = 0.15
"""The opacity at the highlight, as a share of that at the rim."""
_CRESCENTS = 7


def paint_shell(ink: Ink, shell: Shell, projection: Projection) -> None:
    centre = projection.to_pixels(shell.centre)
    on_screen = projection.to_pixels(shell.centre + shell.axes.T) - centre
    if not np.abs(on_screen).max() < FAR:
        return
    # The symmetric map from the unit circle to the silhouette, which keeps the light top left.
    _, sizes, turn = np.linalg.svd(on_screen)
    shape = turn.T * np.maximum(sizes, 0.1) @ turn
    outline = centre + _OUTLINE @ shape
    edge = faded(blend(shell.colour, ink.theme.muted, 0.3), 0.7)
    if ink.ratio:
        gradient = QRadialGradient(QPointF(0, 0), 1, QPointF(*_HIGHLIGHT))
        for stop in (0, 0.4, 0.7, 1):
            share = _CLEAREST + (1 - _CLEAREST) * stop**2
            gradient.setColorAt(stop, QColor(faded(shell.colour, share * shell.opacity)))
        fill = QBrush(gradient)
        fill.setTransform(QTransform(*shape.ravel().tolist(), *centre.tolist()))
        ink.area(outline, fill, edge)
        return
    # PDF viewers show Qt's translucent gradients as opaque, so files get stacked crescents.
    ink.area(outline, faded(shell.colour, _CLEAREST * shell.opacity), edge)
    veil = faded(shell.colour, (1 - _CLEAREST) * shell.opacity / _CRESCENTS)
    for stop in np.sqrt((np.arange(_CRESCENTS) + 0.5) / _CRESCENTS):
        hole = centre + ((1 - stop) * _HIGHLIGHT + stop * _OUTLINE) @ shape
        ink.area(broken([outline, hole]), veil)
