"""One frame of orbiting the n = 3 window, beside a 2D drag and the same scene in mplot3d."""

from contextlib import closing

import numpy as np

from cgviz.app.window import Window
from cgviz.scene.view import Camera
from tests.benchmarks.drag import Drag
from tests.benchmarks.frames import SIZE, Checked, MouseLoop, loop_offset
from tests.benchmarks.sandbox import example_window
from tests.benchmarks.timing import VoidTiming, race, report_cost, report_speed

MOST_DRAG_FRAMES, TARGET = 3, 5
_DRAG, _FULL, _BLITTED = "a 2D drag in cgviz", "mplot3d, full redraw", "mplot3d, one row blitted"


def run() -> bool:
    """Mouse move, turn of the upper row's camera and repaint at 1400x900."""
    # Imported here so that other benchmarks do not load matplotlib.
    from tests.benchmarks.mplot3d_figure import Mplot3dFigure

    with example_window("classic", SIZE) as flat, example_window("ellipsoids", SIZE) as solid:
        study, orbit = solid.document.study, Orbiting(solid)
        size = solid.workspace.canvas.size().toTuple()
        with (
            closing(Mplot3dFigure(study, size, orbit.camera_at, blit=False)) as full,
            closing(Mplot3dFigure(study, size, orbit.camera_at, blit=True)) as blitted,
        ):
            peers = {_DRAG: Drag(flat), _FULL: Checked(full), _BLITTED: Checked(blitted)}
            medians = race({"cgviz": orbit, **peers}, rounds=12, turn=5)
    cheap = report_cost(_DRAG, medians["cgviz"] / medians[_DRAG], MOST_DRAG_FRAMES)
    fast = report_speed(_FULL, medians[_FULL] / medians["cgviz"], TARGET)
    report_speed(_BLITTED, medians[_BLITTED] / medians["cgviz"])
    return cheap and fast


class Orbiting(MouseLoop):
    """Holds the background of the first panel, in a corner that has no handle."""

    def __init__(self, window: Window) -> None:
        _, box, drawing = window.workspace.canvas.shown[0]
        self._steering, self._toward = drawing.steering, drawing.projection.toward
        super().__init__(window, np.add(box[:2], drawing.projection.box[:2]) + 30)

    def camera_at(self, index: int) -> Camera:
        """Where the upper row's camera belongs in a frame."""
        return self._steering.dragged(loop_offset(index), sideways=False).camera("plain")

    def check(self, index: int) -> None:
        self._watch.check(index)
        camera = self._window.document.study.scene.navigation.camera("plain")
        if camera != self.camera_at(index):
            raise VoidTiming(f"the camera did not follow the mouse in frame {index}")
        for panel, _, drawing in self._window.workspace.canvas.shown:
            if panel.row == "plain" and np.allclose(drawing.projection.toward, self._toward):
                raise VoidTiming(f"panel {panel.id} did not turn in frame {index}")
        self._toward = self._window.workspace.canvas.shown[0].drawing.projection.toward
