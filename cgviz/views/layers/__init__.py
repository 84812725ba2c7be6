"""The table of layers: what can be drawn over the contours."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from cgviz.views.layers import directions, paths
from cgviz.views.marks import Mark
from cgviz.views.stage import Stage


@dataclass(frozen=True)
class Layer:
    name: str
    hint: str
    draw: Callable[[Stage], Iterable[Mark]]


LAYERS = {
    "directions": Layer(
        "Direction arrows", "The directions that were given, from x₀", directions.given_arrows
    ),
    "right-angles": Layer(
        "Right angles", "Mark the corners of a path that are right angles", paths.right_angles
    ),
    "labels": Layer("Iterate labels", "Name the iterates x₁, x₂, …", paths.iterate_labels),
}
