"""How dragging the background and turning the wheel move the view of a row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cgviz.model.arrays import Array
from cgviz.scene.view import Navigation, Row
from cgviz.views.camera import OFF_CENTRE
from cgviz.views.projection import Box, Viewport

_DEGREES_PER_PIXEL = 0.45


class WindowSteering(NamedTuple):
    viewport: Viewport
    row: Row
    navigation: Navigation

    def dragged(self, pixels: Array, *, sideways: bool) -> Navigation:
        return self.navigation.looking(self.row, self.viewport.panned(pixels))

    def zoomed(self, factor: float, pixel: Array) -> Navigation:
        return self.navigation.looking(self.row, self.viewport.zoomed(factor, pixel))


class CameraSteering(NamedTuple):
    box: Box
    row: Row
    navigation: Navigation
    lowest: float | None
    """The least elevation; None for a flat picture, which cannot turn."""

    def dragged(self, pixels: Array, *, sideways: bool) -> Navigation:
        camera = self.navigation.camera(self.row)
        if sideways or self.lowest is None:
            return self._shifted(np.array(camera.shift) + pixels / self.box.height, camera.zoom)
        turn, tilt = (pixels * _DEGREES_PER_PIXEL).tolist()
        azimuth = (camera.azimuth - turn + 180) % 360 - 180
        elevation = min(max(camera.elevation + tilt, self.lowest), 90.0)
        turned = replace(camera, azimuth=azimuth, elevation=elevation)
        return self.navigation.through(self.row, turned)

    def zoomed(self, factor: float, pixel: Array) -> Navigation:
        camera = self.navigation.camera(self.row)
        zoom = min(max(camera.zoom * factor, 0.1), 40.0)
        centre = self.box.centre + (0 if self.lowest is None else np.array(OFF_CENTRE))
        pivot = (pixel - centre) / self.box.height
        return self._shifted(pivot + (np.array(camera.shift) - pivot) * zoom / camera.zoom, zoom)

    def _shifted(self, shift: Array, zoom: float) -> Navigation:
        across, down = np.clip(shift, -100, 100).tolist()
        camera = replace(self.navigation.camera(self.row), zoom=zoom, shift=(across, down))
        return self.navigation.through(self.row, camera)
