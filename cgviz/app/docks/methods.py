"""The controls for directions, methods and stopping."""

from functools import partial
from itertools import combinations

import numpy as np

from cgviz.app.controls.choices import Button, Choice, Readout, Slider, Toggle
from cgviz.app.controls.control import Binding, Control, bound
from cgviz.app.controls.fields import Field, Grid, whole_number
from cgviz.app.docks.problem import is_small, refitting
from cgviz.model.arrays import EPS, Array, largest, to_floats
from cgviz.model.driver import default_step_size
from cgviz.model.linear.system import PRECISIONS
from cgviz.model.methods import METHODS
from cgviz.scene import edits
from cgviz.scene.scene import Scene
from cgviz.scene.study import Study
from cgviz.views.text import Math, short

_KINDS = {
    "own": "My own",
    "axes": "Coordinate axes",
    "eigenvectors": "Eigenvectors",
    "random": "Random",
    "residuals": "Residuals (as in CG)",
}


def runs(method: str, study: Study) -> bool:
    return any(spec.method == method for spec in study.scene.runs)


def _takes_directions(study: Study) -> bool:
    return any(METHODS[spec.method].takes_directions for spec in study.scene.runs)


def _shows_vectors(study: Study) -> bool:
    return study.directions is not None and is_small(study)


def direction_controls() -> list[Control]:
    kind = Binding(lambda study: study.scene.directions.kind, edits.with_direction_kind)
    vectors = refitting(edits.current_directions, lambda s, v: edits.with_directions(s.scene, v))
    return [
        Choice("direction kind", "", "Where the directions come from", kind, _KINDS).when(
            _takes_directions
        ),
        Grid("directions", Math("$u_{k}$"), "The directions, one a row", vectors).when(
            _shows_vectors
        ),
        Button("shuffle", "Draw again", "Other random directions", _reseeded).when(
            lambda study: _takes_directions(study) and study.scene.directions.kind == "random"
        ),
        Toggle(
            "conjugate",
            "Make conjugate",
            "On: Gram–Schmidt makes the directions conjugate. Off: they are used as given.",
            bound("directions.conjugate"),
        ).when(partial(runs, "cd")),
        Readout("conjugacy", "Zero means that two directions are conjugate", _conjugacy).when(
            lambda study: runs("cd", study) and _shows_vectors(study) and study.problem.n > 1
        ),
    ]


def _reseeded(study: Study) -> Scene:
    return study.scene.set("directions.seed", study.scene.directions.seed + 1)


def _conjugacy(study: Study) -> tuple[str, ...]:
    assert study.directions is not None
    A, u = study.quadratic.dense, study.directions
    if not study.scene.directions.conjugate:
        return _products("d", u, A)
    run = next(trace.run for trace in study.traces if trace.spec.method == "cd")
    given, used = _products("u", u, A), _products("d", to_floats(run.ds[: len(u)]), A)
    lines = [",   ".join(pair) for pair in zip(given, used, strict=False)]
    return (*map(Math, lines), *given[len(used) :])


def _products(letter: str, rows: Array, A: Array) -> tuple[str, ...]:
    with np.errstate(all="ignore"):
        products, rounding = rows @ A @ rows.T, 16 * EPS * (abs(rows) @ abs(A) @ abs(rows).T)
    texts = []
    for i, j in combinations(range(len(rows)), 2):
        value = 0.0 if abs(products[i, j]) <= rounding[i, j] else products[i, j]
        texts.append(Math(f"${letter}_{{{i}}}ᵀA{letter}_{{{j}}}$ = {short(value, 3)}"))
    return tuple(texts)


def method_controls() -> list[Control]:
    toggles: list[Control] = [
        Toggle(
            key,
            method.name,
            f"Show {method.name.lower()}" + (method.caveat and f" ({method.caveat})"),
            Binding(partial(runs, key), partial(_with_method, key)),
        ).when(partial(_is_offered, key))
        for key, method in METHODS.items()
    ]
    hint = "The fixed step of gradient descent; left empty, it suits the curvature"
    size = Field("step size", "Step size", hint, bound("step_size"), blank="automatic")
    slider = Slider(
        "step share",
        "",
        "The step size as a share of 2/λ_max, beyond which gradient descent diverges",
        Binding(lambda study: _step(study) / _stable_step(study), _with_step_share),
        (0.02, 1.3, 0.01),
        lambda share: f"{share:.0%}" if share < 100 else "≫100%",
    )
    return [
        *toggles,
        size.when(partial(runs, "gd")),
        slider.when(lambda study: runs("gd", study) and study.problem.spectrum is not None),
    ]


def _is_offered(key: str, study: Study) -> bool:
    """The Runs tab has the rest, such as nonlinear CG on a quadratic."""
    return runs(key, study) or (METHODS[key].nonlinear if study.nonlinear else METHODS[key].linear)


def _step(study: Study) -> float:
    return float(study.scene.step_size or default_step_size(study.problem))


def _stable_step(study: Study) -> float:
    assert study.problem.spectrum is not None
    return 2 / (largest(study.problem.spectrum.values) or 1)


def _with_step_share(study: Study, share: float) -> Scene:
    step = share * _stable_step(study)
    return study.scene.set("step_size", edits.rounded(np.array([step]), step / 1000)[0])


def _with_method(key: str, study: Study, shown: bool) -> Scene:
    return edits.with_method(study.scene, key, shown)


def stopping_controls() -> list[Control]:
    return [
        Field("rtol", "Tolerance", "Stop when ‖r‖ = ‖∇f‖ has fallen to this share", bound("rtol")),
        Field(
            "maxiter",
            "Step limit",
            "Stop after this many steps; left empty, after 1,000 or 20n, whichever is more",
            bound("maxiter"),
            whole_number,
            blank="automatic",
        ),
        Choice(
            "precision",
            "Precision",
            "The arithmetic of the runs; exact uses fractions, so a typed 0.1 is 1/10",
            bound("precision"),
            {name: name for name in PRECISIONS},
        ).when(lambda study: not study.nonlinear),
    ]
