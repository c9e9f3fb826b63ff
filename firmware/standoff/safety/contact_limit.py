"""Lowers the guard's acceleration limit to what the contact tests allow.

With T_c = T - c/B, a test passes if  gap - stride - V·(age + T_c) - m > 0.  The gap is from the
whole stopping path, which contains the part that is driven above c.
"""

from standoff.base.angles import ONE, times
from standoff.base.constants import Robot
from standoff.base.native import inline, ptr32, row
from standoff.base.rounding import LARGEST, MILLION, clamp, least, micro, milli_up, most, size
from standoff.perception.odometry import Wheels
from standoff.perception.readings import Reading
from standoff.safety.condition import Stop
from standoff.safety.contact import ON_ARC, TABLE_SIZE, ContactTest, Minimum
from standoff.safety.guard import WHOLE_SHARE, Gap, Room, cost_um, share_of
from standoff.safety.path import URAD_A_SLOPE, Path


@inline
def compute_corner_speed_um_s(robot: ptr32, wheels: ptr32, arc_ratio: int) -> int:
    """Returns S plus the speed that the measured motion adds to the fastest point."""
    turning_um_s = size(wheels[Wheels.right_um_s] - wheels[Wheels.left_um_s]) >> 1
    ratio = robot[Robot.corner_ratio]
    if robot[Robot.is_car]:  # one odometer measures no rotation, so the arc determines it
        turning_um_s, ratio = size(wheels[Wheels.left_um_s]), arc_ratio - ONE
    turning_um_s = clamp(turning_um_s - robot[Robot.count_ripple_um_s], 0, 4 * MILLION)
    return wheels[Wheels.bound_um_s] + micro(times(milli_up(turning_um_s), ratio))


@inline
def compute_arc_ratio(robot: ptr32, path: ptr32) -> int:
    """Returns the speed of the fastest point over the speed that S bounds, with ONE for 1."""
    curvature = size(path[Path.gear]) * (size(path[Path.curvature]) + robot[Robot.curvature_error])
    ratio = ONE + (curvature * robot[Robot.corner_mm] + (URAD_A_SLOPE - 1)) // URAD_A_SLOPE
    # A gate's S is that of the faster wheel, and its controller may rotate in place.
    return ratio if robot[Robot.is_inline] else most(ratio, robot[Robot.corner_ratio])


@inline
def compute_waiver_accel_um_s2(robot: ptr32, max_speed_um_s: int, commanded_um_s: int) -> int:
    """Gains the difference in ε, in case the next cycle is late, and loses it in one cycle."""
    if not robot[Robot.is_inline]:  # a gate's true bound includes full acceleration
        return LARGEST
    difference_um_s = clamp(max_speed_um_s - commanded_um_s, -MILLION, MILLION)
    if difference_um_s < 0:
        return difference_um_s * (robot[Robot.cycles_a_second] + 1)
    return micro(difference_um_s // milli_up(robot[Robot.epsilon_us]))


@inline
def convert_accel_to_share(robot: ptr32, accel_um_s2: int) -> int:
    """Inverts `guard.accel_for`, rounding down. The result is negative below -b."""
    if accel_um_s2 >= robot[Robot.accel_um_s2]:
        return WHOLE_SHARE
    step_um_s2 = (robot[Robot.accel_um_s2] + robot[Robot.brake_um_s2]) // WHOLE_SHARE
    return clamp((accel_um_s2 + robot[Robot.brake_um_s2]) // step_um_s2, -1, WHOLE_SHARE - 1)


@inline
def apply_contact_tests(
    tests: ptr32,
    room: ptr32,
    robot: ptr32,
    wheels: ptr32,
    path: ptr32,
    shortest: ptr32,
    longest: ptr32,
    gaps: ptr32,
    speed_um_s: int,
    commanded_um_s: int,
) -> None:
    """`speed_um_s` is S. `room` holds the result of the rest test, and the tests' minima."""
    arc_ratio = compute_arc_ratio(robot, path)
    fastest_um_s = compute_corner_speed_um_s(robot, wheels, arc_ratio)
    fastest_um_s = most(fastest_um_s, speed_um_s)
    reaction_ms = milli_up(robot[Robot.delay_us] + robot[Robot.hold_us])
    for offset in range(ON_ARC, TABLE_SIZE, ContactTest.SIZE):
        test, minimum = row(tests, offset), row(room, Room.minima + offset)
        saving_ms = test[ContactTest.saving_ms] * ONE // arc_ratio
        saving_ms = least(saving_ms, shortest[Stop.time_ms] - reaction_ms)
        offset_um = test[ContactTest.speed_mm_s] * saving_ms - micro(test[ContactTest.stride_mm])
        max_speed_um_s = (test[ContactTest.command_limit_um_s] >> 4) * ONE // arc_ratio << 4
        waiver_accel_um_s2 = -LARGEST
        if test[ContactTest.measured_limit_um_s]:
            waiver_accel_um_s2 = compute_waiver_accel_um_s2(robot, max_speed_um_s, commanded_um_s)
        test[ContactTest.offset_um] = offset_um
        test[ContactTest.max_speed_um_s] = max_speed_um_s
        test[ContactTest.waiver_accel_um_s2] = waiver_accel_um_s2
        if minimum[Minimum.margin_um] == LARGEST:
            continue

        waived_share = -1
        if fastest_um_s <= test[ContactTest.measured_limit_um_s]:
            waived_share = convert_accel_to_share(robot, waiver_accel_um_s2)
        index, margin_um = minimum[Minimum.index], minimum[Minimum.margin_um] + offset_um
        rest_speed_mm_s = gaps[index // Reading.SIZE * Gap.SIZE + Gap.speed_mm_s]
        cost = cost_um(shortest, longest, rest_speed_mm_s + test[ContactTest.speed_mm_s])
        share = share_of(margin_um, cost)
        share = clamp(share, waived_share, WHOLE_SHARE)
        is_nearest = waived_share < 0 and margin_um < room[Room.spare_um]
        if is_nearest:
            room[Room.spare_um] = margin_um
        if share < room[Room.share] or (is_nearest and share == room[Room.share]):
            room[Room.share], room[Room.binding], room[Room.test] = share, index, offset
