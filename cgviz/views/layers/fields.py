"""Layers that depend on f alone: fields of arrows, special lines, and the map of starts."""

import math
from collections.abc import Iterator

import numpy as np

from cgviz.model.arrays import Array, largest, unit
from cgviz.model.theory.bounds import kantorovich
from cgviz.model.theory.conjugacy import descent_factor
from cgviz.model.theory.ellipses import circle, corners
from cgviz.views.contours import contour_marks
from cgviz.views.layers.paths import corner_mark
from cgviz.views.marks import Area, Arrows, Facets, Label, Line, Mark
from cgviz.views.panel import Key
from cgviz.views.stage import Stage
from cgviz.views.text import Math, short
from cgviz.views.theme import blend, faded

_PAIR_SPACING, _GRADIENT_SPACING = 74, 30
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def _lattice(stage: Stage, pixels: float, shift: float = 0.0) -> tuple[Array, Array, float]:
    """Points that cover the view and stay put as it pans, their indices, and their spacing."""
    step = pixels * stage.pixel * (0.7 if stage.relief else 1)
    low, high = stage.projection.bounds()
    origin = (low + high) / 2 if stage.study.solution is None else stage.at(stage.study.solution)
    first, last = np.ceil((low - origin) / step - shift), np.floor((high - origin) / step - shift)
    counts = np.clip(np.nan_to_num(last - first + 1), 0, 70).astype(int)
    indices = first + np.indices(counts).reshape(2, -1).T
    return origin + (indices + shift) * step, indices, step


def conjugate_pairs(stage: Stage) -> Iterator[Mark]:
    assert stage.space.bowl is not None
    yield from _pairs(stage, "conjugate-pair", stage.space.bowl.axes, stage.theme.series[6], 0.5)


def orthogonal_pairs(stage: Stage) -> Iterator[Mark]:
    yield from _pairs(stage, "orthogonal-pair", stage.space.M, stage.theme.series[3], 0.0)


def _pairs(stage: Stage, role: str, through: Array, colour: str, shift: float) -> Iterator[Mark]:
    """Perpendicular pairs at many angles, each mapped `through` a matrix."""
    points, indices, step = _lattice(stage, _PAIR_SPACING, shift)
    angles = math.radians(stage.study.scene.view.pair_angle) + _GOLDEN_ANGLE * (indices @ (1, 3.3))
    first, second = (unit(circle(angles + turn) @ through.T) for turn in (0, math.pi / 2))
    tips = np.concatenate([points + 0.38 * step * first, points + 0.38 * step * second])
    yield Arrows(role, np.concatenate([points, points]), tips, colour, 1.3, 6)
    for point, u, v in zip(points, first, second, strict=True):
        if abs(u @ v) < 1e-9:
            yield corner_mark(stage, point, u, v, 6)._replace(role=f"{role}-angle", colour=colour)


def conjugate_pair_keys(stage: Stage) -> list[Key]:
    return [Key(Math("$uᵀAv$ = 0"), stage.theme.series[6])]


def orthogonal_pair_keys(stage: Stage) -> list[Key]:
    return [Key(Math("$uᵀv$ = 0"), stage.theme.series[3])]


def gradient_field(stage: Stage) -> Iterator[Mark]:
    """The gradient in the panel's own coordinates, so it crosses the contours at right angles."""
    points, _, step = _lattice(stage, _GRADIENT_SPACING, 0.5)
    slopes = stage.study.problem.gradient(stage.space.original(points)) @ stage.space.inverse
    known = np.isfinite(slopes).all(axis=1)
    points, slopes = points[known], slopes[known]
    arrows = slopes / (largest(slopes) or 1) * 0.85 * step
    yield Arrows("gradient", points, points + arrows, faded(stage.theme.muted, 0.75), 1, 5)


def gradient_keys(stage: Stage) -> list[Key]:
    return [Key(Math("$∇f$, to scale"), stage.theme.muted)]


def eigenvectors(stage: Stage) -> Iterator[Mark]:
    spectrum, colour = stage.study.problem.spectrum, stage.theme.series[6]
    assert spectrum is not None
    low, high = stage.projection.bounds()
    centre = (low + high) / 2 if stage.study.solution is None else stage.at(stage.study.solution)
    for i, heading in enumerate(stage.space.vector(spectrum.vectors.T)):
        line = stage.line_through(centre, heading)
        if len(line):
            yield Line("eigenvector", line, colour, 1.2, (7, 3))
            value = 0 if abs(spectrum.values[i]) <= spectrum.noise else spectrum.values[i]
            name = Math(f"$λ_{{{i + 1}}}$ = {short(value, 3)}")
            # At the lower end, clear of the legend.
            top, bottom = line[np.argsort(stage.projection.to_pixels(line)[:, 1])]
            yield Label("eigenvector", 0.12 * top + 0.88 * bottom, name, colour, line, True)


