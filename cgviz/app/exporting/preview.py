"""The Export dialog's picture of what will be written."""

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cgviz.export.sheet import Sheet
from cgviz.views.faults import reported


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.sheet: Sheet | None = None
        self.setMinimumSize(420, 300)
        self.setAccessibleName("Preview")

    @reported()
    def paintEvent(self, event: QPaintEvent) -> None:
        if self.sheet is None:
            return
        width, height = self.sheet.size
        scale = min((self.width() - 2) / width, (self.height() - 2) / height)
        with QPainter(self) as painter:
            painter.translate(
                (self.width() - scale * width) / 2, (self.height() - scale * height) / 2
            )
            painter.scale(scale, scale)
            painter.setClipRect(0, 0, width, height)
            self.sheet.paint(painter)
