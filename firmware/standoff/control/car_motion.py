"""Turns an order into a car's command. It stands in the place of `motion.propose`."""

from standoff.base import verdicts
from standoff.base.constants import Robot
from standoff.base.native import Words, const, inline, ptr32
from standoff.base.rounding import (
    MILLION,
    THOUSAND,
    clamp,
    div_up,
    least,
    micro,
    milli_down,
    milli_up,
    most,
    mul_up,
    root_down,
    size,
)
from standoff.base.ruling import tighten
from standoff.control.motion import (
    ACCEL_SHARE_PPM,
    LONGEST_LEAD_UM_S,
    NOTICEABLE_UM_S,
    Motion,
    is_moving,
)
from standoff.control.order import Order
from standoff.perception.odometry import Wheels
from standoff.perception.steering import Steering
from standoff.safety.command import Command
from standoff.safety.path import FORWARD, REVERSE, Path

_FASTEST_SQUARE = const(100_000)  # of 10 m/s, in thousands of mm²/s²


class Gear(Words):
    """The limits of `Robot` that go by the gear. An ESC has no brake for reverse."""

    top_um_s: int
    brake_um_s2: int
    braking_um_s2: int
    per_braking_ppm: int


@inline
def _take_limits(robot: ptr32, gear: ptr32) -> None:
    robot[Robot.top_um_s] = gear[Gear.top_um_s]
    robot[Robot.brake_um_s2] = gear[Gear.brake_um_s2]
    robot[Robot.braking_um_s2] = gear[Gear.braking_um_s2]
    robot[Robot.per_braking_ppm] = gear[Gear.per_braking_ppm]


@inline
def select_gear(
    command: ptr32, robot: ptr32, reverse: ptr32, ruling: ptr32, asked_um_s: int, is_at_rest: bool
) -> bool:
    """Changes gear at rest. False means to brake."""
    gear = FORWARD if asked_um_s > 0 else REVERSE
    if not asked_um_s or gear == command[Command.gear]:
        return True
    if gear == REVERSE and not robot[Robot.may_reverse]:
        tighten(ruling, verdicts.BRAKE, verdicts.BLIND_BEHIND, 0, 0)
        return False
    if gear == REVERSE and not reverse[Gear.top_um_s]:
        tighten(ruling, verdicts.BRAKE, verdicts.TOP_SPEED, size(asked_um_s), 0)
        return False
    if not is_at_rest:
        tighten(ruling, verdicts.LIMIT, verdicts.CHANGING_DIRECTION, 0, 0)
        return False
    command[Command.gear] = gear
    command[Command.curvature] = 0 - command[Command.curvature]  # the wheels stay as they are
    return True


@inline
def asked_curvature(command: ptr32, steering: ptr32, order: ptr32, ruling: ptr32) -> int:
    """Within the lock. An order to stand still leaves the wheels as they are."""
    if order[Order.is_by_hand]:
        return command[Command.gear] * order[Order.steering]
    speed, turn, lock = order[Order.speed_um_s], order[Order.turn_urad_s], steering[Steering.lock]
    if not turn:
        return 0 if speed else command[Command.curvature]
    tightness = milli_down(div_up(size(turn), size(speed)))
    if tightness > lock + (lock >> 5):
        radius_um = div_up(THOUSAND, tightness) if speed else 0
        tighten(ruling, verdicts.LIMIT, verdicts.LEAST_RADIUS, radius_um, div_up(THOUSAND, lock))
    return least(tightness, lock) if turn > 0 else 0 - least(tightness, lock)


