"""The ground that the robot may cover until it rests, and the lane beyond that.

Everything is turned so that the robot drives along x. Its arc then lies in a box: from the start to
L ahead, and from the axis to the bulge κL²/2 on the side that it turns to.
"""

from standoff.base.angles import ONE, times, times_up
from standoff.base.constants import Robot
from standoff.base.native import Words, const, inline, ptr32
from standoff.base.rounding import LARGEST, MILLION, clamp, least, milli_up, size
from standoff.safety.condition import Stop

FORWARD = const(1)
ON_THE_SPOT = const(0)
REVERSE = const(-1)

UNLIMITED_MM = const(500_000)  # no validated stop is longer
LONGEST_ARC_MM = const(8000)
WIDEST_LANE_MM = const(8000)  # to each side; its square times the tightest bend fits
_WIDEST_ARC_URAD = const(1_500_000)  # up to a quarter turn, an arc stays in its box
URAD_A_SLOPE = const(MILLION // ONE)
_URAD_AN_ANGLE = const(96)
_BEND_OF_CURVATURE = const(4295)  # from mrad/m to 2^-20 a mm, as a ratio
_SQUARE_BITS = const(10)
_LONGEST_SQUARE = const(1 << 26)  # of 8.2 m; times the tightest bend, it fits


class Path(Words):
    # What is asked for
    gear: int
    curvature: int  # to the left, as seen in the direction of travel
    may_go_either_way: int  # a gate that does not know its direction
    is_docking: int
    # What follows from that, for the shortest stop
    keeps_curve: int  # whether a reading's distance from the arc may count
    bulge_mm: int
    veer_mm: int  # how far it may stray from its arc
    swing: int  # the slope by which its direction may change, for the longest stop
    may_recede: int  # whether it surely moves away from what lies behind
    bend: int  # the curvature, in 2^-20 a mm
    in_view_mm: int  # orientation: the longest stop that stays in the sensors' view


@inline
def bent_mm(bend: int, x: int, y: int, half_width: int) -> int:
    """κ(x² + y² - w²)/2"""
    return (
        least(x * x + y * y, _LONGEST_SQUARE) - half_width * half_width >> _SQUARE_BITS
    ) * bend >> _SQUARE_BITS + 1


@inline
def off_circle_mm(path: ptr32, x: int, y: int, half_width: int) -> int:
    """Below the half width w if the point is that near to the circle of the path, for κw < 1.

    With w = 0 it is about the point's distance from the circle.
    """
    return size(bent_mm(path[Path.bend], x, y, half_width) - y)


@inline
def is_behind(path: ptr32, robot: ptr32, x: int, y: int, blur: int) -> bool:
    """Up to a radian, the tangent of the swing is less than twice its slope."""
    return x + robot[Robot.behind_mm] + 2 * blur + 2 * times_up(size(y), path[Path.swing]) < 0


@inline
def in_view_mm(robot: ptr32, curvature: int, turning: int) -> int:
    """Orientation: (|κ| + Δκ)·L stays below the view, less twice what the robot has turned."""
    return clamp(
        (robot[Robot.view_urad] - 2 * least(turning, LARGEST >> 8) * _URAD_AN_ANGLE) // curvature,
        0,
        UNLIMITED_MM,
    )


@inline
def is_in_lane(path: ptr32, x: int, y: int, half_width: int, blur: int) -> bool:
    """Whether the body would run into this point, within a quarter turn of its arc."""
    return (
        path[Path.gear] != ON_THE_SPOT
        and (x + blur > 0 or path[Path.may_go_either_way] != 0)
        and path[Path.curvature] * y - size(path[Path.curvature]) * half_width <= MILLION
        and (
            off_circle_mm(path, x, y, half_width) < half_width
            or x * x + y * y < half_width * half_width  # inside a circle that is tighter than that
        )
    )


@inline
def lay_out(path: ptr32, robot: ptr32, shortest: ptr32, longest: ptr32, turning: int) -> None:
    """`turning` is the angle by which the robot has turned since the oldest reading."""
    curvature = size(path[Path.curvature])
    length_mm = least(shortest[Stop.length_mm], LONGEST_ARC_MM)
    turn_urad = curvature * length_mm
    is_gentle = turn_urad < _WIDEST_ARC_URAD and length_mm < LONGEST_ARC_MM
    path[Path.keeps_curve] = is_gentle and path[Path.gear] * robot[Robot.sharp_turns] != 0
    path[Path.bulge_mm] = milli_up(milli_up(turn_urad) * length_mm >> 1) + 1
    path[Path.bend] = times(path[Path.curvature], _BEND_OF_CURVATURE)

    # L·Δθ + L²·Δκ/2
    veer = robot[Robot.heading_error] + (times_up(length_mm, robot[Robot.hidden_turn]) >> 1) + 1
    path[Path.veer_mm] = times_up(length_mm, veer)
    # A gate's controller may steer as it likes, up to a turn on the spot.
    curvature = curvature if robot[Robot.is_inline] else robot[Robot.pivot_curvature]
    curvature += robot[Robot.curvature_error]
    turn_urad = curvature * least(longest[Stop.length_mm], LONGEST_ARC_MM)
    path[Path.swing] = least(turn_urad // URAD_A_SLOPE + robot[Robot.heading_error], ONE)
    is_directed = path[Path.gear] != ON_THE_SPOT and path[Path.may_go_either_way] == 0
    path[Path.may_recede] = is_directed and path[Path.swing] < ONE

    path[Path.in_view_mm] = UNLIMITED_MM
    if robot[Robot.view_urad] and path[Path.gear]:
        path[Path.in_view_mm] = in_view_mm(robot, curvature, turning)
