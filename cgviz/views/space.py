"""The coordinates of a panel, and the window that fits the runs in them."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cgviz.model.arrays import Array, largest, norm, to_floats
from cgviz.model.linear.preconditioners import PRECONDITIONERS, preconditioner
from cgviz.model.objective import Objective
from cgviz.model.outcome import Status
from cgviz.model.spectrum import Shape, Spectrum
from cgviz.model.theory.conjugacy import conjugate_basis
from cgviz.scene.functions import Function
from cgviz.scene.study import Study, Trace
from cgviz.scene.view import Row, Window
from cgviz.views.lens import Lens, lens_of, telling_radius
from cgviz.views.projection import Box, Viewport
from cgviz.views.text import Math, short


class Bowl(NamedTuple):
    """A positive definite f in some coordinates: f − f* = ½‖root (y − centre)‖²."""

    centre: Array
    root: Array
    axes: Array
    """The inverse of `root`, which maps the unit sphere to a level set."""
    principal: Array
    """The eigenvectors of A, as columns."""

    @property
    def extents(self) -> Array:
        """How far the level set of radius one reaches along each coordinate."""
        return np.array([norm(row) for row in self.axes])

    def radius(self, y: Array) -> float:
        return norm(self.root @ (y - self.centre))


def is_solid(study: Study) -> bool:
    """Whether space is drawn in 3D."""
    return study.problem.n == 3 or (study.problem.n == 2 and study.scene.view.surface)


def obstacle(study: Study) -> str:
    """Why there can be no lower row, if that is so."""
    shape = study.problem.shape
    if study.nonlinear:
        return ""  # Each panel says for itself where its Hessian will not do.
    if shape is Shape.BOWL:
        if study.scene.view.lower_row == "preconditioned" and not _preconditioned(study):
            return "No preconditioned view: give a run a preconditioner in the Runs tab."
        return ""
    if study.scene.view.lower_row == "basis":
        return f"No conjugate basis: A is {shape}, so uᵀAv is no inner product."
    return (
        f"No stretched view: A is {shape}, so no real, invertible square root rounds its contours."
    )


def _preconditioned(study: Study) -> Trace | None:
    traces = (study.selected, *reversed(study.traces))
    return next((trace for trace in traces if trace.spec.precond != "none"), None)


def _exponent(power: float) -> str:
    return "1/2" if power == 0.5 else short(power, 2)


class Space:
    """y = M(x − origin). The conjugate basis is that of `trace`, or of the selected run."""

    def __init__(
        self, study: Study, row: Row, trace: Trace | None = None, playhead: float = 0
    ) -> None:
        self.study, self.row = study, row
        self.lens: Lens | None = None
        self.kind: str = (
            "plain" if row == "plain" or obstacle(study) else study.scene.view.lower_row
        )
        self.letter, self.title = "x", Math("")
        self.origin = np.zeros(study.problem.n)
        self.M: Array = np.eye(study.problem.n)
        self.inverse = self.M
        if self.kind != "plain" and isinstance(study.problem, Objective):
            run = (trace or study.selected).run
            self._use_hessian(lens_of(study.problem, run, study.scene.view.hessian_at, playhead))
        elif self.kind == "basis":
            self._use_basis(trace or study.selected)
        elif self.kind == "preconditioned":
            self._precondition()
        elif self.kind != "plain":
            self._stretch(study.scene.view.stretch / 2)

    def _stretch(self, power: float) -> None:
        spectrum = self.study.problem.spectrum
        assert spectrum is not None
        self.M, self.inverse = spectrum.power(power), spectrum.power(-power)
        matrix = "(AᵀA)" if self.study.scene.normal_equations else "A"
        self.letter, self.title = "y", Math(f"Stretched: $y = {matrix}^{{{_exponent(power)}}}x$")

    def _use_hessian(self, lens: Lens) -> None:
        power = self.study.scene.view.stretch / 2
        self.kind, self.letter, self.lens = "hessian", "z", lens
        self.title = Math(f"$z = H^{{{_exponent(power)}}}x$, Hessian at {lens.where}")
        if lens.spectrum:
            self.M, self.inverse = lens.spectrum.power(power), lens.spectrum.power(-power)

    @property
    def is_own(self) -> bool:
        """Whether each run has such a space to itself."""
        return self.kind in ("basis", "hessian")

    def _precondition(self) -> None:
        trace = _preconditioned(self.study)
        assert trace is not None
        spectrum = Spectrum.of(preconditioner(self.study.quadratic, trace.spec.precond).dense())
        self.M, self.inverse = spectrum.power(0.5), spectrum.power(-0.5)
        kappa = trace.estimate and trace.estimate.kappa
        name = PRECONDITIONERS[trace.spec.precond].name
        self.letter = "y"
        self.title = Math(
            f"{name}: $y = M^{{1/2}}x$" + (f", $κ$ = {short(kappa, 3)}" if kappa else "")
        )

    def _use_basis(self, trace: Trace) -> None:
        study = self.study
        self.inverse = conjugate_basis(study.quadratic.dense, to_floats(trace.run.ds)).T
        self.M, self.origin = np.linalg.inv(self.inverse), study.x0
        self.title = Math("Conjugate basis: $x = x_{0} + Pα$")

    def axis_name(self, i: int) -> Math:
        if self.kind == "plain" and isinstance(self.study.scene.problem, Function):
            return Math(f"${'xyf'[i]}$")
        return Math(f"$α_{{{i}}}$" if self.kind == "basis" else f"${self.letter}^{{({i + 1})}}$")

    def point(self, x: Array) -> Array:
        if self.kind == "plain":
            return x
        return (x - self.origin if self.kind == "basis" else x) @ self.M.T

    def vector(self, v: Array) -> Array:
        return v if self.kind == "plain" else v @ self.M.T

    def original(self, y: Array) -> Array:
        return y if self.kind == "plain" else y @ self.inverse.T + self.origin

    @cached_property
    def bowl(self) -> Bowl | None:
        spectrum, solution = self.study.problem.spectrum, self.study.solution
        if spectrum is None or spectrum.shape is not Shape.BOWL or solution is None:
            return None
        root, axes = spectrum.power(0.5) @ self.inverse, self.M @ spectrum.power(-0.5)
        return Bowl(self.point(solution), root, axes, spectrum.vectors)

    @cached_property
    def window(self) -> Window:
        chosen: Window | None = getattr(self.study.scene.navigation, self.row)
        usable = chosen and len(chosen.centre) == len(chosen.reach) == self.study.problem.n
        return chosen if chosen and usable and not self.is_own else self.fitted()

    def _arrow_tips(self, extent: float) -> Array:
        """The tips of the direction arrows, unless showing them would dwarf the paths."""
        study = self.study
        shown = self.kind != "basis" and "directions" in study.scene.view.layers
        if study.directions is None or not shown:
            return np.empty((0, study.problem.n))
        arrows = self.vector(study.directions * arrow_scale(study))
        return self.point(study.x0) + arrows[np.abs(arrows).max(axis=1) <= (2 * extent or np.inf)]

    def fitted(self) -> Window:
        if self.lens and self.lens.spectrum and isinstance(self.study.problem, Objective):
            radius = telling_radius(self.study.problem, self.lens, landmarks(self.study))
            reach = np.abs(self.M @ self.lens.spectrum.power(-0.5)).max() * radius
            centre = self.point(np.array(self.lens.anchor))
            return _window(centre, np.full(len(centre), reach))
        points = self.point(landmarks(self.study))
        solid = is_solid(self.study)
        if solid and self.bowl and 0 < (radius := self.bowl.radius(points[0])) < math.inf:
            # The whole level set through x₀; a surface goes on a little above it.
            rim = radius * (1.1 if self.study.problem.n == 2 else 1)
            return _window(self.bowl.centre, rim * self.bowl.extents)
        points = np.concatenate([points, self._arrow_tips(largest(points - points[0]))])
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) == 0:
            points = np.zeros((1, self.study.problem.n))
        low, high = points.min(axis=0) / 2, points.max(axis=0) / 2
        centre, reach = low + high, high - low
        size = largest(reach)
        if size <= 1e-12 * largest(centre):
            size = largest(centre) or 1
            if self.study.nonlinear:
                # Nothing moved, as where f is undefined: show better places to drag x₀ to.
                return _window(centre, np.full(len(centre), 2 * max(size, 1)))
        return _window(centre, 0 * reach + 1.3 * size if solid else 1.12 * reach + 0.14 * size)


def _window(centre: Array, reach: Array) -> Window:
    return Window(tuple(centre.tolist()), tuple(np.clip(reach, 1e-290, 1e290).tolist()))


def landmarks(study: Study) -> Array:
    """The points that a fitted picture should show, x₀ first."""
    x0, solution = study.x0, study.solution
    points = [x0[None]]
    if solution is not None:
        # Some room beyond x*, so that the contours can be seen to close around it.
        beyond = 0.4 if study.problem.shape in (Shape.BOWL, None) else 1.0
        points.append(np.array([solution, solution + beyond * (solution - x0)]))
    for trace in study.traces:
        path = trace.run.path
        if trace.run.status is not Status.CONVERGED and len(path) > 1:
            usual = norm(path[1] - x0) if solution is None else norm(solution - x0)
            if study.nonlinear and solution is None:
                usual = min(usual, max(norm(x0), 1))  # A search may have run off to infinity.
            path = path[np.abs(path - x0).max(axis=1) <= 3 * usual]
        points.append(path)
        if trace.run.minimum is not None:
            points.append(trace.run.minimum[None])
    return np.concatenate(points)


def arrow_scale(study: Study) -> float:
    """1, unless the direction arrows would be specks or far out of the picture at true length."""
    assert study.directions is not None
    distance = 0.0 if study.solution is None else norm(study.solution - study.x0)
    ratio = distance / largest(study.directions)
    return 1.0 if ratio == 0 or 0.3 <= ratio <= (12 if study.problem.n == 2 else 4) else ratio / 3


def has_left_view(before: Study, after: Study, row: Row, box: Box) -> bool:
    """Whether a drag has made a row's window unfit, so that it should be fitted anew."""

    def shows_ends(study: Study) -> bool:
        space = Space(study, row)
        points = np.array([study.x0] if study.solution is None else [study.x0, study.solution])
        pixels = Viewport(space.window, box).to_pixels(space.point(points))
        return all(box.holds(x, y) for x, y in pixels.tolist())

    if after.problem.n != 2 or is_solid(after):
        return True
    return shows_ends(before) and not shows_ends(after)
