"""The corridor that the bare body sweeps on an arc, by true geometry and with no errors."""

import math

import numpy as np

from standoff_host.base import polygon
from standoff_host.profile import Profile, body

TIGHTEST_ARC = 20  # 1/m; a tighter one is driven as a turn on the spot
_STRAIGHT = 1e-6  # 1/m
_STEP = 0.01  # m of the furthest corner's way


def is_in_lane(profile: Profile, gear: float, curvature: float, at: complex, radius: float) -> bool:
    """Whether any of a circle, seen from the robot, is on its path within a quarter turn."""
    point = gear * at
    if profile.robot.footprint:
        return _is_swept(gear * body.corners(profile), curvature, point, radius)
    aside, is_ahead = abs(point.imag), point.real > 0
    if abs(curvature) > _STRAIGHT:
        aside = abs(abs(point - 1j / curvature) - 1 / abs(curvature))
        is_ahead &= point.imag * curvature < 1
    return is_ahead and aside < profile.robot.radius + radius


def _is_swept(corners: polygon.Points, curvature: float, point: complex, radius: float) -> bool:
    """Behind the axle, only the tail's swing counts."""
    is_beside_tail = point.imag * curvature < 0 and point.real > corners.real.min()
    if abs(curvature) > TIGHTEST_ARC or not (point.real > 0 or is_beside_tail):
        return False
    bend = math.copysign(max(abs(curvature), _STRAIGHT), curvature)
    reach = float(abs(corners).max())
    furthest = min(math.pi / 2 / abs(bend), 2 * (abs(point) + reach))
    turns = bend * np.arange(0, furthest, _STEP / (1 + abs(bend) * reach))
    seen = (point - 1j / bend) * np.exp(-1j * turns) + 1j / bend
    gaps = polygon.distance(corners, seen)
    return bool(gaps.min() < min(radius, gaps[0]))
