"""The Python functions that draw: `show` and `save_figure`."""

import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from cgviz.export.options import ExportOptions
from cgviz.model.arrays import real_vector
from cgviz.model.objective import Problem
from cgviz.preflight import require_qt
from cgviz.scene.arguments import scene_for
from cgviz.scene.study import compute, prepare

if TYPE_CHECKING:
    from PySide6.QtWidgets import QMainWindow


def show(
    problem: Problem, x0: Any = None, *, block: bool | None = None, **choices: Any
) -> "QMainWindow | None":
    """Open the window on a problem.

    Parameters
    ----------
    problem : Quadratic or Objective
    x0 : array_like, optional
        The start; zeros by default.
    block : bool, optional
        Whether to wait until the window is closed. By default it waits, unless a Qt
        application already exists.
    **choices
        `methods` (such as ``["sd", "cg"]``), `title`, `overlay`, and the keywords of `solve`.
        `precond` may be a list, such as ``["none", "jacobi"]``, for one run with each.

    Returns
    -------
    QMainWindow or None
        The window, if it is still open.
    """
    study = prepare(scene_for(problem, x0, **choices))
    widgets = sys.modules.get("PySide6.QtWidgets")
    existing = widgets and widgets.QApplication.instance()
    if existing and existing.property("cgviz_off_screen"):
        existing.shutdown()  # An earlier save_figure made it, and it cannot show a window.
        existing = None
    if not existing:
        require_qt(window=True)
    from cgviz.app.launch import application, open_window, wait_until_closed

    hosted = application().applicationName() != "cgviz"
    window = open_window(study)
    if (not hosted) if block is None else block:
        wait_until_closed(window)
        return None
    return window


def save_figure(
    problem: Problem,
    path: str | os.PathLike[str],
    x0: Any = None,
    *,
    panels: Sequence[str] = (),
    size: tuple[int, int] | None = None,
    dpi: float = 96,
    step: float | None = None,
    theme: str = "light",
    **choices: Any,
) -> None:
    """Write the figure of a problem as PNG, SVG or PDF, with or without a display.

    Parameters
    ----------
    problem : Quadratic or Objective
    path : path-like
        Its suffix chooses the format.
    x0 : array_like, optional
        The start; zeros by default.
    panels : sequence of str, optional
        Such as ``["cg", "residual"]``; the whole figure by default.
    size : (int, int), optional
        The layout size in pixels at 96 dpi.
    dpi : float, optional
        Scales a PNG, with its text and lines.
    step : float, optional
        How far the runs have got; to their ends by default.
    theme : {"light", "dark"}
    **choices
        As for `show`.

    Raises
    ------
    InputError
        If an argument is at fault, or the file cannot be written.
    """
    study = compute(scene_for(problem, x0, **choices))
    names = panels.replace(",", " ").split() if isinstance(panels, str) else panels or ()
    if size is not None:
        width, height = real_vector(size, "size", 2).tolist()
        size = round(width), round(height)
    dpi = real_vector(dpi, "dpi", 1).item()
    step = None if step is None else real_vector(step, "step", 1).item()
    require_qt(window=False)
    from cgviz.export.pictures import save_picture

    save_picture(study, path, ExportOptions(tuple(names), size, dpi, step, theme))
