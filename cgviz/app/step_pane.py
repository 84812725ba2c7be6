"""The pane that shows the numbers of the selected run."""

from dataclasses import replace

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from cgviz.app.controls.choices import ComboBox
from cgviz.app.document import Document
from cgviz.app.icons import marker_icon
from cgviz.app.playback import Playback
from cgviz.app.step_table import StepTable
from cgviz.views.panel import Frame


class StepPane(QWidget):
    def __init__(self, document: Document, playback: Playback) -> None:
        super().__init__()
        self._document, self._playback = document, playback
        self._listed: object = None
        self.chooser = ComboBox()
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.setMaximumWidth(260)
        self.chooser.setAccessibleName("Selected method")
        self.chooser.setToolTip("Whose steps to list. A click on a panel chooses too.")
        self.chooser.activated.connect(self._select)
        self.table = StepTable(document.study.selected.run)
        self.table.clicked.connect(self._go_to_row)
        top = QHBoxLayout()
        top.setContentsMargins(4, 2, 4, 2)
        top.addWidget(self.chooser)
        top.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addWidget(self.table)

    def follow(self, frame: Frame) -> None:
        study = frame.study
        listed = [trace.label for trace in study.traces], frame.styles
        if listed != self._listed:
            self._listed = listed
            self.chooser.clear()
            for label, style in zip(*listed, strict=True):
                self.chooser.addItem(marker_icon(style), label)
        self.chooser.setCurrentIndex(study.traces.index(study.selected))
        self.table.follow(study.selected.run, frame.playhead, steady=self._document.dragging)

    def _select(self, index: int) -> None:
        self._document.navigate(replace(self._document.scene.navigation, selected=index))

    def _go_to_row(self, index: QModelIndex) -> None:
        self._playback.seek(index.row())
