"""What all charts share: two scales, their axes, and margins."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from cgviz.scene.study import Study
from cgviz.views.marks import Mark
from cgviz.views.panel import TITLE_HEIGHT, Backdrop, Choices, Drawing, Frame, Key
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
    status: Sequence[str] = ()
    choices: Choices | None = None
    notice: str = ""
    badge: Style | None = None
    whole: bool = False
    """Whether x takes whole numbers only."""
    counts_steps: bool = False
    """Whether x is the step number, so that a click goes to that step."""
    floor: tuple[float, str] | None = None
    """The exponent of a log scale's floor, where lesser values are drawn, and its label."""


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    hint: str
    plot: Callable[[Frame], Plot]
    applies: Callable[[Study], bool] = lambda _: True

    def name(self, study: Study) -> str:
        return self.title

    def draw(self, frame: Frame, box: Box) -> Drawing:
        plot = self.plot(frame)
        area = box.inset(66, TITLE_HEIGHT, 6, 34)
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
            legend=plot.legend,
            notice=plot.notice,
            step_at=(lambda point: round(point[0])) if plot.counts_steps else None,
        )


def _axes(plot: Plot, area: Box) -> tuple[Axis, Axis]:
    across = chart_axis(plot.x_name, plot.x, area.width, 48, plot.whole or plot.counts_steps)
    up = chart_axis(plot.y_name, plot.y, area.height, 19 if area.height < 200 else 30)
    if plot.floor:
        exponent, text = plot.floor
        floor = (exponent - plot.y.low) / (plot.y.high - plot.y.low)
        above = [tick for tick in up.ticks if (tick[0] - floor) * area.height > 13]
        up = Axis(up.name, ((floor, text), *above))
    return across, up
