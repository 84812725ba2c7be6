"""Pictures of the matrix, and of vectors that live on a grid."""

from typing import Any

import numpy as np

from cgviz.model.arrays import Array, has_entries, is_sparse, largest
from cgviz.model.caching import per_object
from cgviz.model.quadratic import Quadratic
from cgviz.scene.study import Study
from cgviz.views.charts.chart import Plot, subject
from cgviz.views.marks import Raster
from cgviz.views.panel import Frame, Ramp
from cgviz.views.projection import Scale
from cgviz.views.text import Math, short

_CELLS = 120
_VIRIDIS = "#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"


def _given(problem: Quadratic) -> Any:
    return getattr(problem, "original", problem.A)


def has_pattern(study: Study) -> bool:
    if study.nonlinear:
        return False
    A = _given(study.quadratic)
    return is_sparse(A) or (has_entries(A) and _pattern(study.quadratic)[1] < A.size)


@per_object
def _pattern(problem: Quadratic) -> tuple[Array, int]:
    """Which blocks of A hold an entry, and how many entries there are."""
    A = _given(problem)
    shape = np.minimum(A.shape, _CELLS)
    filled, count = np.zeros(shape, bool), 0
    # By bands of rows, so that a huge matrix needs no huge arrays of indices.
    edges = -(-np.arange(shape[0] + 1) * A.shape[0] // shape[0])
    for i in range(shape[0]):
        columns = A[edges[i] : edges[i + 1]].nonzero()[1].astype(np.int64)
        filled[i, columns * shape[1] // A.shape[1]] = True
        count += len(columns)
    return filled, count


def sparsity(frame: Frame) -> Plot:
    (rows, columns), (filled, count) = (
        _given(frame.study.quadratic).shape,
        _pattern(frame.study.quadratic),
    )
    plot = _picture(
        Math("Entries of $A$"),
        (rows, columns),
        np.where(filled, 1, np.nan),
        (frame.theme.accent,) * 2,
    )
    plot.status = [f"{count:,} not zero, {count / rows:.3g} a row", f"{count:,} not zero"]
    return plot


def iterate_image(frame: Frame) -> Plot:
    trace, style = subject(frame, ())
    pictures = trace.run.pictures
    if not pictures:
        return Plot("Iterate", badge=style, notice="This run has no picture yet.")
    k, final = _latest(pictures, frame.playhead), pictures[max(pictures)]
    low, high = Scale.around(final.ravel(), 0)[:2]
    shares = (pictures[k] - low) / (high - low)
    plot = _picture(Math(f"Iterate $x_{{{k}}}$"), frame.study.problem.grid, shares, _VIRIDIS)
    plot.badge, plot.ramp = style, Ramp(_VIRIDIS, short(low, 3), short(high, 3))
    return plot


def error_image(frame: Frame) -> Plot:
    (trace, style), theme = subject(frame, ()), frame.theme
    pictures = trace.run.error_pictures
    if not pictures:
        return Plot("Error", badge=style, notice="There is no x* to measure the error from.")
    k, colours = _latest(pictures, frame.playhead), (theme.series[2], theme.paper, theme.series[0])
    size = largest(pictures[k]) or 1
    shares = 0.5 + pictures[k] / size / 2
    plot = _picture(Math(f"Error $e_{{{k}}}$"), frame.study.problem.grid, shares, colours)
    plot.badge, plot.ramp = style, Ramp(colours, short(-size, 1), short(size, 1))
    return plot


def _latest(pictures: dict[int, Array], playhead: float) -> int:
    return max((k for k in pictures if k <= playhead), default=min(pictures))


def _picture(title: str, shape: Any, shares: Array, colours: tuple[str, ...]) -> Plot:
    rows, columns = shape
    plot = Plot(
        title, "column", Scale(0.5, columns + 0.5), "row" * (rows < 10_000), Scale(rows + 0.5, 0.5)
    )
    plot.marks = [Raster("cells", shares, (0.5, 0.5), (columns + 0.5, rows + 0.5), colours)]
    plot.aspect, plot.whole, plot.whole_y = min(max(columns / rows, 0.4), 2.5), True, True
    return plot
