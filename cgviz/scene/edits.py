"""Edits that change several fields of a scene together, or that round what a pointer chose."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cgviz.model.arrays import Array, largest
from cgviz.model.ellipses import from_axes
from cgviz.model.methods import METHODS
from cgviz.scene.problems import Rows, Vector, VectorSource, as_rows
from cgviz.scene.scene import DirectionKind, RunSpec, Scene
from cgviz.scene.study import Study


def rounded(values: Array, resolution: float) -> Vector:
    """The shortest decimals that are within `resolution` of the values."""
    place = Fraction(10) ** math.floor(math.log10(resolution))
    return tuple(round(Fraction(value) / place) * place for value in values.tolist())


def refitted(scene: Scene) -> Scene:
    return scene.set("navigation", replace(scene.navigation, plain=None, lower=None))


def tidied(scene: Scene, before: Scene) -> Scene:
    """An edited scene without what was only true of, or only suited, the one before."""
    if scene.description and (scene.problem, scene.x0) != (before.problem, before.x0):
        scene = replace(scene, title="", description="")
    view, old = scene.view, before.view
    if view.surface != old.surface:
        return refitted(scene)
    if (view.lower_row, view.stretch) != (old.lower_row, old.stretch):
        return scene.set("navigation.lower", None)
    return scene


def with_size(study: Study, n: int) -> Scene:
    """Cut A down, or border it so that the new axis is coupled and A stays definite if it was."""
    A = study.problem.exact_data()[0][:n, :n]
    while len(A) < n:
        values = np.abs(np.linalg.eigvalsh(A.astype(float)))
        least, mean = float(values.min()) or 1.0, float(values.mean()) or 1.0
        A = np.pad(A, (0, 1), constant_values=np.array(Fraction(0)))
        A[-1, -2] = A[-2, -1] = rounded(np.array([least / 2]), least / 2)[0]
        A[-1, -1] = rounded(np.array([mean]), mean / 2)[0]
    return with_matrix(study, as_rows(A))


def with_matrix(study: Study, A: Rows) -> Scene:
    """Set A; if its size is new, cut or pad the vectors to match."""
    scene, n = study.scene, len(A[0])
    problem = replace(scene.problem, A=A)
    if n == study.problem.n:
        return scene.set("problem", problem)
    problem = replace(problem, b=_resized(problem.b, n, 1), solution=None)
    kind = "axes" if scene.directions.kind == "own" else scene.directions.kind
    directions = replace(scene.directions, kind=kind, vectors=())
    return replace(scene, problem=problem, x0=_resized(scene.x0, n, 0), directions=directions)


def _resized(vector: VectorSource, n: int, fill: int) -> VectorSource:
    if isinstance(vector, tuple):
        return (vector + (Fraction(fill),) * n)[:n]
    return "ones" if fill else "zeros"


def with_b(scene: Scene, b: Vector) -> Scene:
    return scene.set("problem", replace(scene.problem, b=b, solution=None))


def with_solution(study: Study, solution: Vector) -> Scene:
    """Move x*, by setting b = Ax*."""
    A = study.problem.exact_data()[0]
    return with_b(study.scene, tuple(A @ np.array(solution, dtype=object)))


def with_axes(study: Study, along: float, across: float, angle: float) -> Scene:
    """Set a 2×2 A by its eigenvalues along and across `angle`; b follows so that x* stays."""
    resolution = min(along, across) / 300
    A = tuple(rounded(row, resolution) for row in from_axes(along, across, angle))
    return with_matrix_around_solution(study, A)


def with_matrix_around_solution(study: Study, A: Rows) -> Scene:
    scene = study.scene.set("problem.A", A).set("navigation.lower", None)
    if study.solution is None:
        return scene
    size = max(largest(study.solution - study.x0), largest(study.solution) / 1e6) or 1
    solution = np.array(rounded(study.solution, size / 1000), dtype=object)
    return with_b(scene, tuple(np.array(A, dtype=object) @ solution))


def long_axis_angle(study: Study) -> float:
    """The angle in [0, π) of the eigenvector with the least eigenvalue."""
    assert study.problem.spectrum is not None
    x, y = study.problem.spectrum.vectors[:2, 0]
    return math.atan2(y, x) % math.pi


def with_direction(study: Study, k: int, vector: Vector) -> Scene:
    rows = list(current_directions(study))
    rows[k] = vector
    return with_directions(study.scene, tuple(rows))


def with_directions(scene: Scene, rows: Rows) -> Scene:
    return scene.set("directions", replace(scene.directions, kind="own", vectors=rows))


def with_direction_kind(study: Study, kind: DirectionKind) -> Scene:
    """Choosing "own" brings back the user's last vectors, or starts from those on show."""
    scene, n = study.scene, study.problem.n
    kept = scene.directions.vectors
    if kind == "own" and not (kept and len(kept[0]) == n):
        return with_directions(scene, current_directions(study))
    return scene.set("directions.kind", kind)


def current_directions(study: Study) -> Rows:
    if study.scene.directions.kind == "own":
        return study.scene.directions.vectors
    if study.directions is None:
        return as_rows(np.eye(study.problem.n))
    return tuple(rounded(row, 1e-4) for row in study.directions)


def with_method(scene: Scene, method: str, shown: bool) -> Scene:
    runs = [spec for spec in scene.runs if shown or spec.method != method]
    if shown:
        order = list(METHODS)
        runs = sorted([*runs, RunSpec(method)], key=lambda spec: order.index(spec.method))
    return replace(scene, runs=tuple(runs))


def with_member(scene: Scene, path: str, member: str, present: bool) -> Scene:
    """Add to or take from a set, such as the layers."""
    members = scene.get(path)
    return scene.set(path, members | {member} if present else members - {member})
