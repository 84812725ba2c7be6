"""What the user can choose about an exported picture."""

import math
from dataclasses import dataclass

from cgviz.model.errors import InputError

SMALLEST, LARGEST = (240, 180), 10_000
PIXEL_LIMIT = 120_000_000


@dataclass(frozen=True)
class ExportOptions:
    panels: tuple[str, ...] = ()
    """Panel ids; none means the whole figure."""
    size: tuple[int, int] | None = None
    """The layout size in pixels at 96 dpi; None suits it to the panels."""
    dpi: float = 96
    step: float | None = None
    """None is the scene's own step, which is usually the end of the runs."""
    theme: str = "light"

    def check(self) -> None:
        if self.theme not in ("light", "dark"):
            raise InputError(f"The theme must be light or dark, not {self.theme!r}.")
        if not 24 <= self.dpi <= 2400:
            raise InputError(f"The dpi must be from 24 to 2400, not {self.dpi:g}.")
        if self.step is not None and not 0 <= self.step < math.inf:
            raise InputError(f"The step must be zero or more, not {self.step:g}.")
        if self.size is not None:
            (width, height), (least_width, least_height) = self.size, SMALLEST
            if not (least_width <= width <= LARGEST and least_height <= height <= LARGEST):
                raise InputError(
                    f"The size must be from {least_width}x{least_height} to "
                    f"{LARGEST}x{LARGEST}, not {width}x{height}."
                )
