"""The bar that drives an animation's export, a frame at a time between the window's events."""

from collections.abc import Generator

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar

from cgviz.model.errors import InputError


class ExportProgress(QProgressBar):
    ended = Signal(str)
    """With the reason for a failure; empty after success. It is not sent after `cancel`."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Progress of the export")
        self.setToolTip("The share of the frames that are drawn")
        self._steps: Generator[float, None, None] | None = None
        self._timer = QTimer(self, singleShot=True, interval=1)
        self._timer.timeout.connect(self._advance)
        self.hide()

    @property
    def busy(self) -> bool:
        return self._steps is not None

    def start(self, steps: Generator[float, None, None]) -> None:
        self._steps = steps
        self.setValue(0)
        self.show()
        self._timer.start()

    def cancel(self) -> None:
        steps, self._steps = self._steps, None
        self._timer.stop()
        self.hide()
        if steps is not None:
            steps.close()

    def _advance(self) -> None:
        assert self._steps is not None
        try:
            self.setValue(round(100 * next(self._steps)))
        except (StopIteration, InputError) as end:
            self.cancel()
            self.ended.emit(str(end) if isinstance(end, InputError) else "")
        else:
            self._timer.start()
