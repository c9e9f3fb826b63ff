"""What a turn adds to a body's speed and to its stop: a corner and a wheel outrun the axle."""

from standoff.base.angles import ONE, times_up
from standoff.base.constants import Robot
from standoff.base.native import const, inline, ptr32
from standoff.base.outline import Outline
from standoff.base.rounding import LARGEST, least, micro, milli_down, milli_up, most, size
from standoff.perception.odometry import Wheels
from standoff.safety.condition import Stop, work_out
from standoff.safety.path import URAD_A_SLOPE, Path

_FASTEST_MM_S = const(6000)  # above any top speed; times the greatest ratio, it fits


@inline
def rim_speed_um_s(outline: ptr32, wheels: ptr32) -> int:
    """The bound S for a turn on the spot, as the wheels show it: that of the furthest corner."""
    wheel_um_s = (size(wheels[Wheels.right_um_s] - wheels[Wheels.left_um_s]) >> 1) + 1
    wheel_mm_s = milli_up(wheel_um_s + wheels[Wheels.slack_um_s])
    if wheel_mm_s > _FASTEST_MM_S:
        return LARGEST
    return micro(times_up(wheel_mm_s, outline[Outline.rim_ratio]))


@inline
def outer_wheel_um_s(path: ptr32, robot: ptr32, speed_um_s: int) -> int:
    """The bound S for an arc. The body turns until this wheel rests, which brakes only at B."""
    rolling_mm_s = milli_up(most(speed_um_s - robot[Robot.speed_error_um_s], 0))
    turn_mrad_s = milli_up(rolling_mm_s * size(path[Path.curvature]))
    return speed_um_s + turn_mrad_s * milli_up(robot[Robot.half_track_um])


@inline
def axle_share(speed_um_s: int, outer_um_s: int) -> int:
    """Of that wheel's way, rounded up."""
    return least(milli_up(speed_um_s) * ONE // most(milli_down(outer_um_s), 1) + 1, ONE)


@inline
def lengthen(stop: ptr32, robot: ptr32, speed_um_s: int, accel_um_s2: int, share: int) -> None:
    """Makes it the stop from a higher speed, of whose way L is this share."""
    least_mm = stop[Stop.length_mm]
    work_out(stop, robot, speed_um_s, accel_um_s2)
    stop[Stop.length_mm] = most(times_up(stop[Stop.length_mm], share), least_mm)


@inline
def compute_corner_ratio(path: ptr32, outline: ptr32) -> int:
    """Returns an upper bound on a corner's speed over S on the arc, with ONE for 1."""
    return (
        ONE
        + size(path[Path.gear] * path[Path.curvature])
        * (outline[Outline.radius_mm] + 1)
        // URAD_A_SLOPE
    )
