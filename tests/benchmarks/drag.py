"""One frame of dragging x₀ in the default window, beside the same figure in matplotlib."""

import math
from contextlib import closing

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from cgviz.app.window import Window
from cgviz.model.arrays import Array
from tests.benchmarks.sandbox import example_window
from tests.benchmarks.timing import VoidTiming, race, report_speed

SIZE = (1400, 900)
TARGET = 10
_FULL, _BLITTED = "matplotlib, full redraw", "matplotlib, blitted"
_LOOP_FRAMES, _LOOP_RADIUS = 30, 25
_MOST_PASSES = 50


def run() -> bool:
    """Mouse move, solve and repaint at 1400x900."""
    # Imported here so that other benchmarks do not load matplotlib.
    from tests.benchmarks.matplotlib_figure import MatplotlibFigure

    with example_window("classic", SIZE) as window:
        if window.size().toTuple() != SIZE:
            raise VoidTiming("the window does not fit this screen; set QT_QPA_PLATFORM=offscreen")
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


class PaintWatch(QObject):
    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        self._widgets = widgets
        self._painted: list[QObject] = []
        for widget in widgets:
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self._painted.append(watched)
        return False

    def reset(self) -> None:
        self._painted.clear()

    def drain(self) -> None:
        """Process events until painting stops: a deferred layout can cause a second repaint."""
        quiet = 0
        for _ in range(_MOST_PASSES):
            before = len(self._painted)
            QApplication.processEvents()
            quiet = quiet + 1 if len(self._painted) == before else 0
            if quiet == 3:
                return
        raise VoidTiming("the window never stops repainting")

    def check(self, index: int) -> None:
        for widget in self._widgets:
            if widget not in self._painted:
                name = widget.accessibleName() or widget.objectName() or type(widget).__name__
                raise VoidTiming(f"frame {index} did not paint {name}")
        self.reset()


class Drag:
    """Holds the x₀ handle of the first panel, and moves the mouse round a loop."""

    def __init__(self, window: Window) -> None:
        self._window, workspace = window, window.workspace
        _, box, drawing = workspace.canvas.shown[0]
        self._projection = drawing.projection
        self._handle = drawing.projection.to_pixels(drawing.having("x0")[0].point)
        self._press = workspace.canvas.mapTo(window, _point(self._handle + box[:2]))
        table = workspace.steps.table
        self._watch = PaintWatch(workspace.canvas, workspace.strip, table.viewport())
        self._held = False

    def start_at(self, index: int) -> Array:
        """Where x₀ belongs in a frame."""
        return self._projection.from_pixels(self._handle + _offset(index))

    def prepare(self) -> None:
        _bring_forward(self._window)
        if not self._held:
            QTest.mousePress(
                self._window.windowHandle(), Qt.MouseButton.LeftButton, pos=self._press
            )
            self._held = True
        self._watch.drain()
        self._watch.reset()

    def work(self, index: int) -> None:
        QTest.mouseMove(self._window.windowHandle(), self._press + _point(_offset(index)))
        self._watch.drain()

    def check(self, index: int) -> None:
        self._watch.check(index)
        study = self._window.document.study
        for start in (study.x0, *(trace.run.path[0] for trace in study.traces)):
            if math.dist(self._projection.to_pixels(start), self._handle + _offset(index)) > 1.5:
                raise VoidTiming(f"x0 did not follow the mouse in frame {index}")


class Checked:
    """A matplotlib figure, held to the same proof of painting."""

    def __init__(self, figure) -> None:
        self._figure, self._watch = figure, PaintWatch(figure.canvas)

    def prepare(self) -> None:
        _bring_forward(self._figure.canvas)
        self._watch.reset()

    def work(self, index: int) -> None:
        self._figure.show_frame(index)
        self._watch.drain()

    def check(self, index: int) -> None:
        self._watch.check(index)


def _bring_forward(window: QWidget) -> None:
    if QApplication.platformName() != "offscreen":
        window.raise_()
    QApplication.processEvents()


def _offset(index: int) -> Array:
    angle = math.tau * (index + 1) / _LOOP_FRAMES
    return np.rint(_LOOP_RADIUS * np.array([1 - math.cos(angle), math.sin(angle)]))


def _point(pixel: Array) -> QPoint:
    return QPoint(round(pixel[0]), round(pixel[1]))
