"""Which panels a scene has, and where each goes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cgviz.scene.study import Study
from cgviz.scene.view import Row
from cgviz.views.charts import CHARTS
from cgviz.views.panel import Drawing, Frame, Panel
from cgviz.views.projection import Box
from cgviz.views.space_panel import SpacePanel


class Figure(NamedTuple):
    rows: tuple[tuple[Panel, ...], ...] = ()
    """The panels that show space."""
    charts: tuple[Panel, ...] = ()
    footer: tuple[Panel, ...] = ()

    @property
    def panels(self) -> list[Panel]:
        return [*(panel for row in self.rows for panel in row), *self.charts, *self.footer]

    def only(self, chosen: Sequence[Panel]) -> "Figure":
        def kept(panels: Sequence[Panel]) -> tuple[Panel, ...]:
            return tuple(panel for panel in panels if panel in chosen)

        rows = tuple(row for row in map(kept, self.rows) if row)
        if not rows:
            return Figure(charts=kept(self.footer + self.charts))
        if sum(map(len, rows)) <= 3:
            rows = (sum(rows, ()),)
        return Figure(rows, kept(self.charts), kept(self.footer))


def figure_of(study: Study) -> Figure:
    view = study.scene.view
    if study.problem.n != 2:
        return Figure(charts=(CHARTS["residual"],))
    rows: list[Row] = ["plain"] if view.lower_row == "none" else ["plain", "lower"]
    if view.overlay:
        grid = (tuple(overlay_panel(study, row) for row in rows),)
        return Figure(grid, footer=(CHARTS["residual"],))
    columns = range(len(study.traces))
    panels = [tuple(method_panel(study, row, i) for i in columns) for row in rows]
    if len(columns) == 1:
        panels = [sum(panels, ())]
    return Figure(tuple(panels), footer=(CHARTS["residual"],))


def overlay_panel(study: Study, row: Row) -> Panel:
    name = "overlay" if row == "plain" else "overlay-stretched"
    return SpacePanel(name, row, tuple(range(len(study.traces))))


def method_panel(study: Study, row: Row, index: int) -> Panel:
    key = study.traces[index].key
    return SpacePanel(key if row == "plain" else f"{key}-stretched", row, (index,))


def place(figure: Figure, box: Box) -> list[tuple[Panel, Box]]:
    placed = []
    if figure.footer:
        height = round(min(max(0.27 * box.height, 150), 0.45 * box.height))
        placed += _grid([figure.footer], box.inset(0, box.height - height, 0, 0))
        box = box.inset(0, 0, 0, height)
    return _grid(figure.rows or [figure.charts], box) + placed


def _grid(rows: Sequence[Sequence[Panel]], box: Box) -> list[tuple[Panel, Box]]:
    """Whole pixels and equal sizes, so that a row can share one sharp backdrop."""
    placed = []
    height = math.floor(box.height / len(rows))
    for i, row in enumerate(rows):
        width = math.floor(box.width / max(len(row), 1))
        placed += [
            (panel, Box(box.left + j * width, box.top + i * height, width, height))
            for j, panel in enumerate(row)
        ]
    return placed


def draw(figure: Figure, frame: Frame, box: Box) -> list[tuple[Panel, Box, Drawing]]:
    # Extreme data may overflow on the way to pixels; the painter leaves such points out.
    with np.errstate(all="ignore"):
        return [
            (panel, spot, panel.draw(frame, Box(0, 0, spot.width, spot.height)))
            for panel, spot in place(figure, box)
        ]
