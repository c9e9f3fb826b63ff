"""A gate cannot see the commands. So it tests full acceleration, and infers the lane."""

from standoff.base import verdicts
from standoff.base.constants import Robot
from standoff.base.native import Words, const, inline, ptr32
from standoff.base.rounding import LARGEST, least, micro, size
from standoff.base.ruling import Ruling, tighten
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Reading
from standoff.safety.contact import ON_ARC
from standoff.safety.guard import Gap, Room
from standoff.safety.path import FORWARD, ON_THE_SPOT, REVERSE, Path

RELEASE_MARGIN_MM = const(80)
_ROTATION_RESERVE_MM = const(120)


class Relay(Words):
    """Keeps the lines from chattering. Safety does not rest on it."""

    clear_us: int  # for how long the way has been clear
    held_us: int  # since the lines went low, or 0 while they are high


@inline
def rolling_gear(wheels: ptr32) -> int:
    """ON_THE_SPOT unless the wheels show a direction for sure."""
    return (
        ON_THE_SPOT
        if size(wheels[Wheels.left_um_s] + wheels[Wheels.right_um_s])
        <= 2 * wheels[Wheels.slack_um_s]
        else FORWARD
        if wheels[Wheels.left_um_s] + wheels[Wheels.right_um_s] > 0
        else REVERSE
    )


@inline
def guess_lane(path: ptr32, wheels: ptr32, wants_forward: int, wants_reverse: int) -> None:
    """The lane is straight, the way that the robot rolls and the way that its controller wants."""
    rolls, wants = rolling_gear(wheels), wants_forward - wants_reverse
    is_spin = rolls == ON_THE_SPOT and wants_forward + wants_reverse == 2
    path[Path.gear] = ON_THE_SPOT if is_spin else rolls or wants or FORWARD
    path[Path.may_go_either_way] = rolls + wants == 0


@inline
def compute_reserve_mm(room: ptr32, gaps: ptr32) -> int:
    """Returns the distance to keep from a stationary reading ahead, beyond its rest test.

    A rotation in place has to pass that test too, with RELEASE_MARGIN_MM, once the robot is there.
    """
    index = room[Room.binding] // Reading.SIZE * Gap.SIZE + Gap.obstacle_class
    is_rest_test = room[Room.binding] >= 0 and room[Room.test] == 0
    return _ROTATION_RESERVE_MM if is_rest_test and gaps[index] == ON_ARC else 0


@inline
def rule(
    relay: ptr32, robot: ptr32, ruling: ptr32, spare_um: int, reason: int, elapsed_us: int
) -> None:
    """A brake lifts only once the way has been clear, with room, for a whole turn of the lidar."""
    is_blocked = relay[Relay.clear_us] < robot[Robot.settle_us]
    margin_mm = RELEASE_MARGIN_MM if is_blocked else 0
    ruling[Ruling.needed_mm] += margin_mm
    if spare_um <= micro(margin_mm):
        relay[Relay.clear_us] = 0
        tighten(ruling, verdicts.BRAKE, reason, 0, 0)
    elif is_blocked:
        relay[Relay.clear_us] += elapsed_us
    if relay[Relay.held_us]:
        relay[Relay.held_us] = least(relay[Relay.held_us] + elapsed_us, LARGEST)
    is_held = 0 < relay[Relay.held_us] <= robot[Robot.brake_hold_us]
    if is_held or relay[Relay.clear_us] < robot[Robot.settle_us]:
        tighten(ruling, verdicts.BRAKE, verdicts.SETTLING, 0, 0)
    relay[Relay.held_us] = (relay[Relay.held_us] or 1) if ruling[Ruling.verdict] else 0
