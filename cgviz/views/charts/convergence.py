"""A measure of the error against the step, on a log axis."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cgviz.model.arrays import Array
from cgviz.scene.view import Measure
from cgviz.views.charts.chart import Plot
from cgviz.views.marks import Dots, Line, Mark
from cgviz.views.panel import Choices, Frame, trace_keys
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


def convergence(frame: Frame) -> Plot:
    study = frame.study
    quantity = MEASURES[study.scene.view.measure]
    symbols: dict[Any, str] = {key: each.symbol for key, each in MEASURES.items()}
    choices = Choices("view.measure", study.scene.view.measure, symbols)
    series = [getattr(trace.run, quantity.column) for trace in study.traces]
    values = np.concatenate(series)
    values = values[np.isfinite(values)]
    if values.size == 0:
        reason = "x* is not known" if study.solution is None else "f has no minimum to measure from"
        return Plot(quantity.name, choices=choices, notice=f"Nothing to plot: {reason}.")
    y, floor = _log_scale(values, float(study.scene.rtol) ** quantity.power)
    step = max(round_step(max(study.last_step, 1) / 10), 1)
    last = max(math.ceil(study.last_step / step), 1) * step
    x = Scale(-0.02 * last, 1.02 * last)
    plot = Plot(quantity.name, Math("step $k$"), x, quantity.symbol, y, counts_steps=True)
    plot.choices, bottom = choices, 0.0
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
        hidden = any(_coincide(curve, other) for other in curves[i + 1 :])
        plot.marks += _curve(curve, style, frame.playhead, last <= 60, 4.5 if hidden else 1.8)
    plot.legend = trace_keys(frame) if frame.interactive else ()
    return plot


def _coincide(one: Array, other: Array) -> bool:
    return len(one) == len(other) and bool((np.abs(one - other) <= 0.1 * (one + other)).all())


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
    points = np.column_stack([np.arange(len(values)), values])
    k = min(int(playhead), len(values) - 1)
    walked = points[: k + 1]
    if k < len(values) - 1:
        share = playhead - k
        between = [playhead, values[k] ** (1 - share) * values[k + 1] ** share]
        walked = np.vstack([walked, between])
        yield Line("preview", points[k:], faded(style.colour, 0.35))
    yield Line("curve", walked, style.colour, width)
    if markers:
        yield Dots("steps", points[: k + 1], *style, size=6.5)
    yield Dots("current", walked[-1:], *style, size=8)
