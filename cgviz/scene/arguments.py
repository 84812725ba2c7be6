"""The scene that the arguments of the Python functions describe."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from cgviz.model.arrays import real_vector, to_fraction
from cgviz.model.directions import resolve_directions
from cgviz.model.driver import check_limits
from cgviz.model.errors import InputError
from cgviz.model.methods import method_named
from cgviz.model.quadratic import Quadratic
from cgviz.model.system import Precision
from cgviz.scene.edits import as_lab
from cgviz.scene.problems import Linear, as_rows, vector_source
from cgviz.scene.scene import Directions, Preconditioning, RunSpec, Scene
from cgviz.scene.study import RUN_LIMIT

Runs = tuple[RunSpec, ...]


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
    precond: str | Sequence[str] = "none",
    reorthogonalise: bool = False,
    title: str = "",
    overlay: bool = False,
) -> Scene:
    if not isinstance(problem, Quadratic):
        raise InputError("The first argument must be a problem, such as cgviz.Quadratic(A, b).")
    check_limits(problem.n, rtol, atol, maxiter)
    if x0 is not None:
        real_vector(x0, "x₀", problem.n)
    if methods is None:
        usual = ("sd", "cd", "cg") if problem.n <= 3 else ("sd", "cg")
        runs = runs_to_precondition(tuple(map(RunSpec, usual)), precond, problem.n)
    else:
        runs = tuple(map(RunSpec, _words(methods)))
    runs = preconditioned(runs, precond)
    if isinstance(directions, str):
        chosen = Directions(directions, conjugate=conjugate)  # type: ignore[arg-type]
    else:
        rows = as_rows(np.asarray(resolve_directions(problem, directions)))
        chosen = Directions("own", rows, conjugate=conjugate)
    scene = Scene(
        Linear.of(problem),
        "zeros" if x0 is None else vector_source(x0),
        chosen,
        reorthogonalised(runs) if reorthogonalise else runs,
        rtol=to_fraction(rtol),
        atol=to_fraction(atol),
        maxiter=maxiter,
        precision=precision,
        step_size=None
        if step_size is None
        else to_fraction(real_vector(step_size, "step_size", 1)[0]),
        title=title,
    )
    return (as_lab(scene) if problem.n > 3 else scene).set("view.overlay", overlay)


def runs_to_precondition(runs: Runs, precond: str | Sequence[str], n: int) -> Runs:
    """The runs worth comparing when no method was asked for: cg, and sd where it can be seen."""
    if _words(precond) == ["none"]:
        return runs
    methods = ("sd", "cg") if n <= 3 else ("cg",)
    return tuple(spec for spec in runs if spec.method in methods) or (RunSpec("cg"),)


def preconditioned(runs: Runs, precond: str | Sequence[str]) -> Runs:
    """Each run that can take a preconditioner, once with each; the others as they are."""
    names, known = _words(precond), get_args(Preconditioning)
    for name in names or [""]:
        if name not in known:
            raise InputError(f"Unknown preconditioner {name!r}; choose from {', '.join(known)}.")
    if all(spec.precond == name for spec in runs for name in names):
        return runs
    if not any(method_named(spec.method).preconditionable for spec in runs):
        raise InputError("Only sd and cg take a preconditioner.")
    varied: list[RunSpec] = []
    for spec in runs:
        if method_named(spec.method).preconditionable:
            varied += [replace(spec, name="", precond=name) for name in names]
        else:
            varied.append(spec)
    distinct = tuple(dict.fromkeys(varied))
    if len(distinct) > RUN_LIMIT:
        raise InputError(f"That makes {len(distinct)} runs; the limit is {RUN_LIMIT}.")
    return distinct


def reorthogonalised(runs: Runs) -> Runs:
    able = [spec for spec in runs if method_named(spec.method).reorthogonalisable]
    if not able:
        raise InputError("Only cg can be reorthogonalised.")
    return tuple(dict.fromkeys(replace(spec, reorthogonalise=spec in able) for spec in runs))


def _words(given: Any) -> list[Any]:
    if isinstance(given, str):
        return given.replace(",", " ").split()
    return list(given) if isinstance(given, Iterable) else [given]
