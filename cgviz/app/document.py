"""The open scene. Every edit passes through here, which is what makes it undoable."""

from collections import deque
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cgviz.scene.edits import tidied
from cgviz.scene.scene import Scene
from cgviz.scene.study import Study, compute
from cgviz.scene.view import Navigation

UNDO_LIMIT = 500


@dataclass
class Origin:
    """Where a scene came from. Its undo steps share this, so undo never undoes a save."""

    path: Path | None
    saved: Scene


class Document(QObject):
    changed = Signal()
    """The study is new."""
    settled = Signal()
    """An edit is complete: not sent for each move of a drag."""
    replaced = Signal()
    """Another scene has been opened, or undo has gone back to one."""

    def __init__(self, study: Study, path: Path | None, parent: QObject) -> None:
        super().__init__(parent)
        self.study = study
        self._origin = Origin(path, study.scene)
        self._past: deque[tuple[Scene, Origin]] = deque(maxlen=UNDO_LIMIT)
        self._future: deque[tuple[Scene, Origin]] = deque()
        self._before_drag: Study | None = None

    @property
    def scene(self) -> Scene:
        return self.study.scene

    @property
    def path(self) -> Path | None:
        return self._origin.path

    @property
    def modified(self) -> bool:
        return not self.scene.same_content(self._origin.saved)

    @property
    def dragging(self) -> bool:
        return self._before_drag is not None

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def edit(self, scene: Scene) -> None:
        """Make `scene` current, or raise InputError and leave all as it was."""
        before = self.scene
        self._show(tidied(scene, before))
        if not self.dragging:
            self._remember(before)

    def navigate(self, navigation: Navigation) -> None:
        self._show(replace(self.scene, navigation=navigation))
        if not self.dragging:
            self.settled.emit()

    def begin_drag(self) -> None:
        """Until `end_drag`, all edits count as one."""
        self._before_drag = self._before_drag or self.study

    def end_drag(self) -> Study | None:
        """Give the study that the drag began with."""
        before, self._before_drag = self._before_drag, None
        if before is not None:
            self._remember(before.scene)
        return before

    def open(self, scene: Scene, path: Path | None = None) -> None:
        """Replace the scene; undo brings the last one back."""
        self.end_drag()
        state = self.scene, self._origin
        self._restore(scene, Origin(path, scene))
        self._past.append(state)
        self._future.clear()
        self.settled.emit()

    def mark_saved(self, path: Path) -> None:
        self._origin.path, self._origin.saved = path, self.scene
        self.settled.emit()

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def _travel(self, source: deque, target: deque) -> None:
        if source and not self.dragging:
            state = self.scene, self._origin
            self._restore(*source[-1])
            source.pop()
            target.append(state)
            self.settled.emit()

    def _restore(self, scene: Scene, origin: Origin) -> None:
        self._show(scene)
        self._origin = origin
        self.replaced.emit()

    def _show(self, scene: Scene) -> None:
        self.study = compute(scene, self.study)
        self.changed.emit()

    def _remember(self, before: Scene) -> None:
        if not before.same_content(self.scene):
            self._past.append((before, self._origin))
            self._future.clear()
        self.settled.emit()
