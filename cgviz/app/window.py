"""The main window, which only puts the parts together."""

from pathlib import Path

from PySide6.QtCore import QEvent, QSettings, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QTabWidget, QWidget

from cgviz.app.actions import SWITCHES
from cgviz.app.appearance import Appearance, palette
from cgviz.app.controls.form import Form, focus_wants
from cgviz.app.docks import functions, layers, methods, problem, runs, sources
from cgviz.app.docks.lessons import LessonPane
from cgviz.app.document import Document
from cgviz.app.files import Files
from cgviz.app.layout_memory import LayoutMemory
from cgviz.app.menus import Menus
from cgviz.app.playback import Playback
from cgviz.app.presenter import Presenter
from cgviz.app.stretch_player import StretchPlayer
from cgviz.app.tutor import Tutor
from cgviz.app.workspace import Workspace
from cgviz.scene.study import Study


class Window(QMainWindow):
    document: Document
    playback: Playback
    appearance: Appearance
    files: Files
    workspace: Workspace
    stretch_player: StretchPlayer
    layout_memory: LayoutMemory
    tutor: Tutor
    presenter: Presenter
    controls_dock: QDockWidget

    def __init__(self, study: Study, path: Path | None = None) -> None:
        super().__init__()
        self.settings = QSettings(
            QSettings.Format.IniFormat, QSettings.Scope.UserScope, "cgviz", "cgviz", self
        )
        self.document = Document(study, path, self)
        self.playback = Playback(study.last_step, self)
        self.appearance = Appearance(self.settings, self)
        self.files = Files(self, self.document, self.playback, self.settings)
        self.workspace = Workspace(self.document, self.playback, self.appearance)
        self.setCentralWidget(self.workspace)
        sections = {
            "": [*sources.controls(self.files.choose_and_load), *problem.controls()],
            "Directions": methods.direction_controls(),
            "Methods": methods.method_controls(),
            "Line search": functions.search_controls(),
            "Running": methods.stopping_controls(),
        }
        self.problem = Form(self.document, sections)
        self.stretch_player = StretchPlayer(self.document, self)
        self.layers = Form(self.document, layers.sections(self.stretch_player.toggle))
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.addTab(self.problem, "Problem")
        self.tabs.addTab(Form(self.document, runs.sections(self.appearance)), "Runs")
        self.tabs.addTab(self.layers, "Layers")
        self.controls_dock = self._dock("Problem", self.tabs, Qt.DockWidgetArea.LeftDockWidgetArea)
        self.tutor = Tutor(self.document, self.playback, self.settings, self)
        self.presenter = Presenter(self)
        self.lesson_dock = self._dock("Lessons", QWidget(), Qt.DockWidgetArea.RightDockWidgetArea)
        self.lesson_pane: LessonPane | None = None
        self.menus = Menus(self)
        self.workspace.bar.populate(self.menus.actions, SWITCHES)
        self.layout_memory = LayoutMemory(self, self.settings)
        self.layout_memory.restore()
        self.tutor.turned.connect(self._place_lessons)
        self.tutor.turned.connect(self._face_figure)
        self.presenter.switched.connect(self._place_lessons)
        self._place_lessons()
        self.document.settled.connect(self._retitle)
        self.appearance.changed.connect(self._recolour)
        self._retitle()
        self._recolour()
        self.workspace.setFocus()
        self.setAcceptDrops(True)
        self.document.resume()

    def _dock(self, title: str, content: QWidget, side: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(content)
        dock.setTitleBarWidget(QWidget())
        dock.setFeatures(QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
        self.addDockWidget(side, dock)
        return dock

    def _place_lessons(self) -> None:
        if self.tutor.lesson and self.lesson_pane is None:
            self.lesson_pane = LessonPane(
                self.tutor, self.document, self.playback, self.menus.actions
            )
            self.lesson_dock.widget().deleteLater()
            self.lesson_dock.setWidget(self.lesson_pane)
        self.workspace.banner.untitled = self.tutor.lesson.title if self.tutor.lesson else ""
        self.workspace.share_width(self.tutor.lesson is not None)
        self.workspace.refresh()
        self._retitle()
        self.lesson_dock.setVisible(self.tutor.lesson is not None and not self.presenter.active)

    def _face_figure(self) -> None:
        """A lesson speaks of all its panels, and of keys that a field would swallow."""
        self.workspace.maximise(None)
        if self.tutor.lesson is None or not self.lesson_dock.isAncestorOf(
            self.focusWidget() or self
        ):
            self.workspace.setFocus()

    def _retitle(self) -> None:
        path, title = self.document.path, self.document.scene.title
        name = path.name if path else title or self.workspace.banner.untitled or "Untitled"
        self.setWindowTitle(f"{name}{' •' if path and self.document.modified else ''} – cgviz")

    def _recolour(self) -> None:
        colours = palette(self.appearance.theme)
        # Inside someone else's application, only this window is ours to colour.
        if QApplication.applicationName() == "cgviz":
            QApplication.setPalette(colours)
        self.setPalette(colours)

    def event(self, event: QEvent) -> bool:
        if focus_wants(event):
            event.accept()
            return True
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        urls = event.mimeData().urls()
        self.files.take([Path(url.toLocalFile()) for url in urls if url.isLocalFile()])
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.tutor.leave()
        if self.presenter.active:
            self.presenter.toggle()
        self.document.worker.close()
        for timer in self.findChildren(QTimer):
            timer.stop()
        self.layout_memory.save()
        self.settings.sync()
