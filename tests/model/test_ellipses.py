import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cgviz.model.theory.ellipses import clipped_ellipse, corners, from_axes, radius_range

ORIGIN = np.zeros(2)
TILTED = np.array([[2.0, 1], [-0.5, 1]])


def area(polygon):
    x, y = (polygon - polygon[0]).T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def box(*ends):
    return np.array(ends[:2], float), np.array(ends[2:], float)


def test_corners_go_round_anticlockwise():
    assert corners(*box(1, 2, 4, 8)).tolist() == [[1, 2], [4, 2], [4, 8], [1, 8]]


def test_from_axes():
    assert_allclose(from_axes(2, 7, math.atan2(-1, 2)), [[3, 2], [2, 6]])


@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
@pytest.mark.parametrize(
    ("ends", "expected"),
    [
        ((-1, -1, 3, 2), (0, 5)),
        ((1, -1, 3, 2), (1, 5)),
        ((3, 2, 5, 6), (5, 13)),
    ],
    ids=["inside", "beside an edge", "beside a corner"],
)
def test_radius_range(ends, expected, scale):
    radii = radius_range(ORIGIN, scale * np.diag([1.0, 2]), *box(*ends))
    assert_allclose(np.array(radii) / scale, expected)


@pytest.mark.parametrize(
    ("axes", "ends", "expected"),
    [
        (TILTED, (-9, -9, 9, 9), 2.5 * math.pi),
        (TILTED, (0, -9, 9, 9), 1.25 * math.pi),
        (np.eye(2), (0, 0, 9, 9), math.pi / 4),
        (np.eye(2), (0.5, -9, 9, 9), math.pi / 3 - math.sqrt(3) / 4),
        (TILTED, (-0.1, -0.2, 0.3, 0.1), 0.12),
        (TILTED, (5, 5, 6, 6), 0),
    ],
    ids=["whole", "half", "quarter", "segment", "covers the box", "misses the box"],
)
def test_clipped_areas(axes, ends, expected):
    polygon = clipped_ellipse(ORIGIN, axes, *box(*ends))
    assert area(polygon) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_clipping_agrees_with_counting_grid_points(seed):
    rng = np.random.default_rng(seed)
    centre, axes = rng.uniform(-1.5, 1.5, 2), rng.normal(size=(2, 2))
    ticks = np.arange(-199, 200, 2) / 200
    points = np.stack(np.meshgrid(ticks, ticks), axis=-1) - centre
    inside = np.linalg.norm(points @ np.linalg.inv(axes).T, axis=-1) <= 1
    polygon = clipped_ellipse(centre, axes, *box(-1, -1, 1, 1))
    assert np.abs(polygon).max() <= 1
    assert area(polygon) == pytest.approx(4 * inside.mean(), abs=0.01)


def test_the_outline_stays_true_when_zoomed_far_in():
    point = np.array([0.6, 0.8])
    polygon = clipped_ellipse(ORIGIN, np.eye(2), point - 1e-6, point + 1e-6)
    assert area(polygon) / 4e-12 == pytest.approx(0.5, abs=1e-4)
