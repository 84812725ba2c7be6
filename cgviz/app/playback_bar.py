"""The bar beneath the figure: transport, scrubber, speed, and the commonest view switches."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QLabel, QStyle, QToolButton, QWidget

from cgviz.app.controls.choices import TAB_ONLY, ComboBox, Groove
from cgviz.app.playback import Playback

_TICKS_PER_STEP = 50
_SPEEDS = {"¼×": 0.25, "½×": 0.5, "1×": 1.0, "2×": 2.0, "4×": 4.0}


class Scrubber(Groove):
    def mousePressEvent(self, event: QMouseEvent) -> None:
        # Go straight to the click, where Qt would move by a page.
        knob = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
        x = round(event.position().x() - knob / 2)
        self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), x, self.width() - knob))
        super().mousePressEvent(event)


class PlaybackBar(QWidget):
    def __init__(self, playback: Playback) -> None:
        super().__init__()
        self._playback = playback
        self.buttons: dict[str, QToolButton] = {}
        self.scrubber = Scrubber()
        self.scrubber.setAccessibleName("Playhead")
        self.scrubber.setToolTip("Drag to move through the steps")
        self.scrubber.setSingleStep(_TICKS_PER_STEP)
        self.scrubber.setPageStep(10 * _TICKS_PER_STEP)
        self.scrubber.valueChanged.connect(self._scrubbed)
        self.counter = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self._counter_digits = 0
        self.speed = ComboBox()
        self.speed.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.speed.addItems(list(_SPEEDS))
        self.speed.setCurrentText("1×")
        self.speed.setAccessibleName("Speed")
        self.speed.setToolTip("Playback speed")
        self.speed.currentTextChanged.connect(self._set_speed)

    def populate(self, actions: Mapping[str, QAction], switches: list[str]) -> None:
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 3, 6, 3)
        row.setSpacing(3)
        for name in ("first", "previous", "play", "next", "last"):
            row.addWidget(self._button(name, actions[name]))
        row.addWidget(self.scrubber, 1)
        row.addWidget(self.counter)
        row.addWidget(self.speed)
        row.addWidget(self._button("loop", actions["loop"]))
        divider = QFrame(frameShape=QFrame.Shape.VLine, frameShadow=QFrame.Shadow.Sunken)
        row.addWidget(divider)
        for name in switches:
            row.addWidget(self._button(name, actions[name]))

    def _button(self, name: str, action: QAction) -> QToolButton:
        button = self.buttons[name] = QToolButton(autoRaise=True)
        button.setFocusPolicy(TAB_ONLY)
        button.setDefaultAction(action)
        button.setAccessibleName(action.iconText())
        return button

    def follow(self) -> None:
        position, last = self._playback.position, self._playback.last
        self.scrubber.blockSignals(True)
        self.scrubber.setMaximum(last * _TICKS_PER_STEP)
        self.scrubber.setValue(round(position * _TICKS_PER_STEP))
        self.scrubber.blockSignals(False)
        self.scrubber.setEnabled(last > 0)
        # A fixed size spares the window a new layout in every frame.
        if (digits := max(len(f"{last:,}"), 3)) != self._counter_digits:
            self._counter_digits = digits
            size = self.fontMetrics().size(0, f" step {'0' * digits} of {'0' * digits} ")
            self.counter.setFixedSize(size)
        self.counter.setText(f"step {int(position):,} of {last:,}")

    def _scrubbed(self, value: int) -> None:
        self._playback.seek(value / _TICKS_PER_STEP)

    def _set_speed(self, text: str) -> None:
        self._playback.speed = _SPEEDS[text]
