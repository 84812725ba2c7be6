"""The middle of the window: the figure, the numbers and the playback bar, kept in step."""

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from cgviz.app.appearance import Appearance
from cgviz.app.banner import Banner
from cgviz.app.document import Document
from cgviz.app.notices import Notices
from cgviz.app.playback import Playback
from cgviz.app.playback_bar import PlaybackBar
from cgviz.app.progress_row import ProgressRow
from cgviz.app.steps.pane import StepPane
from cgviz.app.toast import Toast
from cgviz.scene.scene import Scene
from cgviz.scene.view import Navigation
from cgviz.views.canvas import Canvas
from cgviz.views.figure import Figure, figure_of
from cgviz.views.layers import LAYERS, STEP
from cgviz.views.panel import Frame
from cgviz.views.space import has_left_view

_ROOM_FOR_BOTH = 1000
_SLIDE_HEIGHT, _LONE_PANEL_HEIGHT = 600, 450


class Workspace(QWidget):
    """It also listens to the canvases, and passes their gestures to the document."""

    rearranged = Signal()
    """A panel has been maximised or restored."""

    def __init__(
        self, document: Document, playback: Playback, appearance: Appearance, settings: QSettings
    ) -> None:
        super().__init__()
        self._document, self._playback, self._appearance = document, playback, appearance
        self.maximised: str | None = None
        """The id of the one panel on show."""
        self._presenting = self._crowded = False
        self.notices = Notices()
        self.banner = Banner()
        self.canvas = Canvas(self, "Figure")
        self.strip = Canvas(self, "Convergence plot")
        self.steps = StepPane(document, playback, settings)
        self.bar = PlaybackBar(playback)
        self.progress = ProgressRow(document)
        self.toast = Toast(self.canvas)
        self.numbers = QSplitter(childrenCollapsible=False)
        self.numbers.setObjectName("numbers")
        self.numbers.addWidget(self.strip)
        self.numbers.addWidget(self.steps)
        self.numbers.setSizes([4400, 5600])
        self.splitter = QSplitter(Qt.Orientation.Vertical)
        self.splitter.setObjectName("middle")
        self.splitter.addWidget(self.canvas)
        self.splitter.addWidget(self.numbers)
        self.splitter.setCollapsible(0, False)
        self.splitter.setSizes([7200, 2800])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.notices)
        column.addWidget(self.banner)
        column.addWidget(self.splitter, 1)
        column.addWidget(self.progress)
        column.addWidget(self.bar)
        self.setFocusProxy(self.canvas)
        for signal in (document.changed, playback.moved, appearance.changed):
            signal.connect(self.refresh)
        self._layers = document.scene.view.layers
        document.refused.connect(self.explain)
        document.settled.connect(self._reveal_new_layers)
        self.refresh()

    def refresh(self) -> None:
        study = self._document.study
        self._playback.set_last(study.last_step)
        frame = Frame(study, self._playback.position, self._appearance.theme, interactive=True)
        figure = figure_of(study)
        alone = tuple(panel for panel in figure.panels if panel.id == self.maximised)
        self.maximised = self.maximised if alone else None
        whole = bool(alone) or self._presenting
        if self.numbers.isHidden() != whole:
            self.numbers.setHidden(whole)
        shown = Figure(charts=alone) if alone else figure if whole else figure._replace(footer=())
        self.canvas.set_scale(self._scale(_LONE_PANEL_HEIGHT if alone else _SLIDE_HEIGHT))
        self.canvas.show_frame(shown, frame)
        self.strip.show_frame(Figure(charts=figure.footer), frame)
        if self._presenting:
            self.banner.follow(frame)
        self.steps.follow(frame)
        self.bar.follow()

    def share_width(self, crowded: bool) -> None:
        """Beside a lesson on a small screen, the step table would be too narrow to read."""
        self._crowded = crowded
        if (hidden := crowded and self.width() < _ROOM_FOR_BOTH) != self.steps.isHidden():
            self.steps.setHidden(hidden)
            # At once, or the window would widen for a table that is no longer there.
            self.numbers.refresh()
            self.splitter.refresh()
            self.updateGeometry()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.share_width(self._crowded)

    def present(self, on: bool) -> None:
        self._presenting = on
        self.banner.set_scale(self._scale(_SLIDE_HEIGHT))
        self.banner.setVisible(on)
        self.bar.setHidden(on)
        self.toast.hide()
        self.refresh()

    def _scale(self, height: int) -> float:
        """When presenting, what enlarges a layout of this height to fill the screen."""
        scale = max(self.screen().size().height() / height, 1.25) if self._presenting else 1
        return round(scale * 4) / 4

    def maximise(self, panel: str | None) -> None:
        """Show one panel alone; the same again, or None, brings the others back."""
        self.maximised = None if panel == self.maximised else panel
        self.refresh()
        self.rearranged.emit()

    def maximise_next(self) -> None:
        ids = [None, *(panel.id for panel in figure_of(self._document.study).panels)]
        self.maximise(ids[(ids.index(self.maximised) + 1) % len(ids)])

    def _reveal_new_layers(self) -> None:
        """At the end of the runs, a layer about the current step would have nothing to show."""
        known, self._layers = self._layers, self._document.scene.view.layers
        added = [LAYERS[key] for key in self._layers - known if key in LAYERS]
        playback = self._playback
        if any(layer.group == STEP for layer in added) and playback.position == playback.last:
            playback.seek(min(1, playback.last))

    def begin_drag(self) -> None:
        # A half-played path would hide what the drag does.
        if self._playback.playing and not self._playback.loop:
            self._playback.seek(self._playback.last)
        self._document.begin_drag()

    def drag_to(self, scene: Scene) -> None:
        self._document.edit(scene)
        self.toast.hide()

    def end_drag(self) -> None:
        """Refit a row that showed x₀ and x* before the drag, and has lost one of them."""
        before, study = self._document.end_drag(), self._document.study
        navigation = study.scene.navigation
        for _, _, drawing in self.canvas.shown:
            row, box = drawing.row, drawing.projection.box
            if row and before and has_left_view(before, study, row, box):
                navigation = navigation.looking(row, None)
        self.navigate(navigation)

    def choose(self, path: str, value: object) -> None:
        self._document.edit(self._document.scene.set(path, value))

    def navigate(self, navigation: Navigation) -> None:
        self._document.navigate(navigation)

    def seek(self, step: float) -> None:
        self._playback.seek(step)

    def explain(self, message: str) -> None:
        self.toast.say(message)
