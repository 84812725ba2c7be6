"""The widget that paints a figure and reports what the pointer does to it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QHelpEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from cgviz.model.arrays import Array
from cgviz.model.errors import InputError
from cgviz.views.faults import reported
from cgviz.views.figure import Figure, draw
from cgviz.views.gestures import HandleDrag, Listener, Scrub, Steer, frozen, handle_near
from cgviz.views.marks import Handle, Pointer
from cgviz.views.paint.ink import Ink
from cgviz.views.paint.panels import BackdropCache, choice_buttons, paint_panel
from cgviz.views.panel import TITLE_HEIGHT, Drawing, Frame, Panel
from cgviz.views.projection import Box

Cursor = Qt.CursorShape


class Shown(NamedTuple):
    panel: Panel
    box: Box
    drawing: Drawing


class Canvas(QWidget):
    def __init__(self, listener: Listener, name: str) -> None:
        super().__init__()
        self._listener = listener
        self._figure = Figure()
        self._frame: Frame | None = None
        self._shown: list[Shown] | None = None
        self._cache = BackdropCache()
        self._gesture: HandleDrag | Steer | Scrub | None = None
        self._origin = np.zeros(2)
        self._held: Handle | None = None
        self._lit = ("", "")
        self.scale = 1.0
        """Screen pixels to one of the layout's, which enlarges text and lines alike."""
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(240, 120)

    def show_frame(self, figure: Figure, frame: Frame) -> None:
        self._figure, self._frame = figure, frame
        self._invalidate()

    def set_scale(self, scale: float) -> None:
        self.scale = scale
        self._invalidate()

    def _invalidate(self) -> None:
        self._shown = None
        self.update()

    @property
    def shown(self) -> list[Shown]:
        """The panels as they are drawn now."""
        if self._shown is None and self._frame is not None:
            frame = replace(self._frame, held=self._held, shared={})
            box = Box(2, 2, self.width() // self.scale - 6, self.height() // self.scale - 4)
            self._shown = [Shown(*entry) for entry in draw(self._figure, frame, box)]
        return self._shown or []

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._shown = None

    @reported()
    def paintEvent(self, event: QPaintEvent) -> None:
        if self._frame is None:
            return
        shown = self.shown
        self._cache.start_frame()
        with QPainter(self) as painter:
            painter.setClipRegion(self._margins(shown))
            painter.fillRect(self.rect(), self._frame.theme.paper)
            painter.setClipping(False)
            painter.scale(self.scale, self.scale)
            ink = Ink(painter, self._frame.theme, self.devicePixelRatioF() * self.scale)
            for panel, box, drawing in shown:
                lit = self._lit[1] if self._lit[0] == panel.id else ""
                paint_panel(ink, drawing, box, self._cache, lit)

    def _margins(self, shown: list[Shown]) -> QRegion:
        """What no panel's backdrop will cover."""
        region = QRegion(self.rect())
        for _, box, _ in shown:
            covered = QRectF(*(self.scale * length for length in box)).toRect()
            region -= QRegion(covered.adjusted(1, 1, -1, -1) if self.scale != 1 else covered)
        return region

    def _under(self, position: QPointF) -> tuple[Shown, Array] | None:
        """The panel whose plot is under a position, and the position within that panel."""
        for shown in self.shown:
            pixel = np.array(position.toTuple()) / self.scale - shown.box[:2]
            if shown.drawing.projection.box.holds(*pixel):
                return shown, pixel
        return None

    def _choice_under(self, position: QPointF) -> tuple[str, object] | None:
        position = position / self.scale
        for _, box, drawing in self.shown:
            for value, _, button in choice_buttons(drawing):
                if drawing.choices and button.holds(
                    position.x() - box.left, position.y() - box.top
                ):
                    return drawing.choices.path, value
        return None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if choice := self._choice_under(event.position()):
            self._listener.choose(*choice)
            return
        found = self._under(event.position())
        if found is None or self._frame is None or self._gesture is not None:
            return
        (_, box, drawing), pixel = found
        self._origin = np.array(box[:2])
        left = event.button() == Qt.MouseButton.LeftButton
        navigation = self._frame.study.scene.navigation
        if left and drawing.trace not in (None, navigation.selected):
            navigation = replace(navigation, selected=drawing.trace)
            self._listener.navigate(navigation)
        if left and (handle := handle_near(drawing, pixel)):
            grip = drawing.projection.to_pixels(handle.point) - pixel
            still = frozen(self._frame, reshaping=handle.reshapes)
            self._gesture, self._held = HandleDrag(drawing, handle, grip, still), handle
            self._listener.begin_drag()
            self.setCursor(Cursor.ClosedHandCursor)
        elif left and drawing.step_at:
            self._gesture = Scrub(drawing)
            self.mouseMoveEvent(event)
        elif drawing.steering:
            steering = drawing.steering._replace(navigation=navigation)
            self._gesture = Steer(steering, pixel, sideways=not left or _snaps(event))
            self.setCursor(Cursor.SizeAllCursor)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._gesture is None:
            self._hover(event.position())
            return
        pixel = np.array(event.position().toTuple()) / self.scale - self._origin
        if isinstance(self._gesture, HandleDrag):
            self._held = self._gesture.handle._replace(point=self._gesture.point(pixel))
        try:
            self._gesture.move(pixel, _snaps(event), self._listener)
        except InputError as error:
            self._listener.explain(str(error))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self._gesture, self._held = self._gesture, None, None
        if isinstance(gesture, HandleDrag):
            self._listener.end_drag()
            self._invalidate()
        self._hover(event.position())

    def _title_under(self, position: QPointF) -> Panel | None:
        x, y = position.x() / self.scale, position.y() / self.scale
        titles = (s.panel for s in self.shown if s.box._replace(height=TITLE_HEIGHT).holds(x, y))
        return None if self._choice_under(position) else next(titles, None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if panel := self._title_under(event.position()):
            self._listener.maximise(panel.id)
            return
        found = self._under(event.position())
        place = found and found[0].drawing.place_start
        if not (found and place and self._frame and event.button() == Qt.MouseButton.LeftButton):
            self.mousePressEvent(event)
            return
        point = found[0].drawing.projection.from_pixels(found[1])
        self._listener.begin_drag()
        try:
            scene = place(Pointer(point, _snaps(event)))
            self._listener.drag_to(scene.set("navigation", frozen(self._frame)))
        except InputError as error:
            self._listener.explain(str(error))
        self._listener.end_drag()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom(event.position(), 1.25 ** (event.angleDelta().y() / 120))

    def _zoom(self, position: QPointF, factor: float) -> None:
        found = self._under(position)
        if found is None or self._frame is None or self._gesture is not None:
            return
        if steering := found[0].drawing.steering:
            self._listener.navigate(steering.zoomed(factor, found[1]))

    def _hover(self, position: QPointF) -> None:
        found = self._under(position)
        handle = found and handle_near(found[0].drawing, found[1])
        if handle:
            self.setCursor(Cursor.OpenHandCursor)
        elif (found and found[0].drawing.step_at) or self._choice_under(position):
            self.setCursor(Cursor.PointingHandCursor)
        else:
            self.unsetCursor()
        self._light((found[0].panel.id, handle.role) if found and handle else ("", ""))

    def _light(self, lit: tuple[str, str]) -> None:
        if lit != self._lit:
            self._lit = lit
            self.update()

    def leaveEvent(self, event: QEvent) -> None:
        if self._gesture is None:
            self._light(("", ""))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            found = self._under(QPointF(event.pos()))
            handle = found and handle_near(found[0].drawing, found[1])
            hint = "Double-click to maximise or restore" * bool(
                self._title_under(QPointF(event.pos()))
            )
            QToolTip.showText(event.globalPos(), handle.hint if handle else hint, self)
            return True
        pinch = Qt.NativeGestureType.ZoomNativeGesture
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == pinch:
            self._zoom(event.position(), max(1 + event.value(), 0.1))
            return True
        return super().event(event)


def _snaps(event: QMouseEvent) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
