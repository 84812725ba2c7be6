"""File > Export: choose panels, size and format beside a preview."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from cgviz.app import dialogs
from cgviz.app.files import Files
from cgviz.export.options import LARGEST, SMALLEST, ExportOptions
from cgviz.export.pictures import save_picture
from cgviz.export.sheet import Sheet, chosen_figure, natural_size
from cgviz.model.errors import InputError
from cgviz.scene.study import Study
from cgviz.views.figure import figure_of

_FORMATS = {"PNG image": ".png", "SVG drawing": ".svg", "PDF document": ".pdf"}
Checked = Qt.CheckState.Checked


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.sheet: Sheet | None = None
        self.setMinimumSize(420, 300)
        self.setAccessibleName("Preview")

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


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, study: Study, playhead: float, files: Files) -> None:
        super().__init__(parent)
        self._study, self._playhead, self._files = study, playhead, files
        self._size_is_natural = True
        self.saved: Path | None = None
        self.setWindowTitle("Export")
        self.preview = Preview()
        self.note = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._form = QFormLayout()
        self._add_fields()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save_button = buttons.addButton("Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.save_button.setToolTip("Choose where to write the file")
        buttons.accepted.connect(self._save)
        buttons.rejected.connect(self.reject)
        side = QVBoxLayout()
        side.addLayout(self._form)
        side.addWidget(self.note)
        side.addWidget(buttons)
        row = QHBoxLayout(self)
        row.addWidget(self.preview, 1)
        row.addLayout(side)
        self.resize(min(1180, parent.width() - 60), min(600, parent.height() - 60))
        self._panels_changed()
        self._listen()

    def _add_fields(self) -> None:
        study = self._study
        self.format = QComboBox()
        self.format.addItems(list(_FORMATS))
        self.title = QLineEdit(study.scene.title, placeholderText="none")
        self.panels = QListWidget()
        for panel in figure_of(study).panels:
            item = QListWidgetItem(panel.name(study), self.panels)
            item.setData(Qt.ItemDataRole.UserRole, panel.id)
            item.setCheckState(Checked)
        self.panels.setMinimumWidth(min(self.panels.sizeHintForColumn(0) + 24, 340))
        self.across = QSpinBox(minimum=SMALLEST[0], maximum=LARGEST, suffix=" px", singleStep=20)
        self.down = QSpinBox(minimum=SMALLEST[1], maximum=LARGEST, suffix=" px", singleStep=20)
        self.dpi = QSpinBox(minimum=24, maximum=2400, value=192, singleStep=48)
        self.step = QSpinBox(maximum=study.last_step, suffix=f" of {study.last_step:,}")
        self.step.setValue(int(self._playhead))
        self.theme = QComboBox()
        self.theme.addItems(["Light", "Dark"])
        for caption, field, hint in (
            ("&Format", self.format, "SVG and PDF are vectors, sharp at any size"),
            ("&Title", self.title, "A heading above the figure"),
            ("&Panels", self.panels, "The panels to include"),
            ("&Width", self.across, "The layout's width at 96 dpi; smaller makes text look larger"),
            ("&Height", self.down, "The layout's height at 96 dpi"),
            ("&dpi", self.dpi, "More pixels for the same layout"),
            ("St&ep", self.step, "How far the runs have got"),
            ("The&me", self.theme, "The colours of the picture"),
        ):
            field.setToolTip(hint)
            field.setAccessibleName(caption.replace("&", ""))
            self._form.addRow(caption, field)

    def _listen(self) -> None:
        self.panels.itemChanged.connect(self._panels_changed)
        self.across.valueChanged.connect(self._size_changed)
        self.down.valueChanged.connect(self._size_changed)
        self.step.valueChanged.connect(self._step_changed)
        self.dpi.valueChanged.connect(self._refresh)
        self.title.textChanged.connect(self._refresh)
        self.format.currentIndexChanged.connect(self._refresh)
        self.theme.currentIndexChanged.connect(self._refresh)

    def _chosen_panels(self) -> tuple[str, ...]:
        items = map(self.panels.item, range(self.panels.count()))
        return tuple(i.data(Qt.ItemDataRole.UserRole) for i in items if i.checkState() == Checked)

    def _job(self) -> tuple[Study, ExportOptions]:
        study = self._study.showing(replace(self._study.scene, title=self.title.text()))
        chosen = self._chosen_panels()
        return study, ExportOptions(
            () if len(chosen) == self.panels.count() else chosen,
            (self.across.value(), self.down.value()),
            self.dpi.value(),
            self._playhead,
            self.theme.currentText().lower(),
        )

    def _panels_changed(self) -> None:
        if self._size_is_natural:
            width, height = natural_size(chosen_figure(self._study, self._job()[1].panels))
            self.across.setValue(width)
            self.down.setValue(height)
            self._size_is_natural = True
        self._refresh()

    def _size_changed(self) -> None:
        self._size_is_natural = False
        self._refresh()

    def _step_changed(self, step: int) -> None:
        self._playhead = step
        self._refresh()

    def _refresh(self) -> None:
        study, options = self._job()
        usable, raster = bool(self._chosen_panels()), self.format.currentIndex() == 0
        self._form.setRowVisible(self.dpi, raster)
        self.save_button.setEnabled(usable)
        self.preview.sheet = Sheet(study, options) if usable else None
        self.preview.update()
        width, height = self.across.value() / 96, self.down.value() / 96
        if not usable:
            self._say("Choose at least one panel.", error=True)
        elif raster:
            self._say(f"{width * options.dpi:.0f} × {height * options.dpi:.0f} pixels")
        else:
            self._say(f"{width * 2.54:.1f} × {height * 2.54:.1f} cm, as vectors")

    def _say(self, text: str, *, error: bool = False) -> None:
        role = QPalette.ColorRole.BrightText if error else QPalette.ColorRole.PlaceholderText
        self.note.setForegroundRole(role)
        self.note.setText(text)

    def _save(self) -> None:
        kind = self.format.currentText()
        suggestion = self._files.suggestion("figure", _FORMATS[kind])
        path = dialogs.ask_to_save(self, "Export", suggestion, kind)
        if path is None:
            return
        study, options = self._job()
        try:
            save_picture(study, path, options)
        except InputError as error:
            self._say(str(error), error=True)
            return
        self._files.remember_folder(path)
        self.saved = path
        self.accept()
