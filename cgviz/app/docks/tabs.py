"""The dock at the left, and its three tabs of controls."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from cgviz.app.controls.form import Form
from cgviz.app.docks import functions, layers, methods, problem, runs, sources

if TYPE_CHECKING:
    from cgviz.app.window import Window

TABS = {
    "Problem": "The problem, the methods, and when they stop",
    "Runs": "Each run's own method, preconditioner and precision",
    "Layers": "What is drawn",
}


class Dock(QDockWidget):
    """Fixed in place, with no title bar."""

    def __init__(
        self, title: str, content: QWidget, window: QMainWindow, side: Qt.DockWidgetArea
    ) -> None:
        super().__init__(title, window)
        self.setObjectName(title)
        self.setWidget(content)
        self.setTitleBarWidget(QWidget())
        self.setFeatures(QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
        window.addDockWidget(side, self)


class Tabs(QTabWidget):
    def __init__(self, window: "Window") -> None:
        super().__init__(documentMode=True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabBar().setAccessibleName("Groups of controls")
        first = {
            "": [*sources.controls(window.files.choose_and_load), *problem.controls()],
            "Directions": methods.direction_controls(),
            "Methods": methods.method_controls(),
            "Line search": functions.search_controls(),
            "Running": methods.stopping_controls(),
        }
        self.problem = Form(window.document, first)
        self.runs = Form(window.document, runs.sections(window.appearance))
        self.layers = Form(window.document, layers.sections(window.stretch_player.toggle))
        forms = self.problem, self.runs, self.layers
        for form, (name, hint) in zip(forms, TABS.items(), strict=True):
            self.setTabToolTip(self.addTab(form, name), f"{hint} (Ctrl+{self.count()})")

    def go_to(self, index: int) -> None:
        """From the tab itself, the Tab key leads through its controls."""
        self.setCurrentIndex(index)
        self.tabBar().setFocus(Qt.FocusReason.ShortcutFocusReason)
