"""The paths of the runs, their ends, labels and right angles."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import add, mul

import numpy as np

from cgviz.model.arrays import Array, to_floats
from cgviz.model.outcome import Status
from cgviz.model.spectrum import Shape
from cgviz.views.camera import Orbit
from cgviz.views.marks import Arrows, Dots, Label, Line, Mark, broken
from cgviz.views.panel import RESTART_SIZE, Key, restart_key
from cgviz.views.stage import Actor, Stage
from cgviz.views.text import Math
from cgviz.views.theme import faded

_DECORATED = 40
"""The most steps in view that get markers and arrow heads."""
_CORNER = 8
"""The side of a right-angle mark in pixels."""


def paths(stage: Stage) -> Iterator[Mark]:
    for actor in stage.actors:
        colour, marker = actor.style
        path, k = stage.track(actor.run).points, actor.k
        walked = path[: k + 1]
        if actor.progress:
            walked = np.vstack([walked, stage.at(actor.run.position(k + actor.progress))])
        if stage.frame.interactive and k < len(path) - 1:
            yield Line("preview", _draped(stage, path[k:]), faded(colour, 0.3))
        if len(stage.actors) > 1 and _is_covered(stage, actor):
            yield Line("shared-step", _draped(stage, walked[:2]), colour, 5.0)
        long = _long_steps(stage, actor, k, 7)
        if actor.progress and actor.progress * stage.track(actor.run).strides[k] > 7:
            long = np.append(long, k)
        if len(long) > _DECORATED:
            low, high = stage.projection.bounds()
            inside = np.asarray(((low <= walked) & (walked <= high)).all(axis=1))
            long = long[inside[long] | inside[long + 1]]
        dense = len(long) > _DECORATED
        if isinstance(stage.projection, Orbit):
            yield from _shadow(stage, walked, long[:0] if dense else long[:8], colour)
        yield Line("path", _draped(stage, walked), colour, 1.0 if dense else 2.0)
        if not dense:
            tails, tips = walked[long], stage.lift(walked[long + 1])
            if stage.relief:
                # A head follows the surface where the step ends, and not the chord.
                tails = tips + 20 * (stage.lift(0.05 * tails + 0.95 * tips[:, :2]) - tips)
            yield Arrows("steps", tails, tips, colour, 0, 10, 3)
            yield Dots("iterates", tips[long < k], colour, marker)
        if k or actor.progress:
            yield Dots("current", stage.lift(walked[-1:]), colour, marker, 8)


def restarts(stage: Stage) -> Iterator[Mark | Key]:
    """Rings where a direction was reset to −∇f."""
    for actor in stage.actors:
        if steps := [k for k in actor.run.restarts if k <= actor.k]:
            points = stage.lift(stage.at(actor.run.path[steps]))
            yield Dots("restarts", points, actor.style.colour, size=RESTART_SIZE, hollow=True)
    if stage.space.row == "plain" and any(actor.run.restarts for actor in stage.actors):
        yield restart_key(stage.theme)


def first_wrong(stage: Stage) -> Iterator[Mark]:
    """A ring on the first of someone's iterates that differs, once it is reached."""
    for run, _, reached, _ in stage.actors:
        if (k := run.first_wrong) is not None and k <= reached:
            near = stage.lift(stage.at(run.path[max(k - 1, 0) : k + 2]))
            point, colour = near[min(k, 1)], stage.theme.error
            yield Dots("first-wrong", point[None], colour, size=18, hollow=True)
            yield Label("first-wrong", point, "differs", colour, near, essential=True)


