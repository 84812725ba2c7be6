"""Plain questions and reports."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


def report(
    parent: QWidget,
    headline: str,
    detail: str,
    remedy: tuple[str, Callable[[], object]] | None = None,
) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "cgviz", f"{headline}\n\n{detail}", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if remedy:
        text, run = remedy
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.addButton(text, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda: run())
    box.open()


def ask_to_open(parent: QWidget, title: str, folder: Path, kinds: str) -> Path | None:
    kinds += "" if "(*)" in kinds else ";;All files (*)"
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), kinds)
    return Path(name) if name else None


def ask_to_save(parent: QWidget, title: str, suggestion: Path, kind: str) -> Path | None:
    """A name typed without a suffix gets the suggestion's, before the check for overwriting."""
    dialog = QFileDialog(parent, title, str(suggestion), f"{kind} (*{suggestion.suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggestion.suffix)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def ask_for_folder(parent: QWidget, title: str, folder: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(folder))
    return Path(name) if name else None
