"""Where the robot's body ends, whether it is a circle or has a footprint. In metres."""

import math

import numpy as np
from numpy.typing import ArrayLike

from standoff_host.base import polygon
from standoff_host.base.polygon import Floats, Points
from standoff_host.profile.schema import Profile, Sensor

_TAIL_CORNERS = 24


def corners(profile: Profile) -> Points:
    return np.array([complex(*corner) for corner in profile.robot.outline])


def guarded_corners(profile: Profile) -> Points:
    """With orientation, a half circle stands for the tail, which swings where nobody looks."""
    own = corners(profile)
    if not profile.safety.orientation:
        return own
    beside = polygon.exit_distance(own, 0j, [1j, -1j])
    tail = max(*beside, *abs(own[own.real < 0])) / math.cos(math.pi / _TAIL_CORNERS / 2)
    arc = 1j * tail * np.exp(1j * np.linspace(0, math.pi, _TAIL_CORNERS + 1))
    return polygon.hull([*own, *arc])


def reach(profile: Profile, direction: complex) -> float:
    """How far the guard takes the body to reach: 1 is ahead, and 1j to the left."""
    if not profile.robot.footprint:
        return profile.robot.radius
    return min(float(polygon.support(guarded_corners(profile), direction)), profile.robot.radius)


def half_width(profile: Profile) -> float:
    return (reach(profile, 1j) + reach(profile, -1j)) / 2


def inner_radius(profile: Profile) -> float:
    """Of the largest circle in the body, around the axle's middle."""
    if not profile.robot.footprint:
        return profile.robot.radius
    return max(-float(polygon.distance(corners(profile), 0j)), 0)


def is_outside(profile: Profile, points: ArrayLike) -> np.typing.NDArray[np.bool_]:
    if not profile.robot.footprint:
        return np.asarray(np.abs(np.asarray(points)) > profile.robot.radius)
    return polygon.distance(corners(profile), points) > 0


def to_rim(profile: Profile, origin: complex, directions: ArrayLike) -> Floats:
    """From a point of the body, along each direction of length 1."""
    if profile.robot.footprint:
        return polygon.exit_distance(corners(profile), origin, directions)
    seen = origin / np.asarray(directions)
    return np.asarray(np.sqrt((profile.robot.radius**2 - seen.imag**2).clip(0)) - seen.real)


def depth_of(profile: Profile, sensor: Sensor) -> float:
    """How far a sensor is inside a footprint as it was given, whose bays are not the robot."""
    given = [complex(*corner) for corner in profile.robot.footprint or ()]
    once = np.array([corner for at, corner in enumerate(given) if corner != given[at - 1]])
    around = once - complex(*sensor.position)
    is_inside = abs(np.angle(around * np.roll(around, 1).conj()).sum()) > math.pi
    return float(abs(polygon.to_rim(around, 0j))) if is_inside else 0.0


def is_concave(profile: Profile) -> bool:
    given = [complex(*corner) for corner in profile.robot.footprint or ()]
    return bool(given and polygon.distance(corners(profile), given).min() < -1e-6)
