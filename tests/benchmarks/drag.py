"""One frame of dragging x₀ in the default window, beside the same figure in matplotlib."""

import math
from contextlib import closing

from cgviz.app.window import Window
from cgviz.model.arrays import Array
from tests.benchmarks.frames import SIZE, Checked, MouseLoop
from tests.benchmarks.sandbox import example_window
from tests.benchmarks.timing import VoidTiming, race, report_speed

TARGET = 15
_FULL, _BLITTED = "matplotlib, full redraw", "matplotlib, blitted"


def run() -> bool:
    """Mouse move, solve and repaint at 1400x900."""
    # Imported here so that other benchmarks do not load matplotlib.
    from tests.benchmarks.matplotlib_figure import MatplotlibFigure

    with example_window("classic", SIZE) as window:
        study, drag = window.document.study, Drag(window)
        with (
            closing(MatplotlibFigure(study, SIZE, drag.start_at, blit=False)) as full,
            closing(MatplotlibFigure(study, SIZE, drag.start_at, blit=True)) as blitted,
        ):
            contenders = {"cgviz": drag, _FULL: Checked(full), _BLITTED: Checked(blitted)}
            medians = race(contenders, rounds=12, turn=5)
    met = report_speed(_FULL, medians[_FULL] / medians["cgviz"], TARGET)
    report_speed(_BLITTED, medians[_BLITTED] / medians["cgviz"])
    return met


class Drag(MouseLoop):
    """Holds the x₀ handle of the first panel."""

    def __init__(self, window: Window) -> None:
        workspace = window.workspace
        _, box, drawing = workspace.canvas.shown[0]
        self._projection = drawing.projection
        self._handle = drawing.projection.to_pixels(drawing.having("x0")[0].point)
        table = workspace.steps.table.viewport()
        super().__init__(window, self._handle + box[:2], workspace.strip, table)

    def start_at(self, index: int) -> Array:
        """Where x₀ belongs in a frame."""
        return self._projection.from_pixels(self._handle + self.offset(index))

    def check(self, index: int) -> None:
        self._watch.check(index)
        study = self._window.document.study
        pointer = self._handle + self.offset(index)
        for start in (study.x0, *(trace.run.path[0] for trace in study.traces)):
            if math.dist(self._projection.to_pixels(start), pointer) > 1.5:
                raise VoidTiming(f"x0 did not follow the mouse in frame {index}")
