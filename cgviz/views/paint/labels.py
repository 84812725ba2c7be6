"""Finds each label a place where it covers nothing that matters."""

import math
from collections.abc import Iterable
from itertools import pairwise

from cgviz.views.marks import Label
from cgviz.views.paint.lettering import lettering
from cgviz.views.projection import Box, Projection
from cgviz.views.text import LABEL

_TURNS = tuple(math.radians(turn) for turn in (0, 40, -40, 80, -80, 125, -125, 180))
_CLEARANCE = 7
_CROWDED = 15
"""An iterate this many pixels from a labelled point goes without a label."""


def place_labels(
    labels: Iterable[Label], projection: Projection, obstacles: list[Box]
) -> list[tuple[Label, Box]]:
    box = projection.box
    placed: list[tuple[Label, Box]] = []
    anchors: list[tuple[float, float]] = []
    taken = list(obstacles)
    for label in sorted(labels, key=lambda label: not label.essential):
        x, y = projection.to_pixels(label.point).tolist()
        if not box.holds(x, y):
            continue
        if not label.essential and any(math.hypot(x - a, y - b) < _CROWDED for a, b in anchors):
            continue
        letters = lettering(label.text, LABEL)
        width, height = letters.width, letters.height - 4
        heading = _open_side(label, projection, x, y)
        spot = fallback = None
        clearance = _CLEARANCE + 3 * label.essential
        for turn in _TURNS:
            cos, sin = math.cos(heading + turn), math.sin(heading + turn)
            reach = max(abs(cos), abs(sin))
            left = x + cos * clearance + (cos / reach - 1) * width / 2
            top = y + sin * clearance + (sin / reach - 1) * height / 2
            if box.holds(left, top) and box.holds(left + width, top + height):
                candidate = Box(left, top, width, height)
                fallback = fallback or candidate
                if not _covers(candidate, taken):
                    spot = candidate
                    break
        if spot := spot or (fallback if label.essential else None):
            placed.append((label, spot))
            taken.append(spot)
            anchors.append((x, y))
    return placed


def _open_side(label: Label, projection: Projection, x: float, y: float) -> float:
    """The middle of the widest gap between the lines that leave the point."""
    neighbours = [] if label.away_from is None else projection.to_pixels(label.away_from).tolist()
    angles = sorted(math.atan2(b - y, a - x) for a, b in neighbours if math.hypot(a - x, b - y) > 1)
    if not angles:
        return -math.pi / 4
    start, end = max(pairwise([*angles, angles[0] + math.tau]), key=lambda gap: gap[1] - gap[0])
    return (start + end) / 2


def _covers(box: Box, others: list[Box]) -> bool:
    left, top, width, height = box
    right, bottom = left + width, top + height
    for x, y, w, h in others:  # noqa: SIM110 (a generator would double the cost)
        if x < right and left < x + w and y < bottom and top < y + h:
            return True
    return False
