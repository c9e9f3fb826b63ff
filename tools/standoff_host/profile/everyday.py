"""What the everyday rule can notice with a profile's lidar and odometry, in SI units."""

import math
from fractions import Fraction

from standoff_host.profile import body, derived
from standoff_host.profile.derived import exact
from standoff_host.profile.schema import Profile
from standoff_host.reference import everyday
from standoff_host.reference.everyday import Rule

_TOLERANCE_IN_RANGE_ERRORS = 1.5
_LEAST_TOLERANCE = 0.02  # m


def _range_error(profile: Profile) -> float:
    """Only lidars that rotate watch for motion."""
    return max((sensor.range_error for sensor in profile.lidars), default=0)


def tolerance(profile: Profile) -> float:
    """By how much a reading has to lie inside space that was seen free, to count as moved."""
    return max(_TOLERANCE_IN_RANGE_ERRORS * _range_error(profile), _LEAST_TOLERANCE)


def rule(profile: Profile) -> Rule[float] | None:
    if not profile.everyday:
        return None
    return Rule(
        obstacle_speed=profile.obstacles.speed,
        still_speed=profile.everyday.still_speed,
        watch_time=profile.everyday.watch_time,
        lane_half_width=lane_half_width(profile),
        tolerance=tolerance(profile),
        range_error=_range_error(profile),
        speed_error=float(derived.speed_error(profile)),
        heading_error=profile.errors.heading,
        curvature_error=profile.errors.curvature,
    )


def slowest_noticed(profile: Profile, robot_speed: float) -> float:
    """u: the speed that the errors of range and odometry can hide over watch_time.

    It is the lower limit of still_speed, and infinite without the rule. The classifier needs more
    to detect motion: see `sure_motion`.
    """
    own = rule(profile)
    return everyday.slowest_noticed(own, robot_speed) if own else math.inf


def lane_half_width(profile: Profile) -> float:
    return body.half_width(profile) + lane_margin(profile)


def lane_margin(profile: Profile) -> float:
    """The errors of range and place lie along a beam, so about half of them show sideways."""
    return (profile.errors.location + _range_error(profile)) / 2


def surely_outside(profile: Profile) -> Fraction:
    """The distance beyond which a reading is outside the circle around the body."""
    errors = exact(profile.errors.location) + derived.range_error(profile)
    return exact(profile.robot.radius) + errors


def abreast_error(profile: Profile) -> Fraction:
    """How far behind or ahead a reading may put something that is abreast of the axle.

    The error of range counts as far as a beam to there slants.
    """
    radius = profile.robot.radius
    slants = (
        abs(one.position[0]) / max(radius - abs(one.position[1]), abs(one.position[0]), 1e-9)
        for one in profile.lidars
    )
    slant = exact(round(max(slants, default=0), 6))
    return exact(profile.errors.location) + slant * derived.range_error(profile)
