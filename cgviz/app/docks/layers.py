"""The controls for what the figure shows."""

from collections.abc import Callable
from functools import partial

from cgviz.app.controls.choices import Choice, Command, Slider, Toggle
from cgviz.app.controls.control import Binding, Control, bound
from cgviz.scene import edits
from cgviz.scene.study import Study
from cgviz.views.charts import CHARTS
from cgviz.views.layers import LAYERS, PATH, SHAPE, STEP, in_space
from cgviz.views.space import obstacle
from cgviz.views.text import Math

LOWER_ROWS = {"stretched": "Stretched", "basis": "Conjugate basis", "none": "None"}


def member(path: str, key: str) -> Binding:
    return Binding(
        lambda study: key in study.scene.get(path),
        lambda study, present: edits.with_member(study.scene, path, key, present),
    )


def _shows(keys: set[str], study: Study) -> bool:
    return any(LAYERS[key].applies(study) for key in keys & study.scene.view.layers)


def _is_stretched(study: Study) -> bool:
    return in_space(study) and study.scene.view.lower_row == "stretched" and not obstacle(study)


def sections(play_stretch: Callable[[], None]) -> dict[str, list[Control]]:
    found: dict[str, list[Control]] = {
        "Lower row": _lower_row(play_stretch),
        PATH: [],
        SHAPE: [],
        STEP: [],
    }
    for key, layer in LAYERS.items():
        toggle = Toggle(f"layer {key}", layer.name, layer.hint, member("view.layers", key))
        found[layer.group].append(toggle.when(layer.applies))
    found[SHAPE].append(
        Slider(
            "pair angle",
            "Turn",
            "Turn every pair; they stay conjugate or orthogonal",
            bound("view.pair_angle"),
            (0, 180, 1),
            lambda degrees: f"{degrees:.0f}°",
        ).when(partial(_shows, {"conjugate-pairs", "orthogonal-pairs"}))
    )
    found[STEP].append(
        Choice(
            "inner product",
            "",
            "The inner product that Gram–Schmidt is drawn with",
            bound("view.inner_product"),
            {"A": "Conjugate: uᵀAv", "euclidean": "Orthogonal: uᵀv"},
        ).when(partial(_shows, {"gram-schmidt"}))
    )
    found["Charts"] = [
        Toggle(f"chart {key}", chart.title, chart.hint, member("view.charts", key)).when(
            chart.applies
        )
        for key, chart in CHARTS.items()
    ]
    return found


def _lower_row(play_stretch: Callable[[], None]) -> list[Control]:
    hint = "The coordinates of the second row of panels"
    return [
        Choice("lower row", "", hint, bound("view.lower_row"), LOWER_ROWS).when(in_space),
        Slider(
            "stretch",
            Math("$t$"),
            "How far to stretch: y = A^(t/2) x, from ellipses at 0 to circles at 1",
            bound("view.stretch"),
            (0, 1, 0.01),
            lambda t: f"{t:.2f}",
        ).when(_is_stretched),
        Command("play stretch", "Play the stretch", "From ellipses to circles", play_stretch).when(
            _is_stretched
        ),
    ]
