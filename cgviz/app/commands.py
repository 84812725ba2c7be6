"""What the menus and shortcuts do, where that takes more than a line."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication, QMessageBox

from cgviz.formats.examples import load_example
from cgviz.scene.view import Navigation
from cgviz.version import __version__

if TYPE_CHECKING:
    from cgviz.app.window import Window


def open_example(window: "Window", name: str) -> None:
    scene = load_example(name)

    def begin() -> None:
        window.playback.seek(0)
        window.playback.play()
        window.workspace.explain(scene.description)

    window.document.open(scene, then=begin)


def export(window: "Window") -> None:
    from cgviz.app.export_dialog import ExportDialog

    window.playback.pause()
    dialog = ExportDialog(window, window.document.study, window.playback.position, window.files)

    def finished() -> None:
        if dialog.saved:
            window.workspace.explain(f"Saved {dialog.saved} {dialog.remark}".rstrip())
        dialog.deleteLater()

    dialog.finished.connect(finished)
    dialog.open()


def copy_image(window: "Window") -> None:
    from cgviz.export.options import ExportOptions
    from cgviz.export.pictures import to_image
    from cgviz.export.sheet import Sheet

    sheet = Sheet(window.document.study, ExportOptions(step=window.playback.position))
    QApplication.clipboard().setImage(to_image(sheet, 192))
    window.workspace.explain("Copied the figure")


def copy_command(window: "Window") -> None:
    from cgviz.reproduce.command import as_command

    QApplication.clipboard().setText(as_command(window.files.snapshot()))
    window.workspace.explain("Copied the command that draws this figure")


def copy_python(window: "Window") -> None:
    from cgviz.reproduce.python import as_python

    QApplication.clipboard().setText(as_python(window.files.snapshot()))
    window.workspace.explain("Copied the Python that draws this figure")


def fit(window: "Window") -> None:
    window.document.navigate(Navigation(selected=window.document.scene.navigation.selected))


def about(window: "Window") -> None:
    QMessageBox.about(
        window,
        "About cgviz",
        f"<b>cgviz {__version__}</b><p>Steepest descent, conjugate directions and conjugate "
        "gradients, made visible.</p><p>MIT licence.</p>",
    )
