"""What a layer draws on: one panel's space, projection and runs."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cgviz.model.arrays import Array, to_fraction
from cgviz.model.run import Run
from cgviz.scene.edits import rounded
from cgviz.scene.problems import Vector
from cgviz.scene.study import Study
from cgviz.scene.view import Row
from cgviz.views.marks import Pointer
from cgviz.views.panel import Frame
from cgviz.views.projection import Viewport
from cgviz.views.space import Space
from cgviz.views.theme import Style, Theme
from cgviz.views.ticks import round_step

GRID_SPACING = 34
"""The least distance between grid lines, in pixels."""


class Actor(NamedTuple):
    """A run at the playhead."""

    run: Run
    style: Style
    k: int
    """The last iterate reached."""
    progress: float
    """How far the step from x_k has got, from 0 to 1."""


@dataclass(frozen=True, eq=False)
class Stage:
    frame: Frame
    space: Space
    projection: Viewport
    traces: tuple[int, ...]

    @property
    def study(self) -> Study:
        return self.frame.study

    @property
    def theme(self) -> Theme:
        return self.frame.theme

    @property
    def pixel(self) -> float:
        """The length of a pixel in this space."""
        return 1 / self.projection.scale

    @cached_property
    def actors(self) -> list[Actor]:
        actors = []
        for index in self.traces:
            run = self.study.traces[index].run
            k, progress = divmod(min(self.frame.playhead, len(run.path) - 1), 1)
            actors.append(Actor(run, self.frame.styles[index], int(k), progress))
        return actors

    def at(self, x: Array) -> Array:
        """Where a point, or each row of points, is drawn."""
        return self.space.point(x)

    def pick(self, pointer: Pointer) -> Vector:
        """The x under the pointer, in no more digits than a pixel can tell apart."""
        return self.tidy(self.space.original(pointer.point), pointer.snap)

    def tidy(self, x: Array, snap: bool, scale: float = 1.0) -> Vector:
        """x / scale, rounded to a pixel or to the grid of the plain row."""
        if not snap:
            return rounded(x / scale, self.pixel / float(np.abs(self.space.M).max()) / scale)
        plain = Viewport(space_of(self.frame, "plain").window, self.projection.box)
        step = to_fraction(round_step(GRID_SPACING / plain.scale / scale))
        return tuple(round(Fraction(entry) / step) * step for entry in (x / scale).tolist())


def space_of(frame: Frame, row: Row) -> Space:
    if row not in frame.shared:
        frame.shared[row] = Space(frame.study, row)
    return frame.shared[row]
