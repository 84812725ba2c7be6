"""The scene that the arguments of the Python functions describe."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cgviz.model.arrays import real_vector, to_fraction
from cgviz.model.directions import resolve_directions
from cgviz.model.driver import check_limits
from cgviz.model.errors import InputError
from cgviz.model.quadratic import Quadratic
from cgviz.model.system import Precision
from cgviz.scene.problems import Linear, as_rows, vector_source
from cgviz.scene.scene import Directions, RunSpec, Scene
from cgviz.scene.view import View


def scene_for(
    problem: Quadratic,
    x0: Any = None,
    *,
    methods: str | Sequence[str] | None = None,
    directions: Any = "axes",
    conjugate: bool = True,
    rtol: float = 1e-8,
    atol: float = 0.0,
    maxiter: int | None = None,
    step_size: float | None = None,
    precision: Precision = "float64",
    title: str = "",
    overlay: bool = False,
) -> Scene:
    if not isinstance(problem, Quadratic):
        raise InputError("The first argument must be a problem, such as cgviz.Quadratic(A, b).")
    check_limits(problem.n, rtol, atol, maxiter)
    if x0 is not None:
        real_vector(x0, "x₀", problem.n)
    if methods is None:
        methods = ("sd", "cd", "cg") if problem.n <= 3 else ("sd", "cg")
    if isinstance(methods, str):
        methods = methods.replace(",", " ").split()
    if isinstance(directions, str):
        chosen = Directions(directions, conjugate=conjugate)  # type: ignore[arg-type]
    else:
        rows = as_rows(np.asarray(resolve_directions(problem, directions)))
        chosen = Directions("own", rows, conjugate=conjugate)
    return Scene(
        Linear.of(problem),
        "zeros" if x0 is None else vector_source(x0),
        chosen,
        tuple(map(RunSpec, methods)),
        rtol=to_fraction(rtol),
        atol=to_fraction(atol),
        maxiter=maxiter,
        precision=precision,
        step_size=None
        if step_size is None
        else to_fraction(real_vector(step_size, "step_size", 1)[0]),
        title=title,
        view=View(overlay=overlay),
    )
