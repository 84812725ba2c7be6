"""From the command line's options to a scene; every refusal names the flag at fault."""

import os
import re
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any, TypeVar

from cgviz.formats.codec import assign
from cgviz.formats.examples import example_names, load_example
from cgviz.formats.hints import choices_hint
from cgviz.formats.json_text import parse_json
from cgviz.formats.literals import parse_matrix, parse_vector
from cgviz.formats.numbers import parse_number, quote
from cgviz.formats.scene_files import load_scene
from cgviz.model.arrays import real_vector
from cgviz.model.directions import NAMED_DIRECTIONS, resolve_directions
from cgviz.model.driver import check_limits
from cgviz.model.errors import InputError
from cgviz.model.methods import METHODS
from cgviz.scene.edits import with_b, with_directions
from cgviz.scene.problems import Linear, VectorSource, vector_values
from cgviz.scene.scene import RunSpec, Scene
from cgviz.scene.study import RUN_LIMIT

T = TypeVar("T")

DEFAULT_EXAMPLE = "classic"


def starting_scene(options: Namespace) -> Scene | None:
    """The scene that the other options change; None where --A starts a fresh one."""
    if options.scene is not None:
        if options.example is not None:
            raise InputError("--example: give a scene file or an example, not both.")
        if options.scene in example_names() and not os.path.exists(options.scene):
            raise InputError(f"There is no file {options.scene}; try --example {options.scene}")
        return load_scene(options.scene)
    if options.example is None and options.A is not None:
        return None
    with naming("--example"):
        return load_example(DEFAULT_EXAMPLE if options.example is None else options.example)


def scene_from(options: Namespace, start: Scene | None) -> Scene:
    """Apply the options to the scene from `starting_scene`."""
    if options.b is not None and options.solution is not None:
        raise InputError("--solution sets b = Ax*, so give it or --b, not both.")
    scene = start or Scene(Linear(()))
    given = {flag: text for flag in _EDITS if (text := _given(options, flag)) is not None}
    for flag, text in given.items():
        with naming(flag):
            scene = _EDITS[flag](scene, text)
    for assignment in options.set or ():
        with naming("--set"):
            scene = _with_assignment(scene, assignment)
    _check_sizes(scene, set(given))
    return scene if start is None else _without_stale_parts(scene, start)