@inline
def next_curvature(command: ptr32, robot: ptr32, steering: ptr32, wheels: ptr32, asked: int) -> int:
    """No faster than the servo is sure to follow, and no tighter than the grip and Ω allow.

    The turn rate changes slowly enough that the servo's lag stays within Δθ.
    """
    present = command[Command.curvature]
    speed_um_s = most(command[Command.speed_um_s], size(wheels[Wheels.left_um_s]))
    speed_mm_s = milli_up(least(speed_um_s, robot[Robot.speed_cap_um_s])) + 1
    soon_mm_s = speed_mm_s + milli_up(wheels[Wheels.slack_um_s] + steering[Steering.gain_um_s])
    step = steering[Steering.sweep_rate] // (robot[Robot.cycles_a_second] + 1)
    step = least(step, robot[Robot.turn_step_urad_s] // soon_mm_s)
    gripping = steering[Steering.grip_um_s2] // milli_up(speed_mm_s * speed_mm_s)
    tightest = most(least(gripping, robot[Robot.top_turn_urad_s] // speed_mm_s), size(present))
    return clamp(clamp(asked, present - step, present + step), 0 - tightest, tightest)


@inline
def _highest_um_s(
    robot: ptr32, steering: ptr32, ruling: ptr32, goal: int, speed: int, bend: int
) -> int:
    """The whole order is slowed down, so that the curve stays as it was asked for."""
    grip, top_turn = steering[Steering.grip_um_s2], robot[Robot.top_turn_urad_s]
    gripping_mm_s = root_down(THOUSAND * least(grip // (bend + 1), _FASTEST_SQUARE))
    highest = least(robot[Robot.top_um_s], micro(least(gripping_mm_s, top_turn // (bend + 1))))
    if goal > highest + NOTICEABLE_UM_S and speed > highest - NOTICEABLE_UM_S:
        turn_urad_s = milli_down(goal) * bend
        if highest == robot[Robot.top_um_s]:
            tighten(ruling, verdicts.LIMIT, verdicts.TOP_SPEED, goal, highest)
        elif highest == micro(gripping_mm_s):
            sideways = milli_down(turn_urad_s) * milli_down(goal)
            tighten(ruling, verdicts.LIMIT, verdicts.SIDEWAYS_GRIP, sideways, grip)
        else:
            tighten(ruling, verdicts.LIMIT, verdicts.TURN_RATE, turn_urad_s, top_turn)
    return highest


@inline
def propose(
    command: ptr32,
    robot: ptr32,
    steering: ptr32,
    forward: ptr32,
    reverse: ptr32,
    motion: ptr32,
    order: ptr32,
    wheels: ptr32,
    path: ptr32,
    ruling: ptr32,
) -> bool:
    """Works out the next curve and acceleration. False means to brake on the present curve."""
    is_at_rest = False if is_moving(command, wheels) else motion[Motion.is_free] == 0
    is_in_gear = select_gear(command, robot, reverse, ruling, order[Order.speed_um_s], is_at_rest)
    _take_limits(robot, reverse if command[Command.gear] == REVERSE else forward)
    if not is_in_gear:
        return False
    asked = asked_curvature(command, steering, order, ruling)
    curvature = next_curvature(command, robot, steering, wheels, asked)
    if is_at_rest:  # so a car that is blocked can turn its wheels to where it is free
        command[Command.curvature] = curvature
    path[Path.gear] = command[Command.gear]
    path[Path.curvature] = curvature
    path[Path.is_docking] = order[Order.is_docking]

    goal, speed = size(order[Order.speed_um_s]), command[Command.speed_um_s]
    if not goal and (speed == 0 or curvature == command[Command.curvature]):
        return False
    if order[Order.is_docking]:
        goal = least(goal, robot[Robot.docking_um_s])
    bend = most(size(asked), size(curvature))
    highest = _highest_um_s(robot, steering, ruling, goal, speed, bend)
    motion[Motion.goal_um_s] = goal = least(goal, highest)
    accel = mul_up(robot[Robot.accel_um_s2], ACCEL_SHARE_PPM)
    if speed > size(wheels[Wheels.left_um_s]) + LONGEST_LEAD_UM_S + wheels[Wheels.slack_um_s]:
        accel = 0
    # Short of the full brake, which would keep the curve, so it steers on as it slows.
    wanted = clamp(goal - speed, -MILLION, MILLION) * robot[Robot.cycles_a_second]
    motion[Motion.wanted_um_s2] = clamp(wanted, 1 - robot[Robot.brake_um_s2], accel)
    return True