def equations(stage: Stage) -> Iterator[Mark]:
    """Each row of Ax = b holds on a line, or for n = 3 on a plane."""
    problem = stage.study.quadratic
    low, high = stage.projection.bounds()
    near = stage.study.x0 if stage.study.solution is None else stage.study.solution
    for i, (row, right) in enumerate(zip(problem.dense, problem.b, strict=True)):
        if not row.any():
            continue
        size, normal = largest(row), row / largest(row)
        point = stage.at(near + normal * (right / size - normal @ near) / (normal @ normal))
        along = np.linalg.svd((normal @ stage.space.inverse)[None])[2][1:]
        colour = _equation_colour(stage, i)
        if problem.n == 2:
            yield Line("equation", stage.line_through(point, along[0]), colour, 1.5)
        else:
            patch = point + corners(-np.ones(2), np.ones(2)) @ along * (high - low).min() / 3
            yield Area("equation", patch, faded(colour, 0.16), colour)


def _equation_colour(stage: Stage, i: int) -> str:
    return stage.theme.series[(3, 4, 5)[i]]


def equation_keys(stage: Stage) -> list[Key]:
    problem, keys = stage.study.quadratic, []
    for i, (row, right) in enumerate(zip(problem.dense, problem.b, strict=True)):
        terms = [f"{short(a, 3)}$x^{{({j + 1})}}$" for j, a in enumerate(row) if a]
        left = " + ".join(terms).replace("+ −", "− ") or "0"
        keys.append(Key(Math(f"{left} = {short(right, 3)}"), _equation_colour(stage, i)))
    return keys if stage.space.row == "plain" else []


def start_map(stage: Stage) -> Iterator[Mark]:
    """The rate depends only on the direction from x*, so wedges draw it exactly."""
    bowl, A, theme = stage.space.bowl, stage.study.quadratic.dense, stage.theme
    assert bowl is not None
    # Rays even on screen and even in the residual: a thin ellipse needs both.
    turn = circle(np.linspace(0, math.tau, 144, endpoint=False))
    (a, b), (_, d) = A / largest(A)
    adjugate = np.array([[d, -b], [-b, a]])  # It points as A⁻¹ does, and cannot overflow.
    rays = np.concatenate([turn, stage.space.vector(turn @ adjugate)])
    rays = circle(np.sort(np.arctan2(rays[:, 1], rays[:, 0])))
    following = np.roll(rays, -1, axis=0)
    factors = np.nan_to_num(descent_factor(A, (rays + following) @ stage.space.inverse.T))
    low, high = stage.projection.bounds()
    far = np.full((len(rays), 1), 2.0 * largest(corners(low, high) - bowl.centre))
    if stage.relief:
        far = np.maximum((high - bowl.centre) / rays, (low - bowl.centre) / rays)
        far = np.maximum(np.nanmin(np.abs(far), axis=1, keepdims=True), 0)
    ends = bowl.centre + far * rays
    wedges = np.stack([np.broadcast_to(bowl.centre, rays.shape), ends, np.roll(ends, -1, 0)], 1)
    shares = np.clip(factors / (_worst_factor(stage) or 1), 0, 1).round(2).tolist()
    yield Facets("start-map", wedges, [blend(theme.high, theme.warm, s) for s in shares], True)
    for mark in contour_marks(stage):
        if isinstance(mark, Area) and mark.role == "contour":
            yield mark._replace(role="start-map-contour", fill="transparent")


def _worst_factor(stage: Stage) -> float:
    spectrum = stage.study.problem.spectrum
    kappa = (spectrum and spectrum.condition) or 1e300
    return float(kantorovich(kappa, 2))


def start_map_keys(stage: Stage) -> list[Key]:
    worst = Math(f"worst: ($f − f$*) × {short(_worst_factor(stage), 3)} a step")
    keys = [("best: one step", stage.theme.high), (worst, stage.theme.warm)]
    plain = stage.space.row == "plain"
    return [Key(text, colour, "swatch", line=False) for text, colour in keys if plain]