@contextmanager
def naming(flag: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _given(options: Namespace, flag: str) -> Any:
    return getattr(options, flag.removeprefix("--").replace("-", "_"))


def _literal_or_file(text: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(text)
    except InputError:
        if os.path.isfile(text) or re.fullmatch(r"[^,;]*\w\.[A-Za-z]{3,4}", text):
            raise InputError(
                f"{quote(text)} looks like a file; give the numbers themselves, as in '3 2; 2 6'"
            ) from None
        raise


def _named(text: str, names: tuple[str, ...]) -> Any:
    """The name that the text is, or None if it is no word."""
    word = text.strip().lower()
    if word in names:
        return word
    if word.isalpha() and word not in ("nan", "inf") and not os.path.isfile(text):
        raise InputError(
            f"{quote(text)} is neither numbers nor a name; {choices_hint(word, names)}"
        )
    return None


def _vector(text: str) -> VectorSource:
    return _named(text, ("zeros", "ones")) or _literal_or_file(text, parse_vector)


def _with_b(scene: Scene, text: str) -> Scene:
    b: Any = _vector(text)
    return with_b(scene, b)


def _with_directions(scene: Scene, text: str) -> Scene:
    if kind := _named(text, NAMED_DIRECTIONS):
        return scene.set("directions.kind", kind)
    return with_directions(scene, _literal_or_file(text, parse_matrix))


def _with_methods(scene: Scene, text: str) -> Scene:
    methods = text.lower().replace(",", " ").split()
    for method in methods:
        if method not in METHODS:
            raise InputError(f"unknown method {quote(method)}; choose from {', '.join(METHODS)}.")
    if not 1 <= len(methods) <= RUN_LIMIT:
        raise InputError(f"give from 1 to {RUN_LIMIT} methods, as in sd,cd,cg.")
    return replace(scene, runs=tuple(map(RunSpec, methods)))


def _with_limit(scene: Scene, name: str, text: str) -> Scene:
    scene = _with_field(scene, name, text)
    check_limits(1, float(scene.rtol), float(scene.atol), scene.maxiter)
    return scene


def _with_step_size(scene: Scene, text: str) -> Scene:
    if (size := parse_number(text)) <= 0:
        raise InputError(f"the step size must be positive, not {quote(text)}.")
    return replace(scene, step_size=size)


def _with_field(scene: Scene, path: str, text: str) -> Scene:
    try:
        return assign(scene, path, text)
    except InputError as error:
        # The flag already says which field is meant.
        raise InputError(str(error).removeprefix(f"{path}: ")) from None


def _with_members(scene: Scene, path: str, text: str) -> Scene:
    from cgviz.views.charts import CHARTS
    from cgviz.views.layers import LAYERS

    known = LAYERS if path == "view.layers" else CHARTS
    names = text.replace(",", " ").split()
    for name in names:
        if name not in known:
            raise InputError(f"{quote(name)} is not known; {choices_hint(name, tuple(known))}")
    return scene.set(path, scene.get(path) | set(names))


def _with_assignment(scene: Scene, assignment: str) -> Scene:
    path, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(f"expected PATH=VALUE, such as view.overlay=true, not {quote(path)}.")
    readings = [text]
    with suppress(InputError):
        readings.insert(0, parse_json(text))
    try:
        return assign(scene, path.strip(), *readings)
    except InputError:
        if text.lstrip().startswith(("[", "{")):
            parse_json(text)  # If the JSON is broken, that is the better message.
        raise


def _check_sizes(scene: Scene, flags: set[str]) -> None:
    """Refuse here what running would refuse too, while the flag to blame is still known."""
    if flags.isdisjoint({"--A", "--b", "--solution", "--x0", "--directions"}):
        return
    with naming("--A" if "--A" in flags else "the scene"):
        problem = Linear(scene.problem.A).build()

    def blame(flag: str) -> str:
        if flag in flags:
            return flag
        return f"--A changes the size, so give {flag} too" if "--A" in flags else "the scene"

    solution = scene.problem.solution
    right = ("--b", "b", scene.problem.b) if solution is None else ("--solution", "x*", solution)
    for flag, name, source in (right, ("--x0", "x₀", scene.x0)):
        with naming(blame(flag)):
            real_vector(vector_values(source, problem.n), name, problem.n)
    are_used = any(METHODS[s.method].takes_directions for s in scene.runs if s.method in METHODS)
    if scene.directions.kind == "own" and (are_used or "--directions" in flags):
        with naming(blame("--directions")):
            resolve_directions(problem, scene.directions.vectors)


def _without_stale_parts(scene: Scene, start: Scene) -> Scene:
    """Drop what was chosen for another problem or start, unless an option has just set it."""
    if (scene.problem, scene.x0) == (start.problem, start.x0):
        return scene
    blanks = {"title": "", "description": "", "navigation.plain": None, "navigation.lower": None}
    for path, blank in blanks.items():
        if scene.get(path) == start.get(path):
            scene = scene.set(path, blank)
    return scene


_EDITS: dict[str, Callable[[Scene, str], Scene]] = {
    "--A": lambda scene, text: scene.set("problem.A", _literal_or_file(text, parse_matrix)),
    "--b": _with_b,
    "--c": lambda scene, text: scene.set("problem.c", parse_number(text)),
    "--solution": lambda scene, text: scene.set("problem.solution", _vector(text)),
    "--x0": lambda scene, text: scene.set("x0", _vector(text)),
    "--directions": _with_directions,
    "--no-conjugate": lambda scene, _: scene.set("directions.conjugate", False),
    "--method": _with_methods,
    "--precision": lambda scene, text: _with_field(scene, "precision", text),
    "--rtol": lambda scene, text: _with_limit(scene, "rtol", text),
    "--atol": lambda scene, text: _with_limit(scene, "atol", text),
    "--maxiter": lambda scene, text: _with_limit(scene, "maxiter", text),
    "--step-size": _with_step_size,
    "--overlay": lambda scene, _: scene.set("view.overlay", True),
    "--3d": lambda scene, _: scene.set("view.surface", True),
    "--layers": lambda scene, text: _with_members(scene, "view.layers", text),
    "--charts": lambda scene, text: _with_members(scene, "view.charts", text),
    "--measure": lambda scene, text: _with_field(scene, "view.measure", text),
}
