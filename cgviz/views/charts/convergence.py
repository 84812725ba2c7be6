"""A measure of the error against the step, on a log axis."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cgviz.model.arrays import Array
from cgviz.model.bounds import chebyshev, kantorovich, steps_promised
from cgviz.model.outcome import Status
from cgviz.scene.study import Study
from cgviz.scene.view import Measure
from cgviz.views.charts.chart import Plot
from cgviz.views.marks import Dots, Line, Mark
from cgviz.views.panel import Choices, Frame, Key, trace_keys
from cgviz.views.projection import Scale
from cgviz.views.text import Math, power_of_ten
from cgviz.views.theme import Style, faded
from cgviz.views.ticks import round_step


class Quantity(NamedTuple):
    name: str
    symbol: Math
    choice: str
    column: str
    power: int = 1
    """It falls like this power of the residual."""


MEASURES: dict[Measure, Quantity] = {
    "residual": Quantity("Residual", Math("$‖r_{k}‖$"), "Residual ‖r‖", "residual_norms"),
    "error": Quantity("Error", Math("$‖e_{k}‖$"), "Error ‖e‖", "error_norms"),
    "error_a": Quantity("Error", Math("$‖e_{k}‖_{A}$"), "Error in the A-norm", "error_a_norms"),
    "gap": Quantity("Excess", Math("$f_{k} − f$*"), "f − f*", "gaps", 2),
}


BOUNDS = {"sd": ("Kantorovich", kantorovich), "cg": ("Chebyshev", chebyshev)}
_DASHED, _DOTTED = (6, 4), (2, 2.5)


def convergence(frame: Frame) -> Plot:
    study = frame.study
    measure, status = study.scene.view.measure, []
    if study.problem.n > 3 and not np.isfinite(
        getattr(study.traces[0].run, MEASURES[measure].column)[0]
    ):
        measure, status = "residual", [f"{_why_unknown(study)}: the residual is shown"]
    quantity = MEASURES[measure]
    symbols: dict[Any, str] = {key: each.symbol for key, each in MEASURES.items()}
    choices = Choices("view.measure", measure, symbols)
    series = [getattr(trace.run, quantity.column) for trace in study.traces]
    truths = measure == "residual" and study.scene.view.true_residual
    values = np.concatenate(
        series + [trace.run.true_residual_norms for trace in study.traces if truths]
    )
    values = values[np.isfinite(values)]
    if values.size == 0:
        return Plot(
            quantity.name, choices=choices, notice=f"Nothing to plot: {_why_unknown(study)}."
        )
    y, floor = _log_scale(values, float(study.scene.rtol) ** quantity.power)
    step = max(round_step(max(study.last_step, 1) / 10), 1)
    last = max(math.ceil(study.last_step / step), 1) * step
    x = Scale(-0.02 * last, 1.02 * last)
    plot = Plot(quantity.name, Math("step $k$"), x, quantity.symbol, y, counts_steps=True)
    plot.choices, plot.status, bottom = choices, status, 0.0
    if floor is not None:
        bottom = 10.0**floor
        all_zero = not values[values < bottom].any()
        plot.floor = floor, "0" if all_zero else Math(f"≤{power_of_ten(floor)}")
        ends = np.array([[x.low, bottom], [x.high, bottom]])
        plot.marks.append(Line("floor", ends, frame.theme.muted, 1, (2, 3)))
    if frame.interactive or frame.playhead < study.last_step:
        cursor = np.array([[frame.playhead, y.value(0)], [frame.playhead, y.value(1)]])
        plot.marks.append(Line("cursor", cursor, frame.theme.muted))
    curves = [np.maximum(column, bottom) for column in series]
    for i, (curve, style) in enumerate(zip(curves, frame.styles, strict=True)):
        # A curve that a later one would hide is drawn wider, to show at its edges.
        hidden = sum(_coincide(curve, other) for other in curves[i + 1 :])
        plot.marks += _curve(curve, style, frame.playhead, last <= 60, 1.8 + 2.7 * min(hidden, 2))
    # In the lab, the table of steps beside this plot names the runs.
    keys = trace_keys(frame) if frame.interactive and study.problem.n <= 3 else []
    if truths:
        keys.append(Key(Math("true: $‖b − Ax‖$"), frame.theme.muted, dash=_DOTTED))
        for trace, style in zip(study.traces, frame.styles, strict=True):
            points = _known(np.maximum(trace.run.true_residual_norms, bottom))
            plot.marks.append(
                Line("true", points[points[:, 0] <= frame.playhead], style.colour, 1.6, _DOTTED)
            )
    if study.scene.view.bounds and measure in ("error_a", "gap"):
        for item in _bounds(frame, quantity, last):
            (keys if isinstance(item, Key) else plot.marks).append(item)  # type: ignore[arg-type]
    plot.legend = keys
    return plot


def _why_unknown(study: Study) -> str:
    return "x* is not known" if study.solution is None else "f has no minimum to measure from"


def _bounds(frame: Frame, quantity: Quantity, last: float) -> Iterator[Mark | Key]:
    """One line for each method and κ; variants that share both share a bound."""
    steps, drawn = np.linspace(0, last, 2), {}
    for trace, style in zip(frame.study.traces, frame.styles, strict=True):
        method, kappa = trace.run.method, trace.estimate and trace.estimate.kappa
        if method not in BOUNDS or not kappa or (method, kappa) in drawn:
            continue
        drawn[method, kappa] = style.colour
        # Straight on a log axis, so two points will do, taken before the bound underflows.
        ends = np.minimum(steps, steps_promised(method, kappa, 1e-100))  # type: ignore[arg-type]
        heights = (
            getattr(trace.run, quantity.column)[0]
            * BOUNDS[method][1](kappa, ends) ** quantity.power
        )
        yield Line(f"bound-{method}", np.column_stack([ends, heights]), style.colour, 1.2, _DASHED)
    for method, (name, _) in BOUNDS.items():
        colours = [colour for (kind, _), colour in drawn.items() if kind == method]
        if colours:
            yield Key(
                f"{name} bound",
                colours[0] if len(colours) == 1 else frame.theme.muted,
                dash=_DASHED,
            )
    if (
        not drawn
        and not frame.study.has(Status.RUNNING)
        and any(t.run.method in BOUNDS for t in frame.study.traces)
    ):
        yield Key(Math("no bounds: $κ$ is not known"), frame.theme.muted, line=False)


def _known(values: Array) -> Array:
    """(k, value) where there is one; a large run measures only some of its steps."""
    points = np.column_stack([np.arange(len(values)), values])
    return points[np.isfinite(values)]


def _coincide(one: Array, other: Array) -> bool:
    """Whether `other` runs along the whole of `one`."""
    other = other[: len(one)]
    return len(one) == len(other) > 1 and not (np.abs(one - other) > 0.2 * (one + other)).any()


def _log_scale(values: Array, reduction: float) -> tuple[Scale, int | None]:
    """A scale for the values, and the exponent of a floor if some fall off its bottom.

    Values far beneath the tolerance are rounding noise that would make the axis jump in a drag.
    """
    positive = values[values > 0]
    if positive.size == 0:
        return Scale(-2.3, 0.3, True), -2
    top = math.ceil(math.log10(positive.max()))
    bottom = min(math.floor(math.log10(positive.min())), top - 1)
    wanted = math.log10(values[0] or positive[0]) + math.log10(reduction or 5e-324)
    noise = math.floor(wanted) - 1
    floor = None
    if bottom < noise < top:
        floor = bottom = noise
    elif positive.size < values.size:
        floor = bottom = max(noise if reduction and noise < top else bottom - 1, -320)
    margin = 0.06 * (top - bottom)
    return Scale(bottom - margin, top + margin, True), floor


def _curve(
    values: Array, style: Style, playhead: float, markers: bool, width: float
) -> Iterator[Mark]:
    points = _known(values)
    if len(points) == 0:
        return
    k = max(int(np.searchsorted(points[:, 0], playhead, "right")) - 1, 0)
    walked = points[: k + 1]
    if k < len(points) - 1:
        (start, before), (end, after) = points[k : k + 2]
        share = (playhead - start) / (end - start)
        walked = np.vstack([walked, [playhead, before ** (1 - share) * after**share]])
        yield Line("preview", points[k:], faded(style.colour, 0.35))
    yield Line("curve", walked, style.colour, width)
    if markers:
        yield Dots("steps", points[: k + 1], *style, size=6.5)
    yield Dots("current", walked[-1:], *style, size=8)
