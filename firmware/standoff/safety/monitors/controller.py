"""The paper's controller monitor: the pins get only what the model allows, among these readings.

It shares no arithmetic and no record with the guard. It rounds the other way, and measures to
points where the guard bounds wedges, so it objects only to what is surely forbidden.
"""

from standoff.base.angles import HALF_TURN
from standoff.base.constants import Robot
from standoff.base.features import HAS_EVERYDAY_RULE
from standoff.base.native import const, inline, micropython, ptr32, row
from standoff.base.rounding import MILLION, THOUSAND, clamp, least, milli_down, most, size
from standoff.perception.readings import Reading, Scene
from standoff.safety.command import Command
from standoff.safety.contact import BESIDE, ON_ARC, ContactTest

_ROUNDING_MM = const(4)  # of a point
_WIDEST_ARC_URAD = const(1_000_000)  # that a parabola stands for
_FURTHEST_MM = const(16_000)  # so that a square fits


@inline
def _start_mm_s(robot: ptr32, speed_um_s: int) -> int:
    return milli_down(speed_um_s + robot[Robot.delay_gain_um_s])


@inline
def end_mm_s(robot: ptr32, command: ptr32, speed_um_s: int) -> int:
    """The speed w at which the braking begins."""
    accel_mm_s2 = milli_down(command[Command.accel_um_s2])
    if not robot[Robot.actual_acceleration]:
        accel_mm_s2 = milli_down(robot[Robot.accel_um_s2])
    elif accel_mm_s2 < 0:
        accel_mm_s2 = milli_down(accel_mm_s2 * (milli_down(robot[Robot.damping_ppm]) + 1))
    hold_ms = milli_down(robot[Robot.hold_us]) + int(accel_mm_s2 < 0)
    return _start_mm_s(robot, speed_um_s) + milli_down(accel_mm_s2 * hold_ms)


@inline
def _braking_ms(robot: ptr32, end: int) -> int:
    return THOUSAND * end // (milli_down(robot[Robot.braking_um_s2]) + 1)


@inline
def stop_time_ms(robot: ptr32, end: int) -> int:
    time_ms = milli_down(robot[Robot.delay_us]) + milli_down(robot[Robot.tail_us])
    if end > 0:
        time_ms += milli_down(robot[Robot.hold_us]) + _braking_ms(robot, end)
    return time_ms


@inline
def stop_length_mm(robot: ptr32, speed_um_s: int, end: int) -> int:
    start = _start_mm_s(robot, speed_um_s)
    twice_um = (milli_down(speed_um_s) + start) * milli_down(robot[Robot.delay_us])
    if end > 0:
        twice_um += (start + end) * milli_down(robot[Robot.hold_us]) + end * _braking_ms(robot, end)
    return milli_down(twice_um >> 1)


@inline
def is_unseen(robot: ptr32, command: ptr32, scene: ptr32, length: int) -> bool:
    gear = command[Command.gear]
    turn_urad = size(gear * command[Command.curvature]) * least(length, _FURTHEST_MM)
    is_blind_behind = gear < 0 and robot[Robot.is_inline] != 0 and robot[Robot.may_reverse] == 0
    return is_blind_behind or scene[Scene.end] == 0 or 0 < robot[Robot.view_urad] < turn_urad


@inline
def is_on_path(curvature: int, x: int, y: int, half_width: int) -> bool:
    """Whether a point is surely in a lane that is at least this wide."""
    square = milli_down(least(x * x + y * y, _FURTHEST_MM * _FURTHEST_MM >> 2))
    off_path = size(milli_down(curvature * square >> 1) - y)
    return x > 0 and curvature * y < MILLION and off_path <= half_width >> 1


@inline
def is_creeping(tests: ptr32, speed_um_s: int) -> bool:
    """Whether S is low enough for the guard to waive every contact test."""
    return speed_um_s <= tests[ON_ARC + ContactTest.measured_limit_um_s]


@inline
def _compute_test_approach_um(test: ptr32, speed_um_s: int, age_ms: int, time_ms: int) -> int:
    return (
        test[ContactTest.speed_mm_s] * (age_ms + most(time_ms - test[ContactTest.saving_ms], 0))
        if speed_um_s > test[ContactTest.measured_limit_um_s]
        else 0
    )


@inline
def compute_approach_um(
    tests: ptr32, is_on_arc: bool, speed_um_s: int, age_ms: int, time_ms: int
) -> int:
    """Returns the distance that a stationary reading may cover while the robot is above its bound.

    It reads only the constant fields of `tests`. `time_ms` is T, and `speed_um_s` is S. Without
    `is_on_arc` the guard may have chosen either class, so the result is the lower of the two.
    """
    test = row(tests, ON_ARC)
    approach_um = _compute_test_approach_um(test, speed_um_s, age_ms, time_ms)
    if not is_on_arc:
        beside_um, offset = 0, BESIDE
        while offset:
            test = row(tests, offset)
            test_um = _compute_test_approach_um(test, speed_um_s, age_ms, time_ms)
            beside_um, offset = most(beside_um, test_um), test[ContactTest.next_test]
        approach_um = least(approach_um, beside_um)
    return approach_um


@micropython.viper
def is_forbidden(
    robot: ptr32, command: ptr32, scene: ptr32, readings: ptr32, tests: ptr32, speed_um_s: int
) -> bool:
    """Whether the command would leave some reading no room for a stop."""
    end = end_mm_s(robot, command, speed_um_s)
    time_ms = stop_time_ms(robot, end)
    length = stop_length_mm(robot, speed_um_s, end)
    if is_unseen(robot, command, scene, length):
        return True
    gear, curvature = command[Command.gear], command[Command.curvature]
    has_arc = robot[Robot.sharp_turns] * gear != 0
    for at in range(0, scene[Scene.end], Reading.SIZE):
        reading = row(readings, at)
        approach_um = reading[Reading.speed_mm_s] * (reading[Reading.age_ms] + time_ms)
        clear_um = THOUSAND * (reading[Reading.distance_mm] - length) - robot[Robot.margin_um]
        if clear_um > approach_um:
            continue
        if reading[Reading.spread] == HALF_TURN:
            return True

        x, y = gear * reading[Reading.x_mm], gear * reading[Reading.y_mm]
        if HAS_EVERYDAY_RULE and reading[Reading.is_still]:
            is_on_arc = is_on_path(curvature, x, y, milli_down(robot[Robot.radius_um]))
            age_ms = reading[Reading.age_ms]
            approach_um = compute_approach_um(tests, is_on_arc, speed_um_s, age_ms, time_ms)
            may_recede = x <= 0 and is_creeping(tests, speed_um_s)
            if clear_um > approach_um or may_recede:
                continue
        if not has_arc:
            return True
        along = clamp(x, 0, least(length, _WIDEST_ARC_URAD // (size(curvature) + 1)))
        x, y = x - along, y - milli_down(milli_down(curvature * along) * along >> 1)
        needed = milli_down(approach_um + robot[Robot.margin_um]) - _ROUNDING_MM
        needed = least(needed, _FURTHEST_MM)
        if x * x + y * y < needed * needed:
            return True
    return False
