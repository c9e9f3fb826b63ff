"""The motion that the firmware's classifier is sure to detect with a profile's lidars.

The formulas follow perception/stillness.py. They are checked against true geometry, not proved.
"""

import math
from dataclasses import dataclass

from standoff_host.profile import everyday
from standoff_host.profile.schema import Profile, Sensor

# The classifier's parameters
_LOOK_COUNT = 3
_MIN_ADVANCE = 0.16  # m
_MAX_ADVANCE = 0.75  # m
_MIN_ADVANCE_TIME = 0.35  # s that its window for an advance covers, in whole revolutions
_HALF_WINDOW_DEG = 10  # from a bearing to the edge of the three sectors of a look, at most
_MEAN_HALF_WINDOW_DEG = 7.5

_CONFIRMATION_REVOLUTIONS = 3
_HEADING_ERROR_DEG = 2
_HALF_LEG = 0.06  # m; this has to span the gap between two beams
_HALF_WALKER = 0.3  # m from the middle of a body to its outline, or to its leading leg
_POSITION_ERROR = 0.05  # m, of the odometry over one look
_MIN_CLEARANCE = 0.3  # m
_MAX_RANGE = 4.0  # m


@dataclass(frozen=True)
class SureMotion:
    """An object is detected if it keeps one of the two speeds for `duration`, and ends in range.

    One lidar must have had a clear view, for all of `duration`, of the positions that the object
    had in the last `confirmation_time`: no mask and no other object within `half_angle_deg` of
    the line of sight, up to `clearance` behind them.
    """

    approach_speed: float  # m/s over the ground, toward the lidar
    crossing_speed: float  # m/s over the ground, at right angles to the line of sight...
    crossing_speed_per_m: float  # ...and this much more for each metre of the final range
    duration: float  # s
    max_range: float  # m from the lidar, at the end of `duration`; 0 if no motion is sure
    referee_range: float  # m; up to it detection is only likely, but the referee requires it
    confirmation_time: float  # s
    half_angle_deg: float
    clearance: float  # m

    def compute_crossing_speed(self, final_range: float) -> float:
        return self.crossing_speed + self.crossing_speed_per_m * final_range


def compute_sure_motion(profile: Profile) -> SureMotion:
    """Takes a profile with [everyday]. With several lidars, each figure is the worst of theirs."""
    motions = [_compute_for_lidar(profile, lidar) for lidar in profile.lidars]
    return SureMotion(
        approach_speed=_round_up(max(motion.approach_speed for motion in motions)),
        crossing_speed=_round_up(max(motion.crossing_speed for motion in motions)),
        crossing_speed_per_m=_round_up(max(motion.crossing_speed_per_m for motion in motions)),
        duration=_round_up(max(motion.duration for motion in motions)),
        max_range=_round_down(min(motion.max_range for motion in motions)),
        referee_range=_round_down(min(motion.referee_range for motion in motions)),
        confirmation_time=max(motion.confirmation_time for motion in motions),
        half_angle_deg=max(motion.half_angle_deg for motion in motions),
        clearance=_round_up(max(motion.clearance for motion in motions)),
    )


def _compute_for_lidar(profile: Profile, lidar: Sensor) -> SureMotion:
    if not profile.everyday:
        raise ValueError("profile has no table [everyday], so it has no motion classifier")
    kind, top_speed = lidar.kind, profile.robot.top_speed
    revolution_count = max(round(profile.everyday.watch_time / kind.period), _LOOK_COUNT)
    second_look_age = kind.period * (revolution_count - max(revolution_count // 4, 1))
    confirmation_time = _CONFIRMATION_REVOLUTIONS * kind.period
    depth = everyday.tolerance(profile) + 2 * lidar.range_error

    # The object has to be a candidate for some revolutions before it reaches max_range.
    speed = profile.obstacles.speed
    leg_range = _HALF_LEG / math.radians(kind.output_step_deg)
    by_beams = leg_range - kind.period * (speed + top_speed)
    # The looks have to reach beyond its position, from where the robot was then.
    by_trust = lidar.trusted_range - everyday.tolerance(profile) - lidar.range_error
    by_trust -= max(
        top_speed * second_look_age + confirmation_time * speed,
        top_speed * revolution_count * kind.period,
    )
    likely_range = min(by_beams, by_trust, _MAX_RANGE) if speed * kind.period < _MAX_ADVANCE else 0

    # It has to advance, and two looks must have seen past it.
    advance_speed = (_MIN_ADVANCE + 2 * lidar.range_error) / _MIN_ADVANCE_TIME
    advance_travel = max(
        _MIN_ADVANCE_TIME * (advance_speed + top_speed), 2 * kind.period * (speed + top_speed)
    )
    window = math.tan(math.radians(_MEAN_HALF_WINDOW_DEG + kind.sorting_error_deg))
    travel = top_speed * second_look_age
    # A turn that the wheels do not show can cancel the angular rate of a crossing.
    drift_rate = profile.errors.curvature * top_speed
    clearing_speed = (window * travel + _HALF_WALKER) / second_look_age
    return SureMotion(
        approach_speed=max(advance_speed, (depth + _HALF_WALKER) / second_look_age),
        crossing_speed=max(advance_speed, clearing_speed) + drift_rate * travel / 2,
        crossing_speed_per_m=window / second_look_age + drift_rate,
        duration=revolution_count * kind.period + confirmation_time,
        max_range=min(likely_range, leg_range - advance_travel),
        referee_range=likely_range,
        confirmation_time=confirmation_time,
        half_angle_deg=_HALF_WINDOW_DEG + _HEADING_ERROR_DEG + kind.sorting_error_deg,
        clearance=max(depth + _POSITION_ERROR, _MIN_CLEARANCE),
    )


def _round_down(value: float) -> float:
    """Rounds down to one decimal, but not below 0."""
    return max(math.floor(10 * value) / 10, 0)


def _round_up(value: float) -> float:
    """Rounds up to one decimal."""
    return math.ceil(round(10 * value, 6)) / 10
