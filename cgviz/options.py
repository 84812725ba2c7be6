"""From the command line's options to a scene; every refusal names the flag at fault."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from cgviz.flag_edits import OTHER_EDITS, PROBLEM_EDITS, Edits, with_assignment
from cgviz.formats.examples import example_names, load_example
from cgviz.formats.scene_files import load_scene
from cgviz.model.arrays import real_vector
from cgviz.model.directions import check_directions
from cgviz.model.errors import InputError
from cgviz.model.methods import METHODS
from cgviz.scene.arguments import runs_to_precondition
from cgviz.scene.edits import as_lab
from cgviz.scene.problems import Linear, vector_values
from cgviz.scene.scene import Scene

_EVERY_METHOD_LIMIT = 100
"""Beyond this n, a fresh problem leaves out cd, which stores every direction."""
DEFAULT_EXAMPLE = "classic"


def starting_scene(options: Namespace) -> Scene | None:
    """The scene that the other options change; None where --A or --generate starts afresh."""
    if options.scene is not None:
        if options.example is not None:
            raise InputError("--example: give a scene file or an example, not both.")
        if options.scene in example_names() and not os.path.exists(options.scene):
            raise InputError(f"There is no file {options.scene}; try --example {options.scene}")
        return load_scene(options.scene)
    if options.example is None and (options.A, options.generate) != (None, None):
        return None
    with naming("--example"):
        return load_example(DEFAULT_EXAMPLE if options.example is None else options.example)


def scene_from(options: Namespace, start: Scene | None) -> Scene:
    """Apply the options to the scene from `starting_scene`."""
    if options.b is not None and options.solution is not None:
        raise InputError("--solution sets b = Ax*, so give it or --b, not both.")
    if options.A is not None and options.generate is not None:
        raise InputError("--generate makes A, so give it or --A, not both.")
    scene = _edited(start or Scene(Linear(())), options, PROBLEM_EDITS)
    if start is None:
        scene = _suited_to_size(scene)
    if options.method is None and options.precond is not None:
        chosen = runs_to_precondition(scene.runs, options.precond.lower(), scene.problem.shape[1])
        scene = replace(scene, runs=chosen)
    scene = _edited(scene, options, OTHER_EDITS)
    for assignment in options.set or ():
        with naming("--set"):
            scene = with_assignment(scene, assignment)
    flags = PROBLEM_EDITS | OTHER_EDITS
    _check_sizes(scene, {flag for flag in flags if _given(options, flag) is not None})
    return scene if start is None else _without_stale_parts(scene, start)


@contextmanager
def naming(flag: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _given(options: Namespace, flag: str) -> Any:
    return getattr(options, flag.removeprefix("--").replace("-", "_"))


def _edited(scene: Scene, options: Namespace, edits: Edits) -> Scene:
    for flag, edit in edits.items():
        if (text := _given(options, flag)) is not None:
            with naming(flag):
                scene = edit(scene, text)
    return scene


def _suited_to_size(scene: Scene) -> Scene:
    with naming("--A"):
        n = scene.problem.shape[1]
    if n > _EVERY_METHOD_LIMIT:
        scene = replace(scene, runs=tuple(spec for spec in scene.runs if spec.method != "cd"))
    return as_lab(scene) if n > 3 else scene


def _check_sizes(scene: Scene, flags: set[str]) -> None:
    """Refuse here what running would refuse too, while the flag to blame is still known."""
    sizer = next((flag for flag in ("--A", "--n", "--generate") if flag in flags), None)
    if sizer is None and flags.isdisjoint({"--b", "--solution", "--x0", "--directions"}):
        return
    problem = scene.problem
    with naming(sizer or "the scene"):
        rows, n = problem.shape
    if rows != n and not problem.normal_equations:
        return  # A itself is at fault.

    def blame(flag: str) -> str:
        if flag in flags:
            return flag
        return f"{sizer} changes the size, so give {flag} too" if sizer else "the scene"

    b, solution = ("--b", "b", problem.b, rows), ("--solution", "x*", problem.solution, n)
    vectors: list[Any] = [b if problem.solution is None else solution, ("--x0", "x₀", scene.x0, n)]
    for flag, name, source, size in vectors:
        if not isinstance(source, str):
            with naming(blame(flag)):
                real_vector(vector_values(source, size), name, size)
    are_used = any(METHODS[s.method].takes_directions for s in scene.runs if s.method in METHODS)
    if scene.directions.kind == "own" and (are_used or "--directions" in flags):
        with naming(blame("--directions")):
            check_directions(scene.directions.vectors, n)


def _without_stale_parts(scene: Scene, start: Scene) -> Scene:
    """Drop what was chosen for another problem or start, unless an option has just set it."""
    if (scene.problem, scene.x0) == (start.problem, start.x0):
        return scene
    blanks = {"title": "", "description": "", "navigation.plain": None, "navigation.lower": None}
    for path, blank in blanks.items():
        if scene.get(path) == start.get(path):
            scene = scene.set(path, blank)
    return scene
