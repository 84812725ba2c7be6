"""A scene together with its runs."""

from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

from cgviz.model.arrays import Array, real_vector, to_floats
from cgviz.model.directions import resolve_directions
from cgviz.model.driver import check_limits, solve
from cgviz.model.errors import InputError
from cgviz.model.methods import method_named
from cgviz.model.quadratic import Quadratic
from cgviz.model.run import Run
from cgviz.scene.problems import vector_values
from cgviz.scene.scene import RunSpec, Scene

RUN_LIMIT = 12

_settings = attrgetter("x0", "directions", "rtol", "atol", "maxiter", "precision", "step_size")


@dataclass(frozen=True, eq=False)
class Trace:
    """A run as the picture knows it."""

    spec: RunSpec
    run: Run
    key: str
    """The method's id, numbered if it occurs again: "cg", "cg2"."""
    label: str


@dataclass(frozen=True, eq=False)
class Study:
    scene: Scene
    problem: Quadratic
    x0: Array
    directions: Array | None
    """The u_k as rows, if any run uses given ones."""
    traces: tuple[Trace, ...]

    @cached_property
    def last_step(self) -> int:
        return max(trace.run.iterations for trace in self.traces)

    @cached_property
    def solution(self) -> Array | None:
        return self.problem.solution_near(self.x0)

    @property
    def selected(self) -> Trace:
        index = self.scene.navigation.selected
        return self.traces[-1 if index is None else min(index, len(self.traces) - 1)]

    def showing(self, scene: Scene) -> "Study":
        """The same runs under a scene that differs only in how it looks."""
        return replace(self, scene=scene)


def compute(scene: Scene, previous: Study | None = None) -> Study:
    """Run a scene, reusing whatever an edit has left as it was in `previous`.

    Raises
    ------
    InputError
        If the scene describes no problem that can be run.
    """
    if not 1 <= len(scene.runs) <= RUN_LIMIT:
        raise InputError(f"Choose at least one method, and at most {RUN_LIMIT} runs.")
    if previous is not None and previous.scene.problem != scene.problem:
        previous = None
    problem = previous.problem if previous else scene.problem.build()
    known: dict[RunSpec, Run] = {}
    if previous and _settings(previous.scene) == _settings(scene):
        if previous.scene.runs == scene.runs:
            return previous.showing(scene)
        known = {trace.spec: trace.run for trace in previous.traces}
    check_limits(problem.n, float(scene.rtol), float(scene.atol), scene.maxiter)
    x0 = real_vector(vector_values(scene.x0, problem.n), "x₀", problem.n)
    directions = _directions(scene, problem)
    traces = tuple(
        Trace(
            spec,
            known.get(spec) or _run(scene, problem, spec, directions),
            _key(scene, index),
            _label(scene, spec),
        )
        for index, spec in enumerate(scene.runs)
    )
    shown = None if directions is None else to_floats(directions)
    return Study(scene, problem, x0, shown, traces)


def _directions(scene: Scene, problem: Quadratic) -> Array | None:
    if not any(method_named(spec.method).takes_directions for spec in scene.runs):
        return None
    chosen = scene.directions
    given = chosen.vectors if chosen.kind == "own" else chosen.kind
    return resolve_directions(problem, given, abs(chosen.seed))


def _run(scene: Scene, problem: Quadratic, spec: RunSpec, directions: Array | None) -> Run:
    return solve(
        problem,
        spec.method,
        vector_values(scene.x0, problem.n),
        rtol=float(scene.rtol),
        atol=float(scene.atol),
        maxiter=scene.maxiter,
        directions="residuals" if directions is None else directions,
        conjugate=scene.directions.conjugate,
        step_size=scene.step_size,
        precision=scene.precision,
    )


def _key(scene: Scene, index: int) -> str:
    method = scene.runs[index].method
    earlier = sum(spec.method == method for spec in scene.runs[:index])
    return f"{method}{earlier + 1}" if earlier else method


def _label(scene: Scene, spec: RunSpec) -> str:
    if spec.name:
        return spec.name
    if spec.method == "cd" and not scene.directions.conjugate:
        return "Directions as given"
    return method_named(spec.method).name
