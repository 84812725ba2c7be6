"""What a press on a panel turns into, until the button is let go."""

from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from cgviz.model.arrays import Array
from cgviz.scene.scene import Scene
from cgviz.scene.view import Navigation
from cgviz.views.marks import Handle, Pointer
from cgviz.views.panel import Drawing, Frame
from cgviz.views.stage import space_of
from cgviz.views.steering import CameraSteering, WindowSteering

_REACH = 11
"""How near a handle the pointer must be, in pixels."""


class Listener(Protocol):
    """Whoever owns the scene."""

    def begin_drag(self) -> None: ...
    def drag_to(self, scene: Scene) -> None: ...
    def end_drag(self) -> None: ...
    def choose(self, path: str, value: object) -> None: ...
    def navigate(self, navigation: Navigation) -> None: ...
    def maximise(self, panel: str | None) -> None: ...

    def seek(self, step: float) -> None: ...
    def explain(self, message: str) -> None: ...


def handle_near(drawing: Drawing, pixel: Array) -> Handle | None:
    """The nearest handle within reach; of several in one place, the first."""
    if not drawing.projection.box.holds(*pixel):
        return None
    best, nearest = None, float(_REACH)
    for mark in drawing.marks:
        if isinstance(mark, Handle):
            distance = float(np.hypot(*(drawing.projection.to_pixels(mark.point) - pixel)))
            if distance < nearest - 0.5:
                best, nearest = mark, distance
    return best


def frozen(frame: Frame, *, reshaping: bool = False) -> Navigation:
    """The present windows made explicit, so that the picture holds still under the pointer."""
    if frame.study.problem.n > 3:
        return frame.study.scene.navigation
    plain, lower = space_of(frame, "plain"), space_of(frame, "lower")
    held = None if reshaping or lower.is_own or lower.kind in ("plain", "none") else lower.window
    return replace(frame.study.scene.navigation, plain=plain.window, lower=held)


class HandleDrag(NamedTuple):
    drawing: Drawing
    handle: Handle
    grip: Array
    """From the pointer to the handle at the press, so that the handle does not jump."""
    navigation: Navigation

    def point(self, pixel: Array) -> Array:
        return self.drawing.projection.from_pixels(pixel + self.grip, self.handle.point)

    def move(self, pixel: Array, snap: bool, listener: Listener) -> None:
        scene = self.handle.move(Pointer(self.point(pixel), snap))
        listener.drag_to(scene.set("navigation", self.navigation))


class Steer(NamedTuple):
    steering: WindowSteering | CameraSteering
    start: Array
    sideways: bool
    """In 3D: whether to pan rather than orbit."""

    def move(self, pixel: Array, snap: bool, listener: Listener) -> None:
        listener.navigate(self.steering.dragged(pixel - self.start, sideways=self.sideways))


class Scrub(NamedTuple):
    drawing: Drawing

    def move(self, pixel: Array, snap: bool, listener: Listener) -> None:
        assert self.drawing.step_at is not None
        listener.seek(self.drawing.step_at(self.drawing.projection.from_pixels(pixel)))
