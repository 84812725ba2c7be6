"""How orthogonal and how conjugate a run's vectors are, pair by pair."""

from typing import Literal

import numpy as np

from cgviz.model.arrays import Array
from cgviz.model.caching import per_object
from cgviz.model.theory.gram import conjugation_coefficients, cosines, vector_operations
from cgviz.scene.study import Trace
from cgviz.views.charts.chart import Plot, subject
from cgviz.views.marks import Raster
from cgviz.views.panel import Frame, Ramp
from cgviz.views.projection import Scale
from cgviz.views.text import Math, power_of_ten
from cgviz.views.theme import Style

STEP_LIMIT = 150
_DECADES = 16

_cosines, _coefficients = per_object(cosines), per_object(conjugation_coefficients)


def residual_cosines(frame: Frame) -> Plot:
    between = "" if frame.study.selected.spec.precond == "none" else "M^{−1}"
    return _cosine_map(frame, "residuals", f"cos of $r_{{i}}ᵀ{between}r_{{j}}$")


def direction_cosines(frame: Frame) -> Plot:
    return _cosine_map(frame, "directions", "cos of $d_{i}ᵀAd_{j}$")


def _cosine_map(frame: Frame, kind: Literal["residuals", "directions"], title: str) -> Plot:
    trace, style = subject(frame, ())
    values = _cosines(trace.run, frame.study.quadratic, kind, STEP_LIMIT)
    plot = _heat_map(frame, Math(title), trace, style, values, "ji")
    if plot.marks and len(values) < trace.run.iterations:
        plot.status = [f"first {len(values)} steps"]
    return plot


def coefficients(methods: tuple[str, ...], frame: Frame) -> Plot:
    """For the first of the methods that is run."""
    present = {trace.run.method for trace in frame.study.traces}
    trace, style = subject(frame, [next(method for method in methods if method in present)])
    values = _coefficients(trace.run, frame.study.quadratic, STEP_LIMIT)
    plot = _heat_map(frame, Math("Gram–Schmidt $β_{ik}$"), trace, style, values, "ik")
    dots, updates, _ = vector_operations(trace.run)
    plot.status = [
        f"{dots + updates:,} vector operations",
        f"{dots + updates:,} operations",
        f"{dots + updates:,} ops",
    ]
    return plot


def _heat_map(
    frame: Frame, title: str, trace: Trace, style: Style, values: Array, names: str
) -> Plot:
    plot, theme, count = Plot(title, badge=style), frame.theme, len(values)
    if count < 2:
        why = (
            "this run has taken fewer"
            if trace.run.iterations < 2
            else "a very large run keeps too few"
        )
        plot.notice = f"This needs the vectors of two steps; {why}."
        return plot
    reached = int(frame.playhead) + 1
    shares = 1 + np.log10(np.maximum(values, 1e-300)) / _DECADES
    shares[reached:] = shares[:, reached:] = np.nan
    colours = theme.high, theme.series[5], theme.series[6], theme.ink
    plot.x, plot.y = Scale(-0.5, count - 0.5), Scale(count - 0.5, -0.5)
    plot.x_name, plot.y_name = (Math(f"${name}$") for name in names)
    plot.marks = [Raster("cells", shares, (-0.5, -0.5), (count - 0.5, count - 0.5), colours)]
    plot.aspect, plot.whole, plot.whole_y = 1, True, True
    plot.ramp = Ramp(colours, power_of_ten(-_DECADES), "1")
    return plot
