"""A released import path for `cgviz.model.theory.ellipses`."""

from cgviz.model.theory.ellipses import circle, clipped_ellipse, corners, from_axes, radius_range

__all__ = ["circle", "clipped_ellipse", "corners", "from_axes", "radius_range"]
