"""The level sets of a 2×2 positive definite quadratic, in closed form."""

import math

import numpy as np

from cgviz.model.arrays import Array

_TURN = 2 * math.pi
_SQUARE = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])


def corners(low: Array, high: Array) -> Array:
    return (low + high) / 2 + _SQUARE * (high - low) / 2


def radius_range(centre: Array, root: Array, low: Array, high: Array) -> tuple[float, float]:
    """The least and greatest ‖root (x − centre)‖ over a box."""
    points = (corners(low, high) - centre) @ root.T
    greatest = float(np.hypot(*points.T).max())
    if ((low <= centre) & (centre <= high)).all():
        return 0.0, greatest
    points = points / greatest
    edges = np.roll(points, -1, axis=0) - points
    along = np.clip(-(points * edges).sum(axis=1) / ((edges * edges).sum(axis=1) + 1e-300), 0, 1)
    return greatest * float(np.hypot(*(points + along[:, None] * edges).T).min()), greatest


def clipped_ellipse(centre: Array, axes: Array, low: Array, high: Array) -> Array:
    """The polygon of the ellipse centre + axes·(cos θ, sin θ), cut to a box.

    Only the arcs inside the box are sampled, so the outline is smooth at any zoom.
    """
    cuts = [0.0, _TURN]
    for (a, b), middle, *walls in zip(axes.tolist(), centre, low, high, strict=True):
        reach, phase = math.hypot(a, b), math.atan2(b, a)
        for wall in walls:
            if abs(wall - middle) < reach:
                spread = math.acos((wall - middle) / reach)
                cuts += [(phase + spread) % _TURN, (phase - spread) % _TURN]
    ends = np.sort(cuts)
    middles = centre + circle((ends[:-1] + ends[1:]) / 2) @ axes.T
    inside = ((low <= middles) & (middles <= high)).all(axis=1)
    angles = [
        np.linspace(start, end, int(24 + 16 * (end - start))) if shown else [start]
        for start, end, shown in zip(ends[:-1], ends[1:], inside, strict=True)
    ]
    return np.clip(centre + circle(np.concatenate(angles)) @ axes.T, low, high)


def circle(angles: Array) -> Array:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def from_axes(low: float, high: float, angle: float) -> Array:
    """The matrix with eigenvalue `low` along `angle` (radians) and `high` across it."""
    along, across = circle(np.array([angle, angle + math.pi / 2]))
    return low * np.outer(along, along) + high * np.outer(across, across)
