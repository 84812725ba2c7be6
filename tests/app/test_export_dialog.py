from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cgviz.app import dialogs
from cgviz.app.export_dialog import ExportDialog
from cgviz.views.theme import DARK, LIGHT
from tests.driving import LEFT, matching, pixels_of


def export_dialog(app):
    app.keys("Ctrl+E")
    return app.window.findChild(ExportDialog)


def test_the_preview_and_the_file_follow_the_choices(app, tmp_path, monkeypatch):
    path = tmp_path / "figure.png"
    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: path)
    dialog = export_dialog(app)
    assert matching(pixels_of(dialog.preview.grab().toImage()), LIGHT.series[0], 40).any()
    for row in range(dialog.panels.count()):
        dialog.panels.item(row).setCheckState(Qt.CheckState.Unchecked)
    assert not dialog.save_button.isEnabled()
    dialog.panels.item(2).setCheckState(Qt.CheckState.Checked)
    app.choose(dialog.theme, "Dark")
    dialog.across.setValue(400)
    dialog.down.setValue(300)
    preview = pixels_of(dialog.preview.grab().toImage())
    QTest.mouseClick(dialog.save_button, LEFT)
    saved = pixels_of(QImage(str(path)))
    assert saved.shape == (600, 800, 3) and str(path) in app.message
    for pixels in (preview, saved):
        assert matching(pixels, DARK.series[2]).any()
        assert not matching(pixels, DARK.series[0]).any()


def test_a_bad_folder_keeps_the_dialog_open(app, tmp_path, monkeypatch):
    monkeypatch.setattr(dialogs, "ask_to_save", lambda *_: tmp_path / "nowhere" / "figure.svg")
    dialog = export_dialog(app)
    QTest.mouseClick(dialog.save_button, LEFT)
    assert dialog.isVisible() and "nowhere" in dialog.note.text()


def test_copy_image_is_light_even_from_a_dark_window(app):
    app.menu("View", "Theme", "Dark")
    app.keys("Ctrl+Shift+C")
    pixels = pixels_of(QApplication.clipboard().image())[::2, ::2]
    QApplication.clipboard().clear()
    assert matching(pixels[0, 0], LIGHT.paper)
    assert all(matching(pixels, colour).any() for colour in LIGHT.series[:3])
