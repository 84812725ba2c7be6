"""The coordinates of one row of panels, and the window that fits the runs in them."""

from functools import cached_property

import numpy as np

from cgviz.model.arrays import Array, largest, norm
from cgviz.model.outcome import Status
from cgviz.model.spectrum import Shape
from cgviz.scene.study import Study
from cgviz.scene.view import Row, Window
from cgviz.views.projection import Box, Viewport


class Space:
    """y = Mx. `obstacle` says why, if these coordinates do not exist for this problem."""

    def __init__(self, study: Study, row: Row) -> None:
        self.study = study
        self.row = row
        self.letter = "x"
        self.obstacle = ""
        self.M = self.inverse = np.eye(study.problem.n)
        if row == "lower":
            self._stretch()

    def _stretch(self) -> None:
        spectrum = self.study.problem.spectrum
        assert spectrum is not None
        self.letter = "y"
        if spectrum.shape is Shape.BOWL:
            self.M, self.inverse = spectrum.power(0.5), spectrum.power(-0.5)
        else:
            self.obstacle = (
                f"No stretched view: A is {spectrum.shape}, and only a positive definite A "
                "has a square root that turns the contours into circles."
            )

    def point(self, x: Array) -> Array:
        return x if self.row == "plain" else x @ self.M.T

    vector = point

    def original(self, y: Array) -> Array:
        return y if self.row == "plain" else y @ self.inverse.T

    @cached_property
    def window(self) -> Window:
        chosen: Window | None = getattr(self.study.scene.navigation, self.row)
        n = self.study.problem.n
        usable = chosen and len(chosen.centre) == len(chosen.reach) == n
        return chosen if chosen and usable else self.fitted()

    def _arrow_tips(self, extent: float) -> Array:
        """The tips of the direction arrows, unless showing them would dwarf the paths."""
        study = self.study
        if study.directions is None or "directions" not in study.scene.view.layers:
            return np.empty((0, study.problem.n))
        arrows = self.vector(study.directions * arrow_scale(study))
        return self.point(study.x0) + arrows[np.abs(arrows).max(axis=1) <= (2 * extent or np.inf)]

    def fitted(self) -> Window:
        points = self.point(landmarks(self.study))
        points = np.concatenate([points, self._arrow_tips(largest(points - points[0]))])
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) == 0:
            points = np.zeros((1, self.study.problem.n))
        low, high = points.min(axis=0) / 2, points.max(axis=0) / 2
        centre, reach = low + high, high - low
        size = largest(reach)
        if size <= 1e-12 * largest(centre):
            size = largest(centre) or 1
        reach = np.clip(1.12 * reach + 0.14 * size, 1e-290, 1e290)
        return Window(tuple(centre.tolist()), tuple(reach.tolist()))


def landmarks(study: Study) -> Array:
    """The points that a fitted picture should show."""
    x0, solution = study.x0, study.solution
    points = [x0[None]]
    if solution is not None:
        # Some room beyond x*, so that the contours can be seen to close around it.
        points.append(np.array([solution, solution + 0.4 * (solution - x0)]))
    for trace in study.traces:
        path = trace.run.path
        if trace.run.status is not Status.CONVERGED and len(path) > 2:
            usual = norm(path[1] - x0) if solution is None else norm(solution - x0)
            path = path[np.abs(path - x0).max(axis=1) <= 3 * usual]
        points.append(path)
    return np.concatenate(points)


def arrow_scale(study: Study) -> float:
    """1, unless the direction arrows would be specks or far out of the picture at true length."""
    assert study.directions is not None
    distance = 0.0 if study.solution is None else norm(study.solution - study.x0)
    ratio = distance / largest(study.directions)
    return 1.0 if ratio == 0 or 0.3 <= ratio <= 12 else ratio / 3


def is_in_view(study: Study, row: Row, box: Box) -> bool:
    """Whether x₀ and x* are both inside a plot of this size."""
    space = Space(study, row)
    points = np.array([study.x0] if study.solution is None else [study.x0, study.solution])
    pixels = Viewport(space.window, box).to_pixels(space.point(points))
    return all(box.holds(x, y) for x, y in pixels.tolist())