def _draped(stage: Stage, path: Array) -> Array:
    """A path as it is drawn: on a surface, each step is an arc."""
    if stage.relief is None or len(path) < 2:
        return stage.lift(path)
    shares = np.linspace(0, 1, min(max(400 // len(path), 1), 16), endpoint=False)[:, None]
    points = path[:-1, None] + shares * (path[1:] - path[:-1])[:, None]
    return stage.lift(np.vstack([points.reshape(-1, 2), path[-1]]))


def _shadow(stage: Stage, walked: Array, long: Array, colour: str) -> Iterator[Mark]:
    """The path on the floor, with plumb lines, which tell the eye how deep each point is."""
    assert isinstance(stage.projection, Orbit)
    floor = stage.projection.centre[2] - stage.projection.reach[2]
    shadow = np.insert(walked[:, :2], 2, floor, axis=1)
    trail = _draped(stage, walked) if stage.relief and stage.study.nonlinear else shadow
    yield Line(
        "shadow",
        np.where(np.isnan(trail[:, 2:]), np.nan, trail * (1, 1, 0) + (0, 0, floor)),
        faded(colour, 0.6 if stage.relief else 0.35),
        1.4,
    )
    ends = sorted({0, *(long[:3] + 1).tolist(), len(walked) - 1})
    drops = np.stack([stage.lift(walked[ends]), shadow[ends]], axis=1)
    yield Line("plumb", broken(list(drops)), faded(stage.theme.muted, 0.55), 1, (2, 3))


def _is_covered(stage: Stage, actor: Actor) -> bool:
    """Whether a later run takes the same first step, as CG does after steepest descent."""
    later = stage.actors[stage.actors.index(actor) + 1 :]
    first = stage.at(actor.run.path[1:2])
    return any(
        len(first)
        and len(other.run.path) > 1
        and np.abs(stage.at(other.run.path[1]) - first).max() < stage.pixel
        for other in later
    )


def _long_steps(stage: Stage, actor: Actor, count: int, pixels: float) -> Array:
    """Which of a run's first steps are at least this long on screen."""
    return (stage.track(actor.run).strides[:count] > pixels).nonzero()[0]


def ends(stage: Stage) -> Iterator[Mark]:
    study, ink = stage.study, stage.theme.ink
    start = stage.at(study.x0)
    seconds = [actor.run.path[1] for actor in stage.actors if len(actor.run.path) > 1]
    if study.directions is not None and any(actor.run.us is not None for actor in stage.actors):
        seconds += list(study.x0 + study.directions)
    if stage.relief:
        yield Dots("start-shadow", start[None], stage.theme.muted, size=6)
        start = stage.lift(start)
    yield Dots("start", start[None], ink, size=8)
    away = stage.lift(stage.at(np.array(seconds))) if seconds else None
    yield Label("start", start, _iterate_name(stage, 0), ink, away, essential=True)
    if study.nonlinear:
        yield from _minima(stage)
    if study.solution is None or study.nonlinear:
        return
    solution = stage.lift(stage.at(study.solution))
    name = f"${stage.space.letter}$*"
    first = stage.actors[0]
    if len(stage.actors) == 1 and _has_landed(stage, first):
        name = f"{_iterate_name(stage, first.k)} = {name}"
    if study.problem.shape is Shape.SADDLE:
        name += " (saddle)"
    elif study.problem.shape is Shape.DOME:
        name += " (maximum)"
    approaches = [
        a.run.path[min(a.run.iterations - 1, 2)] for a in stage.actors if a.run.iterations
    ]
    away = stage.lift(stage.at(np.array(approaches))) if approaches else None
    yield Dots("solution", solution[None], ink, "star", 14)
    yield Label("solution", solution, Math(name), ink, away, essential=True)


def _minima(stage: Stage) -> Iterator[Mark]:
    """Each run may be heading for a minimum of its own."""
    for run, *_ in stage.actors:
        if run.minimum is not None:
            point, ink = stage.lift(stage.at(run.minimum)), stage.theme.ink
            # The last iterates lie under the star, and would not show where the path comes from.
            path, name = stage.at(run.path), Math(f"${stage.space.letter}$*")
            apart = np.abs(path - stage.at(run.minimum)).max(axis=1) > 8 * stage.pixel
            away = stage.lift(path[apart][-3:]) if apart.any() else None
            yield Dots("solution", point[None], ink, "star", 14)
            yield Label("solution", point, name, ink, away, essential=len(stage.actors) == 1)


def _has_landed(stage: Stage, actor: Actor) -> bool:
    """Whether the run has ended on x* itself, as opposed to merely near it."""
    run, errors = actor.run, actor.run.error_norms
    finished = run.status is Status.CONVERGED and 0 < actor.k == run.iterations
    return finished and actor.k <= stage.study.problem.n and errors[-1] <= 1e-11 * errors[0]


def _iterate_name(stage: Stage, k: int) -> Math:
    return Math(f"${stage.space.letter}_{{{k}}}$")


def iterate_labels(stage: Stage) -> Iterator[Mark]:
    for actor in stage.actors:
        steps = _long_steps(stage, actor, actor.k, 14)[
            : 6 if len(stage.actors) == 1 else 3
        ].tolist()
        path = stage.lift(stage.track(actor.run).points[: max(steps, default=0) + 3])
        for k in (step + 1 for step in steps):
            name = _iterate_name(stage, k)
            yield Label("iterate", path[k], name, actor.style.colour, path[k - 1 : k + 2])


def right_angles(stage: Stage) -> Iterator[Mark]:
    """Marks where consecutive steps, as they are drawn, meet at 90°."""
    for actor in stage.actors:
        run = actor.run
        long = _long_steps(stage, actor, actor.k, 1.6 * _CORNER)
        if not 2 <= len(long) <= _DECORATED:
            continue
        # From the directions, since differences of iterates lose their digits near x*.
        headings = stage.space.vector(to_floats(run.ds[long])).tolist()
        slack = {"float16": 1e-2, "float32": 1e-4}.get(run.precision, 1e-6)
        steps = [
            (k, _resized(heading, 1 if run.alphas[k] > 0 else -1))
            for k, heading in zip(long.tolist(), headings, strict=True)
        ]
        for (before, arriving), (k, leaving) in pairwise(steps):
            if k == before + 1 and abs(sum(map(mul, arriving, leaving))) < slack:
                corner = stage.track(run).points[k]
                yield corner_mark(stage, corner, _resized(arriving, -1), leaving)


def _resized(vector: Iterable[float], length: float) -> list[float]:
    """Plain floats are several times quicker than NumPy for two or three entries."""
    size = math.hypot(*vector) or math.nan
    return [entry / size * length for entry in vector]


def corner_mark(
    stage: Stage, corner: Array, one: Iterable[float], other: Iterable[float], size: int = _CORNER
) -> Line:
    one, other = _resized(one, size * stage.pixel), _resized(other, size * stage.pixel)
    return Line(
        "right-angle", corner + np.array([one, list(map(add, one, other)), other]), stage.theme.ink
    )
