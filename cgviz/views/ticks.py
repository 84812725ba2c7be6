"""Round numbers along an axis."""

import math
from typing import NamedTuple

from cgviz.views.projection import Scale
from cgviz.views.text import Math, power_of_ten, short, verbatim


class Axis(NamedTuple):
    name: str
    ticks: tuple[tuple[float, str], ...] = ()
    """Each is a share of the way along the axis, and its text."""


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 … that is at least `least`."""
    least = max(least, 1e-307) if least < 1e307 else 1e307  # An overflow may also give NaN.
    exponent = math.floor(math.log10(least))
    return next(step for m in (1, 2, 5, 10) if (step := float(f"{m}e{exponent}")) >= least)


def linear_axis(name: str, low: float, high: float, step: float, longest: int = 5) -> Axis:
    """Ticks at multiples of `step`; an offset or a factor moves to the name if they are long."""
    if not 0 < (high - low) / step < 1000:
        return Axis(name)
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    texts = [short(count * step, 14) for count in counts]
    if any(len(text.lstrip("−")) > longest - 1 or "e" in text for text in texts):
        exponent = math.floor(math.log10(step) + 1e-9)
        unit = round(step / 10.0**exponent)
        offset = 0 if max(abs(counts[0]), abs(counts[-1])) < 150 else round(counts[0], -1)
        texts = [short((count - offset) * unit, 14) for count in counts]
        name = verbatim(name)
        if offset:
            name = f"({name} {'−' if offset > 0 else '+'} {short(abs(offset) * step, 15)})"
        name = Math(f"{name} / {power_of_ten(exponent)}" if exponent else name)
    shares = [(count * step - low) / (high - low) for count in counts]
    return Axis(name, tuple(zip(shares, texts, strict=True)))


def chart_axis(name: str, scale: Scale, pixels: float, spacing: float, whole: bool = False) -> Axis:
    """Ticks at least `spacing` pixels apart."""
    low, high = scale.low, scale.high
    if high < low:
        mirror = chart_axis(name, Scale(high, low, scale.log), pixels, spacing, whole)
        return Axis(mirror.name, tuple((1 - share, text) for share, text in mirror.ticks))
    if not 0 < high - low < math.inf:
        return Axis(name)
    step = round_step((high - low) * spacing / pixels)
    if not scale.log:
        return linear_axis(name, low, high, max(step, 1) if whole else step, 7 if whole else 5)
    stride = max(1, round(step))
    exponents = range(math.ceil(low / stride) * stride, math.floor(high) + 1, stride)
    return Axis(name, tuple(((e - low) / (high - low), power_of_ten(e)) for e in exponents))
