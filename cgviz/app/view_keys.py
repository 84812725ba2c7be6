"""What the mouse does on the figure, by keys: moving x₀, zooming, panning and orbiting."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from cgviz.model.arrays import to_fraction
from cgviz.scene.view import Navigation
from cgviz.views.panel import Drawing, Frame
from cgviz.views.stage import space_of
from cgviz.views.steering import CameraSteering, WindowSteering
from cgviz.views.ticks import round_step

if TYPE_CHECKING:
    from cgviz.app.window import Window

_NUDGES_TO_THE_EDGE = 40
_STRIDE_PIXELS = 25.0
Move = Callable[[WindowSteering | CameraSteering, Drawing], Navigation]


def nudge(window: "Window", axis: int, steps: int) -> None:
    """Move x₀ along an axis by round steps, each a few pixels at the present zoom."""
    study = window.document.study
    scene, frame = study.scene, Frame(study, window.playback.position, window.appearance.theme)
    view = space_of(frame, "plain").window
    x0 = list(scene.x0 if isinstance(scene.x0, tuple) else map(to_fraction, study.x0.tolist()))
    x0[axis] += steps * to_fraction(round_step(max(view.reach[: len(x0)]) / _NUDGES_TO_THE_EDGE))
    # The picture holds still, as under a drag, until x₀ would leave it.
    was_in, is_in = (
        abs(x - to_fraction(view.centre[axis])) <= view.reach[axis]
        for x in (to_fraction(float(study.x0[axis])), x0[axis])
    )
    navigation = scene.navigation.looking("plain", None if was_in and not is_in else view)
    window.document.edit(scene.set("x0", tuple(x0)).set("navigation", navigation), streak="x0")


def zoom(window: "Window", factor: float) -> None:
    _steer(window, lambda steering, drawing: steering.zoomed(factor, drawing.projection.box.centre))


def shift(window: "Window", right: int, down: int, *, orbit: bool) -> None:
    """As a short drag of the background."""
    pixels = _STRIDE_PIXELS * np.array([right, down])
    _steer(window, lambda steering, _: steering.dragged(pixels, sideways=not orbit))


def _steer(window: "Window", move: Move) -> None:
    """Keys point at no row, so they move every row on show."""
    workspace = window.workspace
    if workspace.maximised and not any(each.drawing.steering for each in workspace.canvas.shown):
        workspace.maximise(None)
    rows = {d.steering.row: (d.steering, d) for _, _, d in workspace.canvas.shown if d.steering}
    navigation = window.document.scene.navigation
    for steering, drawing in rows.values():
        navigation = move(steering._replace(navigation=navigation), drawing)
    window.document.navigate(navigation)
