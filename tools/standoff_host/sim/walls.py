"""Straight walls, and ray casting against them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Floats = NDArray[np.float64]
Segment = tuple[complex, complex, float]  # two ends, and the time until which it stands

FURTHEST_ECHO = 12.0  # m
_MIN_WALLS_TO_CULL = 24  # fewer are faster to test than to cull
_MAX_BATCH_PAIRS = 100_000  # of a wall and a beam; bounds the memory of a cast
_VIEW_RADIUS = 0.15  # m that the origins may move before the walls' bearings are recomputed
_REGION_RADIUS = 4.0  # m that they may move before the walls within range are selected again
_TOLERANCE = 1e-9  # keeps rounding from culling a wall, or from opening the joint of two


class BeamBounds(NamedTuple):
    """Each beam starts within `radius` of `origin`, and points within `half_angle` of `bearing`."""

    origin: complex
    radius: float
    bearing: float
    half_angle: float


def gaps_to_segments(points: Points | complex, starts: Points, spans: Points) -> Floats:
    along = np.clip(((points - starts) / spans).real, 0, 1)
    return np.asarray(np.abs(points - (starts + spans * along)))


class Walls:
    def __init__(self, segments: Sequence[Segment]) -> None:
        self.segments = [wall for wall in segments if wall[0] != wall[1]]
        self.next_change = min((until for _, _, until in self.segments), default=math.inf)
        self.starts = np.array([start for start, _, _ in self.segments], complex)
        self.spans = np.array([end - start for start, end, _ in self.segments], complex)
        self._region: _Region | None = None

    def distance(self, point: complex) -> float:
        return float(gaps_to_segments(point, self.starts, self.spans).min(initial=math.inf))

    def cast(self, origins: Points, directions: Points, bounds: BeamBounds | None = None) -> Floats:
        """Returns each beam's range, which may be inf beyond FURTHEST_ECHO.

        `bounds` lets it cull the walls that no beam can hit, which changes no result.
        """
        if bounds is None:
            return _intersect(_compute_coefficients(self.starts, self.spans), origins, directions)
        if not (self._region and self._region.contains(bounds)):
            self._region = _Region(self, bounds)
        return _intersect(self._region.select_coefficients(bounds), origins, directions)


def _compute_coefficients(starts: Points, spans: Points) -> Floats:
    """Returns an array of shape (3, walls, 6) that is linear in a beam's features.

    For a wall with midpoint m and half span h, and a beam with origin o and direction d, the three
    rows give the cross products (m - o) ^ d, d ^ h and (m - o) ^ h. The features are
    d.x, d.y, o.x, o.y, 1 and d ^ o.
    """
    middles, halves = starts + spans / 2, spans * (0.5 + _TOLERANCE)
    rows = np.zeros((3, len(starts), 3), complex)
    rows[0, :, 0], rows[0, :, 2] = 1j * middles, 1j
    rows[1, :, 0] = -1j * halves
    rows[2, :, 1], rows[2, :, 2] = 1j * halves, (middles.conj() * halves).imag
    return rows.view(float)


def _intersect(coefficients: Floats, origins: Points, directions: Points) -> Floats:
    """Returns each beam's range to the nearest of these walls, or inf."""
    beam_count, wall_count = len(origins), coefficients.shape[1]
    if beam_count * wall_count > _MAX_BATCH_PAIRS and wall_count > 1:
        halves = np.array_split(coefficients, 2, axis=1)
        return np.asarray(np.minimum(*(_intersect(half, origins, directions) for half in halves)))
    features = np.empty((beam_count, 3), complex)
    features[:, 0] = directions
    features[:, 1] = origins
    features[:, 2] = origins * directions.conj()
    features.real[:, 2] = 1
    products = coefficients.reshape(-1, 6).dot(features.view(float).T)
    offset, width = products[:wall_count], products[wall_count : 2 * wall_count]
    depth = products[2 * wall_count :]
    # The beam's line crosses the wall if |offset| < |width|, at the signed range depth / width.
    is_hit = abs(offset * depth) < width * depth
    ranges = np.empty(depth.shape)
    ranges.fill(np.inf)
    np.divide(depth, width, out=ranges, where=is_hit)
    return np.minimum.reduce(ranges, initial=np.inf)


class _Region:
    """The walls within range of a disc, with their bearings from a smaller disc inside it."""

    def __init__(self, walls: Walls, bounds: BeamBounds) -> None:
        self._centre, self._radius = bounds.origin, _REGION_RADIUS + bounds.radius
        gaps = gaps_to_segments(self._centre, walls.starts, walls.spans)
        is_in_range = gaps < FURTHEST_ECHO + self._radius
        self._starts, self._spans = walls.starts[is_in_range], walls.spans[is_in_range]
        self._coefficients = _compute_coefficients(self._starts, self._spans)
        self._update_view(bounds)

    def contains(self, bounds: BeamBounds) -> bool:
        return abs(bounds.origin - self._centre) + bounds.radius <= self._radius

    def select_coefficients(self, bounds: BeamBounds) -> Floats:
        """Returns those of the walls that a beam within `bounds` can hit."""
        if len(self._starts) < _MIN_WALLS_TO_CULL:
            return self._coefficients
        if abs(bounds.origin - self._view_centre) + bounds.radius > self._view_radius:
            self._update_view(bounds)
        from_behind = abs(abs(self._bearings - math.remainder(bounds.bearing, math.tau)) - math.pi)
        is_in_fan = from_behind + self._half_angles >= math.pi - bounds.half_angle
        return self._coefficients.compress(is_in_fan, axis=1)

    def _update_view(self, bounds: BeamBounds) -> None:
        """Computes the interval of bearings in which each wall lies, from anywhere in the view."""
        self._view_centre = bounds.origin
        self._view_radius = radius = _VIEW_RADIUS + bounds.radius
        gaps = gaps_to_segments(bounds.origin, self._starts, self._spans)
        starts = self._starts - bounds.origin
        ends = starts + self._spans
        self._bearings = np.angle(starts * abs(ends) + ends * abs(starts))  # the bisector
        parallax = np.arcsin(radius / np.maximum(gaps, radius))
        half_angles = abs(np.angle(ends * starts.conj())) / 2 + parallax + _TOLERANCE
        half_angles[gaps <= radius] = math.tau
        half_angles[gaps > FURTHEST_ECHO + radius] = -math.inf
        self._half_angles = half_angles
