"""What all charts share: two scales, their axes, and margins."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from cgviz.model.arrays import Array
from cgviz.scene.study import Study, Trace
from cgviz.views.marks import Mark
from cgviz.views.panel import TITLE_HEIGHT, Backdrop, Choices, Drawing, Frame, Key, Ramp
from cgviz.views.projection import Box, ChartProjection, Scale
from cgviz.views.theme import Style
from cgviz.views.ticks import Axis, chart_axis


@dataclass
class Plot:
    title: str
    x_name: str = ""
    x: Scale = Scale(0, 1)  # noqa: RUF009 (an immutable tuple)
    y_name: str = ""
    y: Scale = Scale(0, 1)  # noqa: RUF009
    marks: list[Mark] = field(default_factory=list)
    legend: Sequence[Key] = ()
    spare_keys: Sequence[Key] = ()
    """Left out of a small plot, where they would cover the curves; other panels say the same."""
    legend_left: bool = False
    status: Sequence[str] = ()
    choices: Choices | None = None
    notice: str = ""
    badge: Style | None = None
    whole: bool = False
    """Whether x takes whole numbers only."""
    whole_y: bool = False
    step_at: Callable[[Array], float] | None = None
    """The step that a click at a point goes to."""
    floor: tuple[float, str] | None = None
    """The exponent of a log scale's floor, where lesser values are drawn, and its label."""
    aspect: float | None = None
    """For a picture: its width over its height."""
    ramp: Ramp | None = None
    equal: bool = False
    """Whether to widen one scale, so that both have the same unit."""


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    hint: str
    plot: Callable[[Frame], Plot]
    applies: Callable[[Study], bool] = lambda _: True
    companions: tuple["Chart", ...] = ()
    """Panels that come and go with this one."""

    def name(self, study: Study) -> str:
        return self.title

    def draw(self, frame: Frame, box: Box) -> Drawing:
        plot = self.plot(frame)
        area = box.inset(62, TITLE_HEIGHT, 8, 34)
        heading = None
        if plot.aspect and plot.marks:
            area, heading = _picture_area(box, plot.aspect, plot.ramp is not None)
        if plot.equal:
            unit = max(plot.x.span / area.width, plot.y.span / area.height)
            plot.x, plot.y = plot.x.widened(unit * area.width), plot.y.widened(unit * area.height)
        key = plot.x_name, plot.x, plot.y_name, plot.y, plot.floor, bool(plot.marks)
        return Drawing(
            plot.title,
            ChartProjection(plot.x, plot.y, area),
            key,
            lambda: Backdrop(axes=_axes(plot, area) if plot.marks else None),
            plot.marks,
            badge=plot.badge,
            status=plot.status,
            choices=plot.choices if frame.interactive else None,
            legend=[
                *(plot.spare_keys if area.height > 170 or area.width > 560 else ()),
                *plot.legend,
            ],
            legend_left=plot.legend_left,
            ramp=plot.ramp,
            heading=heading,
            notice=plot.notice,
            step_at=plot.step_at,
        )


def _picture_area(box: Box, aspect: float, ramp: bool) -> tuple[Box, Box]:
    """The largest box of this shape, and the wider one for its title."""
    room = box.inset(56, TITLE_HEIGHT, 62 if ramp else 6, 34)
    width = round(min(room.width, room.height * aspect))
    area = Box(room.left + (room.width - width) // 2, room.top, width, round(width / aspect) or 1)
    left = max(min(area.left, box.width - 330), 14)
    return area, box.inset(left, 0, max(box.width - max(area.right, left + 324), 6), 0)


def _axes(plot: Plot, area: Box) -> tuple[Axis, Axis]:
    across = chart_axis(plot.x_name, plot.x, area.width, 48, plot.whole)
    up = chart_axis(plot.y_name, plot.y, area.height, 19 if area.height < 200 else 30, plot.whole_y)
    if plot.floor:
        exponent, text = plot.floor
        floor = (exponent - plot.y.low) / (plot.y.high - plot.y.low)
        above = [tick for tick in up.ticks if (tick[0] - floor) * area.height > 13]
        up = Axis(up.name, ((floor, text), *above))
    return across, up


def subject(frame: Frame, methods: Sequence[str]) -> tuple[Trace, Style]:
    """The run that a chart is about: the selected one, unless only others are of these methods."""
    traces = frame.study.traces
    suited = [trace for trace in (*traces, frame.study.selected) if trace.run.method in methods]
    trace = suited[-1] if suited else frame.study.selected
    return trace, frame.styles[traces.index(trace)]


def is_linear(study: Study) -> bool:
    return not study.nonlinear


def running(*methods: str) -> Callable[[Study], bool]:
    return lambda study: (
        is_linear(study) and any(trace.run.method in methods for trace in study.traces)
    )
