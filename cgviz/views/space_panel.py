"""The panel that shows runs moving over the contours of f."""

from dataclasses import dataclass
from functools import partial

from cgviz.model.methods import METHODS
from cgviz.model.outcome import Status
from cgviz.scene.study import Study, Trace
from cgviz.scene.view import Row
from cgviz.views.contours import contour_marks
from cgviz.views.layers import LAYERS
from cgviz.views.layers.handles import handles, place_start
from cgviz.views.layers.paths import ends, paths
from cgviz.views.panel import TITLE_HEIGHT, Backdrop, Drawing, Frame, trace_keys
from cgviz.views.projection import Box, Viewport
from cgviz.views.stage import GRID_SPACING, Stage, space_of
from cgviz.views.text import Math
from cgviz.views.ticks import linear_axis, round_step


@dataclass(frozen=True)
class SpacePanel:
    id: str
    row: Row
    traces: tuple[int, ...]

    def name(self, study: Study) -> str:
        who = study.traces[self.traces[0]].label if len(self.traces) == 1 else "All methods"
        return who if self.row == "plain" else f"{who}, {study.scene.view.lower_row}"

    def draw(self, frame: Frame, box: Box) -> Drawing:
        study, space = frame.study, space_of(frame, self.row)
        projection = Viewport(space.window, box.inset(36, TITLE_HEIGHT, 6, 19))
        stage = Stage(frame, space, projection, self.traces)
        drawing = Drawing("", projection, None)
        self._caption(drawing, frame)
        if space.obstacle:
            drawing.notice = space.obstacle
            return drawing
        drawing.backdrop_key = self.row, study.problem, space.window
        drawing.backdrop = partial(_backdrop, stage)
        drawing.place_start = partial(place_start, stage)
        layers = [layer.draw for key, layer in LAYERS.items() if key in study.scene.view.layers]
        for draw in [*layers, paths, ends, *([handles] if frame.interactive else [])]:
            drawing.marks.extend(draw(stage))
        return drawing

    def _caption(self, drawing: Drawing, frame: Frame) -> None:
        drawing.row = self.row
        if len(self.traces) == 1:
            drawing.trace = self.traces[0]
            drawing.badge = frame.styles[drawing.trace]
        if self.row == "lower":
            drawing.title = Math("Stretched: $y = A^{1/2}x$")
        elif drawing.trace is None:
            drawing.title = "All methods"
            drawing.legend = trace_keys(frame) if frame.interactive else ()
        else:
            trace = frame.study.traces[drawing.trace]
            drawing.title = trace.label
            drawing.status = _outcome(trace, frame.playhead)
            drawing.notice = _remark(trace, frame.playhead)


def _outcome(trace: Trace, playhead: float) -> list[str]:
    total = trace.run.iterations
    if playhead < total:
        return [f"step {int(playhead):,} of {total:,}", f"{int(playhead):,}/{total:,}"]
    headline = trace.run.status.headline(total)
    return [headline[0].lower() + headline[1:], "1 step" if total == 1 else f"{total:,} steps"]


def _remark(trace: Trace, playhead: float) -> str:
    run = trace.run
    if run.status is not Status.CONVERGED and playhead >= run.iterations:
        return run.message
    caveat = METHODS[run.method].caveat
    return caveat and f"This is {caveat}."


def _backdrop(stage: Stage) -> Backdrop:
    low, high = stage.projection.bounds()
    step = round_step(GRID_SPACING * stage.pixel)
    across, up = (
        linear_axis(Math(f"${stage.space.letter}^{{({i + 1})}}$"), low[i], high[i], step)
        for i in range(2)
    )
    return Backdrop(contour_marks(stage), (across, up), names_inside=True)
