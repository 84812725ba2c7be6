"""What a scene shows, and from where."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, NamedTuple, TypeAlias

Measure: TypeAlias = Literal["residual", "error", "error_a", "gap"]
Row: TypeAlias = Literal["plain", "lower"]


class Between(NamedTuple):
    """The bounds, ends included, that a scene file must keep a number within."""

    low: float
    high: float


@dataclass(frozen=True)
class View:
    overlay: bool = False
    lower_row: Literal["stretched", "none"] = "stretched"
    measure: Measure = "residual"
    layers: frozenset[str] = frozenset({"right-angles", "labels", "directions"})


@dataclass(frozen=True)
class Window:
    """A box that the panels of one row must show, in that row's coordinates."""

    centre: tuple[float, ...]
    reach: tuple[Annotated[float, Between(1e-300, 1e300)], ...]
    """Half its size along each axis."""


@dataclass(frozen=True)
class Navigation:
    """Where the user is looking. It is saved, but changing it is no edit to undo."""

    plain: Window | None = None
    """None fits the picture to the runs."""
    lower: Window | None = None
    selected: Annotated[int, Between(0, 100)] | None = None
    """The run that the step table follows; None is the last."""
    step: Annotated[float, Between(0, 1e6)] | None = None
    """The playhead when the scene was saved; None is the end."""

    def looking(self, row: Row, window: Window | None) -> "Navigation":
        return replace(self, plain=window) if row == "plain" else replace(self, lower=window)
